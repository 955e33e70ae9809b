import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { expectClose } from "../support/checks.js";

const run = (name: string) => JSON.parse(execFileSync(process.execPath, [`examples/${name}.js`], { encoding: "utf8" }));

test("the Stokes example conserves mass, and loses about the pressure of a straight channel", () => {
  const { outflow, inletPressure } = run("stokes");
  expectClose(outflow, 1, 1e-4);
  expectClose(inletPressure, 12 * 0.75 * Math.PI, 0.05);
});

test("the wave example returns after one period with its energy", () => {
  const { centre, energy } = run("wave");
  expectClose(centre, 1, 1e-4);
  expectClose(energy[0], Math.PI ** 2 / 4, 1e-6);
  expect(energy[1]).toBeCloseTo(energy[0], 10);
});
