/** `[make(0), ..., make(count - 1)]`. */
export function tabulate<T>(count: number, make: (index: number) => T): T[] {
  const items: T[] = [];
  for (let index = 0; index < count; index++) items.push(make(index));
  return items;
}

/** `0, 1, ..., count - 1`, each plus `first`. */
export function sequence(count: number, first = 0): Int32Array {
  const items = new Int32Array(count);
  for (let index = 0; index < count; index++) items[index] = first + index;
  return items;
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

export function productOf(values: readonly number[]): number {
  return values.reduce((product, value) => product * value, 1);
}

/** The largest value, or -Infinity if there is none. Unlike spreading into `Math.max`, it takes any number. */
export function largest(values: ArrayLike<number>): number {
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) most = Math.max(most, values[i]);
  return most;
}

/** The smallest value, or Infinity if there is none. */
export function smallest(values: ArrayLike<number>): number {
  let least = Infinity;
  for (let i = 0; i < values.length; i++) least = Math.min(least, values[i]);
  return least;
}

/** The largest absolute value, or 0 if there is none. */
export function largestSize(values: ArrayLike<number>): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
}

export function factorial(n: number): number {
  return productOf(tabulate(n, (k) => k + 1));
}

/** An array with room for at least `length` entries: the given one, or a longer copy. */
export function withRoom<T extends Int32Array | Float64Array | Uint8Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const longer = new (array.constructor as new (length: number) => T)(Math.ceil(1.5 * length));
  longer.set(array);
  return longer;
}

/** The lists one after the other.  */
export function concatenated(arrays: readonly Int32Array[]): Int32Array {
  const all = new Int32Array(sumOf(arrays.map(({ length }) => length)));
  let at = 0;
  for (const array of arrays) {
    all.set(array, at);
    at += array.length;
  }
  return all;
}

/** Visits every index of a box in order, the first entry fastest. The array passed to `visit` is reused. */
export function forEachIndex(sizes: readonly number[], visit: (index: readonly number[], flat: number) => void): void {
  const index = sizes.map(() => 0);
  const total = productOf(sizes);
  for (let flat = 0; flat < total; flat++) {
    visit(index, flat);
    for (let k = 0; k < sizes.length && ++index[k] === sizes[k]; k++) index[k] = 0;
  }
}

/** The step in flat index for a step in each direction of a box, the first direction fastest. */
export function stridesOf(sizes: readonly number[]): number[] {
  return sizes.map((_, k) => productOf(sizes.slice(0, k)));
}

/** The flat indices, in order, of the part of a box that starts at `low` and has the given extent. */
export function boxIndices(sizes: readonly number[], low: readonly number[], extent: readonly number[]): Int32Array {
  const strides = stridesOf(sizes);
  const indices = new Int32Array(productOf(extent));
  if (indices.length === 0) return indices;
  indices[0] = sumOf(low.map((start, k) => start * strides[k]));
  for (let k = 0, filled = 1; k < sizes.length; filled *= extent[k++]) {
    for (let i = filled; i < filled * extent[k]; i++) indices[i] = indices[i - filled] + strides[k];
  }
  return indices;
}

/** The entry of a map, made and stored on first use. */
export function remembered<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

/** The lists of the items that have equal keys, in the order of their first items. */
export function groupedBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) remembered(groups, keyOf(item), () => []).push(item);
  return [...groups.values()];
}

/** A function that calls `make` at most once. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** Uniform numbers in [0, 1) from a seed, by Marsaglia's xorshift. */
export function randomNumbers(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}
