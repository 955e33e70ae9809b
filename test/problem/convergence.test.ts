import { expect, test } from "vitest";
import { type Problem, solve } from "../../src/index.js";

async function orders(problem: Problem, degree: number, parts: number): Promise<number[]> {
  const [coarse, fine] = await Promise.all(
    [parts, 2 * parts].map((subdivisions) =>
      solve({ ...problem, space: { ...problem.space, degree, subdivisions } } as Problem),
    ),
  );
  return (["l2", "h1"] as const).map((norm) => Math.log2(coarse.errors![norm]! / fine.errors![norm]!));
}

function expectOrders([l2, h1]: number[], degree: number): void {
  expect(Math.abs(l2 - degree - 1)).toBeLessThan(0.25);
  expect(Math.abs(h1 - degree)).toBeLessThan(0.25);
}

test.each([1, 2, 3, 4, 5])("degree %i converges with orders p + 1 and p", async (degree) => {
  const problem: Problem = {
    geometry: { shape: "annulus", angle: 90 },
    equation: {
      type: "poisson",
      diffusion: [
        ["2 + x", 0.5],
        [0.5, "1 + y^2"],
      ],
      reaction: "x",
    },
    exact: "sin(2 * x) * exp(y)",
    boundary: [
      { on: ["inner", "start"], dirichlet: "exact" },
      { on: "outer", robin: { coefficient: 2, value: "exact" } },
      { on: "rest", neumann: "exact" },
    ],
    solver: { type: "direct" },
  };
  expectOrders(await orders(problem, degree, 32), degree);
});

const dirichlet = [{ on: "all", dirichlet: "exact" }];

test.each<[string, Problem, number]>([
  [
    "an interval",
    {
      geometry: { shape: "box", min: [0], max: [2], patches: 2 },
      equation: { type: "poisson" },
      exact: "sin(3 * x)",
      boundary: dirichlet,
    },
    16,
  ],
  [
    "a full ring",
    {
      geometry: { shape: "annulus" },
      space: { type: "nurbs" },
      equation: { type: "poisson" },
      exact: "sin(x + y)",
      boundary: dirichlet,
    },
    8,
  ],
  [
    "a disk with a pole",
    {
      geometry: { shape: "annulus", inner: 0 },
      equation: { type: "poisson" },
      exact: "sin(x + y)",
      boundary: dirichlet,
    },
    16,
  ],
  [
    "a sector",
    {
      geometry: { shape: "annulus", inner: 0, angle: 60 },
      equation: { type: "poisson" },
      exact: "cos(x + y)",
      boundary: dirichlet,
    },
    16,
  ],
  ["a sphere", { geometry: { shape: "sphere" }, equation: { type: "poisson" }, exact: "x * y + z" }, 8],
  [
    "a ball",
    { geometry: { shape: "ball" }, equation: { type: "poisson" }, exact: "sin(x + y - z)", boundary: dirichlet },
    6,
  ],
  [
    "an elastic L",
    {
      geometry: { shape: "lshape" },
      equation: { type: "elasticity", lambda: "2 + x", mu: 1 },
      exact: ["sin(x + y)", "exp(x - y)"],
      boundary: [
        { on: "left", dirichlet: "exact" },
        { on: "rest", neumann: "exact" },
      ],
    },
    8,
  ],
  [
    "a projection",
    { geometry: { shape: "disk", patches: 5 }, equation: { type: "projection" }, exact: ["sin(3 * x)", "y^3"] },
    16,
  ],
])("quadratic splines converge on %s", async (_name, problem, parts) =>
  expectOrders(await orders(problem, 2, parts), 2),
);
