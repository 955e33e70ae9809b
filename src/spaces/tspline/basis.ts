// Bezier extraction of T-splines on an admissible mesh, where an element is one polynomial piece or two.
import { productOf, remembered, tabulate } from "../../base/arrays.js";
import { bernsteinBasis, twoScale } from "../../geometry/basis.js";
import { RowPool, tensorProduct } from "../tree/boxes.js";
import type { TreeBasis } from "../tree/family.js";
import { type Forest, inCellUnits, toggled, widthOf } from "../tree/forest.js";
import { anchorsOf, forEachSupport, type LocalKnots } from "./anchors.js";

/** A B-spline on one interval. Those with the same knots around the interval share one. */
interface Piece {
  readonly bernstein: Float64Array;
  readonly innerKnots: Float64Array;
  /** By how much reading a coefficient from this piece can magnify an error. */
  readonly growth: number;
}

/** A tree of pieces, one direction on each level, that ends where their product is stored. */
interface Products {
  readonly next: Map<Piece, Products>;
  row?: number;
}

/** The piece on [0, 1] of the B-spline with these knots. */
function pieceOf(knots: readonly number[]): Piece {
  const degree = knots.length - 2;
  const padded = [...tabulate(degree, () => knots[0]), ...knots, ...tabulate(degree, () => knots[degree + 1])];
  const rows = twoScale({ degree, knots: Float64Array.from(padded) }, bernsteinBasis(degree));
  const innerKnots = Float64Array.from(knots.slice(1, -1));
  return {
    bernstein: Float64Array.from(rows, ({ first, values }) => values[degree - first]),
    innerKnots,
    growth: innerKnots.reduce((product, t) => product * (Math.abs(t) + Math.abs(1 - t)), 1),
  };
}

/** For each leaf of the mesh, whether a knot of a function that lives there halves it; and the leaves of each function. */
function bezierCuts(
  mesh: Forest,
  anchors: readonly LocalKnots[],
): { cut: Uint8Array; first: number[]; nodes: number[] } {
  const { dimension: d, widths } = mesh.grid;
  const cut = new Uint8Array(mesh.child.length);
  const first = [0];
  const nodes: number[] = [];
  forEachSupport(mesh, anchors, (i, found) => {
    for (const node of found) {
      const k = mesh.level[node] % d;
      if (anchors[i * d + k].includes(mesh.low[node * d + k] + widths[mesh.level[node] * d + k] / 2)) cut[node] = 1;
      nodes.push(node);
    }
    first.push(nodes.length);
  });
  return { cut, first, nodes };
}

export function tSplineBasis(mesh: Forest, degrees: readonly number[]): TreeBasis {
  const { dimension: d, breaks } = mesh.grid;
  const anchors = anchorsOf(mesh, degrees);
  const { cut, first, nodes } = bezierCuts(mesh, anchors);
  const cells = toggled(mesh, cut);
  const size = anchors.length / d;
  const count = cells.leaves.length;
  const locals = productOf(degrees.map((degree) => degree + 1));
  const elements = new Int32Array(count);
  const firstCell = new Int32Array(mesh.child.length);
  for (let element = 0, cell = 0; element < mesh.leaves.length; element++) {
    firstCell[mesh.leaves[element]] = cell;
    for (let half = 0; half <= cut[mesh.leaves[element]]; half++) elements[cell++] = element;
  }

  const byKnots = new Map<string, Piece>();
  const bySpline = new Map<LocalKnots, Map<number, Piece>>();
  const pieceOn = (spline: LocalKnots, k: number, low: number, width: number) => {
    const knots = spline.map((x) => inCellUnits(breaks[0][k], low, width, x));
    return remembered(byKnots, `${knots.map((knot) => knot.toPrecision(13))}`, () => pieceOf(knots));
  };
  const pool = new RowPool();
  const row = new Float64Array(locals);
  const products = { next: new Map() } as Products;
  const rowOf = (pieces: readonly Piece[]) => {
    let found = products;
    for (const piece of pieces)
      found = found.next.get(piece) ?? remembered(found.next, piece, () => ({ next: new Map() }));
    if (found.row !== undefined) return found.row;
    tensorProduct(
      pieces.map(({ bernstein }) => bernstein),
      row,
      0,
    );
    return (found.row = pool.add(row, locals));
  };
  const dofs = new Int32Array(count * locals);
  const rows = new Int32Array(count * locals);
  const filled = new Int32Array(count);
  const home = new Int32Array(size);
  const knots: Float64Array[] = [];
  const own: Piece[] = [];
  for (let i = 0; i < size; i++) {
    const known = tabulate(d, (k) => remembered(bySpline, anchors[i * d + k], () => new Map<number, Piece>()));
    let least = Infinity;
    for (let at = first[i]; at < first[i + 1]; at++) {
      for (let cell = firstCell[nodes[at]], last = cell + cut[nodes[at]]; cell <= last; cell++) {
        const node = cells.leaves[cell];
        let growth = 1;
        for (let k = 0; k < d && growth > 0; k++) {
          const spline = anchors[i * d + k];
          const low = cells.low[node * d + k];
          const width = widthOf(cells, node, k);
          const middle = low + width / 2;
          if (middle < spline[0] || middle > spline[spline.length - 1]) growth = 0;
          else
            growth *= (own[k] =
              known[k].get(middle) ?? remembered(known[k], middle, () => pieceOn(spline, k, low, width))).growth;
        }
        if (growth === 0) continue;
        const place = cell * locals + filled[cell]++;
        dofs[place] = i;
        rows[place] = rowOf(own);
        if (growth >= least) continue;
        least = growth;
        home[i] = cell;
        for (let k = 0; k < d; k++) knots[i * d + k] = own[k].innerKnots;
      }
    }
  }
  if (filled.some((functions) => functions !== locals)) throw new Error("A T-mesh is not dual-compatible.");

  const dofStart = new Int32Array(count + 1).map((_, cell) => cell * locals);
  return {
    size,
    cells,
    elements,
    dofStart,
    dofs,
    rows,
    values: pool.packed(),
    duals: { cell: home, knots, overlapping: false },
  };
}
