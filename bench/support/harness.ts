import "../../src/node/platform.js";
import { isSmall, sized } from "./size.js";

/** The best time in seconds, over at least two runs and as many more as fit into `budget` seconds. */
export async function bestTime(run: () => unknown, budget = 1.5): Promise<number> {
  const end = performance.now() + 1000 * sized(budget, 0);
  let best = Infinity;
  for (let runs = 0; runs < sized(2, 1) || performance.now() < end; runs++) {
    const start = performance.now();
    await run();
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

/** A ratio beside its target. A missed target is shown, and does not fail the run. */
export function against(
  ratio: number,
  bound: "at most" | "at least",
  target: number,
): { ratio: number; target: string } {
  if (Number.isNaN(ratio) || isSmall) return { ratio, target: `${bound} ${target}` };
  const isMet = bound === "at most" ? ratio <= target : ratio >= target;
  return { ratio, target: `${bound} ${target}: ${isMet ? "met" : "MISSED"}` };
}

/** Fails the run if a result is wrong, since its time then means nothing. */
export function check(name: string, actual: number, expected: number, tolerance: number): void {
  if (!(Math.abs(actual - expected) <= tolerance * Math.abs(expected)))
    throw new Error(`${name} is ${actual}, not ${expected}.`);
}

export type Row = Record<string, string | number | undefined>;

/** Prints a Markdown table. NaN stands for a figure that could not be measured. */
export function printTable(title: string, rows: readonly Row[]): void {
  const names = [...new Set(rows.flatMap(Object.keys))];
  const text = (value: Row[string]) => {
    if (typeof value !== "number") return value ?? "";
    return Number.isNaN(value) ? "missing" : `${Number.isInteger(value) ? value : Number(value.toPrecision(3))}`;
  };
  const lines = [names, ...rows.map((row) => names.map((name) => text(row[name])))];
  const widths = names.map((_, k) => Math.max(3, ...lines.map((line) => line[k].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  console.log(
    `\n${title}\n\n${lines.map((line) => `| ${line.map((cell, k) => cell.padEnd(widths[k])).join(" | ")} |`).join("\n")}`,
  );
}
