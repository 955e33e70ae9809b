// The keys of a problem that ask for error bounds.
import { type Constants, constantsOf } from "../adapt/bounds/constants.js";
import type { DiffusionProblem } from "../adapt/bounds/diffusion.js";
import { type Bounds, enclose } from "../adapt/bounds/enclosure.js";
import { checkBoundable } from "../adapt/bounds/spaces.js";
import { remembered } from "../base/arrays.js";
import { unsupported } from "../base/errors.js";
import { inStage, type Steps } from "../base/steps.js";
import type { Field } from "../forms/field.js";
import { bilinearTerms, isSymmetric } from "../forms/terms.js";
import { add, type Expr, leaf, ONE, ZERO } from "../formula/expression.js";
import { TEST, TRIAL } from "../formula/frame.js";
import { facetsBesides } from "../geometry/domain.js";
import type { Workspace } from "../kernels/workspace.js";
import { hasSimplices } from "../spaces/lagrange/space.js";
import type { Space } from "../spaces/space.js";
import type { CheckedProblem } from "./schema/problem.js";
import type { Setup } from "./setup.js";

export function wantsBounds({ problem }: Setup): boolean {
  return Boolean(problem.bounds) || problem.adapt?.estimator === "majorant";
}

const placeOf = (problem: CheckedProblem) => (problem.bounds ? "bounds" : "adapt.estimator");

/** Refuses a problem or a space that has no bounds, before any time is spent on solving. */
export function checkBounds(setup: Setup, space: Space): void {
  if (!hasSimplices(space)) diffusionProblemOf(setup);
  checkBoundable(space, placeOf(setup.problem));
}

/** The problem in the form that has bounds. Any other is refused. */
export function diffusionProblemOf({ problem, geometry, data, equation, conditions }: Setup): DiffusionProblem {
  const place = placeOf(problem);
  const { coefficients } = equation;
  const { scope } = data;
  if (!coefficients || problem.modes)
    unsupported(
      place,
      `there are error bounds for solutions of "poisson" only. For others, use adapt with the residual estimator.`,
    );
  if (geometry.kind !== "patches" || scope.frame.embedded)
    unsupported(place, "there are error bounds on intervals, planar domains and solids made of patches only.");
  if (problem.pointLoads?.length || conditions.periodic.length > 0 || conditions.natural.some(({ flux }) => !flux)) {
    unsupported(
      place,
      "there are no error bounds with point loads, periodic sides, Nitsche's method or typed boundary terms.",
    );
  }
  if (geometry.axisymmetric || conditions.spots.length + conditions.tied.length > 0)
    unsupported(
      place,
      "there are no error bounds on a body of revolution, with tied sides, or with conditions at points or edges.",
    );
  if (conditions.essential.length === 0) unsupported(place, "error bounds need a Dirichlet condition.");
  if (
    !isSymmetric(
      bilinearTerms(
        scope.builtIn("dot(A * grad(u), grad(v))", { A: coefficients.A, u: leaf(TRIAL), v: leaf(TEST) }) as Expr,
      ),
    )
  )
    unsupported(place, "error bounds need a symmetric diffusion.");

  const natural = new Map<string, { facets: number[]; alpha: Expr; g: Expr }>();
  for (const facet of facetsBesides(geometry, conditions.essential)) {
    const own = conditions.natural.filter(({ facets }) => facets.includes(facet));
    const alpha = own.reduce((total, { form }) => add(total, form(ONE, ONE)), ZERO);
    const g = own.reduce((total, { load }) => add(total, load(ONE)), ZERO);
    remembered(natural, `${alpha.hash} ${g.hash}`, () => ({ facets: [], alpha, g })).facets.push(facet);
  }
  const dirichlet = conditions.essential.map(({ facets, values: [value = ZERO] }) => ({ facets, value }));
  return { geometry, scope, coefficients, dirichlet, natural: [...natural.values()] };
}

interface Enclosure {
  readonly bounds: Bounds;
  /** Squared indicators that add up to the square of the upper bound. */
  readonly squares: Float64Array;
  readonly warnings: readonly string[];
}

// The steps of an adaptive run share the constants, and its estimator and its report share the bounds.
const constants = new WeakMap<Setup, Constants>();
const enclosures = new WeakMap<Field, Enclosure>();

/** The bounds of a field's error. Its share of the flux's term on each element goes to the output as `indicator`. */
export function* boundsOf(ws: Workspace, setup: Setup, field: Field): Steps<Enclosure> {
  const known = enclosures.get(field);
  if (known) return known;
  const problem = diffusionProblemOf(setup);
  const options = typeof setup.problem.bounds === "object" ? setup.problem.bounds : {};
  const own = constants.get(setup) ?? (yield* inStage("bound", constantsOf(ws, problem, options)));
  constants.set(setup, own);
  const { bounds, squares, fluxSquares, caveats } = yield* inStage(
    "bound",
    enclose(ws, problem, own, field, options, setup.quadrature),
  );
  field.elementData.indicator ??= fluxSquares.map(Math.sqrt);
  const warnings = caveats.map((caveat) => `The bounds are not guaranteed: ${caveat}.`);
  if (options.iterations === 0 && (options.coarsening ?? options.elevation) !== undefined)
    warnings.push("bounds.coarsening and bounds.elevation have no effect without iterations.");
  if (options.trace !== undefined && problem.natural.length === 0)
    warnings.push("bounds.trace has no effect when all sides have Dirichlet conditions.");
  return remembered(enclosures, field, () => ({ bounds, squares, warnings }));
}
