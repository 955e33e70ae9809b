// The coarse unknowns: values at vertices, and means over edges and faces.
import { remembered, stridesOf, sumOf, tabulate } from "../../base/arrays.js";
import { netSizes } from "../../geometry/patch.js";
import type { Row, Subdomain, Tearing } from "./tearing.js";

/** The coefficients of one component at a vertex of a patch, or inside one of its edges or faces. */
export interface Piece {
  readonly dimension: number;
  /** The entries of a torn vector, each with the integral of its B-spline over the piece's parameters. */
  readonly entries: Row;
}

export function piecesOf({ block, size, interfaceDofs, offset, host }: Subdomain): Piece[] {
  const sizes = netSizes(block);
  const strides = stridesOf(sizes);
  const pieces = new Map<number, Piece>();
  for (const [at, local] of interfaceDofs.entries()) {
    if (host && local % size >= host.own) continue;
    let key = Math.floor(local / size);
    let dimension = 0;
    let integral = 1;
    for (const [k, { degree, knots }] of block.bases.entries()) {
      const i = Math.floor((local % size) / strides[k]) % sizes[k];
      // The first function, an inner one or the last: 0, 1 or 2.
      const place = Number(i > 0) + Number(i > 0 && i === sizes[k] - 1);
      key = 3 * key + place;
      if (place === 1) {
        dimension += 1;
        integral = (integral * (knots[i + degree + 1] - knots[i])) / (degree + 1);
      }
    }
    remembered(pieces, key, () => ({ dimension, entries: [] })).entries.push([offset + at, integral]);
  }
  return [...pieces.values()];
}

/** A primal constraint: a functional on the interface dofs of one patch. It equals a coarse unknown, or zero if that is -1. */
export interface Constraint {
  readonly primal: number;
  readonly row: Row;
}

export interface Primals {
  readonly count: number;
  /** For each patch. */
  readonly constraints: readonly (readonly Constraint[])[];
  /** The entries of a torn vector that are constrained by themselves. */
  readonly vertices: ReadonlySet<number>;
}

/** The functionals on the shared pieces of at most `dimension` dimensions. */
export function primalsOf(
  { subdomains, copies, hanging, patchOf }: Tearing,
  free: Uint8Array,
  dimension: number,
): Primals {
  const constraints = tabulate(subdomains.length, (): Constraint[] => []);
  const means = new Map<string, { primal: number; weights: Map<number, number> }>();
  const vertices = new Set<number>();
  const finer: [own: Row, facing: Row][] = [];
  let count = 0;
  /** The coefficients of a piece that the same patches hold, as their own or as ghosts, have the same mean in all of them. */
  const shareWithHosts = (terms: (readonly [entries: readonly number[], weight: number])[], piece: Piece) => {
    const groups = new Map<string, typeof terms>();
    for (const term of terms) remembered(groups, `${term[0].map((entry) => patchOf[entry])}`, () => []).push(term);
    for (const group of groups.values()) {
      for (const [k, first] of group[0][0].entries()) {
        constraints[patchOf[first]].push({
          primal: count,
          row: group.map(([entries, weight]) => [entries[k], weight]),
        });
        if (piece.dimension === 0) vertices.add(first);
      }
      count++;
    }
  };
  for (const subdomain of subdomains) {
    const { index, unknowns, interfaceDofs, offset } = subdomain;
    const unknownAt = (entry: number) => unknowns[interfaceDofs[entry - offset]];
    for (const piece of piecesOf(subdomain).filter((item) => item.dimension <= dimension)) {
      const total = sumOf(piece.entries.map(([, weight]) => weight));
      const mean: Row = piece.entries.map(([entry, weight]) => [entry, weight / total]);
      if (mean.some(([entry]) => hanging.has(entry))) {
        const partner = (entry: number): Row => [
          [copies.get(unknownAt(entry))?.find((at) => at !== entry) ?? entry, 1],
        ];
        if (piece.dimension > 0) finer.push([mean, facingMean(mean, (entry) => hanging.get(entry) ?? partner(entry))]);
        continue;
      }
      const shared = mean.filter(
        ([entry]) => free[unknownAt(entry)] && (copies.get(unknownAt(entry)) as number[]).length > 1,
      );
      if (piece.dimension === 0 && !free[unknownAt(mean[0][0])]) constraints[index].push({ primal: -1, row: mean });
      else if (shared.length === 0) continue;
      else if (subdomain.host)
        shareWithHosts(
          shared.map(([entry, weight]) => [copies.get(unknownAt(entry)) as number[], weight]),
          piece,
        );
      else {
        const key = Int32Array.from(shared, ([entry]) => unknownAt(entry))
          .sort()
          .join();
        const { primal, weights } = remembered(means, key, () => ({
          primal: count++,
          weights: new Map(shared.map(([entry, weight]) => [unknownAt(entry), weight])),
        }));
        constraints[index].push({
          primal,
          row: shared.map(([entry]) => [entry, weights.get(unknownAt(entry)) as number]),
        });
      }
      if (piece.dimension === 0) vertices.add(mean[0][0]);
    }
  }
  for (const rows of finer) {
    const lists = rows.map((row) => constraints[patchOf[row[0]?.[0]]]);
    const fits = (row: Row, k: number) =>
      row.length > 0 && row.every(([entry]) => patchOf[entry] === patchOf[row[0][0]]) && isIndependent(row, lists[k]);
    if (!rows.every(fits)) continue;
    for (const [k, row] of rows.entries()) lists[k].push({ primal: count, row });
    count++;
  }
  return { count, constraints, vertices };
}

/** A functional on a finer side, in terms of the coarser one. */
function facingMean(mean: Row, parentsOf: (entry: number) => Row): Row {
  const sums = new Map<number, number>();
  for (const [entry, weight] of mean)
    for (const [parent, value] of parentsOf(entry)) sums.set(parent, (sums.get(parent) ?? 0) + weight * value);
  return [...sums];
}

/** Whether a functional is linearly independent of some others. A coarse side may have fewer functions than it has finer neighbours. */
function isIndependent(row: Row, others: readonly Constraint[]): boolean {
  const rows = [...others.map((other) => other.row), row].map((entries) => new Map(entries));
  const gram = rows.map((a) => rows.map((b) => sumOf([...a].map(([entry, value]) => value * (b.get(entry) ?? 0)))));
  const last = others.length;
  const square = gram[last][last];
  for (let k = 0; k < last; k++)
    for (let i = k + 1; i <= last; i++)
      gram[i] = gram[i].map((value, j) => value - (gram[i][k] * gram[k][j]) / gram[k][k]);
  return gram[last][last] > 1e-2 * square;
}
