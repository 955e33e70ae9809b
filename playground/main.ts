// Joins the editor, the solver and the picture.
import examples from "#gallery";
import { didYouMean, excerpt } from "../src/base/wording.js";
import { decodeText } from "../src/io/text.js";
import { jsonText } from "../src/io/writers/json.js";
import { element } from "../src/view/dom.js";
import type { ViewSettings } from "../src/view/settings.js";
import { createViewer, type Viewer } from "../src/view/viewer.js";
import { createEditor } from "./editor.js";
import { type InlineGeometry, type Inspected, PROBLEM_NAME } from "./job.js";
import { packLink, unpackLink } from "./link.js";
import { geometryChange, outline, pathText } from "./outline.js";
import { acceptFiles, download, fillGallery, part, showMessage, showState } from "./page.js";
import { Runner } from "./runner.js";
import { controlNetOf } from "./shaping.js";

const FIRST_EXAMPLE = "bracket";
/** Milliseconds without typing after which the problem is solved. */
const PAUSE = 600;
/** The names of a new geometry are shown on its solution if they are at most this many. */
const FEW_NAMES = 8;

let files: readonly File[] = [];
let boundaryNames: readonly string[] = [];
let geometry: InlineGeometry | undefined;
/** The text as the playground last wrote it, on loading and after a drag. It tells whether the user has edited it since. */
let untouched = "";
let shaped = "";
/** The view settings for the next picture. */
let settings: ViewSettings = {};
/** A geometry that was just opened. It is shown with its names if the problem does not fit it. */
let opened: Inspected | undefined;
let timer = 0;

let viewer: Viewer | undefined;
try {
  viewer = createViewer(part("picture"));
} catch (error) {
  part("picture").append(element("p", { className: "warning" }, (error as Error).message));
}

const controlPoints = part<HTMLInputElement>("control-points");
const editor = createEditor(part("editor"), {
  edited() {
    clearTimeout(timer);
    timer = window.setTimeout(solve, PAUSE);
  },
  solve: () => solve(),
  boundaryNames: () => boundaryNames,
});

/** Why the last picture could not be drawn. */
let undrawn: string | undefined;
const runner = new Runner({
  pictured(frames, own) {
    try {
      viewer?.show(frames, { ...settings, ...own });
      settings = {};
      undrawn = undefined;
      part("save-png").disabled = !viewer;
    } catch (error) {
      undrawn = (error as Error).message;
    }
  },
  solved(job, solved) {
    showMessage(undrawn);
    editor.mark();
    boundaryNames = solved.boundaryNames;
    opened = undefined;
    part("save-vtu").disabled = false;
    if (job.geometry || job.text === shaped) return;
    geometry = solved.geometry;
    shaped = "";
    showControlPoints();
  },
  failed(job, message) {
    showMessage(message);
    if (job.text === editor.text()) editor.mark(message);
    if (!opened) return;
    viewer?.show(opened.mesh, { names: undefined });
    runner.clear();
    part("save-vtu").disabled = true;
    boundaryNames = opened.boundaryNames;
    geometry = undefined;
    opened = undefined;
    showControlPoints();
  },
});

const usedFiles = (text: string) => files.filter(({ name }) => text.includes(JSON.stringify(name).slice(1)));

/** Puts the problem into the address, so that it outlasts a reload, and says whether it fits. */
async function updateAddress(): Promise<boolean> {
  const text = editor.text();
  const example = examples.find((one) => one.text === text);
  const code = example ? example.name : await packLink(text, usedFiles(text));
  if (text === editor.text())
    history.replaceState(null, "", code ? `#${example ? "example" : "problem"}=${code}` : "#");
  return code !== undefined;
}

function solve(dragged?: InlineGeometry): void {
  clearTimeout(timer);
  const backend = part<HTMLInputElement>("ts").checked ? "ts" : "wasm";
  runner.submit({ text: editor.text(), files, backend, geometry: dragged });
  if (!dragged) attempt(updateAddress);
}

function attempt(action: () => unknown): void {
  (async () => action())().catch((error: Error) => showMessage(error.message));
}

function reshape(moved: InlineGeometry, done: boolean): void {
  const change = done && geometryChange(editor.text(), jsonText(moved).replaceAll("\n", "\n  "));
  if (!change) return solve(moved);
  editor.replace(change);
  geometry = moved;
  shaped = editor.text();
  solve();
}

function showControlPoints(): void {
  part("shaping").hidden = !geometry || !viewer;
  viewer?.setControlNet(geometry && controlPoints.checked ? controlNetOf(geometry, reshape) : undefined);
}

/** Starts on another problem, with the picture's settings chosen afresh. */
function load(text: string): void {
  editor.replace({ insert: text });
  settings = { quantity: undefined, deformation: undefined, cut: undefined, names: undefined };
  controlPoints.checked = false;
  showControlPoints();
  solve();
}

function loadExample(name: string): void {
  const example = examples.find((one) => one.name === name);
  if (!example)
    throw new Error(
      `No example is named "${excerpt(name)}".${didYouMean(
        name,
        examples.map((one) => one.name),
      )}`,
    );
  load((untouched = example.text));
}

function followAddress(): void {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const code = fragment.get("problem");
  if (code === null) return loadExample(fragment.get("example") ?? FIRST_EXAMPLE);
  const link = unpackLink(code);
  files = link.files;
  load(link.text);
}

/** The text of a starter problem, which can be solved on any geometry. */
function starter(name: string, { closed }: Inspected): string {
  const rest = closed
    ? '"equation": { "type": "poisson", "reaction": 1, "source": "x" }'
    : '"equation": { "type": "poisson", "source": 1 },\n  "boundary": [{ "on": "all", "dirichlet": 0 }]';
  return `{\n  "geometry": ${JSON.stringify(name)},\n  ${rest}\n}\n`;
}

async function problemIn(file: File): Promise<string | undefined> {
  if (!/\.jsonc?$/i.test(file.name) || file.size > 2e7) return undefined;
  const text = decodeText(new Uint8Array(await file.arrayBuffer()));
  return outline(text).entries.some(({ path }) => pathText(path) === "equation") ? text : undefined;
}

/** A problem replaces the text. A geometry replaces only the `geometry` of a text that the user has written. */
async function open(chosen: readonly File[]): Promise<void> {
  const texts = await Promise.all(chosen.map(problemIn));
  // A copy stays readable when the file changes on the disk.
  const shapes = await Promise.all(
    chosen.filter((_, k) => !texts[k]).map(async (file) => new File([await file.arrayBuffer()], file.name)),
  );
  const problem = texts.find(Boolean);
  const [first] = shapes;
  if (!problem && !first) return;
  runner.cancel();
  opened = problem ? undefined : await runner.engine.call((tasks) => tasks.inspect(first));
  files = [...shapes, ...files.filter(({ name }) => shapes.every((shape) => shape.name !== name))];
  if (!opened) return load(problem as string);
  const change = editor.text() !== untouched && geometryChange(editor.text(), JSON.stringify(first.name));
  if (usedFiles(editor.text()).includes(first)) solve();
  else if (change) {
    editor.replace(change);
    solve();
  } else load((untouched = starter(first.name, opened)));
  settings = { ...settings, names: opened.mesh.boundaries.length <= FEW_NAMES };
}

async function share(): Promise<void> {
  if (!(await updateAddress()))
    throw new Error("The problem and its files are too large for a link. Download the problem.");
  const copied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  part("status").textContent = copied ? "The link is copied" : "The link is in the address bar";
}

fillGallery(loadExample);
acceptFiles((chosen) => attempt(() => open(chosen)));
addEventListener("hashchange", () => attempt(followAddress));
controlPoints.onchange = showControlPoints;
part("backends").onchange = part("solve").onclick = () => solve();
part("cancel").onclick = () => runner.cancel();
part("share").onclick = () => attempt(share);
part("save-problem").onclick = () => download(PROBLEM_NAME, new Blob([editor.text()]));
part("save-png").onclick = () => attempt(async () => viewer && download("solution.png", await viewer.png()));
part("save-vtu").onclick = () =>
  attempt(async () => {
    const job = runner.shown;
    if (job) download("solution.vtu", await runner.engine.call((tasks) => tasks.vtu(job)));
  });

try {
  followAddress();
} catch (error) {
  showMessage((error as Error).message);
  showState("failed", "Choose an example");
}
