import { largest, sumOf } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import { accurate, type Quadrature } from "../../forms/quadrature.js";
import { isZero, leaf } from "../../formula/expression.js";
import { entriesOf } from "../../formula/value.js";
import type { Workspace } from "../../kernels/workspace.js";
import { highestDegree } from "../../spaces/functions.js";
import { boundaryErrorOf } from "./boundaryError.js";
import type { Constants } from "./constants.js";
import { type DiffusionProblem, elementSums, energyForm, formula, untilSettled } from "./diffusion.js";
import { choicesFor, type FluxChoice, fluxSpacesFor, type PerComponent } from "./fluxChoice.js";
import { mayJump } from "./inspection.js";
import { type Majorant, majorantOf, minimiseMajorant } from "./majorant.js";
import { bestTestFunction, minorantOf } from "./minorant.js";
import { enrichedSpace } from "./spaces.js";

/** The space of the flux and the constants in an error bound. */
export interface BoundsOptions {
  /** How many times coarser the flux's mesh is, or that for each component. With neither this nor `elevation`, both are chosen. */
  readonly coarsening?: PerComponent;
  /** How much higher the flux's degree is, or `"mixed"` for one more in each component's own direction only. */
  readonly elevation?: PerComponent | "mixed";
  /** Rounds of minimisation; 2 by default. 0 takes the solution's own flux, which needs no solve and is far less sharp. */
  readonly iterations?: number;
  /** A constant C with |v| <= C |grad v|_A for all v that vanish on the Dirichlet sides. */
  readonly friedrichs?: number;
  /** A constant C with |v| <= C |grad v|_A, where |v| is the L2 norm on the Neumann and Robin sides. */
  readonly trace?: number;
}

/** Two numbers that enclose the error in the energy norm. */
export interface Bounds {
  readonly lower: number;
  readonly upper: number;
  /** Whether all that the enclosure rests on is known to hold. If not, a warning says why. */
  readonly guaranteed: boolean;
  /** The flux's term of the upper bound over its other terms. From about 5 on, the bound is usually sharp. */
  readonly ratio: number;
  /** The Friedrichs constant that was used. */
  readonly friedrichs: number;
  readonly coarsening?: PerComponent;
  readonly elevation?: PerComponent | "mixed";
}

/** The default policy stops at a ratio from which the other terms add 5 % at most. */
const SHARP = 20;

const ratioOf = ({ terms: [first, ...others] }: Majorant) => Math.min(1e16, first / sumOf(others) || 0);

/** The upper bound for errors that vanish on the Dirichlet sides. */
export function* upperBound(
  ws: Workspace,
  problem: DiffusionProblem,
  constants: Constants,
  field: FieldSource,
  options: BoundsOptions,
  quadrature: Quadrature,
  noise: number,
) {
  const { space } = field;
  const degree = highestDegree(space);
  const { iterations = 2 } = options;
  const caveats: string[] = [];
  const ruleFor = (extra: number) => ({ ...quadrature, points: degree + 1 + (accurate({}, space, extra).extra ?? 0) });
  let best:
    | { y: Parameters<typeof majorantOf>[4]; majorant: Majorant; rule: Quadrature; degree: number; choice?: FluxChoice }
    | undefined;
  if (iterations === 0) {
    if (space.continuity < 1 || entriesOf(problem.coefficients.A).some((entry) => mayJump(problem.geometry, entry))) {
      throw new KnotspanError(
        "unsupported",
        "bounds.iterations: 0 needs a C1 space and a diffusion that is known to be continuous. Leave it out.",
      );
    }
    const y = formula(problem, "A * grad(u)", { u: leaf(field) });
    const rule = quadrature.points ? quadrature : ruleFor(1);
    best = { y, rule, degree, majorant: yield* majorantOf(ws, problem, constants, field, y, rule) };
  }
  for (const choice of iterations === 0 ? [] : choicesFor(space, options)) {
    const spaces = fluxSpacesFor(space, choice);
    const own = largest(spaces.map(highestDegree));
    const rule = quadrature.points
      ? quadrature
      : ruleFor(Math.ceil((own - degree) / Math.min(...[choice.coarsening].flat())) || 1);
    // A rule that suits the solution has too few points to tell the flux's functions apart.
    const loadRule = quadrature.points
      ? { ...quadrature, points: Math.max(own + 1, ...[quadrature.points].flat()) }
      : rule;
    const found = yield* minimiseMajorant(ws, problem, constants, field, {
      spaces,
      iterations,
      loadRule,
      termRule: rule,
    });
    if (!best || found.majorant.value < best.majorant.value) best = { ...found, rule, degree: own, choice };
    if (ratioOf(best.majorant) >= SHARP || best.majorant.value <= noise) break;
  }
  if (!best) throw new Error("No flux space was tried.");
  const { y, majorant, rule, choice } = best;
  const points = Math.max(best.degree + 1, largest([rule.points ?? 0].flat()) + 1);
  const integrate = (count: number) =>
    majorantOf(ws, problem, constants, field, y, { ...quadrature, points: Math.min(64, count) });
  const { outcome, change, settled } = yield* untilSettled(
    majorant,
    points,
    noise,
    integrate,
    space.geometry.parametricDimension,
  );
  if (!settled)
    caveats.push("the integrals do not settle under finer rules, so the data may be singular or jump inside elements");
  if (quadrature.points === undefined) return { majorant: outcome, value: outcome.value + change, choice, caveats };
  // The result keeps the user's quadrature rule. The finer rule only checks it.
  if (majorant.value < (1 - 1e-6) * outcome.value - noise)
    caveats.push("the rule that `quadrature` sets underestimates the upper bound (leave it out)");
  return { majorant, value: majorant.value, choice, caveats };
}

/** Both bounds, the squared indicators of the flux's term and of the whole upper bound, and why they are not guaranteed. */
export function* enclose(
  ws: Workspace,
  problem: DiffusionProblem,
  constants: Constants,
  field: FieldSource,
  options: BoundsOptions,
  quadrature: Quadrature,
): Steps<{ bounds: Bounds; fluxSquares: Float64Array; squares: Float64Array; caveats: string[] }> {
  const { space } = field;
  const richer = enrichedSpace(space);
  const points = highestDegree(space) + 1 + (accurate({}, space, 1).extra ?? 0);
  // Errors below this share of the solution's norm are lost in rounding.
  const noise =
    1e-12 *
    Math.sqrt(Math.abs(sumOf(yield* elementSums(ws, space, energyForm(problem, space, leaf(field), leaf(field)), {}))));
  const { majorant, value, choice, caveats } = yield* upperBound(
    ws,
    problem,
    constants,
    field,
    options,
    quadrature,
    100 * noise,
  );
  const missed = yield* boundaryErrorOf(ws, problem, field, points, quadrature, 100 * noise);
  const symmetric = entriesOf(problem.coefficients.b).every(isZero);
  const upper =
    noise +
    (symmetric ? Math.hypot(value, missed.value) : value + 2 * missed.value + constants.friedrichs * missed.drift);

  const test = yield* bestTestFunction(ws, problem, field, richer, { ...quadrature, points });
  const integrate = (count: number) => minorantOf(ws, problem, field, test, { ...quadrature, points: count });
  const below = yield* untilSettled(
    yield* integrate(points),
    points + 1,
    100 * noise,
    integrate,
    space.geometry.parametricDimension,
  );

  // The weights of the last minimisation make the terms' squares add up to the square of their sum.
  const squares = new Float64Array(space.elements).map(
    (_, e) =>
      sumOf(majorant.terms.map((term, k) => (term > 0 ? (majorant.value / term) * majorant.squares[k][e] : 0))) +
      (missed.squares?.[e] ?? 0),
  );
  const factor = upper ** 2 / sumOf(squares);
  const all = [...constants.caveats, ...caveats, ...(missed.caveat ? [missed.caveat] : [])];
  return {
    bounds: {
      lower: Math.max(0, below.outcome.value - below.change - noise),
      upper,
      guaranteed: all.length === 0,
      ratio: ratioOf(majorant),
      friedrichs: constants.friedrichs,
      ...choice,
    },
    fluxSquares: majorant.squares[choice ? 0 : 1],
    squares: squares.map((square) => square * factor || 0),
    caveats: all,
  };
}
