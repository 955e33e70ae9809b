import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { geometryInfo, integrate, lagrangeSpace, loadGeometry, solve } from "../../src/index.js";
import { expectClose } from "../support/checks.js";
import { dataPath } from "../support/data.js";

test.each(["mixed-biharmonic", "heat-bubble", "heat-quasilinear", "boundary-layer"])(
  "%s gives the expected result on the command line",
  (name) => {
    const { stdout } = spawnSync(process.execPath, [dataPath("problems/check.mjs"), name], { encoding: "utf8" });
    expect(stdout).toContain(`${name}: ok`);
  },
);

test.each([
  "annulus",
  "cuubat",
  "cylinder_stokes",
  "gmsh-3d-binary-64",
  "mesh-3d-box-innersphere",
  "mesh2d_p1_v4",
  "quadratic_tri",
  "square",
])("the mesh of %s.msh keeps its measures under bisection, and holds a linear solution", async (name) => {
  const geometry = await loadGeometry(dataPath(`geometry/gmsh/${name}.msh`));
  const [coarse, fine] = [[], [{ at: geometry.innerPoint(), times: 6 }]].map((refine) =>
    lagrangeSpace(geometry, { refine }),
  );
  expectClose(integrate(fine, 1), geometryInfo(geometry).measure, 1e-11);
  for (const on of geometry.boundaries.keys())
    expectClose(integrate(fine, 1, {}, { on }), integrate(coarse, 1, {}, { on }), 1e-11);
  const { errors, norms } = await solve({
    geometry,
    space: fine,
    equation: { type: "poisson" },
    exact: "1 + x - 2 * y",
    boundary: [{ on: "all", dirichlet: "exact" }],
  });
  expect(errors?.l2).toBeLessThan(1e-8 * norms.l2);
});
