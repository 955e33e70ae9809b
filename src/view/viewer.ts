import type { SampledFrame } from "../api/pictures.js";
import { KnotspanError } from "../base/errors.js";
import { pointText } from "../base/wording.js";
import type { Samples } from "../forms/sampling.js";
import { Camera } from "./camera.js";
import { drawColourBar, valueText } from "./colours.js";
import { element } from "./dom.js";
import { Drawing } from "./drawing.js";
import { addGestures } from "./gestures.js";
import { type ControlNet, Handles } from "./handles.js";
import { checkSamples, type Model, modelsOf } from "./model.js";
import { namesOf } from "./names.js";
import { picker, type PointerValue } from "./pick.js";
import { type Extent, extentOf, normalised } from "./places.js";
import { checkSettings, unknownName, type ViewSettings } from "./settings.js";
import { STYLE } from "./style.js";
import { createToolbar } from "./toolbar.js";

/** The first settings of a viewer, and whether it has controls. */
export interface ViewerOptions extends ViewSettings {
  /** Whether to show the controls for the settings; true by default. */
  readonly toolbar?: boolean;
}

/** A picture that the user can turn, zoom and read values from. */
export interface Viewer {
  /** Shows what `sampleField`, `sampleMesh` or `sampleResult` gives. The view stays if the model keeps its extent. */
  show(picture: Samples | readonly SampledFrame[], settings?: ViewSettings): void;
  /** Changes the settings that are given. */
  set(settings: ViewSettings): void;
  /** Shows points that the user can move, or none. The model is not deformed while there are some. */
  setControlNet(net?: ControlNet): void;
  /** What lies at a pixel, counted from the picture's top left corner. */
  valueAt(x: number, y: number): PointerValue | undefined;
  /** The picture and its colour bar as a PNG file, on the page's background. */
  png(): Promise<Blob>;
  /** Removes the viewer, and frees its graphics context. */
  dispose(): void;
}

function sameExtent(a: Extent, b: Extent): boolean {
  return [...a.min, ...a.max].every((x, k) => Math.abs(x - [...b.min, ...b.max][k]) < 0.02 * a.size);
}

function backgroundOf(node: Element | null): string {
  if (!node) return "#fff";
  const { backgroundColor } = getComputedStyle(node);
  return backgroundColor === "rgba(0, 0, 0, 0)" ? backgroundOf(node.parentElement) : backgroundColor;
}

/** Makes a viewer that fills an element of the page. */
export function createViewer(
  container: HTMLElement,
  { toolbar: withToolbar = true, ...initial }: ViewerOptions = {},
): Viewer {
  if (typeof container?.append !== "function")
    throw new KnotspanError("invalid-argument", "container: expected an element of the page.");
  let settings = checkSettings(initial);
  let frames: readonly SampledFrame[] = [];
  let source: { samples: Samples; extent: Extent; models: (settings: ViewSettings) => Model } | undefined;
  let model: Model | undefined;
  let net: ControlNet | undefined;
  let pointer: [number, number] | undefined;
  let request = 0;
  let stale = false;
  let steered = false;

  const camera = new Camera();
  const drawing = new Drawing();
  const handles = new Handles(camera, redraw);
  const toolbar = createToolbar((changes) => update(frames, changes), reset);
  const overlay = element("canvas", { className: "overlay", tabIndex: 0, role: "img" });
  const names = element("div");
  const readout = element("output", { className: "readout" });
  const stage = element("div", { className: "stage" }, drawing.canvas, overlay, names, handles.root, readout);
  const host = element("div");
  const sheet = new CSSStyleSheet();
  const shadow = host.attachShadow({ mode: "open" });
  sheet.replaceSync(STYLE);
  shadow.adoptedStyleSheets = [sheet];
  shadow.append(stage, ...(withToolbar ? [toolbar.root] : []));
  container.append(host);

  function measure(): void {
    camera.width = stage.clientWidth || 1;
    camera.height = stage.clientHeight || 1;
    camera.update();
  }

  function draw(current: Model): void {
    measure();
    const { width, height } = camera;
    const ratio = Math.min(devicePixelRatio, 2);
    drawing.render(current, settings, camera, ratio);
    overlay.width = drawing.canvas.width;
    overlay.height = drawing.canvas.height;
    const context = overlay.getContext("2d") as CanvasRenderingContext2D;
    context.scale(ratio, ratio);
    handles.draw(context, current.extent);
    context.fillStyle = getComputedStyle(host).color;
    const { colouring, factor } = current;
    const caption = `${colouring?.channel.name ?? "The mesh"}${factor > 0 ? ` (${current.samples.quantities[0].shape.length > 0 ? "displacement" : "height"} × ${valueText(factor, 3)})` : ""}`;
    if (colouring) drawColourBar(context, width, height, caption, colouring.range);
    overlay.ariaLabel = `${caption}. The arrow keys move the view, + and - zoom, and 0 resets it.`;
    names.replaceChildren(...namesOf(current, camera));
  }

  function valueAt(x: number, y: number): PointerValue | undefined {
    measure();
    return model && picker(model, camera)(x, y)?.found;
  }

  function schedule(): void {
    request ||= requestAnimationFrame(() => {
      if (stale && model) draw(model);
      request = 0;
      stale = false;
      const { point, quantity, value } = (pointer && valueAt(...pointer)) ?? {};
      readout.textContent = point
        ? `${value === undefined ? "" : `${quantity} = ${valueText(value)} at `}${pointText(point)}`
        : "";
    });
  }

  function redraw(): void {
    stale = true;
    schedule();
  }

  function reset(): void {
    if (!model) return;
    const controls = normalised(net?.points.flat() ?? [], model.samples.physicalDimension, model.extent);
    const places = new Float64Array(model.layers[0].places.length + controls.length);
    places.set(controls);
    places.set(model.layers[0].places, controls.length);
    camera.fit(places, model.flat);
    steered = false;
    redraw();
  }

  /** Shows new frames or settings. Nothing changes if it throws. */
  function update(nextFrames: readonly SampledFrame[], changes: ViewSettings): void {
    const next = { ...settings, ...checkSettings(changes) };
    if (nextFrames.length === 0) return void (settings = next);
    if ((changes.frame ?? 0) >= nextFrames.length)
      throw new KnotspanError("invalid-argument", `frame: the frames count from 0 to ${nextFrames.length - 1}.`);
    const frame = Math.min(next.frame ?? Infinity, nextFrames.length - 1);
    const { samples } = nextFrames[frame];
    let own = source;
    if (own?.samples !== samples) {
      const box = extentOf(samples);
      const extent = own && (handles.active || sameExtent(own.extent, box)) ? own.extent : box;
      own = { samples, extent, models: modelsOf(samples, extent) };
    }
    const made = own.models(handles.active ? { ...next, deformation: 0 } : next);
    const known = made.channels.map(({ name }) => name);
    if (changes.quantity !== undefined && !known.includes(changes.quantity))
      throw unknownName("quantity", changes.quantity, known);
    const reshaped = made.deformation !== model?.deformation || nextFrames !== frames;
    const refit =
      made.extent !== model?.extent || made.flat !== model.flat || (reshaped && !steered && !handles.active);
    frames = nextFrames;
    settings = next;
    source = own;
    model = made;
    toolbar.update({ ...made, deformable: made.deformable && !handles.active }, settings, frames, frame);
    if (refit) reset();
    redraw();
  }

  addGestures(overlay, camera, {
    moved() {
      steered = true;
      redraw();
    },
    reset,
    pointed(pixel) {
      pointer = pixel;
      schedule();
    },
  });
  const sizes = new ResizeObserver(redraw);
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  sizes.observe(stage);
  scheme.addEventListener("change", redraw);
  drawing.canvas.addEventListener("webglcontextrestored", redraw);

  return {
    show(picture, changes = {}) {
      const list: readonly SampledFrame[] =
        Array.isArray(picture) && picture.length > 0 ? picture : [{ label: "", samples: picture }];
      for (const { samples } of list) checkSamples(samples);
      update(list, changes);
    },
    set: (changes) => update(frames, changes),
    setControlNet(next) {
      const first = next && !handles.active;
      handles.set((net = next));
      update(frames, {});
      if (first) reset();
    },
    valueAt,
    async png() {
      if (!model) throw new KnotspanError("invalid-argument", "There is no picture yet. Call show() first.");
      // A WebGL canvas can be read only in the task that drew it.
      draw(model);
      const copy = new OffscreenCanvas(overlay.width, overlay.height);
      const context = copy.getContext("2d") as OffscreenCanvasRenderingContext2D;
      context.fillStyle = backgroundOf(container);
      context.fillRect(0, 0, copy.width, copy.height);
      for (const layer of [drawing.canvas, overlay]) context.drawImage(layer, 0, 0);
      return copy.convertToBlob();
    },
    dispose() {
      cancelAnimationFrame(request);
      sizes.disconnect();
      scheme.removeEventListener("change", redraw);
      drawing.dispose();
      host.remove();
      frames = [];
      source = undefined;
      model = undefined;
    },
  };
}
