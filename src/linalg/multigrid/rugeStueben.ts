// Classical algebraic coarsening (Ruge and Stüben 1987): strong couplings, a splitting in two passes, and interpolation.
import { diagonalOf, type SparseMatrix } from "../sparse.js";
import type { Coarsening } from "./cycle.js";

/** A coupling is strong if it is this share of the strongest in its row. */
const STRONG = 0.25;
const UNDECIDED = 0;
const COARSE = 1;
const FINE = 2;

/** A list for each unknown. */
interface Lists {
  readonly start: Int32Array;
  readonly items: Int32Array;
}

/** The free unknowns of its own kind on which each depends strongly. Only entries of the other sign than the diagonal count. */
function strongCouplings(matrix: SparseMatrix, diagonal: Float64Array, kinds: Int8Array): Lists {
  const { rows, rowStart, columnIndices, values } = matrix;
  const start = new Int32Array(rows + 1);
  const items = new Int32Array(values.length);
  for (let i = 0, count = 0; i < rows; start[++i] = count) {
    const kind = kinds[i];
    const sign = diagonal[i] > 0 ? -1 : 1;
    if (kind < 0) continue;
    let most = 1e-12 * Math.abs(diagonal[i]);
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
      if (sign * values[k] > most && kinds[columnIndices[k]] === kind) most = sign * values[k];
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
      if (sign * values[k] > STRONG * most && kinds[columnIndices[k]] === kind) items[count++] = columnIndices[k];
  }
  return { start, items };
}

function reversed({ start, items }: Lists): Lists {
  const n = start.length - 1;
  const own = { start: new Int32Array(n + 1), items: new Int32Array(start[n]) };
  for (let k = 0; k < start[n]; k++) own.start[items[k] + 1]++;
  for (let i = 0; i < n; i++) own.start[i + 1] += own.start[i];
  const next = own.start.slice();
  for (let i = 0; i < n; i++) for (let k = start[i]; k < start[i + 1]; k++) own.items[next[items[k]]++] = i;
  return own;
}

/**
 * The first pass of the splitting: the unknown on which most others depend, counting fine ones twice, becomes coarse, and those
 * others fine, until none is left.
 */
function firstPass(needs: Lists): Uint8Array {
  const serves = reversed(needs);
  const n = needs.start.length - 1;
  const states = new Uint8Array(n);
  const weights = new Int32Array(n);
  let top = 0;
  for (let i = 0; i < n; i++) top = Math.max(top, (weights[i] = serves.start[i + 1] - serves.start[i]));
  // A ring of the undecided for each weight w, through the extra node n + w. The longest waiting comes first.
  const next = new Int32Array(n + 2 * top + 1);
  for (let ring = n; ring < next.length; ring++) next[ring] = ring;
  const previous = next.slice();
  const leave = (i: number) => {
    next[previous[i]] = next[i];
    previous[next[i]] = previous[i];
  };
  const enter = (i: number) => {
    const ring = (next[i] = n + weights[i]);
    next[(previous[i] = previous[ring])] = i;
    previous[ring] = i;
    if (weights[i] > top) top = weights[i];
  };
  const shift = (of: number, change: number) => {
    for (let k = needs.start[of]; k < needs.start[of + 1]; k++) {
      const j = needs.items[k];
      if (states[j] !== UNDECIDED) continue;
      leave(j);
      weights[j] += change;
      enter(j);
    }
  };
  for (let i = 0; i < n; i++) {
    if (weights[i] === 0 && needs.start[i] === needs.start[i + 1]) states[i] = FINE;
    else enter(i);
  }
  while (top >= 0) {
    const i = next[n + top];
    if (i >= n) {
      top--;
      continue;
    }
    leave(i);
    states[i] = COARSE;
    for (let k = serves.start[i]; k < serves.start[i + 1]; k++) {
      const j = serves.items[k];
      if (states[j] !== UNDECIDED) continue;
      leave(j);
      states[j] = FINE;
      shift(j, 1);
    }
    shift(i, -1);
  }
  return states;
}

/** Adds coarse unknowns until any two fine ones that are strongly coupled depend on a common coarse one. */
function secondPass({ start, items }: Lists, states: Uint8Array): void {
  const servedLast = new Int32Array(states.length).fill(-1);
  for (let i = 0; i < states.length; i++) {
    if (states[i] !== FINE) continue;
    for (let k = start[i]; k < start[i + 1]; k++) if (states[items[k]] === COARSE) servedLast[items[k]] = i;
    let tentative = -1;
    for (let k = start[i]; k < start[i + 1] && states[i] === FINE; k++) {
      const j = items[k];
      let shared = states[j] !== FINE;
      for (let m = start[j]; !shared && m < start[j + 1]; m++) shared = servedLast[items[m]] === i;
      if (shared) continue;
      if (tentative >= 0) states[i] = COARSE;
      else servedLast[(tentative = j)] = i;
    }
    if (tentative >= 0 && states[i] === FINE) states[tentative] = COARSE;
  }
}

/** Strong couplings to fine unknowns are passed on to the coarse ones in proportion, and weak ones added to the diagonal. */
function interpolation(
  matrix: SparseMatrix,
  diagonal: Float64Array,
  kinds: Int8Array,
  needs: Lists,
  states: Uint8Array,
): SparseMatrix {
  const { rows, rowStart: start, columnIndices: indices, values: entries } = matrix;
  const numbers = new Int32Array(rows);
  const rowStart = new Int32Array(rows + 1);
  let columns = 0;
  for (let i = 0, count = 0; i < rows; rowStart[++i] = count) {
    if (states[i] === COARSE) {
      numbers[i] = columns++;
      count++;
    } else for (let k = needs.start[i]; k < needs.start[i + 1]; k++) if (states[needs.items[k]] === COARSE) count++;
  }
  const columnIndices = new Int32Array(rowStart[rows]);
  const values = new Float64Array(rowStart[rows]);
  const places = new Int32Array(rows).fill(-1);
  const strongFor = new Int32Array(rows).fill(-1);
  for (let i = 0; i < rows; i++) {
    const first = rowStart[i];
    if (states[i] === COARSE) {
      columnIndices[first] = numbers[i];
      values[first] = 1;
    }
    if (states[i] === COARSE || first === rowStart[i + 1]) continue;
    for (let k = needs.start[i], at = first; k < needs.start[i + 1]; k++) {
      const j = needs.items[k];
      strongFor[j] = i;
      if (states[j] === COARSE) columnIndices[(places[j] = at++)] = numbers[j];
    }
    let pivot = 0;
    for (let k = start[i]; k < start[i + 1]; k++) {
      const j = indices[k];
      if (places[j] >= first) values[places[j]] += entries[k];
      if (places[j] >= first || kinds[j] !== kinds[i]) continue;
      let total = 0;
      for (let m = start[j]; strongFor[j] === i && m < start[j + 1]; m++)
        if (places[indices[m]] >= first && entries[m] * diagonal[j] < 0) total += entries[m];
      if (total === 0) pivot += entries[k];
      for (let m = start[j]; total !== 0 && m < start[j + 1]; m++)
        if (places[indices[m]] >= first && entries[m] * diagonal[j] < 0)
          values[places[indices[m]]] += entries[k] * (entries[m] / total);
    }
    if (!(pivot * diagonal[i] > 0)) pivot = diagonal[i] || 1;
    for (let k = first; k < rowStart[i + 1]; k++) values[k] /= -pivot;
  }
  return { rows, columns, rowStart, columnIndices, values };
}

/** Coarsens down to `coarsest` free unknowns. The `components` of a vector function follow each other, and are coarsened apart. */
export function algebraicCoarsening(components: number, coarsest: number): Coarsening {
  let kinds: Int8Array | undefined;
  return (matrix, free) => {
    const { rows } = matrix;
    if (!kinds) {
      kinds = new Int8Array(rows);
      for (let i = 0; i < rows; i++) kinds[i] = free[i] ? Math.floor((i * components) / rows) : -1;
    }
    let count = 0;
    for (let i = 0; i < rows; i++) count += free[i];
    if (count <= coarsest) return undefined;
    const diagonal = diagonalOf(matrix);
    const needs = strongCouplings(matrix, diagonal, kinds);
    const states = firstPass(needs);
    secondPass(needs, states);
    const prolongation = interpolation(matrix, diagonal, kinds, needs, states);
    kinds = kinds.filter((_, i) => states[i] === COARSE);
    return prolongation.columns < 0.9 * count ? prolongation : undefined;
  };
}
