// V has the order -1 and W the order 1, so the inverse of either is close to a sum over scales: each detail of a function,
// from one level of the cluster tree to the next, is weighted with a power of its width (Oswald, "Multilevel norms for
// H^(-1/2)", 1998). Two solves with the mass matrix remove the dependence on the basis.
import { sequence } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { elementIntegrals, matrixOf } from "../../forms/assemble.js";
import { Field } from "../../forms/field.js";
import { leaf, mul, ONE } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import type { Workspace } from "../../kernels/workspace.js";
import { inverseOf } from "../../linalg/direct/factor.js";
import { analyseMatrix, factorise } from "../../linalg/direct/factorise.js";
import type { LinearOperator } from "../../linalg/operator.js";
import { addTransposed, diagonalOf, multiply, scaleMatrix } from "../../linalg/sparse.js";
import { multiplyEntries } from "../../linalg/vector.js";
import { piecewisePolynomials } from "../../spaces/boundary/restriction.js";
import type { Cluster } from "./clusters.js";
import type { Operator } from "./galerkin.js";

export function* multilevelPreconditioner(
  ws: Workspace,
  { panels, hypersingular }: Operator,
  free: Uint8Array,
): Steps<LinearOperator> {
  const { count, cellOf, dimension, degree, root } = panels;
  const { firstLeaf } = panels.space.cells;
  const blocks = panels.space.blocks.map((block, k) => ({
    ...block,
    elements: sequence(block.elements.length, firstLeaf[k]),
  }));
  const space = { ...panels.space, blocks, elements: count };
  const constants = piecewisePolynomials(space, 0);
  const product = mul(leaf(TRIAL), leaf(TEST));
  const [measures] = yield* elementIntegrals(ws, space, [ONE]);
  const weightOf = (measure: number) => measure ** ((hypersingular ? 1 : -1) / dimension);
  const finest = measures.map((measure) => weightOf(measure / (degree + 1) ** (dimension / 2)));
  const weighted = yield* matrixOf(ws, space, space, [{ integrand: mul(leaf(new Field(constants, finest)), product) }]);
  const means = yield* matrixOf(ws, constants, space, [{ integrand: product }]);
  const mass = yield* matrixOf(ws, space, space, [{ integrand: product }]);
  const scales = ws.copy(diagonalOf(mass).map((entry) => 1 / Math.sqrt(entry)));
  scaleMatrix(ws, mass, scales, scales);
  const inverse = inverseOf(ws, yield* factorise(ws, mass, analyseMatrix(ws, mass, free, true), true));

  // The clusters from the top down, each with its parent.
  const clusters: Cluster[] = [root];
  const parents: number[] = [0];
  for (let k = 0; k < clusters.length; k++)
    for (const child of clusters[k].children) parents[clusters.push(child) - 1] = k;
  const cells = clusters.map(({ first, children }) => (children.length > 0 ? -1 : cellOf[first]));
  const addUp = (ofCells: Float64Array) => {
    const sums = Float64Array.from(cells, (cell) => (cell < 0 ? 0 : ofCells[cell]));
    for (let k = sums.length - 1; k > 0; k--) sums[parents[k]] += sums[k];
    return sums;
  };
  const sizes = addUp(measures);
  const weights = sizes.map(weightOf);
  const u = ws.doubles(space.size);
  const v = ws.doubles(space.size);
  const integrals = ws.doubles(count);
  const solveMass = (b: Float64Array, x: Float64Array) => {
    multiplyEntries(ws, scales, b, v);
    inverse.apply(v, x);
    multiplyEntries(ws, scales, x, x);
  };
  return (r, z) => {
    solveMass(r, u);
    multiply(ws, means, u, integrals);
    const mean = addUp(integrals).map((sum, k) => sum / sizes[k]);
    const details = new Float64Array(mean.length);
    for (let k = 0; k < mean.length; k++) {
      const parent = parents[k];
      details[k] = details[parent] + weights[parent] * (mean[k] - (k > 0 ? mean[parent] : 0));
      if (cells[k] >= 0) integrals[cells[k]] = details[k] - finest[cells[k]] * mean[k];
    }
    multiply(ws, weighted, u, z);
    addTransposed(ws, means, integrals, z);
    solveMass(z, z);
  };
}
