import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { solve } from "../../src/index.js";
import { dataPath } from "../support/data.js";

const PROBLEMS = [
  "ring-poisson",
  "yeti-poisson",
  "twisted-ring",
  "cantilever",
  "helmholtz-form",
  "bratu-form",
  "disk-modes",
  "sine-bounds",
  "thb-closure",
  "thb-adaptive",
  "tspline-corner",
  "yeti-ieti",
  "subdivision-square",
  "heat-slabs",
  "gap-diffusion",
];

test.each(PROBLEMS)("%s gives the expected result on the command line", (name) => {
  const { stdout } = spawnSync(process.execPath, [dataPath("problems/check.mjs"), name], { encoding: "utf8" });
  expect(stdout).toContain(`${name}: ok`);
});

test("the sliver fold of the lake is a warning, on any mesh", async () => {
  for (const subdivisions of [2, 40]) {
    const geometry = dataPath("geometry/gismo/lake.xml");
    const result = await solve({
      geometry,
      space: { subdivisions },
      equation: { type: "poisson", source: 1 },
      boundary: [{ on: "all", dirichlet: 0 }],
    });
    expect(result.warnings).toEqual([expect.stringContaining("folds over in a sliver")]);
  }
});
