// Which cell holds a point.
import { remembered, sequence, sumOf, tabulate } from "../../base/arrays.js";
import { distance, dotSmall, solveSmall } from "../../linalg/small.js";
import type { Point } from "../box.js";
import { cellCount, cornersOf, type SimplexMesh, vertexCount } from "./mesh.js";

/** A point of a cell near a given one, by its barycentric coordinates. */
export interface Nearby {
  readonly cell: number;
  readonly shares: number[];
  readonly distance: number;
}

/** Some cells with the box around them, and the two halves that they are split into. */
interface Node {
  readonly cells: Int32Array;
  readonly box: readonly number[];
  halves?: readonly Node[];
}

const LEAF = 8;
const roots = new WeakMap<SimplexMesh, Node>();

function nodeOf(mesh: SimplexMesh, cells: Int32Array): Node {
  const corners = mesh.dimension + 1;
  const count = vertexCount(mesh);
  const box: number[] = [];
  for (let k = 0; k < mesh.physicalDimension; k++) {
    let low = Infinity;
    let high = -Infinity;
    for (let c = 0; c < cells.length; c++) {
      for (let at = cells[c] * corners, end = at + corners; at < end; at++) {
        const x = mesh.vertices[k * count + mesh.cells[at]];
        if (x < low) low = x;
        if (x > high) high = x;
      }
    }
    box.push(low, high);
  }
  return { cells, box };
}

/** Splits at the mean of the centres, in the direction in which they spread most. Nodes are split when first visited. */
function halvesOf(mesh: SimplexMesh, { cells }: Node): Node[] {
  const corners = mesh.dimension + 1;
  const count = vertexCount(mesh);
  const centre = (cell: number, k: number) => {
    let sum = 0;
    for (let at = cell * corners; at < (cell + 1) * corners; at++) sum += mesh.vertices[k * count + mesh.cells[at]];
    return sum;
  };
  const size = Math.min(cells.length, 61);
  const [{ axis, mean }] = tabulate(mesh.physicalDimension, (k) => {
    const sample = tabulate(size, (i) => centre(cells[Math.floor((i * cells.length) / size)], k));
    return { axis: k, mean: sumOf(sample) / size, spread: Math.max(...sample) - Math.min(...sample) };
  }).sort((a, b) => b.spread - a.spread);
  let middle = 0;
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (centre(cell, axis) >= mean) continue;
    cells[i] = cells[middle];
    cells[middle++] = cell;
  }
  if (middle === 0 || middle === cells.length) middle = cells.length >> 1;
  return [nodeOf(mesh, cells.subarray(0, middle)), nodeOf(mesh, cells.subarray(middle))];
}

/** The barycentric coordinates of a point, or of its projection on the plane of a simplex that has fewer dimensions. */
function sharesIn(corners: readonly Point[], point: Point): number[] {
  const [origin] = corners;
  const n = point.length;
  const [offset, ...edges] = [point, ...corners.slice(1)].map((x) => x.map((value, k) => value - origin[k]));
  const solved =
    edges.length === n
      ? solveSmall(
          tabulate(n, (k) => edges.map((edge) => edge[k])),
          offset.map((x) => [x]),
        )
      : solveSmall(
          edges.map((a) => edges.map((b) => dotSmall(a, b))),
          edges.map((edge) => [dotSmall(edge, offset)]),
        );
  const rest = solved?.flat() ?? edges.map(() => 0);
  return [1 - sumOf(rest), ...rest];
}

/** The point of a simplex that is nearest to a given one. If none is within `reach`, the distance is only known to exceed that. */
export function nearestInSimplex(corners: readonly Point[], point: Point, reach = Infinity): Omit<Nearby, "cell"> {
  const shares = sharesIn(corners, point);
  const foot = point.map((_, k) => corners.reduce((sum, corner, j) => sum + shares[j] * corner[k], 0));
  const height = distance(foot, point);
  if (height > reach || shares.every((share) => share >= -1e-14)) return { shares, distance: height };
  // The nearest point is on one of the faces that the point lies beyond.
  let best = { shares, distance: Infinity };
  for (const [k, share] of shares.entries()) {
    if (share >= -1e-14) continue;
    const onFace = nearestInSimplex(corners.toSpliced(k, 1), point, Math.min(reach, best.distance));
    if (onFace.distance < best.distance) best = { ...onFace, shares: onFace.shares.toSpliced(k, 0, 0) };
  }
  return best;
}

/** Visits the cells that come within `reach` of a point. `visit` may give a smaller reach, or a negative one to stop. */
export function cellsNear(mesh: SimplexMesh, point: Point, reach: number, visit: (found: Nearby) => number): void {
  const gap = ({ box }: Node) => point.reduce((most, x, k) => Math.max(most, box[2 * k] - x, x - box[2 * k + 1]), 0);
  const pending = [remembered(roots, mesh, () => nodeOf(mesh, sequence(cellCount(mesh))))];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (gap(node) > reach) continue;
    if (node.cells.length > LEAF) {
      const [a, b] = (node.halves ??= halvesOf(mesh, node));
      pending.push(...(gap(a) <= gap(b) ? [b, a] : [a, b]));
      continue;
    }
    for (let i = 0; i < node.cells.length; i++) {
      if (gap(nodeOf(mesh, node.cells.subarray(i, i + 1))) > reach) continue;
      const found = { cell: node.cells[i], ...nearestInSimplex(cornersOf(mesh, node.cells[i]), point, reach) };
      if (found.distance <= reach) reach = visit(found);
    }
  }
}

/** The cell nearest to a point, if one is within `reach`. */
export function nearestCell(mesh: SimplexMesh, point: Point, reach: number): Nearby | undefined {
  const rounding = 4e-16 * Math.hypot(...point);
  let best: Nearby | undefined;
  cellsNear(mesh, point, reach, (found) => ((best = found).distance <= rounding ? -1 : found.distance));
  return best;
}
