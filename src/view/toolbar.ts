import type { SampledFrame } from "../api/pictures.js";
import { element } from "./dom.js";
import type { Model } from "./model.js";
import type { Cut, ViewSettings } from "./settings.js";

export interface Toolbar {
  readonly root: HTMLElement;
  update(model: Model, settings: ViewSettings, frames: readonly SampledFrame[], frame: number): void;
}

/** The controls of a viewer. Each is shown only where it has an effect. */
export function createToolbar(set: (settings: ViewSettings) => void, reset: () => void): Toolbar {
  const slider = (ariaLabel: string, max: string, step: string, change: (value: number) => ViewSettings) => {
    const input = element("input", { type: "range", ariaLabel, min: "0", max, step });
    input.oninput = () => set(change(input.valueAsNumber));
    return input;
  };
  const checkbox = (key: "edges" | "isolines" | "names") => {
    const input = element("input", { type: "checkbox" });
    input.onchange = () => set({ [key]: input.checked });
    return input;
  };
  const quantity = element("select", { ariaLabel: "Quantity", onchange: () => set({ quantity: quantity.value }) });
  const [edges, isolines, names] = [checkbox("edges"), checkbox("isolines"), checkbox("names")];
  const deformation = slider("Deformation", "0.5", "0.01", (value) => ({ deformation: value }));
  const cutAt = (at: number) => ({ cut: axis.value === "none" ? null : { axis: axis.value as Cut["axis"], at } });
  const position = slider("Position of the cut", "1", "0.01", cutAt);
  const axis: HTMLSelectElement = element(
    "select",
    { ariaLabel: "Cut", onchange: () => set(cutAt(position.valueAsNumber)) },
    ...["none", "x", "y", "z"].map((name) => new Option(name)),
  );
  const [series, caption] = [slider("Frame", "0", "1", (frame) => ({ frame })), element("span")];
  const groups = {
    edges: element("label", {}, edges, "Edges"),
    isolines: element("label", {}, isolines, "Isolines"),
    names: element("label", {}, names, "Names"),
    deformation: element("label", {}, "Deform", deformation),
    cut: element("label", {}, "Cut", axis, position),
    reset: element("button", { onclick: reset }, "Reset view"),
    series: element("label", { className: "series" }, series, caption),
  };
  const root = element("div", { className: "toolbar", hidden: true }, quantity, ...Object.values(groups));
  return {
    root,
    update({ channels, colouring, samples, cut, ...model }, settings, frames, frame) {
      root.hidden = false;
      if (quantity.textContent !== channels.map(({ name }) => name).join(""))
        quantity.replaceChildren(...channels.map(({ name }) => new Option(name, name)));
      quantity.value = colouring?.channel.name ?? "";
      quantity.hidden = !colouring;
      groups.isolines.hidden = !colouring || colouring.channel.perElement;
      groups.names.hidden = samples.boundaries.length === 0;
      [edges.checked, isolines.checked, names.checked] = [
        settings.edges ?? true,
        settings.isolines ?? false,
        model.labels.length > 0,
      ];
      [groups.deformation.hidden, deformation.valueAsNumber] = [!model.deformable, model.deformation];
      [groups.cut.hidden, position.hidden] = [samples.parametricDimension < 3, !cut];
      [axis.value, position.valueAsNumber] = [cut?.axis ?? "none", cut?.at ?? 0.5];
      [groups.series.hidden, series.max, series.valueAsNumber] = [frames.length < 2, `${frames.length - 1}`, frame];
      caption.textContent = series.ariaValueText = frames[frame].label;
    },
  };
}
