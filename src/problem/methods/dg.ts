// A stationary problem on a broken space, with its Dirichlet data and its interfaces as terms of the weak form.
import { largest, sumOf } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { exactOf, refuse } from "../../equations/equation.js";
import { interiorPenalty } from "../../equations/interiorPenalty.js";
import { div, type Expr, ONE, sub, ZERO } from "../../formula/expression.js";
import { functionValue } from "../../formula/frame.js";
import { integralsOf } from "../../forms/assemble.js";
import { Data } from "../../forms/coefficient.js";
import { accurate } from "../../forms/quadrature.js";
import { diameterOf } from "../../geometry/box.js";
import type { Geometry } from "../../geometry/geometry.js";
import { hullOf } from "../../geometry/patch.js";
import type { Workspace } from "../../kernels/workspace.js";
import { degreesOf, type Space } from "../../spaces/space.js";
import type { DgSpace } from "../../spaces/tensor/dgSpace.js";
import type { Method } from "../method.js";
import { checkRequests, report } from "../report.js";
import type { CheckedProblem } from "../schema/problem.js";
import { isSpace } from "../schema/space.js";
import { type Setup, setUp } from "../setup.js";
import { spaceFor } from "../spaces.js";
import { solveOn } from "../stationary.js";
import { looseBodies, notUnique } from "../uniqueness.js";
import { firstSpace } from "./stationary.js";

const unsupported = (message: string) => new KnotspanError("unsupported", message);

/** The geometry with the seams of the problem's space. */
function bridgedSpace(problem: CheckedProblem, geometry: Geometry): DgSpace {
  const { space: spec = {}, equation } = problem;
  if (!["poisson", "form", "projection"].includes(equation.type))
    throw unsupported(
      `space.type: "dg" is for "poisson", "projection" and "form", not "${equation.type}". Use "bspline".`,
    );
  for (const key of ["adapt", "bounds"] as const)
    if (problem[key])
      throw unsupported(`${key}: this needs a continuous space. Leave it out, or use the type "bspline".`);
  const stray = (["refine", "hierarchy", "admissibility", "interfaces"] as const).find(
    (key) => key in spec && !isSpace(spec) && spec[key],
  );
  if (stray) refuse(`space.${stray}`, `"dg" has a tensor-product mesh on each patch. Set it by space.patches.`);
  const own = isSpace(spec) && geometry.kind === "patches" && (spec as DgSpace).geometry.patches === geometry.patches;
  const needs = { components: 1, order: 1, periodic: [], adaptive: false, scope: new Data(geometry).scope };
  return spaceFor(own ? spec.geometry : geometry, spec, needs) as DgSpace;
}

/** Warns of the seam at which the gap most exceeds h^(p + 1/2), both in units of the patch's size. */
function* gapWarnings(ws: Workspace, space: DgSpace, rate: Expr): Steps<string[]> {
  const { geometry } = space;
  let [worst, warning] = [1, ""];
  for (const { facet, width } of geometry.seams.values()) {
    if (width === 0) continue;
    const [{ block, face }] = space.boundary([facet]);
    const [measure, sizes] = yield* integralsOf(ws, space, [ONE, div(ONE, rate)], [{ block, face }]);
    const length = diameterOf(hullOf(geometry.patches[block])) / Math.sqrt(geometry.parametricDimension);
    const harmless = length * (sizes / measure / length) ** (largest(degreesOf(space.blocks[block])) + 0.5);
    if (width / harmless <= worst) continue;
    worst = width / harmless;
    warning = `The gap of ${short(width, 2)} at ${geometry.facetName(facet)} limits the accuracy, as it is wider than the ${short(harmless, 2)} that this mesh could ignore. A finer mesh will not help there: close the gap.`;
  }
  return warning ? [warning] : [];
}

function schemeOf({ problem, equation, data }: Setup, space: DgSpace) {
  const spec = problem.space && !isSpace(problem.space) ? problem.space : {};
  if (!equation.coefficients) {
    const stray = (["penalty", "scheme"] as const).find((key) => spec[key] !== undefined);
    return stray && refuse(`space.${stray}`, `this is for "poisson". A form states its own terms on "interfaces".`);
  }
  if (spec.scheme === "symmetric" && space.gap > 0)
    refuse(
      "space.scheme",
      `"symmetric" needs sides that meet, and here they are up to ${short(space.gap, 2)} apart. Use "incomplete".`,
    );
  const degree = largest(space.blocks.flatMap(degreesOf));
  return interiorPenalty(data, equation.coefficients, {
    penalty: spec.penalty ?? 2 * (degree + 1) * (degree + space.geometry.parametricDimension),
    symmetric: spec.scheme !== "incomplete" && space.gap === 0,
  });
}

export const dg: Method = function* (ws, { problem: given, geometry, start, options, onSpace }) {
  const scalar = bridgedSpace(given, geometry);
  const { seams, collapsedFacets } = scalar.geometry;
  const plain = setUp(given, scalar.geometry);
  const { essential, natural, periodic } = plain.conditions;
  if (periodic.length > 0) throw unsupported(`space.type: "dg" has no periodic conditions. Use "bspline".`);
  const space: Space = firstSpace({ ...plain, problem: { ...given, space: scalar } });
  if (essential.some(({ facets }) => facets.some((facet) => seams.has(facet))))
    refuse("boundary", `"interfaces" takes terms of the weak form, but no Dirichlet data.`);
  const coupled = natural.some(({ facets }) => facets.some((facet) => seams.has(facet)));
  if (given.equation.type === "form" && plain.equation.order > 0 && seams.size > 0 && !coupled)
    refuse(
      "boundary",
      `nothing couples the patches of a "form" on a "dg" space. Add terms with jump and avg, in { "on": "interfaces" }.`,
    );
  const terms = schemeOf(plain, scalar);
  const held = essential.flatMap(({ facets, values: [value = ZERO] }) =>
    terms ? [{ facets: facets.filter((facet) => !collapsedFacets.has(facet)), ...terms.onDirichlet(value) }] : [],
  );
  const weak = terms && [...held, { facets: [...seams.keys()], form: terms.onSeam, load: () => ZERO }];
  const setup = weak ? { ...plain, conditions: { essential: [], natural: [...natural, ...weak], periodic } } : plain;
  checkRequests(setup, space);
  onSpace(space);
  const [loose] = largest(space.bodies) > 0 && given.modes === undefined ? yield* looseBodies(ws, setup, space) : [];
  if (loose)
    throw new KnotspanError(
      "singular",
      `${notUnique(space, loose).message} Or widen space.gap, to join it to the rest.`,
    );

  const solution = yield* solveOn(ws, setup, space);
  const warnings = terms ? yield* gapWarnings(ws, scalar, terms.rate) : [];
  const integral = function* (integrand: Expr, facets?: readonly number[], rule = setup.quadrature): Steps<number> {
    return sumOf(yield* integralsOf(ws, space, [integrand], facets && space.boundary(facets), rule));
  };
  const [u, exact] = [functionValue(solution.field, 1) as Expr, exactOf(setup.data, space.components) as Expr];
  const [squares, reactions]: number[][] = [[], []];
  if (terms && exact) {
    const places = [undefined, held.flatMap(({ facets }) => facets), [...seams.keys()], [...seams.keys()]];
    for (const [k, square] of terms.squares(sub(u, exact)).entries())
      squares.push(yield* integral(square, places[k], accurate(setup.quadrature, space, 1)));
  }
  for (const { facets, form, load } of solution.residual ? held : [])
    reactions.push(yield* integral(sub(load(ONE), form(u, ONE)), facets));
  const measured = yield* report(
    ws,
    terms ? { ...setup, conditions: { essential: [], natural, periodic } } : setup,
    solution,
    start,
  );
  const [energy, jump] = squares.slice(2).map((square) => Math.sqrt(squares[0] + squares[1] + square));
  const result = {
    ...measured,
    ...(measured.errors && terms && { errors: { ...measured.errors, energy, jump } }),
    ...(reactions.length > 0 && { reactions }),
    gap: scalar.gap,
    warnings: [...measured.warnings, ...warnings],
  };
  options.onStep?.(result);
  return result;
};
