// Phase separation, step by step.
import { atPlace, hasCode, refuse } from "../../base/errors.js";
import { mapProgress, secondsSince, type Steps } from "../../base/steps.js";
import { grouped, short } from "../../base/wording.js";
import { Field } from "../../forms/field.js";
import type { Workspace } from "../../kernels/workspace.js";
import { levelsOf, retire } from "../../problem/adaptive.js";
import { frameClock, withoutField } from "../../problem/frames.js";
import type { Method } from "../../problem/method.js";
import { checkRequests, requestedFigures } from "../../problem/report.js";
import type { Result } from "../../problem/result.js";
import type { Setup } from "../../problem/setup.js";
import { checkSmoothness } from "../../problem/spaces/smoothness.js";
import { firstSpace } from "../../problem/stationary/method.js";
import type { Space } from "../../spaces/space.js";
import type { TreeSpace } from "../../spaces/tree/treeSpace.js";
import { checkedCheckpoint, restored } from "./checkpoint.js";
import { Evolution } from "./evolution.js";
import type { Material } from "./model.js";
import { finestSpace, followingFor, resolutionWarnings, setUpCahnHilliard } from "./setup.js";
import type { Stepped } from "./stepper.js";

/** The number of steps that keep their field in the result. */
const KEPT_FRAMES = 20;

function resumed(given: unknown, first: Space, material: Material, end: number, warnings: string[]) {
  const checkpoint = atPlace("time.resume", () => checkedCheckpoint(given));
  if (checkpoint.time >= end * (1 - 1e-9))
    refuse("time.end", `the checkpoint is at t = ${short(checkpoint.time)} already. Raise it to go on.`);
  for (const [key, value] of Object.entries(material))
    if (checkpoint.material[key] !== value)
      warnings.push(`equation.${key} is ${value}, but it was ${checkpoint.material[key]} up to the checkpoint.`);
  return { ...atPlace("time.resume", () => restored(checkpoint, first)), time: checkpoint.time };
}

function* figuresOf(ws: Workspace, setup: Setup, evolution: Evolution, stepped: Stepped, time: number) {
  const { space } = evolution;
  const { solver, newton } = stepped;
  const { problem } = setup;
  const { mass, energy, l2, indicators } = yield* evolution.measured();
  const field = new Field(space, stepped.values, setup.data);
  if (problem.adapt) field.elementData.indicator = indicators;
  const requested = yield* requestedFigures(ws, setup, field);
  return {
    time,
    elements: space.elements,
    dofs: space.dofs,
    freeDofs: space.dofs,
    ...levelsOf(field),
    energy,
    mass,
    norms: { l2 },
    solver,
    newton,
    ...requested,
    field,
  };
}

export const cahnHilliard: Method = function* (ws, { problem, geometry, start, options: { onStep }, onSpace }) {
  const { setup, warnings, material, model, scheme, time, beginning } = setUpCahnHilliard(problem, geometry);
  // Only "c1" splines are smooth across periodic sides, so they are the default there.
  const joined = setup.conditions.periodic.length > 0 && !problem.space?.type;
  const first = firstSpace(
    joined ? { ...setup, problem: { ...problem, space: { ...problem.space, type: "c1" } } } : setup,
  );
  checkRequests(setup, first);
  const following = problem.adapt && followingFor(ws, problem.adapt, material, first);
  const from = time.resume && resumed(time.resume, first, material, time.end, warnings);
  const space = from?.space ?? (following ? finestSpace(first as TreeSpace, following.levels) : first);
  checkSmoothness(space, 2);
  warnings.push(...resolutionWarnings(ws, material, first, following));
  onSpace(space);

  const evolution = new Evolution(ws, model, scheme, space, following);
  const steps: Result[] = [];
  const isFrame = frameClock(time.end, KEPT_FRAMES);
  const length = time.end / time.steps;
  const spentSince = (begun: number, before = { assemble: 0, refine: 0 }): Result["seconds"] => {
    const [assemble, refine] = (["assemble", "refine"] as const).map((key) => evolution.seconds[key] - before[key]);
    const total = secondsSince(begun);
    return { assemble, solve: total - assemble - refine, total, ...(following && { refine }) };
  };
  const closing: string[] = [];
  let now = from?.time ?? 0;
  function* take(number: number): Steps<Result> {
    const begun = performance.now();
    const before = evolution.seconds;
    const next = number === time.steps ? time.end : (number * time.end) / time.steps;
    const step = { number, start: now };
    yield* evolution.coarsen(number, now);
    const stepped = yield* evolution.advance(now, Math.abs((next - now) / length - 1) < 1e-6 ? length : next - now);
    const { field, ...figures } = yield* figuresOf(ws, setup, evolution, stepped, (now = next));
    field.motion = { rates: stepped.rates, material: { ...material }, step };
    return { ...figures, seconds: spentSince(begun, before), warnings: [...warnings, ...figures.warnings], field };
  }
  try {
    yield* evolution.begin(from?.state ?? beginning);
    for (let number = Math.floor(now / length + 1e-6) + 1, keeps = true; number <= time.steps; number++) {
      const progress = { stage: "time steps", fraction: (number - 1) / time.steps };
      yield progress;
      const step = yield* mapProgress(take(number), () => progress);
      const earlier = steps.pop();
      if (earlier && !keeps) steps.push(withoutField(earlier));
      else if (earlier) steps.push(following ? retire(earlier) : earlier);
      keeps = isFrame(now);
      steps.push(step);
      onStep?.(step);
    }
  } catch (error) {
    if (steps.length === 0 || !hasCode(error, "aborted")) throw error;
    closing.push(
      `The run was aborted at t = ${short(steps[steps.length - 1].time ?? 0)}, before time.end = ${short(time.end)}.`,
    );
  } finally {
    evolution.release();
  }
  if (evolution.halved > 0)
    closing.push(
      `Newton's method failed on ${grouped(evolution.halved)} of the steps, which were taken in shorter ones. Raise time.steps.`,
    );
  const last = steps[steps.length - 1];
  return { ...last, steps, seconds: spentSince(start), warnings: [...last.warnings, ...closing] };
};
