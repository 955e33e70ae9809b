import { expect, test } from "vitest";
import { type ErrorCode, type Problem, solve } from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const PLATE = { type: "plate", rigidity: 2, poissonRatio: 0.3 } as const;

test("a round plate under pressure has the deflections and moments of the classical solution", async () => {
  const probes = [[0, 0], { at: [0, 0], of: "moment[0, 0]" }];
  const disk = {
    geometry: { shape: "disk" },
    space: { degree: 5, subdivisions: 16 },
    equation: { ...PLATE, source: 1 },
    probes,
  } as const;
  const clamped = await solve({ ...disk, boundary: [{ on: "all", clamped: 0 }] });
  expectClose([clamped.probes, clamped.reactions], [1 / 128, 1.3 / 16, -Math.PI], 1e-5);
  expectClose(
    (await solve({ ...disk, boundary: [{ on: "all", simplySupported: 0 }] })).probes,
    [5.3 / 1.3 / 128, 3.3 / 16],
    1e-3,
  );
});

test("a cantilever beam takes a force and a moment at its tip", async () => {
  const beam = {
    geometry: { shape: "box", min: [0], max: [3] },
    space: { subdivisions: 2 },
    equation: { type: "plate", rigidity: 2 },
    probes: [[3], { at: [0], of: "moment" }],
  } as const;
  expectClose(
    (
      await solve({
        ...beam,
        boundary: [
          { on: "left", clamped: 0 },
          { on: "right", neumann: 4 },
        ],
      })
    ).probes,
    [18, -12],
    1e-11,
  );
  expectClose(
    (
      await solve({
        ...beam,
        boundary: [
          { on: "left", clamped: 0 },
          { on: "right", moment: 4 },
        ],
      })
    ).probes,
    [-9, 4],
    1e-11,
  );
});

test.each([3, 4])("degree %i converges with order p - 1, with data on every kind of side", async (degree) => {
  const error = async (subdivisions: number) => {
    const boundary = [
      { on: ["inner", "start"], clamped: "exact" },
      { on: "outer", simplySupported: "exact" },
      { on: "end", neumann: "exact" },
    ];
    return (
      await solve({
        geometry: { shape: "annulus", angle: 90 },
        space: { degree, subdivisions },
        equation: PLATE,
        exact: "sin(x + 2 * y)",
        boundary,
      })
    ).errors!.h2!;
  };
  expect(Math.abs(Math.log2((await error(16)) / (await error(32))) - degree + 1)).toBeLessThan(0.2);
});

test("modes of a plate, of a sphere and of a free body, multiple and zero ones included", async () => {
  const plate = await solve({
    geometry: { shape: "box" },
    space: { degree: 5, subdivisions: 12 },
    equation: { ...PLATE, density: 4 },
    boundary: [{ on: "all", simplySupported: 0 }],
    modes: 4,
  });
  expectClose(
    plate.eigenvalues,
    [4, 25, 25, 64].map((k) => (k * Math.PI ** 4) / 2),
    1e-7,
  );
  expectClose(plate.modes![0].at([0.5, 0.5]), 1, 1e-6);
  expect(JSON.parse(JSON.stringify(plate))).not.toHaveProperty("modes");
  const sphere = await solve({
    geometry: { shape: "sphere" },
    space: { degree: 4, subdivisions: 4 },
    equation: { type: "poisson" },
    modes: 9,
  });
  expectClose(sphere.eigenvalues, [0, 2, 2, 2, 6, 6, 6, 6, 6], 1e-5);
  // Lame's mode of a free square of side a has the frequency sqrt(2) pi c / a, with the speed c of shear waves.
  const steel = { type: "elasticity", lambda: 1e11, mu: 8e10, density: 8000 } as const;
  const { eigenvalues = [] } = await solve({
    geometry: { shape: "box", max: [0.1, 0.1] },
    space: { degree: 5, subdivisions: 6 },
    equation: steel,
    modes: 7,
  });
  const relative = eigenvalues.map((value) => value / (2 * Math.PI ** 2 * 1e9));
  expect(relative.map((value) => Math.abs(value) < 1e-10)).toEqual([true, true, true, false, false, false, false]);
  expect(relative).toContainEqual(expect.closeTo(1, 6));
});

test("modes are found without a factorisation, and when all are asked for", async () => {
  const cube = {
    geometry: { shape: "box", max: [1, 1, 1] },
    equation: { type: "poisson" },
    boundary: [{ on: "all", dirichlet: 0 }],
  } as const;
  expectClose(
    (await solve({ ...cube, space: { degree: 4, subdivisions: 6 }, modes: 4, solver: { type: "cg" } })).eigenvalues,
    [3, 6, 6, 6].map((k) => k * Math.PI ** 2),
    1e-5,
  );
  expectClose((await solve({ ...cube, space: { degree: 2, subdivisions: 1 }, modes: 1 })).eigenvalues, [30], 1e-12);
});

test.each<[object, ErrorCode, RegExp]>([
  [{ space: { degree: 1 } }, "unsupported", /^space: .* C1, and this one is only C0. Use a degree of at least 2/],
  [{ geometry: { shape: "annulus", angle: 180 } }, "unsupported", /The geometry has a repeated knot/],
  [{ geometry: { shape: "lshape" }, space: { type: "bspline" } }, "unsupported", /kinks where sides are joined/],
  [
    { equation: { ...PLATE, source: 1 }, boundary: [{ on: "left", simplySupported: 0 }] },
    "singular",
    /nothing holds the body against tilting along x/,
  ],
  [{ equation: { type: "poisson" } }, "invalid-problem", /^boundary\[0\].clamped: this is for fourth-order equations/],
  [{ modes: 50, space: { subdivisions: 4 } }, "invalid-problem", /^modes: 50 are asked for, but there are only 9/],
  [{ modes: 1, equation: { type: "poisson", velocity: [1, 0] }, boundary: [] }, "unsupported", /not symmetric/],
])("bad plate or modes %#", (change, code, message) =>
  expectRefusal(
    () =>
      solve({
        geometry: { shape: "box" },
        equation: PLATE,
        boundary: [{ on: "all", clamped: 0 }],
        ...change,
      } as Problem),
    code,
    message,
  ),
);

test("periodic sides of a biharmonic problem are not free", async () => {
  const { warnings } = await solve({
    geometry: { shape: "box" },
    space: { type: "c1", subdivisions: 4 },
    equation: { type: "biharmonic", source: 1 },
    boundary: [
      { on: "left", periodic: "right" },
      { on: "rest", clamped: 0 },
    ],
  });
  expect(warnings).toEqual([]);
});
