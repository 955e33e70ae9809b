// Solves, samples and writes files, so that the page never waits.
import { expose } from "comlink";
import { sampleMesh, sampleResult, sampleStep } from "../src/api/pictures.js";
import { solve } from "../src/api/solve.js";
import { productOf, sumOf } from "../src/base/arrays.js";
import { atPlace, KnotspanError } from "../src/base/errors.js";
import { excerpt } from "../src/base/wording.js";
import { isShownInTime } from "../src/forms/timeSlice.js";
import { boundaryNames } from "../src/geometry/boundary.js";
import type { Geometry } from "../src/geometry/geometry.js";
import { netSizes } from "../src/geometry/patch.js";
import { modeSamples } from "../src/io/fields/modes.js";
import { parseJson } from "../src/io/json.js";
import { formatVtu, vtuOf } from "../src/io/vtu.js";
import { geometryData } from "../src/io/writers/json.js";
import { readyThreads } from "../src/kernels/pool.js";
import { setFileReader } from "../src/problem/files.js";
import { frameClock, withoutField } from "../src/problem/frames.js";
import { loadGeometry, setRhinoLoader } from "../src/problem/geometry/resolve.js";
import type { Result } from "../src/problem/result.js";
import type { Problem } from "../src/problem/schema/problem.js";
import { convergenceOf, studyConvergence } from "../src/view/results/convergence.js";
import { figuresOf } from "../src/view/results/figures.js";
import { type InlineGeometry, type Inspected, type Job, type Notice, PROBLEM_NAME, type Solved } from "./job.js";

const MOST_CONTROL_POINTS = 2000;
/** The most steps of a time-dependent run that are drawn and kept. */
const TIME_FRAMES = 40;

let controller = new AbortController();
let last: { problem: Problem; result: Result } | undefined;

setRhinoLoader(async (name) => {
  const library = await import(new URL("rhino3dm.module.min.js", import.meta.url).href).catch((cause: unknown) => {
    const cure = "Install the package rhino3dm and start the playground again, or convert the file.";
    throw new KnotspanError("unsupported", `${name}: this site cannot read Rhino files. ${cure}`, { cause });
  });
  return library.default();
});

/** Reads a job's problem. Its paths name the files that the user has opened, and never an address. */
function problemOf({ text, files, geometry }: Job): Problem {
  setFileReader(async (path) => {
    const file = files.find(({ name }) => name === `${path}`.split(/[/\\]/).at(-1));
    if (file) return new Uint8Array(await file.arrayBuffer());
    throw new KnotspanError("invalid-file", `geometry: ${excerpt(`${path}`)} is not open. Drop that file on the page.`);
  });
  const problem = parseJson(text, PROBLEM_NAME) as Problem;
  return geometry ? { ...problem, geometry } : problem;
}

function inline(geometry: Geometry): InlineGeometry | undefined {
  if (geometry.kind !== "patches") return undefined;
  if (sumOf(geometry.patches.map((patch) => productOf(netSizes(patch)))) > MOST_CONTROL_POINTS) return undefined;
  const { version: _version, ...data } = geometryData(geometry);
  return data as unknown as InlineGeometry;
}

function notify(notice: Notice): void {
  const arrays = ("frames" in notice ? notice.frames : []).flatMap(({ samples }) => [
    samples.points,
    samples.corners,
    samples.elements,
    ...samples.quantities.map(({ values }) => values),
  ]);
  postMessage(notice, { transfer: arrays.map(({ buffer }) => buffer as ArrayBuffer) });
}

const tasks = {
  async solve(job: Job): Promise<Solved> {
    const problem = problemOf(job);
    const { signal } = (controller = new AbortController());
    const steps: Result[] = [];
    let reported = performance.now();
    let shown = 0;
    let unshown: Result | undefined;
    const isFrame = frameClock(Number(problem?.time?.end), TIME_FRAMES);
    const show = (step: Result) => {
      const modes = step.modes !== undefined;
      const whole = modes || isShownInTime(step.field.space);
      const frames = whole ? sampleResult(step) : [sampleStep(step, steps.length - 1)];
      notify({ first: whole ? 0 : shown++, frames, modes, convergence: convergenceOf(problem, steps) });
    };
    const onStep = (step: Result) => {
      steps.push(step.time === undefined ? step : withoutField(step));
      unshown = step.time === undefined || isFrame(step.time) ? undefined : step;
      if (!unshown) show(step);
    };
    const result = await solve(problem, {
      backend: job.backend,
      signal,
      onStep,
      onProgress(progress) {
        if (performance.now() - reported < 60) return;
        reported = performance.now();
        notify({ progress });
      },
    });
    if (steps.length === 0) onStep(result);
    if (unshown) show(unshown);
    last = { problem, result };
    const onBoundary = problem.equation.type === "laplace-bem";
    const geometry = onBoundary ? await loadGeometry(problem.geometry) : result.field.space.geometry;
    return {
      figures: figuresOf(result),
      threads: job.backend === "ts" ? 1 : readyThreads(),
      boundaryNames: boundaryNames(geometry),
      geometry: job.geometry ? undefined : inline(geometry),
    };
  },

  /** The seconds that a job takes. */
  async time(job: Job): Promise<number> {
    controller = new AbortController();
    return (await solve(problemOf(job), { backend: job.backend, signal: controller.signal })).seconds.total;
  },

  /** The convergence towards the last solution. */
  async study() {
    controller = new AbortController();
    return last && studyConvergence(last.problem, last.result, { signal: controller.signal });
  },

  /** The last solution as a VTU file. If the worker was replaced since then, it solves `job` again. */
  async vtu(job: Job): Promise<Blob> {
    const { field, modes } = last?.result ?? (await solve(problemOf(job)));
    return new Blob([modes ? vtuOf(modeSamples(modes, {})) : formatVtu(field)]);
  },

  async inspect(file: File): Promise<Inspected> {
    const geometry = await loadGeometry(file);
    return {
      mesh: atPlace(file.name, () => sampleMesh(geometry)),
      boundaryNames: boundaryNames(geometry),
      closed: geometry.outerFacets.length === 0,
    };
  },

  abort: () => controller.abort(),
};

export type Tasks = typeof tasks;

expose(tasks);
