// The boundary integral equations of the Laplace problem. With s = 1 inside the bodies and s = -1 outside, the representation
// formula is
//
// u = s (single layer of du/dn - double layer of u).
//
// Its trace gives Symm's equation V phi = (K + s / 2) g for Dirichlet data g. Its normal derivative gives the hypersingular
// equation W u = (s / 2 - K') phi for Neumann data phi. On a screen, which is an open surface, the unknown is the jump across it,
// and the term with K or K' drops out.
import { sumOf } from "../../base/arrays.js";
import { secondsSince, type Steps } from "../../base/steps.js";
import { elementIntegrals, vectorOf } from "../../forms/assemble.js";
import { Field } from "../../forms/field.js";
import { byPatch, constant, type Expr, leaf, leavesOf, mul, ONE, ZERO } from "../../formula/expression.js";
import { TEST } from "../../formula/frame.js";
import { diameterOf } from "../../geometry/box.js";
import { ADJOINT, DOUBLE, SINGLE } from "../../kernels/panelLayout.js";
import type { Workspace } from "../../kernels/workspace.js";
import { axpy, dot, scale } from "../../linalg/vector.js";
import type { SolverReport } from "../../solvers/solver.js";
import type { LeafSpace } from "../../spaces/boundary/restriction.js";
import { traceFunctions } from "../../spaces/functions.js";
import type { Body, Boundary } from "./boundary.js";
import { type Density, densityOf, resolving } from "./densities.js";
import type { KeptPairs } from "./interactions.js";
import { layerMoments, layerVector } from "./layers.js";
import { type Integration, type Panels, panelsOf, patchOfPanel } from "./panels.js";
import { checkMatrixRoom, type SystemOptions, systemSolver } from "./system.js";

export interface BoundaryProblem extends Boundary {
  readonly exterior: boolean;
  readonly neumann: boolean;
  /** The potential or its normal derivative, on each patch. */
  readonly data: readonly Expr[];
  readonly integration: Integration;
  readonly solver: SystemOptions;
  /** Caches of near-pair integrals for the matrix and for the right-hand side, in an adaptive run. */
  readonly kept?: { readonly matrix: KeptPairs; readonly load: KeptPairs };
}

/** The solution on one mesh. All but `field` lives only as long as the workspace of its solve. */
export interface BoundarySolution {
  /** The normal derivative for Dirichlet data, and the potential for Neumann data. */
  readonly field: Field;
  /** Panels that resolve the data, which may be finer than the mesh, and the unknown as a function on them. */
  readonly panels: Panels;
  readonly unknown: Expr;
  /** The densities of the single and the double layer. */
  readonly single: Density;
  readonly double: Density;
  /** The part of the right-hand side without an integral operator: s / 2 times the data, or minus the data on a screen. */
  readonly jump: Expr;
  /** For an exterior problem in the plane: the limit of the potential at infinity. */
  readonly atInfinity: number;
  readonly freeDofs: number;
  readonly energy: number;
  readonly solver: SolverReport;
  readonly compression?: number;
  readonly seconds: { readonly assemble: number; readonly solve: number };
  readonly resolved: boolean;
}

/** Joins one expression for each patch of each body into one for the whole boundary. */
export function byBody({ geometry, bodies }: Boundary, value: (body: Body, patch: number) => Expr): Expr {
  const values = geometry.patches.map(() => ZERO);
  for (const body of bodies) for (const patch of body.patches) values[patch] = value(body, patch);
  return byPatch(values);
}

/** Whether a body is the outer wall of a bounded part of the domain. */
export function enclosesDomain({ exterior }: Pick<BoundaryProblem, "exterior">, { opening, within }: Body): boolean {
  return opening === undefined && within.length % 2 === Number(exterior);
}

/**
 * Whether the right-hand side needs K or K' of a body's data. It does not on a screen, nor outside a solid conductor, where the
 * double layer of a constant vanishes.
 */
function hasLayer({ exterior, neumann, bodies, data }: BoundaryProblem, body: Body): boolean {
  if (body.opening !== undefined) return false;
  const first = data[body.patches[0]];
  const isConstant = leavesOf([first]).length === 0 && body.patches.every((patch) => data[patch].hash === first.hash);
  const isSolid = body.within.length === 0 && !bodies.some(({ within }) => within.includes(bodies.indexOf(body)));
  return neumann || !(exterior && isConstant && isSolid);
}

/**
 * Refines panels until an expression is close to a polynomial on each, and gives its degree. Errors in a flux weigh less on small
 * cells.
 */
export function* panelsFor(
  ws: Workspace,
  panels: Panels,
  expr: Expr,
  isFlux: boolean,
): Steps<{ panels: Panels; degree: number; resolved: boolean }> {
  const { dimension, integration } = panels;
  if (leavesOf([expr]).length === 0) return { panels, degree: 0, resolved: true };
  const degree = dimension === 1 ? panels.degree + 10 : Math.max(6, panels.degree + 3);
  // The two highest coefficients overestimate the interpolation error by far, hence the factor.
  const goal = { degree, tolerance: 300 * integration.accuracy, order: (dimension + (isFlux ? 1 : -1)) / 2 };
  const { space, resolved } = yield* resolving(ws, panels.space, expr, goal);
  return { panels: space === panels.space ? panels : panelsOf(ws, space, integration), degree, resolved };
}

/** The integral of an expression over each patch. */
export function* patchIntegrals(ws: Workspace, space: LeafSpace, expr: Expr): Steps<number[]> {
  const [values] = yield* elementIntegrals(ws, space, [expr], undefined, { extra: 6 });
  return space.blocks.map(({ elements }) => sumOf(values.subarray(elements[0], elements[elements.length - 1] + 1)));
}

/**
 * Constants on a closed body are in the kernel of W. Where the domain surrounds the body, Symm's equation fixes the constant: the
 * mean of V phi - (K + s / 2) u must vanish there, and a constant c adds -s c to it. Outer bodies come first.
 */
function* addConstants(
  ws: Workspace,
  problem: BoundaryProblem,
  panels: Panels,
  single: Density,
  u: Float64Array,
): Steps<void> {
  const { space } = panels;
  const s = problem.exterior ? -1 : 1;
  const floating = problem.bodies.filter((body) => body.opening === undefined && !enclosesDomain(problem, body));
  if (floating.length === 0) return;
  const charged = yield* layerMoments(ws, panels, SINGLE, single);
  const measures = yield* patchIntegrals(ws, space, ONE);
  for (const depth of new Set(floating.map(({ within }) => within.length).sort((a, b) => a - b))) {
    const trace = leaf(new Field(space, u.slice()));
    const misses = (yield* patchIntegrals(ws, space, trace)).map((integral) => (-s / 2) * integral);
    const layer = yield* layerMoments(ws, panels, DOUBLE, yield* densityOf(ws, panels, trace, panels.degree));
    for (const [panel, value] of layer.entries()) misses[patchOfPanel(panels, panel)] += charged[panel] - value;
    for (const { patches } of floating.filter(({ within }) => within.length === depth)) {
      const shift = (s * sumOf(patches.map((k) => misses[k]))) / sumOf(patches.map((k) => measures[k]));
      for (const dof of new Set(patches.flatMap((k) => [...space.blocks[k].functions.dofs])))
        u[dof] += shift * (space.unity?.[dof] ?? 1);
    }
  }
}

/** Assembles and solves the integral equation on one space. An iterative solver starts from `guess`. */
export function* solveBoundary(
  ws: Workspace,
  problem: BoundaryProblem,
  space: LeafSpace,
  guess?: Float64Array,
): Steps<BoundarySolution> {
  const start = performance.now();
  const { geometry, bodies, exterior, neumann, data, integration, kept } = problem;
  checkMatrixRoom(space, problem.solver);
  const layered = new Set(bodies.filter((body) => hasLayer(problem, body)));
  const layer = byBody(problem, (body, patch) => (layered.has(body) ? data[patch] : ZERO));
  const half = exterior ? -0.5 : 0.5;
  const jump = byBody(problem, (body, patch) => mul(constant(layered.has(body) ? half : -1), data[patch]));
  const coarse = panelsOf(ws, space, integration);
  const { panels, degree, resolved } = yield* panelsFor(ws, coarse, byPatch(data), neumann);
  const given = yield* densityOf(ws, panels, layer, degree, Math.ceil(degree / 2));
  const tested = (on: LeafSpace, expr: Expr) =>
    vectorOf(ws, on, [{ integrand: mul(expr, leaf(TEST)) }], { extra: Math.max(degree, 6) });
  const load = yield* tested(panels.space, jump);
  axpy(
    ws,
    neumann ? -1 : 1,
    ws.copy(yield* layerVector(ws, panels, neumann ? ADJOINT : DOUBLE, given, kept?.load)),
    load,
  );

  const stabilisers: Float64Array[] = [];
  for (const body of neumann ? bodies.filter(({ opening }) => opening === undefined) : []) {
    const moments = yield* tested(
      space,
      byBody(problem, (other) => constant(Number(other === body))),
    );
    scale(ws, 1 / Math.sqrt(diameterOf(geometry.boundingBox) * sumOf(moments)), moments);
    stabilisers.push(moments);
  }
  // The jump across a screen vanishes at its rim.
  const rim = neumann ? space.boundary(geometry.outerFacets).flatMap((region) => traceFunctions(space, region)) : [];
  const fixed = Int32Array.from(new Set(rim));
  const x = guess && !neumann ? ws.copy(guess) : ws.doubles(space.size);
  for (const dof of fixed) load[dof] = 0;
  // In the plane, the exterior potential must be bounded: V phi = f + its limit at infinity, and the net flux is zero.
  const ones = exterior && !neumann && panels.dimension === 1 ? yield* tested(space, ONE) : undefined;
  const { solver, assembled, compression, atInfinity } = yield* ws.scopeSteps(function* (scratch) {
    const system = { panels: coarse, hypersingular: neumann, kept: kept?.matrix, stabilisers, fixed };
    const { solve, ...rest } = yield* systemSolver(scratch, system, problem.solver);
    const report = yield* solve(load, x);
    if (!ones) return { ...rest, solver: report, atInfinity: 0 };
    const equilibrium = scratch.doubles(space.size);
    yield* solve(ones, equilibrium);
    const limit = -dot(ws, ones, x) / dot(ws, ones, equilibrium);
    axpy(ws, limit, equilibrium, x);
    return { ...rest, solver: report, atInfinity: limit };
  });
  const energy = dot(ws, x, load);
  if (neumann) yield* addConstants(ws, problem, panels, given, x);
  const seconds = { assemble: (assembled - start) / 1000, solve: secondsSince(assembled) };
  const field = new Field(space, x.slice());
  const unknown = leaf(new Field(panels.space, field.coefficients));
  const found = yield* densityOf(ws, panels, unknown, panels.degree);
  const [single, double] = neumann ? [given, found] : [found, given];
  const freeDofs = space.size - fixed.length;
  return {
    field,
    panels,
    unknown,
    single,
    double,
    jump,
    atInfinity,
    freeDofs,
    energy,
    solver,
    compression,
    seconds,
    resolved,
  };
}
