import "../platform.js";
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { printable } from "../../base/errors.js";
import { onWriting } from "../files.js";
import { addConvertCommand } from "./convert.js";
import { addExamplesCommand } from "./examples.js";
import { reportFailure } from "./failure.js";
import { addInfoCommand } from "./info.js";
import { packagePath } from "./packagePath.js";
import { addPlaygroundCommand } from "./playground.js";
import { addReproduceCommand } from "./reproduce.js";
import { holdSignals } from "./signals.js";
import { addSolveCommand } from "./solve.js";
import { watchStandardOutput } from "./standardOutput.js";

const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string };
const program = new Command("knotspan")
  .description("Solves partial differential equations on spline geometry.")
  .version(version)
  .addHelpText(
    "after",
    "\nTo start:\n  knotspan examples bracket > problem.json\n  knotspan solve problem.json --out report.html",
  )
  .configureOutput({ outputError: (text, write) => write(text.split("\n").map(printable).join("\n")) })
  .exitOverride();
addSolveCommand(program);
addInfoCommand(program);
addConvertCommand(program);
addExamplesCommand(program);
addReproduceCommand(program);
addPlaygroundCommand(program);

onWriting(holdSignals);
watchStandardOutput();

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else process.exitCode = reportFailure(error);
}
