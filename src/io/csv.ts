import { forEachIndex, productOf, tabulate } from "../base/arrays.js";
import type { Field } from "../forms/field.js";
import { sampleField, type SampleOptions, type Samples } from "../forms/sampling.js";

/** A field and its derived quantities as the text of a `.csv` file, with a row for each sample point. */
export function formatCsv(field: Field, options: SampleOptions = {}): string {
  return csvOf(sampleField(field, options));
}

/** A name as a cell that a spreadsheet takes for text, and not for a formula. */
function textCell(name: string): string {
  const text = /^[=+\-@\t\r]/.test(name) ? `'${name}` : name;
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvOf({ points, physicalDimension, time, quantities }: Samples): string {
  const header = tabulate(physicalDimension, (k) => (time && k === physicalDimension - 1 ? "t" : "xyzt"[k]));
  for (const { name, shape } of quantities)
    forEachIndex(shape.toReversed(), (index) => header.push([name, ...index.toReversed()].join("_")));
  const columns = [{ shape: [physicalDimension], values: points }, ...quantities].map(({ shape, values }) => ({
    count: productOf(shape),
    values,
  }));
  const lines = [header.map(textCell).join(",")];
  for (let q = 0; q < points.length / physicalDimension; q++) {
    lines.push(columns.map(({ count, values }) => values.subarray(q * count, (q + 1) * count).join(",")).join(","));
  }
  return `${lines.join("\n")}\n`;
}
