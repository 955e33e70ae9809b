import { Command } from "commander";
import { afterEach, expect, test, vi } from "vitest";
import { addReproduceCommand } from "../../src/node/cli/reproduce.js";
import { reproduce } from "../../src/node/cli/tables.js";
import { agrees, type Figure, rateOf, type Reproduction } from "../../src/papers/figures.js";
import { REPRODUCTIONS } from "../../src/papers/table.js";
import { expectRefusal } from "../support/checks.js";

const figure = (ours: number, agreement: Figure["agreement"]): Figure => ({
  name: "value",
  ours,
  reference: 2.05666e-3,
  source: "paper",
  agreement,
});
const table = (name: string, figures: Figure[], needs?: string[]): Reproduction => ({
  name,
  title: "A table",
  paper: "A paper",
  needs,
  async *figures() {
    yield* figures;
  },
});

function captured(): () => string {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  return () => log.mock.calls.join("\n");
}

function run(...words: string[]): Promise<unknown> {
  const program = new Command();
  addReproduceCommand(program);
  return program.parseAsync(["reproduce", ...words], { from: "user" });
}

afterEach(() => {
  vi.restoreAllMocks();
  process.exitCode = undefined;
});

test("digits allow half a unit of the last, and NaN never agrees", () => {
  expect([2.0571e-3, 2.0572e-3].map((ours) => agrees(figure(ours, { digits: 4 })))).toEqual([true, false]);
  for (const agreement of ["exact", "shown", { digits: 1 }, { within: 1 }, { relative: 1 }] as const)
    expect(agrees(figure(NaN, agreement))).toBe(false);
  expect(
    rateOf([
      [1, 3],
      [4, 3 / 8],
      [16, 3 / 64],
    ]),
  ).toBeCloseTo(1.5, 14);
});

test("figures that are only shown, and tables without their files, count as neither met nor missed", async () => {
  const output = captured();
  const tables = [
    table("a", [figure(2.05666e-3, "exact"), figure(1, "shown")]),
    table("b", [figure(1, "exact")], ["absent.xml"]),
  ];
  expect(await reproduce(tables, { full: false, data: "." })).toEqual({ agreed: 1, missed: 0, skipped: 1 });
  expect(output()).toMatch(/not checked[^]*Skipped: it needs absent.xml/);
});

test("the command prints the closure counts beside their check values", async () => {
  const output = captured();
  await run("thb-closure");
  expect(output()).toMatch(
    /p = 2, T, class 2, elements +79 +79 +check +agrees exactly[^]*Figures that agree: 40. Missed: 0./,
  );
  expect(process.exitCode).toBeUndefined();
  await expectRefusal(() => run("thb-closur"), "invalid-argument", /Did you mean "thb-closure"/);
});

test("a miss sets the exit status", async () => {
  const output = captured();
  const closure = REPRODUCTIONS.find(({ name }) => name === "thb-closure") as Reproduction;
  vi.spyOn(closure, "figures").mockImplementation(table("", [figure(1, { within: 0.15 })]).figures);
  await run("thb-closure");
  expect([process.exitCode, output().includes("MISSED")]).toEqual([1, true]);
});
