// The sparse parts of a multifrontal factorisation. A front of `ld` rows is stored as a panel, which holds the
// columns of its pivots, and a square update matrix for the rest.
import { heap } from "../heap.js";
import { axpy, dot, gather, scatterAdd } from "./vector.js";

/**
 * Adds the lower triangle of the columns `first` to `first + count` of the reordered matrix to a panel. `order` lists
 * the original numbers, `rank` is its inverse (-1 for what is left out), and `place` gives a rank's row in the front.
 * The panel's rows and columns are `down` and `across` apart. If `skip` is 1, the diagonal is left out.
 */
// prettier-ignore
export function loadFront(
  first: number, count: number, order: number, rank: number, place: number, rowStart: number, columns: number,
  values: number, panel: number, down: number, across: number, skip: number,
): void {
  const { f64, i32 } = heap();
  for (let j = 0; j < count; j++) {
    const row = (rowStart >>> 2) + i32[(order >>> 2) + first + j];
    for (let k = i32[row]; k < i32[row + 1]; k++) {
      const i = i32[(rank >>> 2) + i32[(columns >>> 2) + k]];
      if (i >= first + j + skip) f64[(panel >>> 3) + j * across + down * i32[(place >>> 2) + i]] += f64[(values >>> 3) + k];
    }
  }
}

/** place[rows[i]] = i. */
export function placeRows(n: number, rows: number, place: number): void {
  const { i32 } = heap();
  for (let i = 0; i < n; i++) i32[(place >>> 2) + i32[(rows >>> 2) + i]] = i;
}

/** Adds the columns `from` to `to` of a child's n x n update matrix, or of its lower triangle, at ascending `places`. */
// prettier-ignore
export function extendAdd(
  from: number, to: number, n: number, places: number, child: number, childLd: number, lower: number, pivots: number,
  panel: number, ld: number, update: number,
): void {
  const { f64, i32 } = heap();
  for (let j = from; j < to; j++) {
    const place = i32[(places >>> 2) + j];
    const column = place < pivots ? (panel >>> 3) + place * ld : (update >>> 3) + (place - pivots) * (ld - pivots) - pivots;
    for (let i = lower ? j : 0; i < n; i++) f64[column + i32[(places >>> 2) + i]] += f64[(child >>> 3) + i + j * childLd];
  }
}

/**
 * x = L^-1 x. Each front is four integers: its pivots, its rows, and the addresses of its row numbers and its panel.
 * The diagonal is taken to be 1 if `unit` is. `work` is room for the rows of the largest front.
 */
export function forwardFronts(count: number, fronts: number, unit: number, x: number, work: number): void {
  const { f64, i32 } = heap();
  for (let f = 0, at = fronts >>> 2; f < count; f++, at += 4) {
    const pivots = i32[at];
    const size = i32[at + 1];
    const rows = i32[at + 2];
    const panel = i32[at + 3];
    gather(pivots, rows, x, work);
    f64.fill(0, (work >>> 3) + pivots, (work >>> 3) + size);
    for (let j = 0; j < pivots; j++) {
      const diagonal = panel + 8 * (j + j * size);
      const value = f64[(work >>> 3) + j] / (unit ? 1 : f64[diagonal >>> 3]);
      f64[(x >>> 3) + i32[(rows >>> 2) + j]] = value;
      axpy(size - j - 1, -value, diagonal + 8, work + 8 * (j + 1));
    }
    scatterAdd(size - pivots, rows + 4 * pivots, 1, work + 8 * pivots, x);
  }
}

/** x = L^-T x, with the arguments of `forwardFronts`. */
export function backwardFronts(count: number, fronts: number, unit: number, x: number, work: number): void {
  const { f64, i32 } = heap();
  for (let at = (fronts >>> 2) + 4 * (count - 1); at >= fronts >>> 2; at -= 4) {
    const pivots = i32[at];
    const size = i32[at + 1];
    const rows = i32[at + 2];
    const panel = i32[at + 3];
    gather(size, rows, x, work);
    for (let j = pivots - 1; j >= 0; j--) {
      const diagonal = panel + 8 * (j + j * size);
      const rest = f64[(work >>> 3) + j] - dot(size - j - 1, diagonal + 8, work + 8 * (j + 1));
      f64[(x >>> 3) + i32[(rows >>> 2) + j]] = f64[(work >>> 3) + j] = rest / (unit ? 1 : f64[diagonal >>> 3]);
    }
  }
}
