import { readdirSync, readFileSync } from "node:fs";
import type { Command } from "commander";
import { KnotspanError } from "../../base/errors.js";
import { didYouMean, listOf } from "../../base/wording.js";
import { parseJson } from "../../io/json.js";
import { packagePath } from "./packagePath.js";

function examples(wanted?: string): void {
  const names = readdirSync(packagePath("examples")).flatMap((file) =>
    file.endsWith(".json") ? [file.slice(0, -5)] : [],
  );
  const textOf = (name: string) => readFileSync(packagePath(`examples/${name}.json`), "utf8");
  if (wanted === undefined) {
    const width = Math.max(...names.map(({ length }) => length));
    for (const name of names)
      console.log(`${name.padEnd(width)}  ${(parseJson(textOf(name), name) as { description: string }).description}`);
  } else if (names.includes(wanted)) process.stdout.write(textOf(wanted));
  else
    throw new KnotspanError(
      "invalid-argument",
      `No example is named "${wanted}".${didYouMean(wanted, names)} There are: ${listOf(names, 100)}.`,
    );
}

export function addExamplesCommand(program: Command): void {
  program
    .command("examples")
    .description("list the bundled examples, or print one to start from")
    .argument("[name]")
    .action(examples);
}
