import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { hierarchicalSpace, integrate, type PatchGeometry, solve, splineSpace } from "../../src/index.js";
import { readSource, sourceFile } from "../../src/io/read.js";
import { expectClose } from "../support/checks.js";
import { dataPath } from "../support/data.js";

const read = (name: string) =>
  readSource(sourceFile(readFileSync(dataPath(`geometry/${name}`)), name), []) as PatchGeometry;

test("the THB face keeps its shape and its basis, and can be refined further", async () => {
  const geometry = read("gismo/thbs_face_3levels.xml");
  const [, coefficients] =
    /<coefs[^>]*>([^<]*)/.exec(readFileSync(dataPath("geometry/gismo/thbs_face_3levels.xml"), "utf8")) ?? [];
  const points = coefficients
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
  const ascending = (values: ArrayLike<number>) => Float64Array.from(values).sort();
  // The coordinates lie in the space, so their projections have the control points of the file as coefficients.
  const { field } = await solve({
    geometry,
    equation: { type: "projection", source: "z" },
    solver: { type: "direct" },
  });
  expectClose(ascending(field.coefficients), ascending(points.map((point) => point[2])), 1e-9);
  const fine = hierarchicalSpace(geometry, { refine: [{ where: "1", times: 3 }] });
  expectClose(integrate(fine, "1"), integrate(splineSpace(geometry, { subdivisions: 4 }), "1"), 1e-5);
  const { steps = [] } = await solve({
    geometry,
    equation: { type: "poisson", source: 1 },
    boundary: [{ on: "all", dirichlet: 0 }],
    adapt: { maxSteps: 6 },
  });
  expect(steps[5].estimate).toBeLessThan((steps[0].estimate as number) / 2);
});

test.each([
  ["gismo/squareTHB.xml", 1],
  ["gismo/thb_basis_simple.xml", 1],
  ["gismo/lshape2d_3patches_thb.xml", 3],
  ["geopdes/square_structured.iga", 1],
  ["geopdes/arch_tsplines.iga", (3 * Math.PI) / 4],
])("%s has its area, and passes the patch test", async (name, area) => {
  const { errors, integrals } = await solve({
    geometry: read(name),
    equation: { type: "poisson" },
    exact: "x + 2 * y",
    boundary: [{ on: "all", dirichlet: "exact" }],
    integrals: { area: 1 },
    quadrature: 9,
  });
  expectClose(integrals?.area, area, 1e-9);
  expect(errors?.h1).toBeLessThan(1e-10);
});

test("the side sets of the T-spline arch carry conditions", async () => {
  const { errors } = await solve({
    geometry: read("geopdes/arch_tsplines.iga"),
    equation: { type: "poisson", source: 0 },
    exact: "log(x^2 + y^2) / log(4)",
    boundary: [
      { on: "Inner_side", dirichlet: 0 },
      { on: "Outer_side", dirichlet: 1 },
    ],
  });
  expect(errors?.l2).toBeLessThan(1e-4);
});
