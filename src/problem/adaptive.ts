// A stationary problem on meshes that follow its error.
import { estimatedAccuracy, type Measurement } from "../adapt/accuracy.js";
import { adaptiveLoop, type LoopOptions, type LoopParts, type Step } from "../adapt/loop.js";
import { sumOf } from "../base/arrays.js";
import { fail, KnotspanError, unsupported } from "../base/errors.js";
import { inStage, secondsSince, type Steps } from "../base/steps.js";
import { Field } from "../forms/field.js";
import type { Workspace } from "../kernels/workspace.js";
import { isRefinable, type Refinable, type Space, withComponents } from "../spaces/space.js";
import { bisecting } from "../spaces/tensor/bisection.js";
import { hasTensorStructure } from "../spaces/tensor/splineSpace.js";
import { energyScales } from "./energyScales.js";
import { estimatorFor } from "./estimators.js";
import { report } from "./report.js";
import type { Result } from "./result.js";
import type { AdaptSpec } from "./schema/adapt.js";
import { refuseKey } from "./schema/keyRules.js";
import type { Setup } from "./setup.js";
import { solveOn } from "./stationary/solveOn.js";

/** Spaces with more elements are not kept for earlier steps, but built again when they are asked for. */
const KEPT_ELEMENTS = 1000;

/** A function that gives the space back: the same object while anyone holds it, and else one that is built again. */
function rebuilder(build: () => Space, components: number): () => Space {
  let kept: WeakRef<Space> | undefined;
  return () => {
    const space = kept?.deref() ?? withComponents(build(), components);
    kept = new WeakRef(space);
    return space;
  };
}

/** Replaces the large space of a finished step by a recipe that builds it again on demand. */
export function retire(result: Result): Result {
  const space = result.field.space as Refinable;
  if (space.elements <= KEPT_ELEMENTS) return result;
  const get = rebuilder(space.refinement.recipe(), space.components);
  const light = ({ coefficients, data, quantities, elementData }: Field) => {
    const field = new Field(space, coefficients, data, quantities);
    Object.assign(field.elementData, elementData);
    return Object.defineProperty(field, "space", { get, enumerable: false });
  };
  return { ...result, field: light(result.field), ...(result.modes && { modes: result.modes.map(light) }) };
}

interface RunParts extends Pick<LoopParts<Result>, "onStep" | "refine">, Partial<Pick<LoopParts<Result>, "retire">> {
  /** Solves and estimates on one space. `begun` is the time at which the step began, before its space was made. */
  solve(
    space: Refinable,
    guess: Float64Array | undefined,
    begun: number,
  ): Steps<Step<Result> & Pick<Measurement, "change" | "negligible" | "isChange">>;
}

/** Runs the adaptive loop, and makes one result of it: the last step, with the list of all steps and their total times. */
export function* adaptiveRun(first: Refinable, options: LoopOptions, start: number, parts: RunParts): Steps<Result> {
  let begun = start;
  const measurements: Measurement[] = [];
  // Larger steps change the energy more evenly, which makes the estimate of the accuracy steadier.
  const isBold = options.accuracy !== undefined && (options.marking ?? "doerfler") === "doerfler";
  const marking = isBold ? { theta: options.theta ?? 0.8 } : {};
  const { results, warning } = yield* adaptiveLoop<Result>(
    first,
    { ...options, ...marking },
    {
      *solve(space, guess) {
        const refine = secondsSince(begun);
        const { result, change, negligible, isChange, ...rest } = yield* parts.solve(space, guess, begun);
        measurements.push({
          elements: result.elements,
          values: result.eigenvalues ?? [result.energy],
          square: sumOf(rest.squares),
          change,
          negligible,
          isChange,
        });
        const accuracy = options.accuracy === undefined ? undefined : estimatedAccuracy(measurements);
        const seconds = { ...result.seconds, refine };
        return { ...rest, accuracy, result: { ...result, ...(accuracy !== undefined && { accuracy }), seconds } };
      },
      refine: parts.refine,
      retire: parts.retire ?? ((result) => result),
      onStep(result) {
        parts.onStep?.(result);
        begun = performance.now();
      },
    },
  );
  const last = results[results.length - 1];
  const spent = (Object.keys(last.seconds) as (keyof Result["seconds"])[]).map((key) => [
    key,
    sumOf(results.map(({ seconds }) => seconds[key] ?? 0)),
  ]);
  const idle = options.marking === "uniform" && options.theta !== undefined;
  return {
    ...last,
    steps: results,
    seconds: { ...Object.fromEntries(spent), total: secondsSince(start) },
    warnings: [
      ...last.warnings,
      ...(idle ? ["adapt.theta has no effect on uniform marking."] : []),
      ...(warning ? [warning] : []),
    ],
  };
}

interface AdaptiveHooks {
  /** Gets each space before the problem is solved on it. */
  onSpace(space: Space): void;
  onStep?(step: Result): void;
}

/** Solves a stationary problem adaptively. `start` is the time at which the work on it began. */
export function* solveAdaptively(
  ws: Workspace,
  setup: Setup,
  given: Space,
  spec: AdaptSpec,
  start: number,
  hooks: AdaptiveHooks,
): Steps<Result> {
  if (spec.refinement === "tensor" && !hasTensorStructure(given)) {
    throw new KnotspanError(
      "unsupported",
      `adapt.refinement: "tensor" needs a "bspline" or "nurbs" space that is not refined locally.`,
    );
  }
  const { accuracy } = setup.problem;
  if (accuracy !== undefined && given.finer)
    return yield* solveOnHalvedMeshes(ws, setup, given, { ...spec, accuracy }, start, hooks);
  const byRows = spec.refinement === "tensor" || (accuracy !== undefined && !isRefinable(given));
  const first = byRows && hasTensorStructure(given) ? bisecting(given) : given;
  if (spec.refinement === "patches" && !first.refinement?.groupStart)
    throw new KnotspanError(
      "unsupported",
      `adapt.refinement: "patches" needs a "bspline" or "nurbs" space that is described by its options, and not refined locally.`,
    );
  if (!isRefinable(first)) {
    unsupported(
      "adapt",
      `the space "${first.type}" cannot be refined locally. Describe splines by their options, or build them with hierarchicalSpace() or tSplineSpace(). A subdivision surface is refined as a whole, by space.refinements.`,
    );
  }
  const named = estimatorFor(setup);
  const own = setup.scheme?.estimates && spec.estimator === undefined;
  return yield* adaptiveRun(first, { ...spec, accuracy }, start, {
    *solve(space, guess, begun) {
      hooks.onSpace(space);
      const solution = yield* solveOn(ws, setup, space, guess);
      const solved = performance.now();
      const { squares, oscillations } =
        (own && solution.indicators) || (yield* inStage("estimate", named(ws, solution)));
      const estimate = secondsSince(solved);
      solution.field.elementData.indicator = squares.map(Math.sqrt);
      const { seconds, warnings, field, ...figures } = yield* report(ws, setup, solution, begun);
      const result = {
        ...figures,
        ...levelsOf(field),
        estimate: Math.sqrt(sumOf(squares)),
        ...(oscillations && space.blocks[0].kind === "cells" && { oscillation: Math.sqrt(sumOf(oscillations)) }),
        seconds: { ...seconds, estimate },
        warnings,
        field,
      };
      // A direct solve has no use for a first guess, and the next is likely to be one too.
      const isDirect = solution.solver.type === "direct" && !setup.nonlinear && !setup.scheme;
      if (accuracy === undefined) return { result, coefficients: isDirect ? undefined : field.coefficients, squares };
      return {
        result,
        coefficients: field.coefficients,
        squares,
        ...(yield* energyScales(ws, setup, solution, guess)),
      };
    },
    retire,
    onStep: hooks.onStep,
  });
}

/** A space that is refined as a whole, as one that the adaptive loop can refine. */
function halving(space: Space, level: number): Refinable {
  const own: Refinable = {
    ...space,
    levels: new Uint8Array(space.elements).fill(level),
    refinement: {
      deepest: Infinity,
      refined: () => halving(space.finer?.() ?? space, level + 1),
      transfer: () => fail("unsupported", "Functions are not carried over to a mesh that is refined as a whole."),
      recipe: () => () => own,
      sharedFaces: () => [],
      joinedFacets: new Set(),
    },
  };
  return own;
}

/** Reaches an accuracy on a space without an estimator. The last change of the energy stands in for one, as in Aitken's method. */
function solveOnHalvedMeshes(
  ws: Workspace,
  setup: Setup,
  first: Space,
  options: AdaptSpec & LoopOptions,
  start: number,
  hooks: AdaptiveHooks,
): Steps<Result> {
  for (const key of ["estimator", "refinement", "marking", "theta", "tolerance"] as const)
    if (options[key] !== undefined) refuseKey(`adapt.${key}`, `the space "${first.type}"`, "It is refined as a whole.");
  let before: readonly number[] = [];
  return adaptiveRun(halving(first, 0), options, start, {
    *solve(space, _guess, begun) {
      hooks.onSpace(space);
      const result = yield* report(ws, setup, yield* solveOn(ws, setup, space), begun);
      const values = result.eigenvalues ?? [result.energy];
      const change = sumOf(values.map((value, k) => Math.abs(value - (before[k] ?? 0))));
      before = values;
      return { result, squares: new Float64Array(space.elements).fill(change / space.elements), isChange: true };
    },
    onStep: hooks.onStep,
  });
}

/** The number of levels of a field's mesh, if it has levels. The level of each element goes to the output with the field. */
export function levelsOf({ space, elementData }: Field): Pick<Result, "levels"> {
  if (!isRefinable(space)) return {};
  elementData.level = Float64Array.from(space.levels);
  return { levels: space.levels.reduce((most, level) => Math.max(most, level), 0) + 1 };
}
