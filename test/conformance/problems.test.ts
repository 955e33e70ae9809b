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
  ...["anisotropic", "axisymmetric", "bimetal", "capacity", "free-bar", "slip-ring", "slip-sector", "torque"].map(
    (name) => `load-${name}`,
  ),
  ...[
    "stiff-contrast",
    "stiff-convection",
    "stiff-robin",
    "stiff-strip-modes",
    "reactions-corner",
    "heat-integrals",
    "heat-capacity",
    "cyclic-sector",
    "periodic-mesh",
    "point-support",
    "subdomain-names",
    "unsupported-body",
    "probe-rounded",
    "probe-rim",
    "where-on-circle",
    "where-on-circle-mesh",
    "where-far-away",
  ].map((name) => `cases/${name}`),
];

test.each(PROBLEMS)("%s gives the expected result on the command line", (name) => {
  const { stdout } = spawnSync(process.execPath, [dataPath("problems/check.mjs"), name], { encoding: "utf8" });
  expect(stdout).toContain(`${name}: ok`);
});

test("points that nearly coincide set no tangent", () => {
  const { status, stdout } = spawnSync(process.execPath, [dataPath("cases/near-duplicate-points.mjs")], {
    encoding: "utf8",
  });
  expect(status, stdout).toBe(0);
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
