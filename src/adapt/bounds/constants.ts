// The Friedrichs and trace constants: |v| <= C |grad v|_A in the domain and on its natural boundary, for all v that vanish on the
// Dirichlet boundary.
import { sumOf, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { matrixOf } from "../../forms/assemble.js";
import { constraintsOf } from "../../forms/dirichlet.js";
import { type Expr, isZero, leaf, mul, ZERO } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import { entriesOf, isScalar } from "../../formula/value.js";
import { diameterOf } from "../../geometry/box.js";
import { tightBox } from "../../geometry/extent.js";
import { hullOf } from "../../geometry/patch.js";
import type { Workspace } from "../../kernels/workspace.js";
import { multiply } from "../../linalg/sparse.js";
import { dot, norm, scale } from "../../linalg/vector.js";
import { directInverse } from "../../solvers/direct.js";
import { LinearSystem } from "../../solvers/system.js";
import { joinedSplineSpace } from "../../spaces/tensor/splineSpace.js";
import { type DiffusionProblem, formula } from "./diffusion.js";
import { lowerBoundOf } from "./inspection.js";

export interface Constants {
  readonly friedrichs: number;
  /** The trace constant. It is zero if there is no natural boundary. */
  readonly trace: number;
  /** Why the bounds are not guaranteed, if they are not. */
  readonly caveats: readonly string[];
}

/**
 * A lower bound of the eigenvalues of A: from Gershgorin's discs, or from the determinant divided by an upper bound of the other
 * eigenvalues.
 */
function leastDiffusion(problem: DiffusionProblem): number {
  const { A } = problem.coefficients;
  if (isScalar(A)) return lowerBoundOf(problem.geometry, A);
  const d = A.length;
  const discs = tabulate(d, (i) =>
    tabulate(d, (j) => (i === j ? ` + A[${i}, ${i}]` : ` - abs(A[${i}, ${j}])`)).join(""),
  ).map((text) => formula(problem, text));
  const least = (exprs: Expr[]) => Math.min(...exprs.map((expr) => lowerBoundOf(problem.geometry, expr)));
  if (d === 2)
    return Math.max(
      least(discs),
      least([formula(problem, "tr(A) / 2 - sqrt(((A[0, 0] - A[1, 1]) / 2)^2 + A[0, 1]^2)")]),
    );
  // By Sylvester's criterion, the second bound holds if the leading minors are positive.
  const definite =
    d === 3 && least([formula(problem, "A[0, 0]"), formula(problem, "A[0, 0] * A[1, 1] - A[0, 1]^2")]) > 0;
  return Math.max(least(discs), definite ? least([formula(problem, "4 * det(A) / tr(A)^2")]) : -Infinity);
}

/**
 * The constants of the bounding box, for A = 1. They hold for the domain if each natural side lies in a face of the box: v can
 * then be extended by zero, and vanishes on the other faces.
 */
function boxConstants({ geometry, natural }: DiffusionProblem): { friedrichs: number; trace: number } | undefined {
  const box = tightBox(geometry.patches);
  const open = new Set<number>();
  for (const facet of natural.flatMap(({ facets }) => facets)) {
    const hull = hullOf(geometry.sides[facet].shape);
    const lies = (face: number) =>
      [hull.min, hull.max].every(
        (corner) => Math.abs(corner[face >> 1] - (face & 1 ? box.max : box.min)[face >> 1]) <= 1e-12 * diameterOf(box),
      );
    const face = tabulate(2 * box.min.length, lies).indexOf(true);
    if (face < 0) return undefined;
    open.add(face);
  }
  const axes = box.min.map((low, k) => ({
    length: (1 + 1e-8) * (box.max[k] - low),
    held: Number(!open.has(2 * k)) + Number(!open.has(2 * k + 1)),
  }));
  const friedrichs = sumOf(axes.map(({ length, held }) => ((held * Math.PI) / (2 * length)) ** 2)) ** -0.5;
  const squares = axes.map(({ length, held }) => [(2 * friedrichs ** 2) / length + 2 * friedrichs, length, 0][held]);
  return friedrichs < Infinity ? { friedrichs, trace: Math.sqrt(sumOf(squares)) } : undefined;
}

/** Both constants on a coarse spline space, by the power method. They are a little below the true ones. */
function discreteConstants(outer: Workspace, problem: DiffusionProblem): Steps<{ friedrichs: number; trace: number }> {
  return outer.scopeSteps(function* (ws) {
    const space = joinedSplineSpace(problem.geometry, {}, []);
    const u = leaf(TRIAL);
    const v = leaf(TEST);
    const { dofs } = yield* constraintsOf(
      ws,
      space,
      problem.dirichlet.map(({ facets }) => ({ facets, values: [ZERO] })),
    );
    const form = [{ integrand: formula(problem, "dot(A * grad(u), grad(v))", { u, v }) }];
    const inverse = yield* directInverse(ws, LinearSystem.of(ws, { space, form, quadrature: { extra: 1 } }, dofs));
    const found: number[] = [];
    for (const regions of [undefined, space.boundary(problem.natural.flatMap(({ facets }) => facets))]) {
      const mass = yield* matrixOf(ws, space, space, [{ integrand: mul(u, v), regions }], { extra: 1 });
      const x = ws.doubles(space.dofs);
      const load = ws.doubles(space.dofs).fill(1);
      const next = ws.doubles(space.dofs);
      let quotient = 0;
      for (let step = 0; step < 40 && norm(ws, load) > 0; step++) {
        scale(ws, 1 / norm(ws, load), load);
        inverse(load, x);
        multiply(ws, mass, x, next);
        quotient = dot(ws, x, next) / dot(ws, x, load);
        load.set(next);
      }
      found.push(Math.sqrt(quotient));
    }
    return { friedrichs: found[0], trace: found[1] };
  });
}

/** The reasons, if any, why a(v, v) may be smaller than the squared energy norm of v. */
function coercivityCaveats(problem: DiffusionProblem): string[] {
  const { geometry, coefficients, natural } = problem;
  const caveats: string[] = [];
  if (lowerBoundOf(geometry, coefficients.c) < 0) caveats.push("the reaction is not known to be at least 0");
  if (natural.some(({ alpha }) => lowerBoundOf(geometry, alpha) < 0))
    caveats.push("a Robin coefficient is not known to be at least 0");
  if (lowerBoundOf(geometry, formula(problem, "-div(b)")) < 0)
    caveats.push("the divergence of the velocity is not known to be at most 0");
  if (natural.length > 0 && !entriesOf(coefficients.b).every(isZero))
    caveats.push("with a velocity, all sides must have Dirichlet conditions");
  return caveats;
}

export function* constantsOf(
  ws: Workspace,
  problem: DiffusionProblem,
  given: { readonly friedrichs?: number; readonly trace?: number },
): Steps<Constants> {
  const box = boxConstants(problem);
  const least = leastDiffusion(problem);
  const caveats = coercivityCaveats(problem);
  const constants = { friedrichs: 0, trace: 0 };
  let discrete: typeof constants | undefined;
  for (const key of problem.natural.length > 0 ? (["friedrichs", "trace"] as const) : (["friedrichs"] as const)) {
    const known = box && least > 0 ? box[key] / Math.sqrt(least) : Infinity;
    const own = given[key];
    constants[key] = own ?? known;
    if (constants[key] >= known && known < Infinity) continue;
    discrete ??= yield* discreteConstants(ws, problem);
    if (own === undefined) {
      constants[key] = 1.05 * discrete[key];
      const cause = box
        ? "no positive lower bound of the diffusion is known"
        : "no constant is known for these Neumann sides";
      caveats.push(`${cause}, so bounds.${key} is only estimated (give a valid one)`);
    } else if (own < (1 - 1e-5) * discrete[key])
      caveats.push(`bounds.${key} is ${short(own)}, but a valid one is at least ${short(discrete[key])}`);
  }
  return { ...constants, caveats };
}
