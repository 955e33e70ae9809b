// The biharmonic equation with linear elements for the solution y and for u = -laplace(y).
import { KnotspanError } from "../../../base/errors.js";
import { secondsSince } from "../../../base/steps.js";
import { pointText } from "../../../base/wording.js";
import { integralsOf, vectorOf } from "../../../forms/assemble.js";
import { constraintsOf, traceDofs } from "../../../forms/dirichlet.js";
import type { FieldSource } from "../../../forms/fieldSource.js";
import { linearTerms } from "../../../forms/terms.js";
import { type Expr, isZero, leaf, mul, neg, ONE, sum, ZERO } from "../../../formula/expression.js";
import { NORMAL, TEST } from "../../../formula/frame.js";
import { facetsBesides } from "../../../geometry/domain.js";
import { matrixOperator, residualOf } from "../../../linalg/operator.js";
import { multiply } from "../../../linalg/sparse.js";
import { axpby, axpy, dot, scale } from "../../../linalg/vector.js";
import type { Scheme, Setup } from "../../../problem/setup.js";
import { addPointLoads, pointLoadsOn } from "../../../problem/stationary/pointLoads.js";
import type { LagrangeSpace } from "../../../spaces/lagrange/space.js";
import { isReentrant } from "./outline.js";
import { mixedSolver } from "./solvers.js";
import { MixedSystem } from "./system.js";

function refuse(place: string, message: string): never {
  throw new KnotspanError("unsupported", `${place}: on simplices, "biharmonic" ${message}`);
}

export function checkMixed({ geometry, conditions, problem }: Setup, { nodal: element }: LagrangeSpace): void {
  if (geometry.parametricDimension !== 2 || geometry.physicalDimension !== 2)
    refuse("geometry", "needs a planar domain. Use splines.");
  if (element.degree !== 1 || element.bubbles) refuse("space", "takes the degree 1, without bubbles.");

  const [free] = facetsBesides(geometry, conditions.essential);
  if (free !== undefined)
    refuse("boundary", `needs every side clamped or simply supported, and ${geometry.facetName(free)} is neither.`);
  if (
    conditions.natural.some(({ form }) => !isZero(form(ONE, ONE))) ||
    problem.boundary?.some((own) => own.bilinear ?? own.linear ?? own.residual)
  )
    refuse("boundary", "takes no typed boundary terms.");
}

/** u on the simply supported sides: minus the normal moment, which is the factor of dn(v) in their load. */
function supportsOf({ conditions }: Setup) {
  const moments = conditions.natural.map(({ facets, load }) => ({
    facets,
    values: [
      neg(
        sum(
          linearTerms(load(leaf(TEST))).flatMap(({ test, coefficient }) =>
            test.derivative.map((k) => mul(coefficient, leaf(NORMAL, k))),
          ),
        ),
      ),
    ],
  }));
  return [
    ...moments,
    ...conditions.essential
      .filter(({ normalDerivative }) => !normalDerivative)
      .map(({ facets }) => ({ facets, values: [ZERO] })),
  ];
}

const mixedBiharmonic: Scheme = {
  mixed: true,
  *solve(ws, setup, discretisation, _load, boundary, y) {
    const start = performance.now();
    const space = discretisation.space as LagrangeSpace;
    const { quadrature } = discretisation;
    const { size } = space;
    const { conditions, data, equation, problem } = setup;
    const supports = supportsOf(setup);
    const given = yield* constraintsOf(ws, space, supports);
    const supported = new Set(supports.flatMap((own) => traceDofs(space, own)));
    const system = yield* MixedSystem.on(
      ws,
      space,
      boundary.dofs,
      boundary.dofs.filter((vertex) => !supported.has(vertex)),
    );
    const corner = system.outline.corners.find((own) => isReentrant(own) && supported.has(own.vertex));
    if (corner)
      refuse(
        "boundary",
        `converges to another function if a side at a re-entrant corner is simply supported, as at ${pointText(corner.point)}. Use splines.`,
      );

    // The unknowns are [length^2 u; y], of which `known` holds the given part.
    const area = system.length ** 2;
    const b = ws.doubles(2 * size);
    const x = ws.doubles(2 * size);
    const known = ws.doubles(2 * size);
    for (const [i, vertex] of given.dofs.entries()) known[vertex] = area * given.values[i];
    for (const [i, vertex] of boundary.dofs.entries()) known[size + vertex] = boundary.values[i];
    const f = yield* vectorOf(ws, space, [{ integrand: equation.load(leaf(TEST)) }], quadrature);
    yield* addPointLoads(ws, space, yield* pointLoadsOn(ws, setup, space), f);
    const normalLoads = conditions.essential
      .filter(({ normalDerivative }) => normalDerivative)
      .map(({ facets, values: [g = ZERO] }) => ({
        integrand: data.scope.builtIn("-dn(g) * v", { g, v: leaf(TEST) }) as Expr,
        regions: space.boundary(facets),
      }));
    x.set(yield* vectorOf(ws, space, normalLoads, quadrature));
    axpby(ws, -area, f, 0, x.subarray(size));
    residualOf(ws, system.blockOperator(), x, known, b);
    for (const dof of system.fixedInBlocks()) b[dof] = 0;
    const assembling = secondsSince(start);

    const solver = yield* (yield* mixedSolver(ws, system, problem.solver ?? {}))(b, x.fill(0));
    axpy(ws, 1, known, x);
    y.set(x.subarray(size));
    const solved = performance.now();
    const u = x.subarray(0, size);
    const residual = b.subarray(0, size);
    scale(ws, 1 / area, u);
    multiply(ws, system.mass, u, residual);
    const energy = area * dot(ws, u, residual);
    residualOf(ws, matrixOperator(ws, system.stiffness), f, u, residual);
    scale(ws, -1, residual);
    const laplacian = neg(leaf({ kind: "field", space, coefficients: u.slice() } as FieldSource));
    return { solver, energy, residual, quantities: () => ({ laplacian }), assembling, solved };
  },

  *squaredError(ws, { data }, field, exact, rule) {
    const square = data.scope.builtIn("(laplacian - laplace(exact))^2", {
      ...field.quantities(leaf(field)),
      exact,
    }) as Expr;
    return (yield* integralsOf(ws, field.space, [square], undefined, rule))[0];
  },
};

/** Probes and integrals are checked before the solve, when only the name of its quantity is known. */
export function mixedSetup(setup: Setup): Setup {
  return {
    ...setup,
    equation: { ...setup.equation, quantities: () => ({ laplacian: ZERO }) },
    scheme: mixedBiharmonic,
  };
}
