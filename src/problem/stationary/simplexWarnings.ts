import { tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { elementIntegrals } from "../../forms/assemble.js";
import { PARAMETER } from "../../forms/pullback.js";
import { type Expr, isZero, leaf, neg, sum, unary } from "../../formula/expression.js";
import { entriesOf } from "../../formula/value.js";
import { untrimmed } from "../../geometry/geometry.js";
import { givenMesh } from "../../geometry/simplex/given.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { LagrangeSpace } from "../../spaces/lagrange/space.js";
import type { Setup } from "../setup.js";

/** Warns where Galerkin's method on simplices oscillates: |b| h / (2 p A) > 1, with the cell's length h and the diffusion A along b. */
function* pecletWarnings(ws: Workspace, { problem, equation, data }: Setup, space: LagrangeSpace): Steps<string[]> {
  const { coefficients } = equation;
  const { stabilisation = "none" } = problem.equation as { stabilisation?: string };
  if (!coefficients || entriesOf(coefficients.b).every(isZero)) return [];
  if (stabilisation === "supg" || stabilisation === "least-squares") return [];
  const formula = (text: string, names: Record<string, Expr>) =>
    data.scope.builtIn(text, { ...coefficients, ...names }) as Expr;
  const rates = tabulate(space.simplices.dimension, (i) =>
    sum(
      entriesOf(coefficients.b).map((along, k) =>
        formula("along * derivative", { along, derivative: leaf(PARAMETER, i, [k]) }),
      ),
    ),
  );
  const crossing = sum([...rates, neg(sum(rates))].map((rate) => unary("abs", rate)));
  const exprs = ["dot(b, b)^2", "crossing * dot(A * b, b)"].map((text) => formula(text, { crossing }));
  const [above, below] = yield* elementIntegrals(ws, space, exprs, undefined, { points: 1 });
  const most = above.reduce((high, value, cell) => Math.max(high, value / below[cell] || 0), 0) / space.nodal.degree;
  return most > 1 + 1e-9
    ? [
        `The mesh Péclet number reaches ${short(most, 3)}, so the solution may oscillate. Refine the mesh, or use "stabilisation": "least-squares".`,
      ]
    : [];
}

/** What the user should know about a solution on simplices. */
export function* simplexWarnings(ws: Workspace, setup: Setup, space: LagrangeSpace): Steps<string[]> {
  const base = untrimmed(space.geometry);
  return [...(base.kind === "mesh" ? givenMesh(base).warnings : []), ...(yield* pecletWarnings(ws, setup, space))];
}
