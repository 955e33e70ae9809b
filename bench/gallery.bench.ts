// The slowest examples, each in a fresh process, as a user first meets them.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import type { Result } from "../src/index.js";
import { printTable } from "./support/harness.js";
import { sized } from "./support/size.js";

function secondsOf(file: string): number {
  const command = ["build/cli.js", "solve", `examples/${file}`, "--json", "--threads", "1"];
  const output = execFileSync(process.execPath, command, { encoding: "utf8", maxBuffer: 2 ** 28 });
  return (JSON.parse(output) as Result).seconds.total;
}

const rows = readdirSync("examples")
  .filter((file) => file.endsWith(".json"))
  .slice(0, sized(Infinity, 2))
  .map((file) => ({ example: file.slice(0, -5), seconds: Math.min(secondsOf(file), secondsOf(file)) }))
  .sort((a, b) => b.seconds - a.seconds);
printTable(`The slowest of ${rows.length} examples, one thread`, [
  ...rows.slice(0, 5),
  { example: "(the median of all)", seconds: rows[rows.length >> 1].seconds },
]);
