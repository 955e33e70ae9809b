// The C1 splines of one level that live on the nodes of a mesh. No level is ever built as a whole.
import { remembered, sumOf } from "../../base/arrays.js";
import type { Stencil } from "../hierarchical/axis.js";
import type { Forest } from "../tree/forest.js";
import { interiorRange, type Layout, type RimPiece, rimPieces, supportOf } from "./rim.js";

/** A node of the forest, with the splines of its level that live on it. */
export interface Site {
  readonly node: number;
  readonly stencils: readonly Stencil[];
  /** The interior splines, by the place of their B-spline on the cell. */
  readonly inner: (Spline | undefined)[];
  readonly rim: { readonly spline: Spline; readonly piece: RimPiece }[];
  /** The edge and vertex functions of the level before, restricted to the cell. */
  above?: { readonly spline: Spline; readonly row: Float64Array }[];
}

/** A spline as seen on one node: the piece of an edge or vertex function, or the place of an interior one. */
export interface Sighting {
  readonly site: Site;
  readonly piece: RimPiece | number;
  readonly offCentre: number;
}

/** A linear combination of active functions. */
interface Shares {
  readonly dofs: readonly number[];
  readonly factors: readonly number[];
}

/** A C1 spline of one level. */
export interface Spline {
  /** How many of its pieces lie on no node. */
  missing: number;
  /** Where its coefficient is best read: on any node, and on a leaf. */
  best?: Sighting;
  home?: Sighting;
  /** Its number if it is active, and else -1. */
  dof: number;
  /** Its coefficient in each active function of a coarser level. */
  shares?: Shares;
}

const newSpline = (missing: number): Spline => ({
  missing,
  best: undefined,
  home: undefined,
  dof: -1,
  shares: undefined,
});

/** The sites of the nodes of one level, and all their splines. Those of edges and vertices are also in `named`. */
export function surveyLevel(layout: Layout, mesh: Forest, nodes: readonly number[], level: number) {
  const { degree: p, multiplicity: m } = layout;
  const scale = 2 ** level;
  const splines: Spline[] = [];
  const named = new Map<string, Spline>();
  const sites = new Map<number, Site>();
  const grids = new Map<number, Map<number, Map<number, Spline>>>();
  const made = (pieces: number) => splines[splines.push(newSpline(pieces)) - 1];
  const sight = (spline: Spline, site: Site, piece: Sighting["piece"], offCentre: number) => {
    spline.missing--;
    if (!spline.best || offCentre < spline.best.offCentre) spline.best = { site, piece, offCentre };
    if (mesh.child[site.node] < 0 && (!spline.home || offCentre < spline.home.offCentre))
      spline.home = { site, piece, offCentre };
    return spline;
  };
  const extent = (j: number, cells: number) => {
    const [from, to] = supportOf(j, p, m, cells);
    return to - from;
  };
  for (const node of nodes) {
    const patch = mesh.patch[node];
    const index = [mesh.low[2 * node] * scale, mesh.low[2 * node + 1] * scale];
    const cells = mesh.grid.counts[patch].map((count) => count * scale);
    const stencils = layout.axes[patch].map((axis, k) => axis(index[k] / scale, 1 / scale));
    const site: Site = { node, stencils, inner: [], rim: [], above: undefined };
    const [us, vs] = index.map((cell, k) => interiorRange(layout, cell, cells[k]));
    const grid = remembered(grids, patch, () => new Map<number, Map<number, Spline>>());
    for (let j = vs[0]; j <= vs[1]; j++) {
      const line = remembered(grid, j, () => new Map<number, Spline>());
      for (let i = us[0], b = j - index[1] * m; i <= us[1]; i++) {
        const a = i - index[0] * m;
        let spline = line.get(i);
        if (!spline) line.set(i, (spline = made(extent(i, cells[0]) * extent(j, cells[1]))));
        site.inner[a + (p + 1) * b] = sight(spline, site, a + (p + 1) * b, (2 * a - p) ** 2 + (2 * b - p) ** 2);
      }
    }
    for (const piece of rimPieces(layout, patch, level, index)) {
      const spline = remembered(named, piece.key, () =>
        made(sumOf(piece.strips.map(({ edge, from, to }) => edge.sides.length * (to - from)))),
      );
      site.rim.push({ spline: sight(spline, site, piece, piece.offCentre), piece });
    }
    sites.set(node, site);
  }
  return { splines, named, sites };
}

export type Level = ReturnType<typeof surveyLevel>;
