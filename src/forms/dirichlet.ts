import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { type Expr, isZero, leaf, mul, sum, ZERO } from "../formula/expression.js";
import { gradient, normalVector, TEST, TRIAL } from "../formula/frame.js";
import { inner } from "../formula/value.js";
import { inSection } from "../geometry/axisymmetry.js";
import { frameOf } from "../geometry/boundary.js";
import type { Workspace } from "../kernels/workspace.js";
import { inverseOf } from "../linalg/direct/factor.js";
import { analyseMatrix, factorise } from "../linalg/direct/factorise.js";
import { matrixOperator, residualOf } from "../linalg/operator.js";
import { axpy } from "../linalg/vector.js";
import { traceFunctions } from "../spaces/functions.js";
import type { Space } from "../spaces/space.js";
import { matrixOf, vectorOf } from "./assemble.js";
import { visitNodalValues } from "./nodal.js";
import type { Quadrature } from "./quadrature.js";

/** Coefficients with given values. */
export interface Constraints {
  /** Ascending. */
  readonly dofs: Int32Array;
  readonly values: Float64Array;
}

/** Gives the fixed coefficients of a vector their values. */
export function impose({ dofs, values }: Constraints, vector: Float64Array): void {
  for (let i = 0; i < dofs.length; i++) vector[dofs[i]] = values[i];
}

/** Values for the components of a function on some facets. A component without one stays free. */
export interface Essential {
  readonly facets: readonly number[];
  readonly values: readonly (Expr | undefined)[];
  /** Whether the normal derivative of the values is imposed too. */
  readonly normalDerivative?: boolean;
}

/** The dofs of the given components that do not vanish on some facets, with their gradients if `normalDerivative`. May repeat them. */
export function traceDofs(space: Space, { facets, values, normalDerivative }: Essential): number[] {
  const functions = space.boundary(facets).flatMap((region) => traceFunctions(space, region, normalDerivative));
  return values.flatMap((value, c) => (value ? functions.map((index) => c * space.size + index) : []));
}

function listed(fixed: Uint8Array, solution: Float64Array): Constraints {
  const dofs: number[] = [];
  for (let dof = fixed.indexOf(1); dof >= 0; dof = fixed.indexOf(1, dof + 1)) dofs.push(dof);
  return { dofs: Int32Array.from(dofs), values: Float64Array.from(dofs, (dof) => solution[dof]) };
}

/** In a nodal space, the values at the nodes. Where conditions meet, the first holds. */
function* nodalConstraints(ws: Workspace, space: Space, conditions: readonly Essential[]): Steps<Constraints> {
  const fixed = new Uint8Array(space.dofs);
  const solution = new Float64Array(space.dofs);
  for (const { facets, values } of conditions.toReversed()) {
    const regions = space.boundary(facets);
    const exprs = values.map((value) => value ?? ZERO);
    yield* visitNodalValues(ws, space, exprs, regions, (c, node, value) => {
      if (!values[c]) return;
      fixed[c * space.size + node] = 1;
      solution[c * space.size + node] = value;
    });
  }
  return listed(fixed, solution);
}

/**
 * The coefficients that the conditions fix. On splines, values come from one L2 projection over all their facets. What that
 * leaves open on collapsed sides is fitted next, and last the normal derivatives.
 */
export function constraintsOf(
  outer: Workspace,
  given: Space,
  conditions: readonly Essential[],
  quadrature: Quadrature = {},
): Steps<Constraints> {
  const space = inSection(given);
  if (space.nodal) return nodalConstraints(outer, space, conditions);
  return outer.scopeSteps(function* (ws) {
    const frame = frameOf(space.geometry);
    const fixed = new Uint8Array(space.dofs);
    const solution = ws.doubles(space.dofs);
    const homogeneous = conditions.every(({ values }) => values.every((value) => !value || isZero(value)));
    for (const [collapsed, normalDerivative] of [
      [false, false],
      [true, false],
      [false, true],
    ]) {
      const stage = conditions
        .filter((condition) => !normalDerivative || condition.normalDerivative)
        .map(({ facets, values }) => ({
          facets: facets.filter((facet) => space.geometry.collapsedFacets.has(facet) === collapsed),
          values,
          normalDerivative,
        }));
      const free = new Uint8Array(space.dofs);
      for (const condition of stage)
        for (const dof of traceDofs(space, condition)) if (!fixed[dof]) free[dof] = fixed[dof] = 1;
      if (homogeneous || !free.includes(1)) continue;

      const trace = (expr: Expr) =>
        normalDerivative ? (inner(gradient(expr, frame), normalVector(frame)) as Expr) : expr;
      const formOf = (partner: (value: Expr, c: number) => Expr) =>
        stage.map(({ facets, values }) => ({
          integrand: sum(
            values.map((value, c) => (value ? mul(trace(partner(value, c)), trace(leaf(TEST, c))) : ZERO)),
          ),
          regions: space.boundary(facets),
          unweighted: collapsed,
        }));
      const mass = yield* matrixOf(
        ws,
        space,
        space,
        formOf((_, c) => leaf(TRIAL, c)),
        quadrature,
      );
      const load = yield* vectorOf(
        ws,
        space,
        formOf((value) => value),
        quadrature,
      );
      const singular = () =>
        new KnotspanError(
          "singular",
          "The Dirichlet data cannot be projected: the boundary's mass matrix is singular. Use more quadrature points.",
        );
      const { apply: inverse } = inverseOf(
        ws,
        yield* factorise(ws, mass, analyseMatrix(ws, mass, free, true), true, singular),
      );
      const rest = ws.rawDoubles(space.dofs);
      residualOf(ws, matrixOperator(ws, mass), load, solution, rest);
      inverse(rest, load);
      axpy(ws, 1, load, solution);
    }
    return listed(fixed, solution);
  });
}
