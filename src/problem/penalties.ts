// Equations on a broken space, with their Dirichlet data and their interfaces as terms of the weak form.
import { largest } from "../base/arrays.js";
import { KnotspanError, refuse } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { short } from "../base/wording.js";
import { interiorPenalty } from "../equations/interiorPenalty.js";
import { inverseHeight } from "../equations/nitsche.js";
import { integralsOf } from "../forms/assemble.js";
import { Data } from "../forms/data.js";
import { div, ONE } from "../formula/expression.js";
import { diameterOf } from "../geometry/box.js";
import type { Geometry } from "../geometry/geometry.js";
import { hullOf } from "../geometry/patch.js";
import type { Workspace } from "../kernels/workspace.js";
import { degreesOf } from "../spaces/blocks.js";
import type { Space } from "../spaces/space.js";
import type { DgSpace } from "../spaces/tensor/dgSpace.js";
import type { Natural } from "./conditions.js";
import { refuseKey } from "./schema/keyRules.js";
import type { CheckedProblem } from "./schema/problem.js";
import { isSpace, type SpaceSpec } from "./schema/space.js";
import type { Setup } from "./setup.js";
import { spaceFor } from "./spaces/table.js";

/** The scalar space, on the geometry with its seams. */
export function bridgedSpace(geometry: Geometry, spec: SpaceSpec | Space): DgSpace {
  const own = isSpace(spec) && geometry.kind === "patches" && (spec as DgSpace).geometry.patches === geometry.patches;
  const needs = { components: 1, order: 1, periodic: [], adaptive: false, scope: new Data(geometry).scope };
  return spaceFor(own ? spec.geometry : geometry, spec, needs) as DgSpace;
}

/** Warns of the seam at which the gap most exceeds h^(p + 1/2), both in units of the patch's size. */
export function* gapWarnings(ws: Workspace, space: DgSpace): Steps<string[]> {
  const { geometry } = space;
  const height = div(ONE, inverseHeight(new Data(geometry)));
  let worst = 1;
  let warning = "";
  for (const { facet, width } of geometry.seams.values()) {
    if (width === 0) continue;
    const [{ block, face }] = space.boundary([facet]);
    const [measure, sizes] = yield* integralsOf(ws, space, [ONE, height], [{ block, face }]);
    const length = diameterOf(hullOf(geometry.patches[block])) / Math.sqrt(geometry.parametricDimension);
    const harmless = length * (sizes / measure / length) ** (largest(degreesOf(space.blocks[block])) + 0.5);
    if (width / harmless <= worst) continue;
    worst = width / harmless;
    warning = `The gap of ${short(width, 2)} at ${geometry.facetName(facet)} limits the accuracy, as it is wider than the ${short(harmless, 2)} that this mesh could ignore. A finer mesh will not help there: close the gap.`;
  }
  return warning ? [warning] : [];
}

const needsSymmetry = ({ modes, solver: { type = "auto" } = {} }: CheckedProblem) =>
  modes !== undefined || ["cg", "minres", "gradient", "ieti", "bddc"].includes(type);

/** The terms of the scheme, for an equation that has a flux. `degree` is the highest of all the spaces. */
export function schemeOf({ problem, equation, data }: Setup, space: DgSpace, degree: number) {
  const spec = problem.space && !isSpace(problem.space) ? problem.space : {};
  if (!equation.flux) {
    for (const key of ["penalty", "scheme"] as const)
      if (spec[key] !== undefined)
        refuseKey(
          `space.${key}`,
          `"${problem.equation.type}"`,
          `It is for "poisson", "elasticity" and "heat". A form states its own terms.`,
        );
    return undefined;
  }
  return interiorPenalty(data, equation, {
    penalty: spec.penalty ?? 2 * (degree + 1) * (degree + space.geometry.parametricDimension),
    symmetric: spec.scheme ? spec.scheme === "symmetric" : space.gap === 0 || needsSymmetry(problem),
  });
}

/** The problem with the terms of a scheme in place of its essential conditions. */
export function penalised(setup: Setup, space: DgSpace, terms: ReturnType<typeof schemeOf>): Setup {
  const { seams, collapsedFacets } = space.geometry;
  const { essential, natural, periodic } = setup.conditions;
  if (periodic.length > 0)
    throw new KnotspanError("unsupported", `space.type: "dg" has no periodic conditions. Use "bspline".`);
  if (essential.some(({ facets }) => facets.some((facet) => seams.has(facet))))
    refuse("boundary", `"interfaces" takes terms of the weak form, but no Dirichlet data.`);
  if (!terms) return setup;
  const held = essential.map((condition): Natural => ({
    facets: condition.facets.filter((facet) => !collapsedFacets.has(facet)),
    ...terms.onDirichlet(condition.values),
    imposes: condition,
  }));
  const ties: Natural = {
    facets: [...seams.keys()],
    form: terms.onSeam,
    load: terms.seamLoad,
    square: terms.ofJump,
    ties: true,
  };
  return {
    ...setup,
    equation: { ...setup.equation, plainForm: terms.principal },
    conditions: { ...setup.conditions, essential: [], natural: [...natural, ...held, ties] },
  };
}
