// Hierarchical C1 splines (Bracco, Giannelli, Kapl and Vazquez, "Adaptive isogeometric methods with C1 (truncated)
// hierarchical splines on planar multi-patch domains", 2023). The splines of one level are not independent on a cell,
// so the hierarchy is carried from level to level by two-scale masks. Only splines that live on the mesh are made.
import { largest, remembered, sequence, sumOf, tabulate } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { bernsteinBasis, twoScale } from "../../geometry/basis.js";
import { halving, type Stencil } from "../hierarchical/axis.js";
import { denseRows, RowPool, tensorProduct, transformBoxes } from "../tree/boxes.js";
import { blossomRow, type BlossomSum } from "../tree/duals.js";
import type { Forest } from "../tree/forest.js";
import type { TreeBasis } from "../tree/treeSpace.js";
import { interiorRange, type Layout, type RimPiece, rimPieces, supportOf } from "./rim.js";

/** A node, with the splines of its level that live on it. */
interface Site {
  readonly node: number;
  readonly stencils: readonly Stencil[];
  /** By the place of its B-spline on the cell. */
  readonly inner: (Spline | undefined)[];
  readonly rim: { readonly spline: Spline; readonly piece: RimPiece }[];
  /** The edge and vertex functions of the level before, restricted to the cell. */
  above?: { readonly spline: Spline; readonly row: Float64Array }[];
}

/** A spline on a site: a piece, or the place of an interior one. */
interface Sighting {
  readonly site: Site;
  readonly piece: RimPiece | number;
  readonly offCentre: number;
}

/** A C1 spline of one level. */
interface Spline {
  /** How many of its pieces lie on no node. */
  missing: number;
  /** Where its coefficient is best read: on any node, and on a leaf. */
  best?: Sighting;
  home?: Sighting;
  /** Its number if it is active, and else -1. */
  dof: number;
  /** Its coefficient in each active function of a coarser level. */
  shares?: Map<number, number>;
}

const newSpline = (missing: number): Spline => ({
  missing,
  best: undefined,
  home: undefined,
  dof: -1,
  shares: undefined,
});

/** The sites of the nodes of one level, and all their splines. Those of edges and vertices are also in `named`. */
function surveyLevel(layout: Layout, mesh: Forest, nodes: readonly number[], level: number) {
  const [{ degree: p, multiplicity: m }, scale] = [layout, 2 ** level];
  const [splines, named, sites] = [[] as Spline[], new Map<string, Spline>(), new Map<number, Site>()];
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

type Level = ReturnType<typeof surveyLevel>;

const isUsed = ({ dof, shares }: Spline) => dof >= 0 || shares !== undefined;

/** Visits the active functions that have a share of a spline. */
function forEachShare({ dof, shares }: Spline, visit: (share: number, dof: number) => void): void {
  shares?.forEach(visit);
  if (dof >= 0) visit(1, dof);
}

/** Gives a spline its shares from its row of the two-scale mask, which is its dual functional at the coarser splines. */
function inherit(spline: Spline, mesh: Forest, coarse: Level, halves: readonly Float64Array[]): void {
  const { site, piece } = spline.best as Sighting;
  const take = (from: Spline | undefined, weight: number) => {
    if (!from || weight === 0 || !isUsed(from)) return;
    const shares = (spline.shares ??= new Map<number, number>());
    forEachShare(from, (share, dof) => shares.set(dof, (shares.get(dof) ?? 0) + weight * share));
  };
  if (typeof piece !== "number" && piece.scale !== undefined) {
    const from = coarse.named.get(piece.key) as Spline;
    return take(from, (((from.best as Sighting).piece as RimPiece).scale as number) / piece.scale);
  }
  const parent = coarse.sites.get(mesh.parent[site.node]) as Site;
  const [n, child] = [site.stencils[0].innerKnots.length, site.node - mesh.child[parent.node]];
  if (typeof piece === "number") {
    const [us, vs] = site.stencils.map((stencil, k) => halving(parent.stencils[k], stencil, (child >> k) & 1));
    const [a, b] = [piece % n, Math.floor(piece / n)];
    for (let j = 0; j < n; j++)
      for (let i = 0; i < n; i++) take(parent.inner[i + n * j], us[a * n + i] * vs[b * n + j]);
  }
  site.above ??= parent.rim
    .filter((entry) => isUsed(entry.spline))
    .map((entry) => {
      const row = entry.piece.row().slice();
      transformBoxes(row, n * n, [n, n], [halves[child & 1], halves[child >> 1]]);
      return { spline: entry.spline, row };
    });
  if (site.above.length === 0) return;
  const dual = typeof piece === "number" ? new Float64Array(n * n) : piece.dual();
  if (typeof piece === "number")
    tensorProduct(
      knotsOf(site, piece).map((knots) => blossomRow(knots, 0, 1, new Float64Array(n))),
      dual,
      0,
    );
  const noise = 1e-13 * sumOf(dual.map(Math.abs));
  for (const { spline: from, row } of site.above) {
    let [weight, size] = [0, 0];
    for (let a = 0; a < row.length; a++) {
      weight += dual[a] * row[a];
      size = Math.max(size, Math.abs(row[a]));
    }
    if (Math.abs(weight) > noise * size) take(from, weight);
  }
}

function knotsOf({ stencils: [u, v] }: Site, place: number): Float64Array[] {
  const n = u.innerKnots.length;
  return [u.innerKnots[place % n], v.innerKnots[Math.floor(place / n)]];
}

/** A function that gives the active functions on a leaf, and where their Bernstein coefficients start in the pool. */
function extractor(pool: RowPool, n: number): (site: Site) => { dofs: number[]; rows: number[] } {
  const known = new Map<number, { row: Float64Array; start: number }[]>();
  const column = ({ bezier }: Stencil, a: number) => new Float64Array(n).map((_, i) => bezier[i * n + a]);
  return ({ stencils: [u, v], inner, rim }) => {
    const products = remembered(known, u.id * 2 ** 26 + v.id, () =>
      tabulate(n * n, (a) => {
        const row = new Float64Array(n * n);
        tensorProduct([column(u, a % n), column(v, Math.floor(a / n))], row, 0);
        return { row, start: pool.add(row, n * n) };
      }),
    );
    const [dofs, rows, sums] = [[] as number[], [] as number[], new Map<number, Float64Array>()];
    const add = (row: Float64Array) => (share: number, dof: number) => {
      const sum = remembered(sums, dof, () => new Float64Array(n * n));
      for (let a = 0; a < sum.length; a++) sum[a] += share * row[a];
    };
    for (let a = 0; a < inner.length; a++) {
      const spline = inner[a];
      spline?.shares?.forEach(add(products[a].row));
      if (!spline || spline.dof < 0) continue;
      dofs.push(spline.dof);
      rows.push(products[a].start);
    }
    for (const { spline, piece } of rim) if (isUsed(spline)) forEachShare(spline, add(piece.row()));
    for (const [dof, sum] of sums) {
      dofs.push(dof);
      rows.push(pool.add(sum, n * n));
    }
    return { dofs, rows };
  };
}

/** The basis on a mesh. Its `unity` holds the values of the dual functionals at 1. */
export function c1Basis(layout: Layout, mesh: Forest, truncated: boolean): TreeBasis {
  const [p, n] = [layout.degree, layout.degree + 1];
  const nodes = tabulate(largest(mesh.level) + 1, (): number[] => []);
  for (let node = 0; node < mesh.level.length; node++) nodes[mesh.level[node]].push(node);
  const halves = [0, 0.5].map((low) => denseRows(twoScale(bernsteinBasis(p), bernsteinBasis(p, low, low + 0.5))));
  const bernsteinKnots = tabulate(n, (a) => new Float64Array(p).fill(1, p - a));
  const [cell, unity, knots, sums] = [
    [] as number[],
    [] as number[],
    [] as Float64Array[],
    new Map<number, BlossomSum>(),
  ];
  const activate = (spline: Spline, { site, piece, offCentre }: Sighting) => {
    if (offCentre === Infinity)
      throw new KnotspanError(
        "invalid-argument",
        "The mesh is split at a vertex and not around it, so its C1 splines are no basis.",
      );
    spline.dof = cell.push(mesh.leafOf[site.node]) - 1;
    knots.push(...knotsOf(site, typeof piece === "number" ? piece : 0));
    if (typeof piece === "number") return void unity.push(1);
    const dual = piece.dual();
    unity.push(Math.round(sumOf(dual)) + 0);
    sums.set(
      spline.dof,
      [...dual].flatMap((weight, a) =>
        weight === 0 ? [] : [{ weight, knots: [bernsteinKnots[a % n], bernsteinKnots[Math.floor(a / n)]] }],
      ),
    );
  };
  const pool = new RowPool();
  const extract = extractor(pool, n);
  const onLeaves = tabulate(mesh.leaves.length, () => ({ dofs: [] as number[], rows: [] as number[] }));
  let coarse: Level | undefined;
  for (const [level, own] of nodes.entries()) {
    const fine = surveyLevel(layout, mesh, own, level);
    for (const spline of fine.splines) {
      // Truncation drops the shares of the splines whose support is all on this level.
      if (coarse && (spline.missing > 0 || !truncated)) inherit(spline, mesh, coarse, halves);
      if (spline.missing === 0 && spline.home) activate(spline, spline.home);
    }
    for (const [node, site] of fine.sites) if (mesh.child[node] < 0) onLeaves[mesh.leafOf[node]] = extract(site);
    coarse = fine;
  }
  const dofStart = new Int32Array(onLeaves.length + 1);
  for (const [leaf, { dofs }] of onLeaves.entries()) dofStart[leaf + 1] = dofStart[leaf] + dofs.length;
  const [dofs, rows] = tabulate(2, () => new Int32Array(dofStart[onLeaves.length]));
  for (const [leaf, own] of onLeaves.entries()) {
    dofs.set(own.dofs, dofStart[leaf]);
    rows.set(own.rows, dofStart[leaf]);
  }
  return {
    size: cell.length,
    cells: mesh,
    elements: sequence(onLeaves.length),
    dofStart,
    dofs,
    rows,
    values: pool.packed(),
    duals: { cell: Int32Array.from(cell), knots, sums, overlapping: !truncated },
    unity: Float64Array.from(unity),
  };
}
