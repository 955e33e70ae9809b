// Convection and diffusion by minimising the residual in the dual of the energy norm, over a richer test space.
// The function p that represents the residual is the error indicator.
import { KnotspanError } from "../../base/errors.js";
import { secondsSince, type Steps } from "../../base/steps.js";
import { capacityOf } from "../../equations/heat.js";
import { elementIntegrals, integralsOf, matrixOf, vectorOf } from "../../forms/assemble.js";
import { constraintsOf } from "../../forms/dirichlet.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import { constant, type Expr, leaf, sub, ZERO } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import { isScalar } from "../../formula/value.js";
import { diameterOf } from "../../geometry/box.js";
import { START } from "../../geometry/cylinder.js";
import { untrimmed } from "../../geometry/geometry.js";
import { uniformlyRefined } from "../../geometry/simplex/uniform.js";
import type { Workspace } from "../../kernels/workspace.js";
import { matrixOperator, residualOf } from "../../linalg/operator.js";
import { addTransposed, copyMatrix, multiply, type SparseMatrix } from "../../linalg/sparse.js";
import { product } from "../../linalg/sparseAlgebra.js";
import { axpy, dot } from "../../linalg/vector.js";
import type { Scheme, Setup } from "../../problem/setup.js";
import { addPointLoads, pointLoadsOn } from "../../problem/stationary/pointLoads.js";
import { weakFormOn } from "../../problem/stationary/weakForm.js";
import { constrainedSolver } from "../../solvers/linear.js";
import { LinearSystem } from "../../solvers/system.js";
import { linearEmbedding, prolongationTo } from "../../spaces/lagrange/prolongation.js";
import { lagrangeOn, type LagrangeSpace } from "../../spaces/lagrange/space.js";
import { residualSolver } from "./minimalResidual.js";

type TestSpace = "quadratic" | "refined";

interface Testing {
  readonly test: LagrangeSpace;
  /** The trial functions among the test functions. */
  readonly embedding: SparseMatrix;
  /** The inner product of the test functions, which vanish on Dirichlet sides but not at the start. */
  inner(p: Expr, q: Expr): Expr;
  readonly riesz: LinearSystem;
}

function* testingOf(
  ws: Workspace,
  { equation, conditions, data, quadrature }: Setup,
  space: LagrangeSpace,
  choice?: TestSpace,
): Steps<Testing> {
  const { geometry, simplices, nodal: element } = space;
  if (element.bubbles)
    throw new KnotspanError("unsupported", "space.bubbles: least squares has no use for them. Leave them out.");
  if (choice === "quadratic" && element.degree > 1)
    throw new KnotspanError(
      "invalid-problem",
      `equation.testSpace: "quadratic" needs a space of degree 1. Use "refined".`,
    );
  const refined = choice === "refined" || element.degree > 1;
  // The finer mesh must hold the trial functions, so it does not follow a curved boundary.
  const test = refined
    ? lagrangeOn(geometry, uniformlyRefined({ ...simplices, chart: undefined }), element)
    : lagrangeOn(geometry, simplices, { degree: 2, bubbles: false });
  const embedding = copyMatrix(
    ws,
    refined ? prolongationTo(test.simplices, element) : linearEmbedding(simplices, test.nodal),
  );
  const sides = conditions.essential.flatMap(({ facets }) => facets).filter((facet) => facet !== START);
  const held = new Set(test.boundary(sides).map(({ block }) => test.bodies[block]));
  // Without a Dirichlet side, the gradient alone gives no norm.
  const mass = constant(
    test.bodies.every((body) => held.has(body)) ? 0 : diameterOf(untrimmed(geometry).boundingBox) ** -2,
  );
  const given = equation.coefficients?.A ?? ZERO;
  const A = isScalar(given)
    ? data.guarded(given, "equation.diffusion", "a > 0", "least squares needs a positive diffusion")
    : data.scope.builtIn("sym(given)", { given });
  const inner = (p: Expr, q: Expr) =>
    data.scope.builtIn("dot(A * grad(p), grad(q)) + mass * tr(A * I) * p * q", { A, mass, p, q }) as Expr;
  const { dofs } = yield* constraintsOf(ws, test, [{ facets: sides, values: [ZERO] }]);
  return {
    test,
    embedding,
    inner,
    riesz: LinearSystem.of(
      ws,
      { space: test, form: [{ integrand: inner(leaf(TRIAL), leaf(TEST)) }], quadrature },
      dofs,
    ),
  };
}

export function leastSquaresScheme(choice?: TestSpace): Scheme {
  return {
    estimates: true,
    *solve(ws, setup, { space, quadrature }, _load, constraints, u) {
      if (setup.nonlinear)
        throw new KnotspanError(
          "unsupported",
          `boundary: least squares is for linear problems. Leave out the "residual".`,
        );
      const start = performance.now();
      const { test, embedding, inner, riesz } = yield* testingOf(ws, setup, space as LagrangeSpace, choice);
      const { form, load: loadForm } = weakFormOn(setup, test);
      const children = test.elements / space.elements;
      const coupling =
        children === 1
          ? yield* matrixOf(ws, test, space, form, quadrature)
          : yield* ws.scopeSteps(function* (scratch) {
              return product(ws, yield* matrixOf(scratch, test, test, form, quadrature), embedding);
            });
      const f = yield* vectorOf(ws, test, loadForm, quadrature);
      yield* addPointLoads(ws, test, yield* pointLoadsOn(ws, setup, test), f);
      yield* riesz.matrix();
      const assembling = secondsSince(start);

      const b = ws.doubles(test.size + u.length);
      const x = ws.doubles(test.size + u.length);
      const lift = ws.doubles(u.length);
      for (const [i, dof] of constraints.dofs.entries()) {
        lift[dof] = constraints.values[i];
        u[dof] = 0;
      }
      residualOf(ws, matrixOperator(ws, coupling), f, lift, b.subarray(0, test.size));
      for (const dof of riesz.fixed) b[dof] = 0;
      x.set(u, test.size);
      const system = { trial: space as LagrangeSpace, riesz, coupling, embedding, fixed: constraints.dofs };
      const solver = yield* ws.scopeSteps(function* (scratch) {
        return yield* (yield* residualSolver(scratch, system, setup.problem.solver ?? {}))(b, x);
      });
      u.set(x.subarray(test.size));
      axpy(ws, 1, lift, u);
      const solved = performance.now();

      const p: FieldSource = { kind: "field", space: test, coefficients: x.subarray(0, test.size) };
      const [parts] = yield* elementIntegrals(ws, test, [inner(leaf(p), leaf(p))], undefined, quadrature);
      const squares = new Float64Array(space.elements);
      for (let cell = 0; cell < parts.length; cell++) squares[Math.floor(cell / children)] += parts[cell];
      const rest = ws.rawDoubles(test.size);
      const residual = ws.doubles(u.length);
      multiply(ws, coupling, u, rest);
      addTransposed(ws, embedding, rest, residual);
      const energy = dot(ws, u, residual);
      multiply(ws, yield* riesz.matrix(), p.coefficients, rest);
      axpy(ws, -1, f, rest);
      addTransposed(ws, embedding, rest, residual);
      return { solver, energy, residual, indicators: { squares }, assembling, solved };
    },

    /** |e|_Y^2 + |w|_Y^2, where the test function w represents the transport of e. */
    squaredError: (outer, setup, field, exact, rule) =>
      outer.scopeSteps(function* (ws) {
        const { test, embedding, inner, riesz } = yield* testingOf(ws, setup, field.space as LagrangeSpace, choice);
        const own = ws.rawDoubles(test.size);
        const w = ws.doubles(test.size);
        multiply(ws, embedding, ws.copy(field.coefficients), own);
        const e = sub(leaf({ kind: "field", space: test, coefficients: own } as FieldSource), exact);
        const { equation, data } = setup;
        const rate = equation.start ? data.scope.builtIn("C * dt(e)", { C: capacityOf(equation), e }) : ZERO;
        const names = { ...equation.coefficients, rate, e, v: leaf(TEST) };
        const integrand = data.scope.builtIn("(rate + dot(b, grad(e))) * v", names) as Expr;
        const load = yield* vectorOf(ws, test, [{ integrand }], rule);
        yield* (yield* constrainedSolver(ws, riesz, { tolerance: 1e-8 }))(
          load,
          new Float64Array(riesz.fixed.length),
          w,
        );
        return (yield* integralsOf(ws, test, [inner(e, e)], undefined, rule))[0] + dot(ws, load, w);
      }),
  };
}
