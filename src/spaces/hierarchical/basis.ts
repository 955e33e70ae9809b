// Hierarchical B-splines on each leaf, found by carrying the functions of a cell down to its children. Truncation
// (Giannelli, Juettler and Speleers 2012) drops a function's share of the B-splines that the next level has.
import { sequence, tabulate } from "../../base/arrays.js";
import { MatrixPool, transformBoxes } from "../tree/boxes.js";
import type { Forest } from "../tree/forest.js";
import type { TreeBasis } from "../tree/treeSpace.js";
import type { Axis } from "./axis.js";
import { halvingsTo, type LocalBox, selectSplines, unityWeights } from "./selection.js";

export const HIERARCHIES = ["thb", "hb", "simplified"] as const;
export type Hierarchy = (typeof HIERARCHIES)[number];

/** The functions on a node: some of its parent's, and then its own. Nodes whose surroundings are alike share one. */
interface Descent {
  /** The places among the parent's functions of those that do not vanish. */
  readonly kept: readonly number[];
  readonly rows: number;
  /** Where their coefficients start: of Bernstein polynomials on a leaf, and else of the node's B-splines. */
  readonly start: number;
}

const NONE: Descent = { kept: [], rows: 0, start: 0 };
const [OUTSIDE, OFF, ON] = [0, 1, 2];

export function hierarchicalBasis(
  mesh: Forest,
  axes: readonly (readonly Axis[])[],
  boxes: readonly LocalBox[],
  hierarchy: Hierarchy,
): TreeBasis {
  const { grid, child, parent, leaves } = mesh;
  const d = grid.dimension;
  const selection = selectSplines(mesh, axes, boxes);
  const { stencils, splines, stride, home } = selection;
  const truncated = hierarchy === "thb";
  const weights = truncated ? undefined : unityWeights(mesh, selection, boxes);
  // The simplified basis (Buffa and Garau 2017) has only the functions that the constant needs.
  const states = home.map((place, spline) =>
    place < 0 || (hierarchy === "simplified" && weights?.[spline] === 0) ? OFF : ON,
  );

  const [inner, outer, known] = [new MatrixPool(), new MatrixPool(), new Map<string, Descent>()];
  const status = new Uint8Array(stride);
  let matrix = new Float64Array(0);
  const descend = (node: number, above: Descent, { sizes, indices: { length: locals } }: LocalBox): Descent => {
    if (matrix.length < (above.rows + locals) * locals) matrix = new Float64Array(2 * (above.rows + locals) * locals);
    matrix.set(inner.values.subarray(above.start, above.start + above.rows * locals));
    if (above.rows > 0) transformBoxes(matrix, above.rows * locals, sizes, halvingsTo(mesh, stencils, node));
    const kept: number[] = [];
    for (let i = 0; i < above.rows; i++) {
      let any = false;
      for (let a = 0; a < locals; a++) {
        const value = truncated && status[a] !== OUTSIDE ? 0 : matrix[i * locals + a];
        if ((matrix[kept.length * locals + a] = value) !== 0) any = true;
      }
      if (any) kept.push(i);
    }
    let rows = kept.length;
    for (let a = 0; a < locals; a++)
      if (status[a] === ON) matrix.fill(0, rows * locals, (rows + 1) * locals)[rows++ * locals + a] = 1;
    if (child[node] >= 0) return { kept, rows, start: inner.add(matrix, rows * locals) };
    transformBoxes(
      matrix,
      rows * locals,
      sizes,
      tabulate(d, (k) => stencils[node * d + k].bezier),
    );
    return { kept, rows, start: outer.add(matrix, rows * locals) };
  };

  // Functions are numbered as they are met, so those that are near each other have near numbers.
  const [numberOf, splineOf] = [new Int32Array(home.length).fill(-1), [] as number[]];
  const [dofStart, start] = [new Int32Array(leaves.length + 1), new Int32Array(leaves.length)];
  let dofs = new Int32Array(stride * leaves.length);
  const lists = tabulate(grid.deepest + 2, (): number[] => []);
  const codes: number[] = [];
  const visit = (node: number, inherited: Descent, box: LocalBox): void => {
    const locals = box.indices.length;
    let covered = truncated;
    let used = 0;
    for (let a = 0, code = 0; a < locals; a++) {
      const spline = splines[node * stride + a];
      if (spline < 0) covered = false;
      code = 4 * code + (status[a] = spline < 0 ? OUTSIDE : states[spline]);
      if (a % 8 === 7 || a === locals - 1) {
        codes[used++] = code;
        code = 0;
      }
    }
    const above = covered ? NONE : inherited;
    // All that `descend` reads, in pieces of 16 bits.
    codes[used++] = Number(child[node] < 0) + (above.rows > 0 ? 2 * (node - child[parent[node]]) : 0);
    codes[used++] = above.rows;
    codes[used++] = above.start & 0xffff;
    codes[used++] = above.start >>> 16;
    for (let k = 0; k < 2 * d; k++) {
      const id = k < d ? stencils[node * d + k].id : above.rows > 0 ? stencils[parent[node] * d + k - d].id : 0;
      codes[used++] = id & 0xffff;
      codes[used++] = id >>> 16;
    }
    if (codes.length > used) codes.length = used;
    const key = String.fromCharCode(...codes);
    let own = known.get(key);
    if (!own) known.set(key, (own = descend(node, above, box)));

    const before = lists[mesh.level[node]];
    const list = lists[mesh.level[node] + 1];
    let count = 0;
    for (; count < own.kept.length; count++) list[count] = before[own.kept[count]];
    for (let a = 0; a < locals; a++) {
      if (status[a] !== ON) continue;
      const spline = splines[node * stride + a];
      if (numberOf[spline] < 0) numberOf[spline] = splineOf.push(spline) - 1;
      list[count++] = numberOf[spline];
    }
    if (child[node] >= 0) {
      for (let c = 0; c < grid.children; c++) visit(child[node] + c, own, box);
      return;
    }
    const leaf = mesh.leafOf[node];
    start[leaf] = own.start;
    if ((dofStart[leaf + 1] = dofStart[leaf] + count) > dofs.length) {
      const larger = new Int32Array(Math.ceil(1.5 * dofStart[leaf + 1]));
      larger.set(dofs);
      dofs = larger;
    }
    for (let i = 0; i < count; i++) dofs[dofStart[leaf] + i] = list[i];
  };
  for (let root = 0; root < grid.firstRoot[boxes.length]; root++) visit(root, NONE, boxes[mesh.patch[root]]);

  const [cell, knots] = [new Int32Array(splineOf.length), [] as Float64Array[]];
  for (let i = 0; i < cell.length; i++) {
    const place = home[splineOf[i]];
    const node = Math.floor(place / stride);
    const index = boxes[mesh.patch[node]].indices[place % stride];
    cell[i] = mesh.leafOf[node];
    for (let k = 0; k < d; k++) knots.push(stencils[node * d + k].innerKnots[index[k]]);
  }
  return {
    size: cell.length,
    cells: mesh,
    elements: sequence(leaves.length),
    dofStart,
    dofs: dofs.slice(0, dofStart[leaves.length]),
    start,
    values: outer.packed(),
    duals: { cell, knots, overlapping: !truncated },
    unity: weights && Float64Array.from(splineOf, (spline) => weights[spline]),
  };
}
