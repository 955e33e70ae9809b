import fc from "fast-check";
import { expect, test } from "vitest";
import { randomNumbers } from "../../../src/base/arrays.js";
import { bernsteinBasis, openBasis } from "../../../src/geometry/basis.js";
import {
  assembleMatrix,
  assembleVector,
  field,
  type Problem,
  type Result,
  shape,
  solve,
  solveLinear,
  splineSpace,
} from "../../../src/index.js";
import { withWorkspace } from "../../../src/kernels/workspace.js";
import { diagonalInverse } from "../../../src/methods/slabs/solvers/layered.js";
import { timeMatrix } from "../../../src/methods/slabs/solvers/timeMatrices.js";
import { expectClose, expectRefusal } from "../../support/checks.js";

const SEEDED = { numRuns: 8, seed: 1, endOnFailure: true };
const HEAT = { type: "heat" } as const;
const HELD = [{ on: "all", dirichlet: "exact" }];
const PLATE = {
  geometry: { shape: "box", max: [2, 1] },
  space: { degree: 2, subdivisions: 4 },
  time: { end: 1, steps: 8, slabs: 4 },
  equation: { ...HEAT, source: "sin(9 * x * y + 7 * t)", initial: "x * y" },
  boundary: [{ on: "left", dirichlet: "t * y" }],
  probes: [
    [1, 0.3, 0.5],
    [0.2, 0.9, 1],
  ],
  integrals: { u: "u" },
} satisfies Problem;
const figuresOf = ({ energy, norms, probes, integrals, reactions }: Result) => [
  energy,
  norms.l2,
  probes,
  integrals?.u,
  reactions,
];

test("a function of the space is reproduced for any theta, rule, start and solver", async () => {
  const cases = fc.record({
    theta: fc.double({ min: 0, max: 0.11, noNaN: true }),
    initialValue: fc.constantFrom("weak" as const, "strong" as const),
    type: fc.constantFrom("auto" as const, "direct" as const, "multigrid" as const),
    patches: fc.constantFrom(1, 2),
    dimension: fc.constantFrom(1, 2),
    slabs: fc.integer({ min: 1, max: 5 }),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ type, patches, dimension, ...time }) => {
      const { errors, probes } = await solve({
        geometry: { shape: "box", max: [2, 1].slice(0, dimension), patches },
        space: { degree: 2, subdivisions: 2 },
        time: { end: 0.7, steps: 7, ...time },
        equation: { ...HEAT, reaction: 1, velocity: [1, -1].slice(0, dimension) },
        exact: `(1 + t - t^2) * (x^2 + ${dimension > 1 ? "x * y" : 1})`,
        boundary: [
          { on: "left", dirichlet: "exact" },
          { on: "right", robin: { coefficient: 2, value: "exact" } },
          ...(dimension > 1 ? [{ on: "rest", neumann: "exact" }] : []),
        ],
        probes: [[...[1, 1].slice(0, dimension), 0.3]],
        solver: { type, tolerance: 1e-13 },
      });
      expect(errors?.energy).toBeLessThan(1e-10);
      expectClose(probes, [2.42], 1e-10);
    }),
    { ...SEEDED, numRuns: 14 },
  );
});

test.each([
  1,
  "(1 + t) * (2 + x)",
  "1 + t * x + t^2",
  "2 + sin(x * t)",
  (x: number, _: number, t: number) => 1 + x * t,
])("Kronecker products, the matrix of the slab and multigrid agree for the diffusion %s", async (diffusion) => {
  const by = async (solver: Problem["solver"]) =>
    figuresOf(
      await solve({
        ...PLATE,
        quadrature: 5,
        equation: { ...PLATE.equation, diffusion },
        solver: { tolerance: 1e-12, ...solver },
      }),
    );
  const direct = await by({ type: "direct" });
  for (const solver of [{}, { type: "multigrid" }, { preconditioner: "amg" }] as const)
    expectClose(await by(solver), direct, 1e-9);
});

test("fast diagonalisation is exact on a box, and the twins agree", async () => {
  const problem = {
    ...PLATE,
    equation: {
      ...PLATE.equation,
      reaction: 3,
      diffusion: [
        [2, 0],
        [0, 5],
      ],
    },
  };
  const result = await solve({ ...problem, boundary: [...PLATE.boundary, { on: "top", robin: { coefficient: 4 } }] });
  expect(result.solver.iterations).toBe(1);
  expectClose(figuresOf(await solve(problem, { backend: "ts" })), figuresOf(await solve(problem)), 1e-11);
});

test.each(["wasm", "ts"] as const)("banded systems without symmetry are solved line by line: %s", (backend) => {
  const random = randomNumbers(3);
  const matrices = [4, 0].map((diagonal) =>
    [0, 1, 2, 3, 4].map((i) =>
      [0, 1, 2, 3, 4].map((j) => (Math.abs(i - j) > 2 ? 0 : random() + diagonal * Number(i === j))),
    ),
  );
  const weights = [Float64Array.of(1, 2, 3), Float64Array.of(0.5, 0, 1)];
  const b = new Float64Array(15).map(random);
  const x = withWorkspace({ backend }, (ws) => {
    const own = ws.copy(b);
    diagonalInverse(ws, matrices, weights)(own);
    return own.slice();
  });
  const entry = (line: number, i: number, j: number) =>
    weights[0][line] * matrices[0][i][j] + weights[1][line] * matrices[1][i][j];
  expectClose(
    b.map((_, at) =>
      [0, 1, 2, 3, 4].reduce((sum, j) => sum + entry(at % 3, Math.floor(at / 3), j) * x[3 * j + (at % 3)], 0),
    ),
    b,
    1e-13,
  );
});

test("theta = 0 with one constant per slab is the implicit Euler method", async () => {
  const geometry = shape({ shape: "annulus" });
  const space = splineSpace(geometry, { degree: 2, subdivisions: 3 });
  const mass = assembleMatrix(space, "u * v");
  const matrix = assembleMatrix(space, "u * v + 0.1 * dot(grad(u), grad(v))");
  let load = assembleVector(space, "x * y^2 * v");
  let u = load;
  for (let step = 0; step < 3; step++) load = mass.multiply((u = solveLinear(matrix, load, { type: "direct" })));
  const result = await solve({
    geometry,
    space,
    time: { end: 0.3, steps: 3, slabs: 3, degree: 0, theta: 0 },
    equation: { ...HEAT, initial: "x * y^2" },
  });
  expectClose(result.field.coefficients, u, 1e-8);
  const again = await solve({
    geometry,
    space,
    time: { end: 1e-12, steps: 1 },
    equation: { ...HEAT, initial: field(space, u) },
  });
  expectClose(again.field.coefficients, u, 1e-7);
});

test("without a source the norm at the ends of slabs never grows", async () => {
  const cases = fc.record({
    degree: fc.integer({ min: 1, max: 4 }),
    share: fc.double({ min: 0, max: 1, noNaN: true }),
    end: fc.constantFrom(1e-4, 0.1, 100),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ degree, share, end }) => {
      const { steps = [], field: last } = await solve({
        geometry: { shape: "box", max: [1] },
        space: { degree, subdivisions: 12 },
        time: { end, steps: 12, slabs: 6, theta: share / (degree + 1) ** 2 },
        equation: { ...HEAT, initial: "sin(50 * x^2)" },
      });
      const mass = assembleMatrix(last.space, "u * v");
      const squares = steps
        .filter((_, k) => k % 2)
        .map(({ field: { coefficients } }) =>
          mass.multiply(coefficients).reduce((sum, value, i) => sum + value * coefficients[i], 0),
        );
      for (let k = 1; k < squares.length; k++) expect(squares[k]).toBeLessThanOrEqual(squares[k - 1] * (1 + 1e-9));
    }),
    SEEDED,
  );
});

test("the matrices in time keep the energy identity", () => {
  // For v = t^2 on (0, 2): int v'^2 = 32/3, int v^2 = 32/5, v(0) = 0 and v(2) = 4.
  const axis = { basis: bernsteinBasis(2, 0, 2), theta: 0.05 };
  const v = [0, 0, 4];
  const delta = 0.1;
  const energy = (matrix: readonly (readonly number[])[], w: number[]) =>
    w.reduce((sum, left, i) => sum + left * w.reduce((inner, right, j) => inner + matrix[i][j] * right, 0), 0);
  expectClose(
    [1, 0].map((order) => energy(timeMatrix(axis, order), v)),
    [(delta * 32) / 3 + 8, 32 / 5 + delta * 8],
    1e-14,
  );
  const hats = {
    basis: openBasis(
      1,
      [0, 1, 3].map((at) => ({ at, multiplicity: 1 })),
    ),
    theta: 0.2,
  };
  expectClose(energy(timeMatrix(hats, 1), [2, 5, 1]), 0.2 * (9 + 8) + (4 + 1) / 2, 1e-14);
});

test("the energy is that of the identity, with the jumps between slabs", async () => {
  const ends: number[] = [];
  const h = 0.25;
  const theta = 0.2;
  const starts = [0, 0.5 + 1e-11].map((t) => [0.3, t]);
  const { energy, integrals, probes } = await solve(
    {
      geometry: { shape: "box", max: [1] },
      space: { degree: 1, subdivisions: 1 },
      time: { end: 1, steps: 4, slabs: 2, theta },
      equation: { ...HEAT, source: "cos(9 * t)" },
      integrals: { rate: "dt(u)^2" },
      probes: starts,
    },
    { onStep: (step) => ends.push(step.field.at([0.3])) },
  );
  const [first, second] = probes as number[];
  expectClose(
    energy,
    theta * h * (integrals?.rate as number) + (first ** 2 + (second - ends[1]) ** 2 + ends[3] ** 2) / 2,
    1e-8,
  );
});

test("meshes and degrees change from slab to slab, on a curved periodic domain too", async () => {
  const slabs = [
    { end: 0.1, steps: 2 },
    { degree: 3, space: { subdivisions: 5 } },
    { steps: 3, space: { degree: 3, subdivisions: 2 } },
  ];
  const { errors, steps } = await solve({
    ...PLATE,
    time: { end: 1, slabs },
    equation: HEAT,
    exact: "t^2 * x * y + x^2",
    boundary: HELD,
  });
  expect(errors?.energy).toBeLessThan(1e-8);
  expectClose(
    [1, 9, 12].map((k) => steps?.[k].time),
    [0.1, 0.55, 1],
    1e-14,
  );
  const ring = await solve({
    geometry: { shape: "annulus", angle: 90 },
    space: { type: "nurbs", subdivisions: 8 },
    time: { end: 0.1, steps: 4 },
    equation: HEAT,
    exact: "exp(-t) * sin(4 * atan2(y, x) + 1)",
    boundary: [
      { on: "start", periodic: "end" },
      { on: "rest", neumann: "exact" },
    ],
  });
  expect(ring.errors?.l2).toBeLessThan(2e-3);
});

test("the steps of multigrid do not grow with the slabs", async () => {
  const stepsFor = async (slabs: number) =>
    (
      await solve({
        ...PLATE,
        space: { degree: 1, subdivisions: 8 },
        time: { end: 1, slabs, steps: 4 * slabs },
        solver: { type: "multigrid", tolerance: 1e-8 },
      })
    ).solver.iterations;
  for (const slabs of [3, 8, 64]) expect(await stepsFor(slabs)).toBeLessThanOrEqual(11);
});

test("a large theta is a warning, and what has no method is refused", async () => {
  const { warnings } = await solve({ ...PLATE, time: { end: 1, steps: 2, theta: 0.2 } });
  expect(warnings).toEqual([expect.stringMatching(/theta is 0.2.*degree 2.*0.111/)]);
  const refused = (
    change: Partial<Problem>,
    code: "unsupported" | "invalid-problem" | "outside-domain",
    message: RegExp,
  ) => expectRefusal(() => solve({ ...PLATE, ...change }), code, message);
  await refused({ time: undefined }, "invalid-problem", /^time: /);
  await refused({ time: { end: 1, steps: 2, slabs: 3 } }, "invalid-problem", /^time.slabs: /);
  await refused({ time: { end: 1, slabs: [{ end: 2 }, {}] } }, "invalid-problem", /^time.slabs\[0\].end: /);
  await refused({ adapt: {} }, "unsupported", /lagrange/);
  await refused({ solver: { type: "cg" } }, "unsupported", /^solver.type/);
  await refused({ probes: [[1, 0.5, 2]] }, "outside-domain", /^probes\[0\]/);
  await refused({ equation: { ...HEAT, diffusion: "(0.5 - t) * (1 + x)" } }, "invalid-problem", /must not be negative/);
  await refused(
    { time: { end: 1, slabs: [{}, { space: { degree: 1 } }] }, solver: { type: "multigrid" } },
    "unsupported",
    /same mesh/,
  );
});
