// Hierarchical B-splines on each leaf, found by carrying the functions of a cell down to its children. Truncation
// (Giannelli, Juettler and Speleers 2012) drops a function's share of the B-splines that the next level has.
import { remembered, sequence, tabulate, withRoom } from "../../base/arrays.js";
import { RowPool, transformBoxes } from "../tree/boxes.js";
import type { TreeBasis } from "../tree/family.js";
import type { Forest } from "../tree/forest.js";
import type { Axis } from "./axis.js";
import { halvingsTo, type LocalBox, selectSplines, unityWeights } from "./selection.js";

export const HIERARCHIES = ["thb", "hb", "simplified"] as const;
export type Hierarchy = (typeof HIERARCHIES)[number];

/** The functions on a node: some of its parent's, and then its own. Nodes whose surroundings are alike share one. */
interface Descent {
  /** The places among the parent's functions of those that do not vanish. */
  readonly kept: readonly number[];
  /** Where their coefficients start: of Bernstein polynomials on a leaf, and else of the node's B-splines. */
  readonly rows: readonly number[];
  /** Identifies the rows: descents with the same rows have the same id. */
  readonly id: number;
}

const NONE: Descent = { kept: [], rows: [], id: 0 };
const OUTSIDE = 0;
const OFF = 1;
const ON = 2;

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

  const inner = new RowPool();
  const outer = new RowPool();
  const known = new Map<string, Descent>();
  const ids = new Map<string, number>();
  const status = new Uint8Array(stride);
  const row = new Float64Array(stride);
  const transforms = new Map<string, Map<number, number>>();
  /** A function that takes rows of `inner` through some matrices, which `name` tells apart, and does each only once. */
  const transformer = (
    name: string,
    { sizes, indices: { length } }: LocalBox,
    matrices: readonly Float64Array[],
    into: RowPool,
  ) => {
    const done = remembered(transforms, name, () => new Map<number, number>());
    return (start: number) => {
      let result = done.get(start);
      if (result !== undefined) return result;
      for (let a = 0; a < length; a++) row[a] = inner.values[start + a];
      transformBoxes(row, length, sizes, matrices);
      done.set(start, (result = into.add(row, length)));
      return result;
    };
  };
  const units = new Map<number, number[]>();
  const stencilsOf = (node: number) => stencils.slice(node * d, (node + 1) * d);
  const nameOf = (node: number) => `${stencilsOf(node).map(({ id }) => id)}`;
  const descend = (node: number, above: Descent, box: LocalBox): Descent => {
    const locals = box.indices.length;
    const kept: number[] = [];
    const rows: number[] = [];
    if (above.rows.length > 0) {
      const name = `${nameOf(parent[node])} ${node - child[parent[node]]} ${nameOf(node)}`;
      for (const [i, start] of above.rows
        .map(transformer(name, box, halvingsTo(mesh, stencils, node), inner))
        .entries()) {
        let stays = false;
        let changes = false;
        for (let a = 0; a < locals; a++) {
          row[a] = inner.values[start + a];
          if (row[a] === 0) continue;
          if (!truncated || status[a] === OUTSIDE) stays = true;
          else {
            row[a] = 0;
            changes = true;
          }
        }
        if (!stays) continue;
        kept.push(i);
        rows.push(changes ? inner.add(row, locals) : start);
      }
    }
    const own = remembered(units, locals, () =>
      tabulate(locals, (a) => inner.add(row.fill(0).fill(1, a, a + 1), locals)),
    );
    for (let a = 0; a < locals; a++) if (status[a] === ON) rows.push(own[a]);
    if (child[node] >= 0) return { kept, rows, id: remembered(ids, `${rows}`, () => ids.size + 1) };
    return {
      kept,
      rows: rows.map(
        transformer(
          nameOf(node),
          box,
          stencilsOf(node).map(({ bezier }) => bezier),
          outer,
        ),
      ),
      id: 0,
    };
  };

  // Functions are numbered as they are met, so those that are near each other have near numbers.
  const numberOf = new Int32Array(home.length).fill(-1);
  const splineOf: number[] = [];
  const dofStart = new Int32Array(leaves.length + 1);
  let dofs: Int32Array = new Int32Array(Math.ceil(1.25 * stride * leaves.length));
  let rows: Int32Array = new Int32Array(Math.ceil(1.25 * stride * leaves.length));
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
    // The cache key: all that `descend` reads, in pieces of 16 bits.
    codes[used++] = Number(child[node] < 0) + (above.rows.length > 0 ? 2 * (node - child[parent[node]]) : 0);
    codes[used++] = above.id & 0xffff;
    codes[used++] = above.id >>> 16;
    for (let k = 0; k < 2 * d; k++) {
      let id = 0;
      if (k < d) id = stencils[node * d + k].id;
      else if (above.rows.length > 0) id = stencils[parent[node] * d + k - d].id;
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
    dofStart[leaf + 1] = dofStart[leaf] + count;
    dofs = withRoom(dofs, dofStart[leaf + 1]);
    rows = withRoom(rows, dofStart[leaf + 1]);
    for (let i = 0, at = dofStart[leaf]; i < count; i++, at++) {
      dofs[at] = list[i];
      rows[at] = own.rows[i];
    }
  };
  for (let root = 0; root < grid.firstRoot[boxes.length]; root++) visit(root, NONE, boxes[mesh.patch[root]]);

  const cell = new Int32Array(splineOf.length);
  const knots: Float64Array[] = [];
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
    rows: rows.slice(0, dofStart[leaves.length]),
    values: outer.packed(),
    duals: { cell, knots, overlapping: !truncated },
    unity: weights && Float64Array.from(splineOf, (spline) => weights[spline]),
  };
}
