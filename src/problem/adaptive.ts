// A stationary problem on meshes that follow its error.
import { adaptiveLoop } from "../adapt/loop.js";
import { sumOf } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { inStage, type Steps } from "../base/steps.js";
import { type Indicators, residualIndicators } from "../equations/residualEstimator.js";
import { Field } from "../forms/field.js";
import type { Workspace } from "../kernels/workspace.js";
import { isRefinable, type Refinable } from "../spaces/refinable.js";
import { type Space, withComponents } from "../spaces/space.js";
import { report } from "./report.js";
import type { Result } from "./result.js";
import type { AdaptSpec } from "./schema/adapt.js";
import type { Setup } from "./setup.js";
import { type Solution, solveOn } from "./stationary.js";

/** Refuses a problem that it cannot estimate, before any time is spent on solving. */
type Estimator = (setup: Setup) => (ws: Workspace, solution: Solution) => Steps<Indicators>;

const ESTIMATORS: Record<NonNullable<AdaptSpec["estimator"]>, Estimator> = {
  residual({ equation, conditions, quadrature, problem }) {
    if (!equation.residual || equation.order > 1 || (equation.order === 1 && !equation.flux)) {
      throw new KnotspanError(
        "unsupported",
        `adapt: there is no residual estimator for this "${problem.equation.type}" equation. Refine with space.refine instead.`,
      );
    }
    return (ws, { field }) => residualIndicators(ws, equation, conditions, field, quadrature);
  },
};

/** Spaces with more elements are not kept for earlier steps, but built again when they are asked for. */
const KEPT_ELEMENTS = 1000;

function lightField(
  { coefficients, data, quantities, elementData }: Field,
  components: number,
  build: () => Space,
): Field {
  let kept: WeakRef<Space> | undefined;
  const get = () => {
    const space = kept?.deref() ?? withComponents(build(), components);
    kept = new WeakRef(space);
    return space;
  };
  const field = new Field(undefined as unknown as Space, coefficients, data, quantities);
  Object.assign(field.elementData, elementData);
  return Object.defineProperty(field, "space", { get, enumerable: false });
}

function retire(result: Result): Result {
  const space = result.field.space as Refinable;
  return space.elements <= KEPT_ELEMENTS
    ? result
    : { ...result, field: lightField(result.field, space.components, space.recipe()) };
}

export interface AdaptiveHooks {
  /** Gets each space before the problem is solved on it. */
  onSpace(space: Space): void;
  onStep?(step: Result): void;
}

/** `start` is when the work on the problem began. */
export function* solveAdaptively(
  ws: Workspace,
  setup: Setup,
  first: Space,
  spec: AdaptSpec,
  start: number,
  hooks: AdaptiveHooks,
): Steps<Result> {
  if (!isRefinable(first)) {
    throw new KnotspanError(
      "unsupported",
      "adapt: this space cannot be refined locally. Describe it by its options, or build it with hierarchicalSpace() or tSplineSpace().",
    );
  }
  const estimator = ESTIMATORS[spec.estimator ?? "residual"](setup);
  let begun = start;
  const { results, warning } = yield* adaptiveLoop<Result>(first, spec, {
    *solve(space, guess) {
      hooks.onSpace(space);
      const refine = (performance.now() - begun) / 1000;
      const solution = yield* solveOn(ws, setup, space, guess);
      const solved = performance.now();
      const { squares, oscillations } = yield* inStage("estimate", estimator(ws, solution));
      const estimate = (performance.now() - solved) / 1000;
      solution.field.elementData.indicator = squares.map(Math.sqrt);
      const { seconds, warnings, field, ...figures } = yield* report(ws, setup, solution, begun);
      const result = {
        ...figures,
        ...levelsOf(field),
        estimate: Math.sqrt(sumOf(squares)),
        ...(oscillations && { oscillation: Math.sqrt(sumOf(oscillations)) }),
        seconds: { ...seconds, refine, estimate },
        warnings,
        field,
      };
      return { result, coefficients: field.coefficients, squares };
    },
    retire,
    onStep(result) {
      hooks.onStep?.(result);
      begun = performance.now();
    },
  });
  const last = results[results.length - 1];
  const spent = (key: keyof Result["seconds"]) => sumOf(results.map(({ seconds }) => seconds[key] ?? 0));
  const idle =
    spec.marking === "uniform" && spec.theta !== undefined ? [`adapt.theta has no effect on uniform marking.`] : [];
  return {
    ...last,
    steps: results,
    seconds: {
      assemble: spent("assemble"),
      solve: spent("solve"),
      total: (performance.now() - start) / 1000,
      refine: spent("refine"),
      estimate: spent("estimate"),
    },
    warnings: [...last.warnings, ...idle, ...(warning ? [warning] : [])],
  };
}

/** The number of levels of a field's mesh, if it has levels. The level of each element goes to the output with the field. */
export function levelsOf({ space, elementData }: Field): Pick<Result, "levels"> {
  if (!isRefinable(space)) return {};
  elementData.level = Float64Array.from(space.levels);
  return { levels: space.levels.reduce((most, level) => Math.max(most, level), 0) + 1 };
}
