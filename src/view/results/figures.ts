import { grouped } from "../../base/wording.js";
import type { Result } from "../../problem/result.js";
import { valueText } from "../colours.js";
import { element } from "../dom.js";

/** A result as its JSON has it, without the steps. */
export type Figures = Readonly<Record<string, unknown>> & Pick<Result, "warnings" | "seconds" | "dofs">;

export function figuresOf(result: Result): Figures {
  return JSON.parse(JSON.stringify({ ...result, steps: result.steps?.length, modes: undefined })) as Figures;
}

function text(value: unknown, digits: number): string {
  if (Array.isArray(value)) return `[${value.map((entry) => text(entry, digits)).join(", ")}]`;
  if (typeof value !== "number") return String(value);
  return Number.isInteger(value) && Math.abs(value) < 1e9 ? grouped(value) : valueText(value, digits);
}

/** A row for each value, named by its path. The entries of a list at the top get a row each. */
function rowsOf(path: string, value: unknown, top: boolean): [string, string][] {
  if (Array.isArray(value) && top) return value.flatMap((entry, k) => rowsOf(`${path}[${k}]`, entry, false));
  if (typeof value === "object" && value !== null && !Array.isArray(value))
    return Object.entries(value).flatMap(([key, entry]) => rowsOf(`${path}.${key}`, entry, false));
  return [[path, text(value, /^(seconds|solver)\./.test(path) ? 3 : 7)]];
}

/** The warnings, and a table of all figures, with those about the computation last. */
export function figuresTable({ warnings, solver, seconds, ...figures }: Figures): HTMLElement[] {
  const rows = Object.entries({ ...figures, solver, seconds }).flatMap(([key, value]) => rowsOf(key, value, true));
  return [
    ...warnings.map((warning) => element("p", { className: "warning" }, warning)),
    element(
      "table",
      {},
      ...rows.map(([name, value]) =>
        element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, value)),
      ),
    ),
  ];
}
