// Recomputes and prints the tables of the papers. Only the command `reproduce` loads this.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { KnotspanError } from "../../base/errors.js";
import { didYouMean, listOf, short } from "../../base/wording.js";
import { type Agreement, agrees, type Figure, type Reproduction, type Settings } from "../../papers/figures.js";
import { REPRODUCTIONS } from "../../papers/table.js";
import { printTable } from "./terminal.js";

function chosen(name: string | undefined): readonly Reproduction[] {
  const found = REPRODUCTIONS.filter((item) => name === undefined || `${item.name}-`.startsWith(`${name}-`));
  if (found.length > 0) return found;
  const names = REPRODUCTIONS.map((item) => item.name);
  throw new KnotspanError(
    "invalid-argument",
    `There is no table "${name}".${didYouMean(name ?? "", names)} There are: ${listOf(names, Infinity)}.`,
  );
}

function agreementText(agreement: Agreement): string {
  if (typeof agreement === "string") return agreement === "exact" ? "exactly" : "not checked";
  if ("above" in agreement) return `as a bound, within ${short(100 * agreement.above)} %`;
  if ("below" in agreement) return `or is better, within ${short(100 * agreement.below)} %`;
  if ("digits" in agreement) return `to ${agreement.digits} digits`;
  return "within" in agreement ? `within ${agreement.within}` : `within ${short(100 * agreement.relative)} %`;
}

function printRow(name: string, ours: string, reference: string, source: string, verdict: string): void {
  console.log(`  ${name.padEnd(56)} ${ours.padStart(12)} ${reference.padStart(12)}  ${source.padEnd(6)} ${verdict}`);
}

/** The digits that show whether a figure agrees. */
function digitsFor(agreement: Agreement): number {
  if (typeof agreement === "string") return agreement === "exact" ? 15 : 3;
  return "digits" in agreement ? agreement.digits + 2 : 4;
}

function verdictOn(figure: Figure): string {
  const text = agreementText(figure.agreement);
  if (!agrees(figure)) return `MISSED: should agree ${text}`;
  return figure.agreement === "shown" ? text : `agrees ${text}`;
}

function printFigure(figure: Figure): void {
  const { name, ours, reference, source, agreement } = figure;
  const digits = digitsFor(agreement);
  printRow(name, short(ours, digits), short(reference, digits), source, verdictOn(figure));
}

/** Prints each figure as it is computed, and says how many agree and how many do not. */
export async function reproduce(
  items: readonly Reproduction[],
  settings: Settings,
): Promise<{ agreed: number; missed: number; skipped: number }> {
  const tally = { agreed: 0, missed: 0, skipped: 0 };
  for (const { name, title, paper, note, needs = [], figures } of items) {
    console.log([`${title} (${name})`, paper, ...(note ? [note] : []), ""].join("\n"));
    const absent = needs.filter((path) => !existsSync(join(settings.data, path)));
    if (absent.length > 0) {
      console.log(`  Skipped: it needs ${listOf(absent)}. Name the folder that has them with --data.\n`);
      tally.skipped++;
      continue;
    }
    printRow("", "ours", "reference", "source", "");
    for await (const figure of figures(settings)) {
      printFigure(figure);
      if (!agrees(figure)) tally.missed++;
      else if (figure.agreement !== "shown") tally.agreed++;
    }
    console.log();
  }
  return tally;
}

export async function runTables(
  name: string | undefined,
  { full = false, data, list }: { full?: boolean; data?: string; list?: boolean },
): Promise<void> {
  const items = chosen(name);
  if (list) return printTable(Object.fromEntries(items.map((item) => [item.name, item.title])), []);
  if (data !== undefined && !existsSync(data))
    throw new KnotspanError("invalid-argument", `--data: there is no folder ${data}.`);
  const { agreed, missed, skipped } = await reproduce(items, { full, data: data ?? "." });
  console.log(`A reference is from the "paper", or is an independent "check" value that the paper does not give.`);
  console.log(`Figures that agree: ${agreed}. Missed: ${missed}.${skipped > 0 ? ` Tables skipped: ${skipped}.` : ""}`);
  if (missed > 0) process.exitCode = 1;
  else if (skipped === items.length) process.exitCode = 2;
}
