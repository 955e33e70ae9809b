import uPlot from "uplot";
import { tabulate } from "../../base/arrays.js";
import { valueText } from "../colours.js";
import { element } from "../dom.js";
import type { Convergence, Curve } from "./convergence.js";

const COLOURS = ["#21918c", "#e0701f", "#8a6bd1"];
const GREY = "#7d8590";

/** At most six round values in a range. */
function ticksBetween(low: number, high: number): number[] {
  const first = Math.floor(Math.log10(low));
  const decades = Math.log10(high / low);
  const stride = Math.max(1, Math.ceil(decades / 5));
  return tabulate(Math.ceil(decades / stride) + 2, (k) => first + k * stride)
    .flatMap((power) => (decades < 1.7 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)))
    .filter((tick) => tick >= low && tick <= high);
}

/** A line of the best possible slope, a little below the start of a curve. */
function reference({ dofs, dimension }: Convergence, { values, order }: Curve): number[] {
  const first = values.findIndex(Boolean);
  return dofs.map((count) => 0.4 * (values[first] as number) * (count / dofs[first]) ** (-order / dimension));
}

function slopeText(order: number, dimension: number): string {
  const common = [4, 3, 2, 1].find((factor) => order % factor === 0 && dimension % factor === 0) as number;
  return `slope −${order / common}${dimension === common ? "" : `/${dimension / common}`}`;
}

const AXIS: uPlot.Axis = {
  stroke: GREY,
  font: "11px system-ui, sans-serif",
  grid: { stroke: "#8883", width: 1 },
  ticks: { show: false },
};

/** Each curve over time, with a linear axis of its own. */
function historyOptions({ curves }: Convergence): Pick<uPlot.Options, "scales" | "axes" | "series"> {
  const values: uPlot.Axis["values"] = (_, ticks) => ticks.map((tick) => valueText(tick, 3));
  return {
    scales: { x: { time: false } },
    axes: [
      { ...AXIS, values, size: 22, label: "time", labelSize: 16, labelFont: AXIS.font },
      ...curves.map(({ name }, k) => ({
        ...AXIS,
        values,
        scale: name,
        stroke: COLOURS[k],
        size: 50,
        ...(k > 0 && { side: 1, grid: { show: false } }),
      })),
    ],
    series: [
      {},
      ...curves.map(({ name }, k) => ({ scale: name, stroke: COLOURS[k], width: 2, points: { show: false } })),
    ],
  };
}

/** Makes a plot in an element: log-log over the unknowns, or linear over time. The function that it gives draws new data, or a note that there is none. */
export function createPlot(container: HTMLElement): (convergence?: Convergence) => void {
  let plot: uPlot | undefined;
  const size = () => ({ width: container.clientWidth, height: 180 });
  new ResizeObserver(() => requestAnimationFrame(() => plot?.setSize(size()))).observe(container);
  return (convergence) => {
    plot?.destroy();
    plot = undefined;
    if (!convergence)
      return container.replaceChildren(element("p", { className: "note" }, "There are too few meshes to compare."));
    const { dofs, dimension, curves, times } = convergence;
    const key = (text: string, colour: string, style: string) => {
      const line = element("i");
      line.style.borderTop = `2px ${style} ${colour}`;
      return element("span", {}, line, text);
    };
    const canvas = element("div", {
      role: "img",
      ariaLabel: times ? "The course over time" : "Convergence over the number of unknowns",
    });
    const legend = element("p", { className: "legend" });
    for (const [k, { name, order }] of curves.entries())
      legend.append(
        key(name, COLOURS[k], "solid"),
        ...(times ? [] : [key(slopeText(order, dimension), COLOURS[k], "dashed")]),
      );
    container.replaceChildren(canvas, legend);
    const frame = {
      ...size(),
      legend: { show: false },
      cursor: { show: false },
      padding: [8, 20, 0, 0] as uPlot.Padding,
    };
    if (times) {
      const data = curves.map(({ values }) => [...values]);
      return void (plot = new uPlot({ ...frame, ...historyOptions(convergence) }, [[...times], ...data], canvas));
    }
    const axis: uPlot.Axis = {
      ...AXIS,
      splits: (_plot, _axis, low, high) => ticksBetween(low, high),
      filter: (_, ticks) => ticks,
      values: (_, ticks) => ticks.map((tick) => (tick < 0.1 ? tick.toExponential(0) : valueText(tick))),
    };
    plot = new uPlot(
      {
        ...frame,
        scales: { x: { time: false, distr: 3, range: [dofs[0] / 1.3, dofs[dofs.length - 1] * 1.3] }, y: { distr: 3 } },
        axes: [
          { ...axis, size: 22, label: "unknowns", labelSize: 16, labelFont: axis.font },
          { ...axis, size: 44 },
        ],
        series: [
          {},
          ...curves.flatMap((_, k) => [
            { stroke: COLOURS[k], width: 2, spanGaps: true, points: { show: true, size: 6, fill: COLOURS[k] } },
            { stroke: COLOURS[k], width: 1, dash: [5, 4], points: { show: false } },
          ]),
        ],
      },
      [[...dofs], ...curves.flatMap((curve) => [[...curve.values], reference(convergence, curve)])],
      canvas,
    );
  };
}
