import fc from "fast-check";
import { expect, test } from "vitest";
import {
  type PatchGeometry,
  patchGeometry,
  type Problem,
  shape,
  solve,
  splineSpace,
  substructuredSpace,
  type SubstructuredSpaceOptions,
} from "../../src/index.js";
import { flat } from "../support/boundaries.js";

/** Two squares whose common side runs in opposite directions, and along u in one and v in the other. */
const TURNED = patchGeometry([
  flat([0, 0], [1, 0], [0, 1], [1, 1]),
  {
    degree: 1,
    knots: [
      [2, 2, 5, 5],
      [0, 0, 1, 1],
    ],
    points: [
      [1, 1],
      [1, 0],
      [2, 1],
      [2, 0],
    ],
  },
]);

/** Each solver must return a solution that lies in the space, which a space with a gap or an overlap would not give. */
async function expectExact(geometry: PatchGeometry, options: SubstructuredSpaceOptions, change: Partial<Problem>) {
  const space = substructuredSpace(geometry, options);
  const boundary = [{ on: "all", dirichlet: "exact" }];
  for (const solver of [
    { type: "direct" },
    { type: "ieti" },
    { type: "ieti", dirichlet: "floating" },
    { type: "bddc" },
  ] as const) {
    const { errors } = await solve({ geometry, space, equation: { type: "poisson" }, boundary, solver, ...change });
    expect(errors?.h1).toBeLessThan(1e-8);
  }
}

test("hanging knots and hanging vertices keep the polynomials", async () => {
  const coordinate = fc.integer({ min: 0, max: 63 }).map((i) => (i + 0.5) / 64);
  const point = fc.tuple(
    coordinate.map((x) => 2 * x),
    coordinate,
  );
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 3 }),
      fc.constantFrom(1, 2),
      fc.array(point, { maxLength: 4 }),
      (degree, subdivisions, cuts) =>
        expectExact(TURNED, { degree, subdivisions, cuts }, { exact: `(x + 2 * y)^${degree} + x * y` }),
    ),
    { numRuns: 10, seed: 2, endOnFailure: true },
  );
  await expectExact(
    TURNED,
    { degree: 2, subdivisions: 2, patches: { 1: { degree: 3, continuity: 1, subdivisions: 4 } } },
    { exact: "x^2 * y" },
  );
});

test("elasticity on subdomains of very different sizes", () =>
  expectExact(
    TURNED,
    {
      degree: 2,
      subdivisions: 2,
      cuts: [
        [0.9, 0.4],
        [0.9, 0.4],
        [0.9, 0.4],
      ],
    },
    {
      equation: { type: "elasticity", young: 1, poissonRatio: 0.3 },
      exact: ["x * y", "x^2 - y"],
    },
  ));

test("NURBS subdomains inherit the weight function", () =>
  expectExact(
    shape({ shape: "annulus", angle: 90 }),
    { type: "nurbs", degree: 2, subdivisions: 3, cuts: [[1.2, 0.2]] },
    { exact: "x + 2 * y", quadrature: 10 },
  ));

test("one patch is split with its elements kept", async () => {
  const cube = shape({ shape: "box", max: [1, 1, 1] });
  const options = { degree: 2, subdivisions: 4, split: 2 };
  const { elements, dofs } = substructuredSpace(cube, options);
  expect([elements, dofs]).toEqual([4 ** 3, 7 ** 3]);
  await expectExact(cube, options, { exact: "x * y^2 + z" });
  expect(substructuredSpace(TURNED, { subdivisions: 3 }).dofs).toBe(splineSpace(TURNED, { subdivisions: 3 }).dofs);
});

test("boundary parts, probes and coefficients by patch follow the patches", async () => {
  const { probes } = await solve({
    geometry: TURNED,
    space: substructuredSpace(TURNED, { degree: 1, subdivisions: 2, split: 2, cuts: [[1.9, 0.1]] }),
    equation: { type: "poisson", diffusion: { byPatch: [1, 4] } },
    boundary: [
      { on: { patch: 0, side: "u0" }, dirichlet: 0 },
      { on: { patch: 1, side: "v1" }, neumann: 1 },
    ],
    solver: { type: "ieti" },
    probes: [[1.8, 0.2]],
  });
  expect(probes?.[0]).toBeCloseTo(1 + 0.8 / 4, 9);
});

test("meshes that do not fit are refused", () => {
  const build = (options: SubstructuredSpaceOptions) => () => substructuredSpace(TURNED, options);
  expect(build({ subdivisions: 2, patches: { 1: { subdivisions: 3 } } })).toThrow(
    /u1 of patch 0 and side v0 of patch 1 are not nested/,
  );
  expect(build({ subdivisions: 3, split: 2 })).toThrow(/does not divide/);
  expect(build({ cuts: [[5, 5]] })).toThrow(/cuts\[0\]/);
  expect(build({ continuity: -1 })).toThrow(/continuity/);
  expect(() => substructuredSpace(shape({ shape: "ball" }), { cuts: [[0, 0, 0]] })).toThrow(/two directions/);
});
