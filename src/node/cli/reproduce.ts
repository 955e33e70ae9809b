import type { Command } from "commander";

export function addReproduceCommand(program: Command): void {
  program
    .command("reproduce")
    .description("recompute the tables of the papers, and compare")
    .argument("[name]", "a table, or the first words of some, such as thb; all by default")
    .option("--list", "list the tables and compute nothing")
    .option("--full", "go to larger sizes, which takes far longer")
    .option("--data <folder>", "where the files are that some tables need")
    .action(async (name, options) => (await import("./tables.js")).runTables(name, options));
}
