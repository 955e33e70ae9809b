// Linear conditions on the entries of a vector, turned into fixed unknowns by Gaussian elimination and a change of basis.
import { largestSize, smallest } from "../base/arrays.js";
import { RowBuilder } from "./rowBuilder.js";
import type { SparseMatrix } from "./sparse.js";

/** The sum of factor times entry, over some entries of a vector, must have a value. */
export interface LinearCondition {
  readonly factors: ReadonlyMap<number, number>;
  readonly value: number;
}

/** A condition, less multiples of those before it, and without the fixed unknowns. */
interface ReducedRow {
  readonly condition: LinearCondition;
  readonly factors: Map<number, number>;
  readonly value: number;
  /** The unknown that it determines. */
  readonly pivot: number;
  /** The earlier rows that were subtracted, each with its multiple. */
  readonly subtracted: readonly (readonly [row: number, multiple: number])[];
}

/** Factors below this share of a condition's largest are rounding errors. */
const NEGLIGIBLE = 1e-11;
/** A condition of which less than this share is left follows from the others. */
const DEPENDENT = 1e-7;

function addTo(target: Map<number, number>, multiple: number, factors: ReadonlyMap<number, number>): void {
  for (const [entry, factor] of factors) target.set(entry, (target.get(entry) ?? 0) + multiple * factor);
}

export class Elimination {
  private readonly rows: ReducedRow[] = [];
  private readonly rowOfPivot = new Map<number, number>();

  /** `fixed` has the unknowns whose values are known from the start. */
  constructor(private readonly fixed: ReadonlyMap<number, number>) {}

  /** Adds a condition. If it follows from the others, it is left out, and the amount by which they miss it is returned. */
  add(condition: LinearCondition): number | undefined {
    const size = largestSize([...condition.factors.values()]);
    const factors = new Map<number, number>();
    let { value } = condition;
    for (const [entry, factor] of condition.factors) {
      const known = this.fixed.get(entry);
      if (known === undefined) factors.set(entry, factor);
      else value -= factor * known;
    }
    const subtracted: [number, number][] = [];
    for (;;) {
      const index = smallest(Array.from(factors.keys(), (entry) => this.rowOfPivot.get(entry) ?? Infinity));
      if (index === Infinity) break;
      const row = this.rows[index];
      const multiple = (factors.get(row.pivot) as number) / (row.factors.get(row.pivot) as number);
      addTo(factors, -multiple, row.factors);
      factors.delete(row.pivot);
      value -= multiple * row.value;
      subtracted.push([index, multiple]);
    }
    for (const [entry, factor] of factors) if (Math.abs(factor) <= NEGLIGIBLE * size) factors.delete(entry);
    const most = largestSize([...factors.values()]);
    if (most <= DEPENDENT * size) return value;
    // The first entry that is large enough is the pivot, so callers list first the unknown that they mean to eliminate.
    const [pivot] = [...factors].find(([, factor]) => Math.abs(factor) >= most / 2) as [number, number];
    this.rowOfPivot.set(pivot, this.rows.push({ condition, factors, value, pivot, subtracted }) - 1);
    return undefined;
  }

  /**
   * The vectors that meet all conditions are x = basis w, where w has the given values at the `fixed` unknowns, and is free at
   * the others. The basis is the identity, and so absent, unless a condition couples unknowns.
   */
  solved(size: number): { fixed: Map<number, number>; basis?: SparseMatrix } {
    const fixed = new Map(this.fixed);
    const leaders = new Map<number, Map<number, number>>();
    for (const { factors, value, pivot } of this.rows.toReversed()) {
      const scale = factors.get(pivot) as number;
      const own = new Map<number, number>();
      let offset = value / scale;
      for (const [entry, factor] of factors) {
        if (entry === pivot) continue;
        addTo(own, -factor / scale, leaders.get(entry) ?? new Map([[entry, 1]]));
        offset -= (factor / scale) * (fixed.get(entry) ?? 0);
      }
      leaders.set(pivot, own);
      fixed.set(pivot, offset);
    }
    if ([...leaders.values()].every((own) => own.size === 0)) return { fixed };
    const builder = new RowBuilder(size, size);
    for (let row = 0; row < size; row++) {
      builder.add(row, 1);
      for (const [column, factor] of leaders.get(row) ?? []) builder.add(column, factor);
      builder.close();
    }
    return { fixed, basis: builder.finish() };
  }

  /** The Lagrange multipliers: a residual equals the sum of each times its condition's factors, but at the fixed unknowns. */
  multipliers(residual: Float64Array): Map<LinearCondition, number> {
    const rest = residual.slice();
    const multipliers = this.rows.map(({ factors, pivot }) => {
      const multiplier = rest[pivot] / (factors.get(pivot) as number);
      for (const [entry, factor] of factors) rest[entry] -= multiplier * factor;
      return multiplier;
    });
    for (let k = this.rows.length - 1; k >= 0; k--)
      for (const [row, multiple] of this.rows[k].subtracted) multipliers[row] -= multiple * multipliers[k];
    return new Map(this.rows.map(({ condition }, k) => [condition, multipliers[k]]));
  }
}
