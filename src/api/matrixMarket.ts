// The Matrix Market exchange format (Boisvert, Pozo and Remington 1996), for real matrices.
import { decodeText, fileError, notANumber, parseNumber } from "../io/text.js";
import type { Matrix } from "./matrix.js";
import { matrixFromCsr } from "./matrixAlgebra.js";

/** More rows or columns than this are taken for a damaged header. */
const LARGEST = 1e8;
const MIRROR = new Map([
  ["general", 0],
  ["symmetric", 1],
  ["skew-symmetric", -1],
]);

/** The text of a Matrix Market file, with every stored entry to full precision. */
export function formatMatrixMarket(matrix: Matrix): string {
  const { rows, columns, rowStart, columnIndices, values } = matrix.data;
  const lines = ["%%MatrixMarket matrix coordinate real general", `${rows} ${columns} ${values.length}`];
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
      lines.push(`${row + 1} ${columnIndices[k] + 1} ${values[k]}`);
  return `${lines.join("\n")}\n`;
}

/** Reads a Matrix Market file: coordinate or array; real, integer or pattern; general, symmetric or skew-symmetric. */
export function parseMatrixMarket(
  contents: Uint8Array | ArrayBuffer | string,
  { name = "matrix" }: { readonly name?: string } = {},
): Matrix {
  const lines = decodeText(
    typeof contents === "string" ? new TextEncoder().encode(contents) : new Uint8Array(contents),
  ).split("\n");
  let at = Math.max(
    0,
    lines.findIndex((line) => line.trim() !== ""),
  );
  function fail(message: string): never {
    throw fileError(name, Math.min(at + 1, lines.length), message);
  }
  const next = (count: number, what: string): number[] => {
    while (++at < lines.length && /^\s*(%|$)/.test(lines[at]));
    if (at >= lines.length) fail(`the file ends before ${what}. Is it cut short?`);
    const numbers = lines[at]
      .trim()
      .split(/\s+/)
      .map((word) => (Number.isFinite(parseNumber(word)) ? parseNumber(word) : fail(notANumber(word))));
    return numbers.length === count
      ? numbers
      : fail(`expected ${count} numbers for ${what}, but found ${numbers.length}.`);
  };
  const [banner, object, layout, field, symmetry] = lines[at].trim().toLowerCase().split(/\s+/);
  if (banner !== "%%matrixmarket" || object !== "matrix")
    fail("expected a first line that starts with %%MatrixMarket matrix.");
  const mirror = MIRROR.get(symmetry);
  if (
    mirror === undefined ||
    !["coordinate", "array"].includes(layout) ||
    !["real", "double", "integer", "pattern"].includes(field)
  ) {
    fail("only real, integer and pattern matrices that are general, symmetric or skew-symmetric can be read.");
  }
  const [rows, columns, listed] = next(layout === "array" ? 2 : 3, "the sizes");
  if (
    ![rows, columns].every((size) => Number.isInteger(size) && size >= 1 && size <= LARGEST) ||
    (mirror !== 0 && rows !== columns)
  ) {
    fail(`the sizes must be whole numbers from 1 to ${LARGEST}, and equal for a symmetric matrix.`);
  }
  const is: number[] = [];
  const js: number[] = [];
  const entries: number[] = [];
  const add = (i: number, j: number, value = 1) => {
    if (!Number.isInteger(i) || !Number.isInteger(j) || i < 1 || i > rows || j < 1 || j > columns)
      fail(`there is no entry (${i}, ${j}) in a matrix of ${rows} x ${columns}. Indices count from 1.`);
    for (const [row, column, sign] of mirror === 0 || i === j
      ? [[i, j, 1]]
      : [
          [i, j, 1],
          [j, i, mirror],
        ]) {
      is.push(row - 1);
      js.push(column - 1);
      entries.push(sign * value);
    }
  };
  if (layout === "array") {
    for (let j = 1; j <= columns; j++)
      for (let i = mirror === 0 ? 1 : j + Number(mirror < 0); i <= rows; i++) add(i, j, next(1, "an entry")[0]);
  } else
    for (let k = 0; k < listed; k++)
      add(...(next(field === "pattern" ? 2 : 3, `entry ${k + 1} of ${listed}`) as [number, number, number?]));
  while (++at < lines.length) if (!/^\s*(%|$)/.test(lines[at])) fail("there are more entries than the header says.");

  const rowStart = new Int32Array(rows + 1);
  for (const row of is) rowStart[row + 1]++;
  for (let row = 0; row < rows; row++) rowStart[row + 1] += rowStart[row];
  const free = rowStart.slice();
  const columnIndices = new Int32Array(is.length);
  const values = new Float64Array(is.length);
  for (const [k, row] of is.entries()) {
    columnIndices[free[row]] = js[k];
    values[free[row]++] = entries[k];
  }
  return matrixFromCsr({ rows, columns, rowStart, columnIndices, values });
}
