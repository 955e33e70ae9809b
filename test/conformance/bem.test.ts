import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { solve } from "../../src/index.js";
import { expectClose } from "../support/checks.js";
import { dataPath } from "../support/data.js";

test("cube-capacitance gives the expected result on the command line", () => {
  const { stdout } = spawnSync(process.execPath, [dataPath("problems/check.mjs"), "cube-capacitance"], {
    encoding: "utf8",
  });
  expect(stdout).toContain("cube-capacitance: ok");
});

test.each(["geopdes/bembel_sphere.dat", "rhino/unit_sphere.3dm", "geopdes/geo_sphere.txt"])(
  "the sphere of %s has the capacitance 4 pi R and the potential R / r",
  async (file) => {
    const { energy, flux, probes } = await solve({
      geometry: dataPath(`geometry/${file}`),
      equation: { type: "laplace-bem", region: "exterior" },
      boundary: [{ on: "all", dirichlet: 1 }],
      probes: [
        [2, 0, 0],
        [0, 0, 1.0001],
      ],
    });
    expectClose([energy, flux?.all], [4 * Math.PI, -4 * Math.PI], 1e-6);
    expectClose(probes, [0.5, 1 / 1.0001], 1e-6);
  },
);

test("inside a torus from an IGES file, a linear potential is found", async () => {
  const { probes, flux } = await solve({
    geometry: dataPath("geometry/iges/torus.igs"),
    space: { degree: 2 },
    equation: { type: "laplace-bem", accuracy: 1e-5 },
    boundary: [{ on: "all", dirichlet: "x + 2 * y" }],
    probes: [[1.19, 0.1, 0.16]],
  });
  expectClose(probes, [1.39], 1e-4);
  expect(Math.abs(flux?.all ?? 1)).toBeLessThan(1e-3);
});
