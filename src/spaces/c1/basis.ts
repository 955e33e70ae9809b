// Hierarchical C1 splines (Bracco, Giannelli, Kapl and Vazquez, "Adaptive isogeometric methods with C1 (truncated)
// hierarchical splines on planar multi-patch domains", 2023). The splines of one level are not independent on a cell,
// so the hierarchy is carried from level to level by two-scale masks.
import { largest, remembered, sequence, sumOf, tabulate, withRoom } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { bernsteinBasis, twoScale } from "../../geometry/basis.js";
import { halving, type Stencil } from "../hierarchical/axis.js";
import { denseRows, RowPool, tensorProduct, transformBoxes } from "../tree/boxes.js";
import { blossomRow, type BlossomSum } from "../tree/duals.js";
import type { TreeBasis } from "../tree/family.js";
import type { Forest } from "../tree/forest.js";
import type { Layout, RimPiece } from "./rim.js";
import { type Level, type Sighting, type Site, type Spline, surveyLevel } from "./survey.js";

const isUsed = ({ dof, shares }: Spline) => dof >= 0 || shares !== undefined;

/** Numbers the active functions of one sum from 0, as they are met. */
class Slots {
  dofs: number[] = [];
  private readonly slots: Int32Array;

  constructor(most: number) {
    this.slots = new Int32Array(most);
  }

  of(dof: number): number {
    if (this.dofs[this.slots[dof]] !== dof) this.slots[dof] = this.dofs.push(dof) - 1;
    return this.slots[dof];
  }

  /** Starts another sum, and returns the functions of the one before. */
  next(): number[] {
    const { dofs } = this;
    this.dofs = [];
    return dofs;
  }
}

/** Gives a spline its shares from those of the level before. */
function inherit(spline: Spline, mesh: Forest, coarse: Level, halves: readonly Float64Array[], slots: Slots): void {
  const factors: number[] = [];
  const add = (dof: number, factor: number) => {
    const slot = slots.of(dof);
    factors[slot] = slot < factors.length ? factors[slot] + factor : factor;
  };
  forEachParent(spline.best as Sighting, mesh, coarse, halves, (from, weight) => {
    if (!from || weight === 0) return;
    const { dof, shares } = from;
    if (dof >= 0) add(dof, weight);
    for (let k = 0; shares && k < shares.dofs.length; k++) add(shares.dofs[k], weight * shares.factors[k]);
  });
  if (factors.length > 0) spline.shares = { dofs: slots.next(), factors };
}

/** Visits a spline's row of the two-scale mask, which is its dual functional at the splines of the level before. */
function forEachParent(
  { site, piece }: Sighting,
  mesh: Forest,
  coarse: Level,
  halves: readonly Float64Array[],
  take: (from: Spline | undefined, weight: number) => void,
): void {
  if (typeof piece !== "number" && piece.scale !== undefined) {
    const from = coarse.named.get(piece.key) as Spline;
    return take(from, (((from.best as Sighting).piece as RimPiece).scale as number) / piece.scale);
  }
  const parent = coarse.sites.get(mesh.parent[site.node]) as Site;
  const n = site.stencils[0].innerKnots.length;
  const child = site.node - mesh.child[parent.node];
  if (typeof piece === "number") {
    const [us, vs] = site.stencils.map((stencil, k) => halving(parent.stencils[k], stencil, (child >> k) & 1));
    const a = piece % n;
    const b = Math.floor(piece / n);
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
    let weight = 0;
    let size = 0;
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
function extractor(pool: RowPool, n: number, slots: Slots): (site: Site) => { dofs: number[]; rows: number[] } {
  const known = new Map<number, number[]>();
  const size = n * n;
  const row = new Float64Array(n * n);
  const column = ({ bezier }: Stencil, a: number) => new Float64Array(n).map((_, i) => bezier[i * n + a]);
  let sums = new Float64Array(size * size);
  /** Where the coefficients of a function start in `sums`. */
  const startOf = (dof: number) => {
    const start = size * slots.of(dof);
    sums = withRoom(sums, start + size);
    return start;
  };
  const addRow = (dof: number, factor: number, own: Float64Array) => {
    const start = startOf(dof);
    for (let a = 0; a < size; a++) sums[start + a] += factor * own[a];
  };
  return ({ stencils: [u, v], inner, rim }) => {
    const products = remembered(known, u.id * 2 ** 26 + v.id, () =>
      tabulate(size, (a) => {
        tensorProduct([column(u, a % n), column(v, Math.floor(a / n))], row, 0);
        return pool.add(row, size);
      }),
    );
    const dofs: number[] = [];
    const rows: number[] = [];
    for (let a = 0; a < inner.length; a++) {
      const spline = inner[a];
      if (!spline) continue;
      const { dof, shares } = spline;
      for (let k = 0; shares && k < shares.dofs.length; k++) {
        const start = startOf(shares.dofs[k]);
        sums[start + a] = shares.factors[k];
      }
      if (dof < 0) continue;
      dofs.push(dof);
      rows.push(products[a]);
    }
    transformBoxes(sums, size * slots.dofs.length, [n, n], [u.bezier, v.bezier]);
    for (const {
      spline: { dof, shares },
      piece,
    } of rim) {
      if (dof >= 0) addRow(dof, 1, piece.row());
      for (let k = 0; shares && k < shares.dofs.length; k++) addRow(shares.dofs[k], shares.factors[k], piece.row());
    }
    let at = 0;
    for (const dof of slots.next()) {
      for (let a = 0; a < size; sums[at++] = 0) row[a++] = sums[at];
      dofs.push(dof);
      rows.push(pool.add(row, size));
    }
    return { dofs, rows };
  };
}

/** The basis on a mesh. Its `unity` holds the values of the dual functionals at 1. */
export function c1Basis(layout: Layout, mesh: Forest, truncated: boolean): TreeBasis {
  const p = layout.degree;
  const n = layout.degree + 1;
  const nodes = tabulate(largest(mesh.level) + 1, (): number[] => []);
  for (let node = 0; node < mesh.level.length; node++) nodes[mesh.level[node]].push(node);
  const halves = [0, 0.5].map((low) => denseRows(twoScale(bernsteinBasis(p), bernsteinBasis(p, low, low + 0.5))));
  const bernsteinKnots = tabulate(n * n, (a) =>
    [a % n, Math.floor(a / n)].map((i) => new Float64Array(p).fill(1, p - i)),
  );
  const cell: number[] = [];
  const unity: number[] = [];
  const knots: Float64Array[] = [];
  const sums = new Map<number, BlossomSum>();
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
    const terms: BlossomSum[number][] = [];
    for (let a = 0; a < dual.length; a++) if (dual[a] !== 0) terms.push({ weight: dual[a], knots: bernsteinKnots[a] });
    sums.set(spline.dof, terms);
  };
  const pool = new RowPool();
  // The functions are independent, so the polynomials on the leaves outnumber them.
  const slots = new Slots(n * n * mesh.leaves.length);
  const extract = extractor(pool, n, slots);
  const onLeaves = tabulate(mesh.leaves.length, () => ({ dofs: [] as number[], rows: [] as number[] }));
  let coarse: Level | undefined;
  for (const [level, own] of nodes.entries()) {
    const fine = surveyLevel(layout, mesh, own, level);
    for (const spline of fine.splines) {
      // Truncation drops the shares of the splines whose support is all on this level.
      if (coarse && (spline.missing > 0 || !truncated)) inherit(spline, mesh, coarse, halves, slots);
      if (spline.missing === 0 && spline.home) activate(spline, spline.home);
    }
    for (const [node, site] of fine.sites) if (mesh.child[node] < 0) onLeaves[mesh.leafOf[node]] = extract(site);
    coarse = fine;
  }
  const dofStart = new Int32Array(onLeaves.length + 1);
  for (const [leaf, { dofs }] of onLeaves.entries()) dofStart[leaf + 1] = dofStart[leaf] + dofs.length;
  const dofs = new Int32Array(dofStart[onLeaves.length]);
  const rows = new Int32Array(dofStart[onLeaves.length]);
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
