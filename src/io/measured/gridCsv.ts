// Values on a grid from a CSV file: a row for each point, or in two dimensions a matrix with coordinates on its rims.
import { productOf, stridesOf, tabulate } from "../../base/arrays.js";
import { listOf, short } from "../../base/wording.js";
import { checkSize, decodeText, fileError } from "../text.js";
import { looksNumeric, numberReader, type Row, rowsOf } from "./cells.js";
import type { Grid } from "./grid.js";

export interface CsvOptions {
  readonly column?: string;
  readonly decimal?: "." | ",";
}

/** The coordinates of a point, then its value, and the line that gives them. */
interface Sample {
  readonly line: number;
  readonly numbers: readonly number[];
}

/** A heading without its unit and its letter case. */
function plain(heading: string): string {
  const word = heading
    .toLowerCase()
    .replace(/\s*([[(/].*| in .*)$/s, "")
    .trim();
  return word === "time" ? "t" : word;
}

/** The samples, in any order, as a full grid. */
function gridOf(name: string, samples: readonly Sample[], names: readonly string[]): Grid {
  const axes = names.map((_, k) => [...new Set(samples.map(({ numbers }) => numbers[k] + 0))].sort((a, b) => a - b));
  const places = axes.map((axis) => new Map(axis.map((at, i) => [at, i])));
  const sizes = axes.map(({ length }) => length);
  const text = (point: readonly number[]) => names.map((own, k) => `${own} = ${short(point[k], 10)}`).join(", ");
  if (sizes.includes(1))
    throw fileError(
      name,
      undefined,
      `all points have the same ${names[sizes.indexOf(1)]}. A grid needs two along each axis.`,
    );
  if (productOf(sizes) > 4 * samples.length)
    throw fileError(
      name,
      undefined,
      `its ${samples.length} points are no grid: they have ${sizes.join(" x ")} different coordinates. Give a value for each combination.`,
    );
  const strides = stridesOf(sizes);
  const values = new Float64Array(productOf(sizes)).fill(NaN);
  for (const { line, numbers } of samples) {
    const at = places.reduce((sum, place, k) => sum + strides[k] * (place.get(numbers[k]) as number), 0);
    const value = numbers[names.length];
    if (!Number.isNaN(values[at]) && values[at] !== value)
      throw fileError(name, line, `the point ${text(numbers)} has another value already. Give each once.`);
    values[at] = value;
  }
  const missing = values.findIndex(Number.isNaN);
  if (missing < 0) return { axes, values };
  const point = axes.map((axis, k) => axis[Math.floor(missing / strides[k]) % sizes[k]]);
  throw fileError(name, undefined, `the grid has no value at ${text(point)}. Add a row for it.`);
}

/** `names` are the coordinates of the domain. If it is `timed`, the last may be missing. */
export function gridOfCsv(
  { name, contents }: { readonly name: string; readonly contents: Uint8Array },
  names: readonly string[],
  timed: boolean,
  { column, decimal }: CsvOptions = {},
): Grid {
  checkSize(contents.length, name);
  if (contents[0] === 0x50 && contents[1] === 0x4b && contents[2] === 3)
    throw fileError(name, undefined, "this is a workbook. Save its sheet as CSV.");
  const { rows, separator } = rowsOf(decodeText(contents));
  const isData = ({ cells, comment }: Row) => !comment && cells.filter(looksNumeric).length > 1;
  const first = rows.findIndex(isData);
  const last = rows.findLastIndex(({ cells }) => cells.some(looksNumeric));
  const layout = `Give a row of ${names.join(", ")} and the value for each point, under these headings.`;
  if (first < 0) throw fileError(name, undefined, `it has no rows of numbers. ${layout}`);
  const spatial = timed ? names.slice(0, -1) : names;
  const header = rows.slice(0, first).findLast(({ cells }) => spatial.every((own) => cells.map(plain).includes(own)));
  const body = rows
    .slice(first, last + 1)
    .filter(({ cells, comment }) => !comment && `${cells}` !== `${header?.cells}`);
  const read = numberReader(name, body, separator, decimal);
  const filled = tabulate(
    body.reduce((most, { cells }) => Math.max(most, cells.length), 0),
    (k) => k,
  ).filter((k) => body.some(({ cells }) => cells[k]));
  const samplesIn = (columns: readonly number[]) =>
    body.map((row) => ({ line: row.line, numbers: columns.map((k) => read(row, k)) }));

  if (header) {
    const headings = header.cells.map(plain);
    // Beside a small x or another time, a capital T is a temperature.
    const capitals =
      header.cells[headings.indexOf("x")].startsWith("X") && headings.indexOf("t") === headings.lastIndexOf("t");
    const roles = headings.map((word, k) => (word === "t" && /^T\b/.test(header.cells[k]) && !capitals ? "" : word));
    const own = roles.includes("t") ? names : spatial;
    const places = own.map((word) => roles.indexOf(word));
    const twice = own.find((word, k) => roles.lastIndexOf(word) !== places[k]);
    if (twice) throw fileError(name, header.line, `two columns are headed ${twice}. Rename one.`);
    const wide = body.find(({ cells }) => cells.length > headings.length);
    if (wide)
      throw fileError(
        name,
        wide.line,
        `this row has more cells than there are headings. With decimal commas, separate cells by ";".`,
      );
    const others = filled.filter(
      (k) => !places.includes(k) && headings[k] !== "" && body.some(({ cells }) => looksNumeric(cells[k] ?? "")),
    );
    const exact = others.filter((k) => header.cells[k] === column);
    const named = (name: string) => (exact.length > 0 ? exact : others.filter((k) => headings[k] === plain(name)));
    const chosen = column === undefined ? others : named(column);
    if (chosen.length === 1) return gridOf(name, samplesIn([...places, chosen[0]]), own);
    if (others.length === 0)
      throw fileError(name, header.line, `no column beside ${own.join(", ")} holds plain numbers. ${layout}`);
    const known = listOf(others.map((k) => `"${header.cells[k]}"`));
    throw fileError(
      name,
      header.line,
      `${column === undefined ? "several columns hold values" : `no one column is headed "${column}"`}. Set "column" of the target to one of ${known}.`,
    );
  }
  if (column !== undefined) throw fileError(name, body[0].line, `"column" needs headings. ${layout}`);
  const [top, ...rest] = body;
  if (!looksNumeric(top.cells[filled[0]] ?? "") && rest.length > 0 && (names.length === 2 || spatial.length === 2)) {
    const samples = rest.flatMap((row) =>
      filled.slice(1).map((k) => ({ line: row.line, numbers: [read(top, k), read(row, filled[0]), read(row, k)] })),
    );
    return gridOf(name, samples, names.slice(0, 2));
  }
  const own = [names, spatial].find(({ length }) => length + 1 === filled.length);
  if (!own)
    throw fileError(
      name,
      top.line,
      `it has ${filled.length} columns, and no headings that name the coordinates. ${layout}`,
    );
  const above = rows[first - 1];
  const misplaced =
    above?.cells.length === top.cells.length &&
    own.find((word, k) => ![-1, filled[k]].includes(above.cells.map(plain).indexOf(word)));
  if (misplaced)
    throw fileError(name, above.line, `the headings name ${misplaced}, but not all coordinates. ${layout}`);
  return gridOf(name, samplesIn(filled), own);
}
