import type { Command } from "commander";
import { listOf, short } from "../../base/wording.js";
import { loadGeometry } from "../../problem/geometry.js";
import { geometryInfo } from "../../problem/info.js";
import { printTable } from "./terminal.js";

async function info(path: string, { json }: { json?: boolean }): Promise<void> {
  const facts = geometryInfo(await loadGeometry(path));
  if (json) return console.log(JSON.stringify(facts, undefined, 2));
  const { boundaries, subdomains, measure, boundingBox, warnings, ...counts } = facts;
  printTable(
    {
      ...counts,
      boundaries: listOf(boundaries, 200) || "none named",
      subdomains:
        subdomains && listOf(Object.entries(subdomains).map(([name, list]) => `${name} (${listOf(list, 8)})`)),
      measure: measure && short(measure, 9),
      boundingBox:
        boundingBox &&
        [boundingBox.min, boundingBox.max]
          .map((corner) => `[${corner.map((x) => short(x, 8)).join(", ")}]`)
          .join(" to "),
    },
    warnings,
  );
}

export function addInfoCommand(program: Command): void {
  program
    .command("info")
    .description("describe a geometry file")
    .argument("<geometry>")
    .option("--json", "print the facts as JSON")
    .action(info);
}
