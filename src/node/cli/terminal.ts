import { printable } from "../../base/errors.js";
import type { Progress } from "../../base/steps.js";

/** Users' text may hold control characters, which a terminal would obey. */
const plain = (text: string) => printable(text.replace(/\p{Cc}/gu, " "));

/** Prints names and values in two columns, leaving out what is undefined, and then the warnings. */
export function printTable(
  rows: Readonly<Record<string, string | number | undefined>>,
  warnings: readonly string[],
): void {
  const present = Object.entries(rows).filter(([, value]) => value !== undefined);
  const width = Math.max(...present.map(([name]) => name.length));
  for (const [name, value] of present) console.log(plain(`${name.padEnd(width)}  ${value}`));
  for (const warning of warnings) console.log(`Warning: ${plain(warning)}`);
}

/** `JSON.stringify` leaves some control characters as they are. Their escapes mean the same to a program that reads them. */
export function printJson(value: object): void {
  console.log(JSON.stringify(value, undefined, 2).split("\n").map(printable).join("\n"));
}

/** A progress bar on the standard error, if that is a terminal. */
export function progressBar(): { show(progress: Progress): void; clear(): void } {
  const { stderr } = process;
  let drawn = -Infinity;
  let stageShown = "";
  return {
    show({ stage, fraction }) {
      if (!stderr.isTTY || (stage === stageShown && performance.now() - drawn < 80)) return;
      drawn = performance.now();
      stageShown = stage;
      const width = Math.max(5, Math.min(30, (stderr.columns || 80) - 22));
      stderr.write(
        `\r${stage.padEnd(10)} [${"#".repeat(Math.round(fraction * width)).padEnd(width, "-")}] ${Math.round(100 * fraction)} %\x1b[K`,
      );
    },
    clear() {
      if (stageShown !== "") stderr.write("\r\x1b[K");
      stageShown = "";
    },
  };
}
