// The edge and vertex functions of Kapl, Sangalli and Takacs, "An isogeometric C1 subspace on unstructured multi-patch
// planar domains" (2019), on any level and one cell at a time. They have only the two layers of Bernstein coefficients
// that are next to an edge, which follow from their trace f0 and their transversal derivative f1.
import { largest, once, remembered, sumOf, tabulate } from "../../base/arrays.js";
import { basisOnBreaks } from "../../geometry/basis.js";
import { dotSmall, solveSmall } from "../../linalg/small.js";
import { type Axis, axisOf, type Stencil } from "../hierarchical/axis.js";
import { blossomRow } from "../tree/duals.js";
import { type Grid, inCellUnits, parameterOf } from "../tree/forest.js";
import { type GluedSide, linearAt } from "./gluing.js";
import type { Edge, EdgeEnd, Skeleton, Vertex } from "./skeleton.js";

/** The most cells whose pieces are cached. */
const MOST_KNOWN = 3000;

/** The C1 splines of all levels over one grid. */
export interface Layout extends Skeleton {
  readonly grid: Grid;
  readonly degree: number;
  /** The multiplicity of every inner knot. */
  readonly multiplicity: number;
  /** The B-splines of the patches, by patch and direction. */
  readonly axes: readonly (readonly Axis[])[];
  /** By edge, the B-splines of f0, which are smoother by one, and those of f1, whose degree is lower by one. */
  readonly traces: readonly (readonly Axis[])[];
  /** The pieces on cells that were asked for before, since one mesh after the other has mostly the same. */
  readonly known: Map<string, readonly RimPiece[]>;
}

export function layoutOf(skeleton: Skeleton, grid: Grid, degree: number, multiplicity: number): Layout {
  const known = new Map<string, Stencil>();
  const shared = new Map<string, Axis>();
  const axis = (breaks: readonly number[], own: number, times: number) =>
    remembered(shared, `${own} ${times} ${breaks}`, () => axisOf(basisOnBreaks(own, breaks, times), times, known));
  return {
    ...skeleton,
    grid,
    degree,
    multiplicity,
    known: new Map(),
    axes: grid.breaks.map((lists) => lists.map((breaks) => axis(breaks, degree, multiplicity))),
    traces: skeleton.edges.map((edge) =>
      [0, 1].map((k) => axis(breaksAlong(grid, edge), degree - k, multiplicity - 1)),
    ),
  };
}

const breaksAlong = ({ breaks }: Grid, { sides: [{ facet }] }: Edge) => breaks[facet >> 2][1 - ((facet & 3) >> 1)];

/** The length of a cell of the grid, as a share of its axis. */
const shareOf = (breaks: readonly number[], cell: number) =>
  (breaks[cell + 1] - breaks[cell]) / (breaks[breaks.length - 1] - breaks[0]);

/** The cells along an edge on one level. */
const cellsAlong = (grid: Grid, edge: Edge, level: number) => (breaksAlong(grid, edge).length - 1) * 2 ** level;

/** The first cell of B-spline j, and the one after its last, where each cell has `step` new ones. */
export function supportOf(j: number, degree: number, step: number, cells: number): [from: number, to: number] {
  return [Math.max(0, Math.ceil((j - degree) / step)), Math.min(cells, Math.floor(j / step) + 1)];
}

/** The cells of one level along an edge, on all its sides. */
interface Strip {
  readonly edge: Edge;
  readonly from: number;
  readonly to: number;
}

/** An edge or vertex function on one cell. A corner cell has each vertex function in two parts, one from each side. */
export interface RimPiece {
  /** Identifies the function: all its pieces have the same key, and so has a vertex function on all levels. */
  readonly key: string;
  /** The support, by indices. The six functions of a vertex have the same one. */
  readonly strips: readonly Strip[];
  /** Its Bernstein coefficients, which must not be changed. */
  row(): Float64Array;
  /**
   * How far the cell is from the middle of the support, where the coefficient is read best. That of a vertex function can only be
   * read at its vertex.
   */
  readonly offCentre: number;
  /** The weights for the Bernstein coefficients of any C1 spline of the level that give its coefficient. */
  dual(): Float64Array;
  /** For a vertex function: the factor of its jet. */
  readonly scale?: number;
}

/** How f0 and f1, in Bernstein form on a cell of an edge, make a polynomial on one side, and the way back. */
function liftOn({ grid, degree: p }: Layout, edge: Edge, side: GluedSide, level: number, cell: number) {
  const breaks = breaksAlong(grid, edge);
  const width = 2 ** -level;
  const { facet, reversed } = side;
  const depth = ({ facet: own }: GluedSide) => {
    const across = grid.breaks[own >> 2][(own & 3) >> 1];
    return (shareOf(across, own & 1 ? across.length - 2 : 0) * width) / p;
  };
  const length = shareOf(breaks, Math.floor(cell * width)) * width;
  const start = (parameterOf(breaks, cell * width) - breaks[0]) / (breaks[breaks.length - 1] - breaks[0]);
  const [alpha, beta] = [side.alpha, side.beta].map((f) =>
    [start, start + length].map((s) => depth(side) * linearAt(f, s)),
  );
  const place = (layer: number, i: number) => {
    const inwards = facet & 1 ? p - layer : layer;
    const along = reversed ? p - i : i;
    return facet & 2 ? along + (p + 1) * inwards : inwards + (p + 1) * along;
  };
  /** Coefficient i of the product of a linear polynomial with one of degree p - 1. */
  const times = (linear: readonly number[], f: readonly number[], i: number) =>
    ((i < p ? (p - i) * linear[0] * f[i] : 0) + (i > 0 ? i * linear[1] * f[i - 1] : 0)) / p;
  const derivativeOf = (f0: readonly number[]) => tabulate(p, (i) => (p * (f0[i + 1] - f0[i])) / length);
  return {
    length,
    place,
    /** The unit of f1 in which an edge function has coefficients of size 1. */
    unit: 1 / depth(edge.sides[0]),
    lift(f0: readonly number[], f1: readonly number[]): Float64Array {
      const row = new Float64Array((p + 1) ** 2);
      const derivative = derivativeOf(f0);
      for (let i = 0; i <= p; i++)
        row[place(1, i)] = (row[place(0, i)] = f0[i]) + times(alpha, f1, i) + times(beta, derivative, i);
      return row;
    },
    /** f0 and f1 of the polynomial whose only coefficient is a 1 at `place(layer, j)`. */
    unlift(layer: number, j: number): number[][] {
      const f0 = tabulate(p + 1, (i) => Number(layer === 0 && i === j));
      const f1 = tabulate(p, () => 0);
      const derivative = derivativeOf(f0);
      for (let i = 0; i < p; i++) {
        const rest = Number(layer === 1 && i === j) - f0[i] - times(beta, derivative, i) - times(alpha, f1, i);
        f1[i] = (p * rest) / ((p - i) * alpha[0]);
      }
      return [f0, f1];
    },
  };
}

const inBernsteinForm = ({ bezier }: Stencil, coefficients: readonly number[]) =>
  coefficients.map((_, i) => coefficients.reduce((sum, x, a) => sum + x * bezier[i * coefficients.length + a], 0));

/** The factors of a vertex's jets that make the coefficients of its functions about 1 on a level. */
function scalesOf({ grid, degree }: Layout, { ends, jets }: Vertex, level: number): number[] {
  const steps = ends.map(({ edge, s, speed }) => {
    const breaks = breaksAlong(grid, edge);
    return speed * shareOf(breaks, s * (breaks.length - 2));
  });
  const step = sumOf(steps) / ends.length / degree / 2 ** level;
  return jets.map((jet) => 1 / largest(jet.map((x, i) => Math.abs(x) * step ** [0, 1, 1, 2, 2, 2][i])));
}

/** The cells of an edge under the functions of the vertex at one of its ends. */
function vertexStrip({ grid, degree, multiplicity }: Layout, { edge, s }: EdgeEnd, level: number): Strip {
  const cells = cellsAlong(grid, edge, level);
  const [, reach] = supportOf(2, degree, multiplicity - 1, cells);
  return { edge, from: s * (cells - reach), to: s ? cells : reach };
}

/** The other side of the patch at an end of a side, and the end of its edge there. */
function aroundCorner({ sides }: Layout, { facet, reversed }: GluedSide, s: number) {
  const { edge, side } = sides[(facet & ~3) + (~facet & 2) + (s ^ Number(reversed))];
  return { side, end: edge.ends[(facet & 1) ^ Number(side.reversed)] };
}

/** The parts of the six functions of a vertex that come from one edge, on a cell beside it. */
function vertexRows(layout: Layout, end: EdgeEnd, side: GluedSide, level: number, cell: number): Float64Array[] {
  const { grid, multiplicity } = layout;
  const { edge, s } = end;
  const width = 2 ** -level;
  const breaks = breaksAlong(grid, edge);
  const cells = cellsAlong(grid, edge, level);
  const { lift, place, length } = liftOn(layout, edge, side, level, cell);
  const origin = inCellUnits(breaks, cell * width, width, s * (breaks.length - 1));
  const away = s ? cells - 1 - cell : cell;
  const stencils = layout.traces[edge.index].map((axis) => axis(cell * width, width));
  // The first three coefficients of f0, and the first two of f1, are blossoms of its Taylor polynomial.
  const blossoms = stencils.map(({ innerKnots }, k) =>
    innerKnots.map((knots, a) => {
      const n = knots.length;
      if (away * (multiplicity - 1) + (s ? n - a : a) > 2 - k) return [0, 0, 0].slice(k);
      const offsets = Array.from(knots, (knot) => (knot - origin) * length);
      const pairs = sumOf(offsets.map((x, i) => x * sumOf(offsets.slice(0, i))));
      return [1, sumOf(offsets) / n, pairs / (n * (n - 1))].slice(0, 3 - k);
    }),
  );
  // Both sides of a corner give its four coefficients. They count once, from the boundary if that is one of them.
  const other = aroundCorner(layout, side, s);
  const yields = away === 0 && (edge.sides.length - other.end.edge.sides.length || (side.facet & 2) - 1) > 0;
  return scalesOf(layout, end.vertex, level).map((scale, function_) => {
    const derivatives = end.derivatives[function_];
    const [f0, f1] = stencils.map((stencil, k) =>
      inBernsteinForm(
        stencil,
        blossoms[k].map((weights) => scale * dotSmall(weights, derivatives.slice(3 * k))),
      ),
    );
    const row = lift(f0, f1);
    for (let i = 0; yields && i < 4; i++) row[place(i >> 1, s ? layout.degree - (i & 1) : i & 1)] = 0;
    return row;
  });
}

/** The six coefficients nearest to a corner make up the jet there, and no other function has any of them. */
function vertexDuals(layout: Layout, end: EdgeEnd, side: GluedSide, level: number): Float64Array[] {
  const cornerCell = ({ edge, s }: EdgeEnd) => s * (cellsAlong(layout.grid, edge, level) - 1);
  const parts = [{ end, side }, aroundCorner(layout, side, end.s)].map((own) =>
    vertexRows(layout, own.end, own.side, level, cornerCell(own.end)),
  );
  const { place } = liftOn(layout, end.edge, side, level, cornerCell(end));
  const places = [0, 0, 0, 1, 1, 2].map((layer, k) => {
    const i = [0, 1, 2, 0, 1, 0][k];
    return place(layer, end.s ? layout.degree - i : i);
  });
  const inverse = solveSmall(
    places.map((at) => tabulate(6, (k) => parts[0][k][at] + parts[1][k][at])),
    places.map((at) => places.map((other) => Number(at === other))),
  ) as number[][];
  return inverse.map((weights) => {
    const dual = new Float64Array(parts[0][0].length);
    for (const [k, at] of places.entries()) dual[at] = weights[k];
    return dual;
  });
}

/** The pieces that one side gives to a cell beside it. `cell` counts along the edge. */
function piecesOnSide(layout: Layout, edge: Edge, side: GluedSide, level: number, cell: number): RimPiece[] {
  const { grid, degree: p, multiplicity } = layout;
  const width = 2 ** -level;
  const cells = cellsAlong(grid, edge, level);
  const step = multiplicity - 1;
  const pieces: RimPiece[] = [];
  const lifting = once(() => liftOn(layout, edge, side, level, cell));
  const parts = once(() => tabulate(2 * p + 2, (i) => lifting().unlift(i & 1, i >> 1)));
  for (const [k, axis] of layout.traces[edge.index].entries()) {
    const degree = p - k;
    for (let a = 0; a <= degree; a++) {
      const j = cell * step + a;
      if (Math.min(j, degree + (cells - 1) * step - j) < 3 - k) continue;
      const [from, to] = supportOf(j, degree, step, cells);
      const stencil = axis(cell * width, width);
      pieces.push({
        key: `${edge.index} ${k} ${j}`,
        strips: [{ edge, from, to }],
        offCentre: Math.abs(2 * a - degree),
        row: once(() => {
          const { lift, unit } = lifting();
          const own = tabulate(degree + 1, (i) => stencil.bezier[i * (degree + 1) + a] * unit ** k);
          const zeros = tabulate(p + 1, () => 0);
          return k ? lift(zeros, own) : lift(own, zeros);
        }),
        dual: once(() => {
          const { place, unit } = lifting();
          const dual = new Float64Array((p + 1) ** 2);
          const blossoms = blossomRow(stencil.innerKnots[a], 0, 1, new Float64Array(degree + 1));
          for (const [i, part] of parts().entries())
            dual[place(i & 1, i >> 1)] = dotSmall(blossoms, part[k]) / unit ** k;
          return dual;
        }),
      });
    }
  }
  for (const end of edge.ends) {
    const { from, to } = vertexStrip(layout, end, level);
    if (cell < from || cell >= to) continue;
    const strips = end.vertex.ends.map((each) => vertexStrip(layout, each, level));
    const rows = once(() => vertexRows(layout, end, side, level, cell));
    const duals = once(() => vertexDuals(layout, end, side, level));
    const offCentre = cell === end.s * (cells - 1) ? 0 : Infinity;
    for (const [k, scale] of scalesOf(layout, end.vertex, level).entries())
      pieces.push({
        key: `${end.vertex.index} ${k}`,
        strips,
        offCentre,
        scale,
        row: () => rows()[k],
        dual: () => duals()[k],
      });
  }
  return pieces;
}

/** The edge and vertex functions of a level on one of its cells, which is given by its index in each direction. */
export function rimPieces(layout: Layout, patch: number, level: number, index: readonly number[]): readonly RimPiece[] {
  const counts = layout.grid.counts[patch];
  const pieces: RimPiece[] = [];
  if (index.every((i, k) => i > 0 && i < counts[k] * 2 ** level - 1)) return pieces;
  const key = `${patch} ${level} ${index}`;
  const before = layout.known.get(key);
  if (before) return before;
  if (layout.known.size < MOST_KNOWN) layout.known.set(key, pieces);
  for (let face = 0; face < 4; face++) {
    const k = face >> 1;
    if (index[k] !== (face & 1) * (counts[k] * 2 ** level - 1)) continue;
    const { edge, side } = layout.sides[4 * patch + face];
    const cell = side.reversed ? counts[1 - k] * 2 ** level - 1 - index[1 - k] : index[1 - k];
    pieces.push(...piecesOnSide(layout, edge, side, level, cell));
  }
  return pieces;
}

/** The first and the last interior B-spline on a cell, in one direction with so many cells. There may be none. */
export function interiorRange({ degree, multiplicity }: Layout, cell: number, cells: number): [number, number] {
  return [Math.max(2, cell * multiplicity), degree + Math.min(cell * multiplicity, (cells - 1) * multiplicity - 2)];
}
