import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadGeometry, solve } from "../../src/node/main.js";
import { expectClose } from "../support/checks.js";
import { knotspan, temporaryFolder } from "../support/cli.js";
import { dataPath } from "../support/data.js";

const folder = temporaryFolder();

test.each(readdirSync(dataPath("geometry/obj")))("%s refines and solves", async (name) => {
  const geometry = await loadGeometry(dataPath(`geometry/obj/${name}`));
  const large = name === "suzanne.obj";
  const solved = (refinements: number, rest: object) =>
    solve({ geometry, space: { refinements }, equation: { type: "poisson" }, ...rest });
  const { integrals = {}, warnings } = await solved(0, {
    equation: { type: "poisson", reaction: 1, source: "x^2" },
    integrals: { u: "u", f: "x^2" },
    quadrature: 4,
  });
  expectClose(integrals.u, integrals.f, 1e-8);
  expect(warnings.some((warning) => warning.includes("dissolved"))).toBe(large);
  if (large)
    return expect(
      (await solved(1, { equation: { type: "projection", source: "z" }, exact: "z" })).errors?.l2,
    ).toBeLessThan(1e-8);
  const values: (readonly number[])[] = [];
  for (const refinements of [0, 1, 2]) values.push((await solved(refinements, { modes: 3 })).eigenvalues ?? []);
  for (const [first, second] of values) expect(Math.abs(first)).toBeLessThan(1e-8 * second);
  for (const k of [1, 2])
    expect(Math.abs(values[2][k] - values[1][k])).toBeLessThan(0.3 * Math.abs(values[1][k] - values[0][k]));
});

test("the command writes a limit surface that is closed", async () => {
  const path = join(folder, "limit.obj");
  expect(knotspan("convert", dataPath("geometry/obj/chamfer-cube.off"), path, "--limit", "1").status).toBe(0);
  expect((await loadGeometry(path)).outerFacets).toEqual([]);
});
