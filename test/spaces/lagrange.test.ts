import { expect, test } from "vitest";
import { randomNumbers, tabulate } from "../../src/base/arrays.js";
import { uniformlyRefined } from "../../src/geometry/simplex/uniform.js";
import {
  assembleMatrix,
  field,
  integrate,
  lagrangeSpace,
  type Problem,
  quasiInterpolant,
  refineSpace,
  refineUniformly,
  shape,
  solve,
  transferField,
} from "../../src/index.js";
import { lagrangeOn } from "../../src/spaces/lagrange/space.js";
import { expectClose } from "../support/checks.js";
import { cube, jumbledCube, spaceOn } from "../support/simplices.js";

const DIMENSIONS = [1, 2, 3, 4];
const names = (dimension: number) => [..."xyzt"].slice(0, dimension);
const EXACT = [{ on: "all", dirichlet: "exact" }];

test.each(DIMENSIONS)(
  "polynomials of the degree are reproduced in %i dimensions, on both backends",
  async (dimension) => {
    for (const [degree, backend] of [
      [1, "wasm"],
      [2, "wasm"],
      [2, "ts"],
    ] as const) {
      const { errors } = await solve(
        {
          geometry: jumbledCube(dimension, 2, 3),
          space: { degree },
          equation: { type: "poisson", diffusion: "2 + x", reaction: 1, velocity: names(dimension) },
          exact: `(1 + ${names(dimension)
            .map((x, k) => `${k + 1} * ${x}`)
            .join(" - ")})^${degree}`,
          boundary: [
            { on: { where: "x == 0" }, dirichlet: "exact" },
            { on: "rest", neumann: "exact" },
          ],
        },
        { backend },
      );
      expect(errors?.h1).toBeLessThan(1e-10);
    }
  },
);

test.each([
  [2, 1, 8],
  [2, 2, 4],
  [3, 1, 4],
  [3, 2, 4],
])("rates in %i dimensions with the degree %i", async (dimension, degree, n) => {
  const exact = `sin(${names(dimension).join(" + 2 * ")})`;
  const [coarse, fine] = await Promise.all(
    [n, 2 * n].map(async (subdivisions) => {
      const space = { type: "lagrange", degree, subdivisions } as const;
      return (await solve({ geometry: cube(dimension), space, equation: { type: "poisson" }, exact, boundary: EXACT }))
        .errors;
    }),
  );
  expect(Math.log2(coarse!.l2 / fine!.l2)).toBeCloseTo(degree + 1, 0.6);
  expect(Math.log2(coarse!.h1! / fine!.h1!)).toBeCloseTo(degree, 0.6);
});

test.each([1, 2, 3])("prolongation keeps functions in %i dimensions", (dimension) => {
  const random = randomNumbers(4);
  for (const degree of [1, 2]) {
    const coarse = spaceOn(jumbledCube(dimension, 2, 7), { degree });
    const uniform = lagrangeOn(coarse.geometry, uniformlyRefined(coarse.simplices), coarse.nodal);
    const fine = uniform.refinement.refined([0, 3]).refinement.refined([0, 1]).refinement.refined([1]);
    const x = Float64Array.from({ length: coarse.size }, random);
    const points = tabulate(40, () => tabulate(dimension, random));
    const before = field(coarse, x);
    const after = field(fine, fine.refinement.transfer(coarse, x));
    expectClose(
      points.map((point) => after.at(point)),
      points.map((point) => before.at(point)),
      1e-12,
    );
    expectClose(integrate(fine, "w^2", { w: after }), integrate(coarse, "w^2", { w: before }), 1e-12);
  }
});

test.each([
  [2, 9 / 20, 81 / 20],
  [3, 32 / 105, 4096 / 945],
])("bubbles in %i dimensions have their closed forms", (dimension, c1, c2) => {
  const space = spaceOn(shape(cube(dimension)), { subdivisions: 1, bubbles: true });
  const u = field(space, new Float64Array(space.size).fill(1, -1));
  expectClose(integrate(space, "w", { w: u }), c1 / space.elements, 1e-13);
  // The barycentric coordinates of a Kuhn simplex have squared gradients that add up to 2 d.
  const stiffness = assembleMatrix(space, "dot(grad(u), grad(v))").multiply(u.coefficients);
  expectClose(stiffness[space.size - 1], (c2 * 2 * dimension) / space.elements, 1e-13);
});

test("elasticity, modes and nonlinear forms work on simplices", async () => {
  const space = { type: "lagrange", degree: 2, subdivisions: 8 } as const;
  const elastic = await solve({
    geometry: cube(2),
    space,
    equation: { type: "elasticity", young: 3, poissonRatio: 0.3 },
    exact: ["x * y", "x^2 - y"],
    boundary: [
      { on: "left", dirichlet: "exact" },
      { on: "rest", neumann: "exact" },
    ],
  });
  expect(elastic.errors?.h1).toBeLessThan(1e-10);
  const { eigenvalues = [] } = await solve({
    geometry: cube(2),
    space,
    equation: { type: "poisson" },
    boundary: [{ on: "all", dirichlet: 0 }],
    modes: 3,
  });
  expectClose(
    eigenvalues,
    [2, 5, 5].map((k) => k * Math.PI ** 2),
    3e-3,
  );
  const equation = { type: "form", residual: "dot(grad(u), grad(v)) + (u^3 - exact^3 - 2) * v" } as const;
  expect(
    (await solve({ geometry: cube(2), space, equation, exact: "y - x^2", boundary: EXACT })).errors?.h1,
  ).toBeLessThan(1e-9);
});

test.each([1, 2])("residual adaptivity gives the degree %i its best rate at a corner", async (degree) => {
  const { steps = [] } = await solve({
    geometry: { shape: "lshape" },
    space: { type: "lagrange", degree, subdivisions: 2 },
    equation: { type: "poisson", source: 0 },
    exact: "(x^2 + y^2)^(1/3) * sin(2/3 * (atan2(-x - y, y - x) + 3 * pi / 4))",
    boundary: EXACT,
    quadrature: { singular: [[0, 0]] },
    adapt: { maxDofs: 1500 },
  });
  const early = steps[steps.length - 8];
  const late = steps[steps.length - 1];
  expect(Math.log(early.errors!.h1! / late.errors!.h1!) / Math.log(late.dofs / early.dofs)).toBeGreaterThan(
    0.45 * degree,
  );
  const effectivity = [early, late].map(({ estimate = 0, errors }) => estimate / errors!.h1!);
  expect(effectivity[0] / effectivity[1]).toBeCloseTo(1, 0.5);
});

test("graded and subdivided rules integrate singularities and jumps", async () => {
  const integral = async (f: string, quadrature: Problem["quadrature"]) =>
    (
      await solve({
        geometry: cube(2),
        space: { type: "lagrange", subdivisions: 1 },
        equation: { type: "projection" },
        quadrature,
        integrals: { f },
      })
    ).integrals?.f as number;
  expectClose(await integral("1 / sqrt(x^2 + y^2)", { singular: [[0, 0]] }), 2 * Math.asinh(1), 1e-7);
  expectClose(await integral("y^-0.5 * (x > y ? 1 : 0)", { singular: ["bottom"] }), 4 / 3, 1e-3);
  expectClose(await integral("x < 0.4 ? y : 0", { subdivisions: 5 }), 0.2, 1e-13);
});

test.each([
  ["multigrid", 2, { refinements: 5 }, { refinements: 7 }],
  ["multigrid", 2, { degree: 2, subdivisions: 16 }, { degree: 2, subdivisions: 64 }],
  ["multigrid", 3, { refinements: 4 }, { refinements: 5 }],
  ["amg", 2, { subdivisions: 40 }, { subdivisions: 150 }],
  ["amg", 3, { subdivisions: 12 }, { subdivisions: 24 }],
] as const)(
  "%s takes as many steps on a fine mesh as on a coarse one (%#)",
  async (preconditioner, dimension, ...sizes) => {
    const [coarse, fine] = await Promise.all(
      sizes.map((size) =>
        solve({
          geometry: cube(dimension),
          space: { type: "lagrange", ...size },
          equation: { type: "poisson" },
          exact: "1 + x - 2 * y",
          boundary: EXACT,
          solver: { type: "multigrid", preconditioner },
        }),
      ),
    );
    expect(fine.solver.iterations).toBeLessThanOrEqual(Math.min(20, coarse.solver.iterations + 4));
    expect(fine.errors?.l2).toBeLessThan(1e-8);
  },
);

test.each([1, 2, 3])(
  "the heat equation in %i dimensions of space reproduces a quadratic solution",
  async (dimension) => {
    const result = await solve({
      geometry: cube(dimension),
      space: { type: "lagrange", degree: 2, subdivisions: 2 },
      time: { end: 2, steps: 2 },
      equation: { type: "heat", diffusion: "1 + t" },
      exact: `t^2 + x * t - ${"xyz"[dimension - 1]}^2`,
      boundary: [
        { on: "left", dirichlet: "exact" },
        { on: "rest", neumann: "exact" },
      ],
      probes: [[...tabulate(dimension, () => 0.5), 2]],
    });
    expect(result.errors?.h1).toBeLessThan(1e-10);
    expectClose(result.probes as number[], [4.75], 1e-11);
    expect(result.reactions).toHaveLength(1);
  },
);

test("multigrid solves the heat equation with little diffusion, and works on adaptive meshes", async () => {
  const boundary = [{ on: "all", dirichlet: 0 }];
  const solver = { type: "multigrid" } as const;
  const space = { type: "lagrange", subdivisions: 12 } as const;
  const equation = { type: "heat", diffusion: 0.02, source: 1 } as const;
  const [iterated, direct] = await Promise.all(
    [solver, { type: "direct" } as const].map((own) =>
      solve({ geometry: cube(2), space, time: { end: 1 }, equation, boundary, solver: own }),
    ),
  );
  expectClose(iterated.field.coefficients, direct.field.coefficients, 1e-8);
  expect(iterated.solver.iterations).toBeLessThan(15);
  const refine = [
    { at: [0, 0], times: 20 },
    { where: "x^2 + y^2 < 0.1", times: 5 },
  ];
  const graded = await solve({
    geometry: { shape: "lshape" },
    space: { type: "lagrange", refinements: 3, refine },
    equation: { type: "poisson", source: 1 },
    boundary,
    solver,
  });
  expect(graded.dofs).toBeGreaterThan(1000);
  expect(graded.solver.iterations).toBeLessThan(20);
});

test("the library refines, transfers and interpolates on simplices", () => {
  const coarse = lagrangeSpace(shape(cube(2)), { degree: 2, subdivisions: 2, components: 2 });
  const formula = ["x * y", "1 - x^2"];
  const fine = refineSpace(refineUniformly(coarse), [0, 5]);
  expectClose(
    transferField(quasiInterpolant(coarse, formula), fine).coefficients,
    quasiInterpolant(fine, formula).coefficients,
    1e-14,
  );
  expect(() => transferField(quasiInterpolant(fine, formula), coarse)).toThrow(/must be refined from the field's/);
});
