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
  const edges = checkbox("edges");
  const isolines = checkbox("isolines");
  const names = checkbox("names");
  const deformation = slider("Deformation", "0.5", "0.01", (value) => ({ deformation: value }));
  const cutAt = (at: number) => ({ cut: axis.value === "none" ? null : { axis: axis.value as Cut["axis"], at } });
  const position = slider("Position of the cut", "1", "0.01", cutAt);
  const axis: HTMLSelectElement = element(
    "select",
    { ariaLabel: "Cut", onchange: () => set(cutAt(position.valueAsNumber)) },
    ...["none", "x", "y", "z"].map((name) => new Option(name)),
  );
  const series = slider("Frame", "0", "1", (frame) => ({ frame }));
  const caption = element("span");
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
      edges.checked = settings.edges ?? true;
      isolines.checked = settings.isolines ?? false;
      names.checked = model.labels.length > 0;
      groups.deformation.hidden = !model.deformable;
      deformation.valueAsNumber = model.deformation;
      groups.cut.hidden = samples.parametricDimension < 3;
      position.hidden = !cut;
      axis.value = cut?.axis ?? "none";
      position.valueAsNumber = cut?.at ?? 0.5;
      groups.series.hidden = frames.length < 2;
      series.max = `${frames.length - 1}`;
      series.valueAsNumber = frame;
      caption.textContent = series.ariaValueText = frames[frame].label;
    },
  };
}
