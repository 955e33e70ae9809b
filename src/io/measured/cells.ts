// The cells and numbers of a CSV file, as spreadsheets in any locale save it.
import { excerpt } from "../../base/wording.js";
import { fileError, parseNumber } from "../text.js";

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** Whether it began with #, which is taken off. Such a row may hold headings, but no data. */
  readonly comment: boolean;
}

/** Rows as in RFC 4180, trimmed, without the empty ones. A blank stands for any run of blanks. */
function split(text: string, separator: string): Row[] {
  const rows: Row[] = [];
  const gap = separator === " " ? " +" : `[${separator}]`;
  const cell = new RegExp(` *(?:=?"((?:[^"]|"")*)" *?(?=[${separator}\\n])|([^${separator}\\n]*))( *\\n|${gap})`, "y");
  for (let cells: string[] = [], first = 1, line = 1, match = cell.exec(text); match; match = cell.exec(text)) {
    cells.push((match[1]?.replaceAll('""', '"') ?? match[2]).trim());
    if (match[1]) line += match[1].split("\n").length - 1;
    if (!match[3].endsWith("\n")) continue;
    while (cells.at(-1) === "") cells.pop();
    // Errors such as #N/A and #DIV/0! are cells.
    const comment = /^#(?!#*$|[A-Z/0]+[!?]$|N\/?[AVD]$)|^#$/.test(cells[0] ?? "");
    if (comment) cells.splice(0, 1, ...[cells[0].replace(/^#\s*/, "")].filter(Boolean));
    if (cells.length > 0) rows.push({ line: first, cells, comment });
    cells = [];
    first = ++line;
  }
  return rows;
}

/** A number without what spreadsheets put around and into it, but for points and commas. */
const bare = (cell: string) =>
  cell
    .replace(/[！-～]/g, (wide) => wide.normalize("NFKC"))
    .replace(/^'|(?<=\d)[\s'’](?=\d{3}(\D|$))/g, "")
    .replace(/[−–]/g, "-")
    .replace(/^\((.*)\)$|^(.+)-$/, "-$1$2");

export const looksNumeric = (cell: string) => /^[+-]?(?=[.,]?\d)[\d.,]+([ed][+-]?\d+)?$/i.test(bare(cell));

/** The rows of a file, and its separator: the one that a line `sep=;` names, or else the first that leaves rows of numbers. */
export function rowsOf(given: string): { rows: Row[]; separator: string } {
  const declared = /^"?sep=([,;\t| ])"?.*/i.exec(given);
  const text = `${given.slice(declared?.[0].length)}\n`;
  const head = `${text.slice(0, 20_000)}\n`;
  const fits = (separator: string) =>
    split(head, separator).filter(({ cells }) => cells.filter(looksNumeric).length > 1).length;
  const candidates = ["\t", ";", "|", ",", " "];
  const counts = candidates.map(fits);
  const separator = declared?.[1] ?? candidates[counts.findIndex((count) => 2 * count >= Math.max(...counts))];
  return { rows: split(text, separator), separator };
}

const GROUPED = { ".": /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, ",": /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/ };

function valueOf(cell: string, mark: "." | ","): number {
  const text = bare(cell);
  const other = mark === "." ? "," : ".";
  return text.includes(other) && !GROUPED[mark].test(text)
    ? NaN
    : parseNumber(text.replaceAll(other, "").replace(",", "."));
}

/** Reads numbers with the decimal mark that is `given`, or that the cells show. Where 1,234 could be either, it refuses. */
export function numberReader(
  name: string,
  rows: readonly Row[],
  separator: string,
  given?: "." | ",",
): (row: Row, column: number) => number {
  let mark = given;
  let ambiguous: [line: number, cell: string] | undefined;
  for (const { line, cells } of rows) {
    for (const cell of mark ? [] : cells.filter((own) => /[.,]/.test(own))) {
      const [point, comma] = [valueOf(cell, "."), valueOf(cell, ",")].map(Number.isFinite);
      if (point !== comma) mark ??= point ? "." : ",";
      else if (point && (separator === ";" || cell.includes(","))) ambiguous ??= [line, cell];
    }
  }
  if (!mark && ambiguous)
    throw fileError(
      name,
      ambiguous[0],
      `"${ambiguous[1]}" may have a decimal mark or a mark of thousands. Add "decimal": "." or "," to the target.`,
    );
  return ({ line, cells }, column) => {
    const cell = cells[column] ?? "";
    const value = valueOf(cell, mark ?? ".");
    if (Number.isFinite(value)) return value;
    const cure = looksNumeric(cell)
      ? `The decimal mark of this file is "${mark ?? "."}".`
      : "Every point of the grid needs a plain number.";
    throw fileError(
      name,
      line,
      `expected a number in column ${column + 1}, but found ${cell ? `"${excerpt(cell, 40)}"` : "none"}. ${cure}`,
    );
  };
}
