import { describe, expect, test } from "vitest";
import { type ErrorCode, type Problem, shape, solve, splineSpace } from "../../src/index.js";
import { asBezierCells } from "../support/bezierCells.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const SQUARE: Problem = {
  geometry: { shape: "box" },
  space: { subdivisions: 4 },
  equation: { type: "poisson", source: 1 },
  boundary: [{ on: "all", dirichlet: 0 }],
};
const STEEL = { type: "elasticity", young: 200, poissonRatio: 0.25 } as const;

test("a bar in tension has the stresses, displacements and reactions of the textbook", async () => {
  for (const [plane, stretch, vonMises] of [
    ["stress", 1, 10],
    ["strain", 1 - 0.25 ** 2, 10 * Math.sqrt(1 - 0.25 + 0.25 ** 2)],
  ] as const) {
    const result = await solve({
      geometry: { shape: "box", max: [4, 2], patches: [2, 1] },
      equation: { ...STEEL, plane },
      boundary: [
        { on: "left", dirichlet: [0, null] },
        { on: "bottom", dirichlet: [null, 0] },
        { on: "right", neumann: [10, 0] },
      ],
      probes: [
        { at: [4, 1], of: "u[0]" },
        { at: [1, 1], of: "vonMises" },
        { at: [3, 0.5], of: "stress" },
      ],
      integrals: { area: 1, pull: { on: "left", of: "stress * n" } },
    });
    expectClose(result.probes, [0.2 * stretch, vonMises, [10, 0, 0, 0]], 1e-10);
    expectClose(Object.values(result.integrals!), [8, [-20, 0]], 1e-10);
    expectClose(
      result.reactions,
      [
        [-20, 0],
        [0, 0],
      ],
      1e-10,
    );
  }
});

test("a jump in the diffusion between patches gives the kinked solution", async () => {
  const { field } = await solve({
    geometry: { shape: "box", max: [2, 1], patches: [2, 1] },
    space: { patches: { 1: { degree: 4, subdivisions: 3 } }, subdivisions: 2 },
    equation: { type: "poisson", diffusion: { byPatch: [1, 3] } },
    boundary: [
      { on: "left", dirichlet: 0 },
      { on: "right", dirichlet: () => 4 },
    ],
  });
  expectClose([field.at([1, 0.3]), field.at([1.5, 0.3], "flux")], [3, [-3, 0]], 1e-11);
});

test("pure Neumann data give the solution with mean zero, on each body", async () => {
  const patches = [0, 2].map((x) => ({ degree: 1, knots: [0, 0, 1, 1], points: [[x], [x + 1]] }));
  for (const type of ["direct", "cg"] as const) {
    const result = await solve({
      geometry: { patches },
      equation: { type: "poisson", source: "pi^2 * cos(pi * x)" },
      probes: [[0], [3]],
      solver: { type },
    });
    expectClose(result.probes, [1, -1], 1e-6);
    expect(result.warnings).toEqual([expect.stringContaining("patch 0"), expect.stringContaining("mean zero")]);
  }
});

test("stresses are finite where the map is singular", async () => {
  const { field } = await solve({
    geometry: { shape: "disk" },
    space: { type: "nurbs" },
    equation: STEEL,
    exact: ["x", "y"],
    boundary: [{ on: "outer", dirichlet: "exact" }],
    quadrature: 10,
  });
  expectClose(field.at([Math.SQRT1_2, Math.SQRT1_2], "strain"), [1, 0, 0, 1], 1e-3);
});

describe("all solvers agree", () => {
  const cells = asBezierCells(splineSpace(shape({ shape: "lshape" }), { subdivisions: 12 }));
  test.each<[string, Partial<Problem>]>([
    ["a rational patch", { geometry: { shape: "disk" }, space: { type: "nurbs", subdivisions: 12 } }],
    ["a ring", { geometry: { shape: "annulus", height: 1 }, boundary: [{ on: "top", dirichlet: "x" }] }],
    ["floating patches", { geometry: { shape: "box", patches: 3 } }],
    ["elasticity", { equation: { ...STEEL, source: [0, 1] }, boundary: [{ on: "left", dirichlet: 0 }] }],
    ["a mass matrix", { equation: { type: "projection", source: "x^5" }, boundary: [] }],
    ["cells", { geometry: cells.geometry, space: cells }],
  ])("on %s", async (_name, change) => {
    const expected = await solve({ ...SQUARE, ...change, solver: { type: "direct" } });
    expect(expected.solver.residual).toBeLessThan(1e-12);
    for (const preconditioner of [undefined, "jacobi"] as const) {
      for (const backend of ["wasm", "ts"] as const) {
        const result = await solve(
          { ...SQUARE, ...change, solver: { type: "cg", preconditioner, tolerance: 1e-12 } },
          { backend },
        );
        expectClose(result.field.coefficients, expected.field.coefficients, 1e-8);
      }
    }
  });
});

test("fast diagonalisation is exact for separable coefficients, and robust in h and p otherwise", async () => {
  const iterations = async (change: Partial<Problem>) =>
    (await solve({ ...SQUARE, ...change, solver: { type: "cg" } })).solver.iterations;
  expect(
    await iterations({
      geometry: { shape: "annulus", angle: 90, height: 1 },
      boundary: [{ on: ["inner", "top"], dirichlet: 0 }],
    }),
  ).toBe(1);
  const geometry = {
    shape: "polygon",
    points: [
      [0, 0],
      [2, 0],
      [1.5, 1],
      [0, 1.5],
    ],
  } as const;
  for (const space of [
    { degree: 2, subdivisions: 16 },
    { degree: 6, subdivisions: 64 },
  ])
    expect(await iterations({ geometry, space })).toBeLessThan(25);
});

test.each<[object, ErrorCode, RegExp]>([
  [{ boundry: [] }, "invalid-problem", /^boundry: unknown key. Did you mean "boundary"\?/],
  [
    { equation: { type: "poisson", sorce: 1 } },
    "invalid-problem",
    /^equation.sorce: unknown key. Did you mean "source"\?/,
  ],
  [
    { equation: { type: "poison" } },
    "invalid-problem",
    /^equation.type: "poison" is not known. Did you mean "poisson"\?/,
  ],
  [{ equation: undefined }, "invalid-problem", /the key "equation" is missing/],
  [{ space: { degree: 2.5 } }, "invalid-problem", /^space.degree: expected a whole number from 0, but got 2.5/],
  [
    { space: { degree: 2, continuity: 2 } },
    "invalid-problem",
    /^space.continuity: expected a whole number from -1 to 1/,
  ],
  [{ space: { degree: 0 } }, "unsupported", /needs continuous functions/],
  [{ geometry: { shape: "disk", radius: "1,5" } }, "invalid-problem", /^geometry.radius: .* decimal comma/],
  [{ geometry: "missing.xml" }, "invalid-file", /^missing.xml: cannot be read: no such file/],
  [
    { geometry: { shape: "annulus" }, boundary: [{ on: "iner", dirichlet: 0 }] },
    "invalid-problem",
    /^boundary\[0\].on: no boundary is named "iner". Did you mean "inner"\?/,
  ],
  [
    { geometry: { shape: "lshape" }, boundary: [{ on: { patch: 0, side: "v1" }, dirichlet: 0 }] },
    "invalid-problem",
    /is an interface/,
  ],
  [{ boundary: [{ on: { where: "x > 0.5" }, dirichlet: 0 }] }, "invalid-problem", /must select whole sides/],
  [
    {
      boundary: [
        { on: "all", dirichlet: 0 },
        { on: "left", neumann: 1 },
      ],
    },
    "invalid-problem",
    /has a condition already, in boundary\[0\]/,
  ],
  [{ boundary: [{ on: "all" }] }, "invalid-problem", /^boundary\[0\]: expected exactly one of/],
  [{ boundary: [{ on: "all", dirichlet: "exact" }] }, "invalid-problem", /needs the key "exact"/],
  [
    { equation: { type: "poisson", source: "log(x - 0.5)" } },
    "not-finite",
    /^equation.source: log\(x - 0.5\) is not finite at x = /,
  ],
  [{ equation: { type: "poisson", source: "1 / 0" } }, "not-finite", /^equation.source: 1 \/ 0 is not finite/],
  [
    { equation: { type: "poisson", diffusion: "x - 0.5" } },
    "invalid-problem",
    /^equation.diffusion: .* must not be negative, which does not hold at x = /,
  ],
  [{ equation: { type: "poisson", source: "a" }, parameters: { a: "b", b: "a" } }, "invalid-formula", /a -> b -> a/],
  [
    { equation: { ...STEEL, poissonRatio: 0.5 } },
    "invalid-problem",
    /^equation.poissonRatio: .* below 0.5, but it is 0.5/,
  ],
  [
    { equation: { ...STEEL, source: 1 } },
    "invalid-formula",
    /^equation.source: expected a vector of 2, but got a scalar/,
  ],
  [
    { equation: { ...STEEL, source: [0, 1] }, boundary: [{ on: "left", dirichlet: [0, null] }] },
    "singular",
    /nothing holds the body in y, and its loads are out of balance/,
  ],
  [
    {
      equation: { ...STEEL, source: [0, 1] },
      boundary: [
        { on: "left", dirichlet: [null, 0] },
        { on: "top", dirichlet: [0, null] },
      ],
    },
    "singular",
    /nothing holds the body against rotation/,
  ],
  [{ boundary: [] }, "singular", /add up to 1, not 0/],
  [
    {
      probes: [
        [0.5, 0.5],
        [2, 0],
      ],
    },
    "outside-domain",
    /^probes\[1\]: the point x = 2, y = 0 is outside the domain/,
  ],
  [{ solver: { type: "cg", preconditioner: "none", maxIterations: 2 } }, "not-converged", /after 2 iterations/],
  [{ space: { subdivisions: 1e9 } }, "too-large", /too large: a space of/],
  [
    { geometry: { shape: "box", max: [1, 1, 1] }, space: { subdivisions: 100 }, solver: { type: "direct" } },
    "too-large",
    /factorisation of 1,092,727 unknowns/,
  ],
])("bad problem %# is refused, and the next one solves", async (change, code, message) => {
  await expectRefusal(() => solve({ ...SQUARE, ...change }), code, message);
  // The torsion constant of the unit square is 0.1406, and the energy a quarter of it.
  expectClose((await solve(SQUARE)).energy, 0.140577 / 4, 1e-3);
});

test("a restart that no GMRES uses is reported", async () => {
  const warningsOf = async (type: "auto" | "multigrid", velocity: number) => {
    const { warnings } = await solve({
      geometry: { shape: "box" },
      space: { subdivisions: 2 },
      equation: { type: "poisson", source: 1, velocity: [velocity, 0] },
      boundary: [{ on: "all", dirichlet: 0 }],
      solver: { type, restart: 5 },
    });
    return warnings;
  };
  expect(await warningsOf("auto", 0)).toEqual([expect.stringContaining("solver.restart has no effect")]);
  expect(await warningsOf("multigrid", 0)).toHaveLength(1);
  expect(await warningsOf("multigrid", 1)).toEqual([]);
});
