import { expect, test } from "vitest";
import { randomNumbers, sumOf, tabulate } from "../../../src/base/arrays.js";
import {
  assembleMatrix,
  assembleVector,
  dirichlet,
  type Field,
  field,
  integrate,
  lagrangeSpace,
  type Problem,
  quasiInterpolant,
  shape,
  solve,
  solveBlocks,
  solveLinear,
  timeSlice,
} from "../../../src/index.js";
import { formatField, parseField } from "../../../src/problem/fieldFile.js";
import { lagrangeOn, type LagrangeSpace } from "../../../src/spaces/lagrange/space.js";
import { expectClose, expectRefusal } from "../../support/checks.js";
import { cube, expectConforming } from "../../support/simplices.js";

type Heat = Omit<Extract<Problem["equation"], { type: "heat" }>, "type">;
const EXACT = [{ on: "all", dirichlet: "exact" }];
const ZERO = [{ on: "all", dirichlet: 0 }];

const heat = (dimension: number, n: number, equation: Heat, rest: Partial<Problem> = {}, degree = 1): Problem => ({
  geometry: cube(dimension),
  space: { type: "lagrange", subdivisions: n, degree },
  time: { end: 1, steps: n },
  equation: { type: "heat", ...equation },
  boundary: rest.exact ? EXACT : ZERO,
  ...rest,
});
const atEnd = (u: Field) => integrate(u, "u^2", {}, { on: "final" });

test.each([
  [1, 1],
  [1, 2],
  [2, 1],
])("bubbles in %i dimensions, degree %i: condensed and whole solves agree", async (dimension, degree) => {
  const result = await solve(
    heat(dimension, 3, { stabilisation: "bubble", diffusion: 0.1, theta: 2, source: "1 + x * t" }, {}, degree),
  );
  const { space, coefficients } = result.field;
  const weight = (2 * Math.sqrt(dimension + 1)) / 3;
  const first = space.size - space.elements;
  const matrix = assembleMatrix(space, "dt(u) * v + 0.1 * dot(grad(u), grad(v))");
  const inTime = assembleMatrix(space, `${weight} * dt(u) * dt(v)`);
  const residual = matrix
    .multiply(coefficients)
    .map((value, i) => value + (i < first ? 0 : inTime.get(i, i) * coefficients[i]));
  const load = assembleVector(space, "(1 + x * t) * v");
  for (const dof of dirichlet(space, ["all", "initial"], 0).dofs) residual[dof] = load[dof];
  expectClose(residual, load, 1e-12);
  const bubbles = field(space, coefficients.slice().fill(0, 0, first));
  const energy =
    0.1 * integrate(result.field, "dot(grad(u), grad(u))") +
    weight * integrate(bubbles, "dt(u)^2") +
    atEnd(result.field) / 2;
  expectClose(result.energy, energy, 1e-12);
});

test.each([
  [1, 1],
  [1, 2],
  [2, 1],
  [3, 1],
])("bubbles in %i dimensions vanish for a solution of the degree %i", async (dimension, degree) => {
  const { errors, field: u } = await solve(
    heat(
      dimension,
      2,
      { stabilisation: "bubble" },
      { exact: `(1 + x - 2 * t)^${degree}`, quadrature: dimension + 2 },
      degree,
    ),
  );
  expect(errors?.energy).toBeLessThan(1e-12);
  expect(Math.max(...u.coefficients.subarray(-u.space.elements).map(Math.abs))).toBeLessThan(1e-13);
});

test.each([
  [1.2, 0.1, "picard"],
  [1.5, 1, "newton"],
  [3, 0.5, undefined],
] as const)("upwinding reproduces a linear solution for the exponent %f", async (exponent, epsilon, linearisation) => {
  const equation = { stabilisation: "upwind", exponent, epsilon, linearisation, weight: "0.2 * h^0.5" } as const;
  const { errors } = await solve(
    heat(2, 3, equation, { exact: "1 + x - 2 * y + 3 * t", newton: { tolerance: 1e-11 } }),
  );
  expect(errors?.energy).toBeLessThan(1e-9);
});

test("quadratic elements are consistent with any weight", async () => {
  const equation = { stabilisation: "upwind", exponent: 1.5, weight: "h", linearisation: "newton" } as const;
  expect((await solve(heat(1, 3, equation, { exact: "(1 + x + t)^2", quadrature: 8 }, 2))).errors?.energy).toBeLessThan(
    1e-9,
  );
});

test("Picard and Newton agree, Newton converges quadratically, and the form is the square of the norm", async () => {
  const run = (equation: Heat) =>
    solve(
      heat(1, 8, { stabilisation: "upwind", source: 20, weight: 0.05, ...equation }, { newton: { tolerance: 1e-11 } }),
    );
  const picard = await run({ exponent: 1.5 });
  const newton = await run({ exponent: 1.5, linearisation: "newton" });
  expectClose(picard.field.coefficients, newton.field.coefficients, 1e-9);
  const [a, b] = newton.newton!.residuals.filter((value) => value > 1e-12).slice(-2);
  expect(b).toBeLessThan(10 * a * a);
  expectClose(
    picard.energy,
    atEnd(picard.field) / 2 +
      integrate(picard.field, "0.05 * dt(u)^2 + (1 + norm(grad(u)))^-0.5 * dot(grad(u), grad(u))"),
    1e-10,
  );
  expect((await run({ exponent: 2 })).newton).toBeUndefined();
});

test("the default weight is 0.2 h^2 with the step in time, over the diffusion", async () => {
  const run = async (equation: Heat) =>
    (
      await solve(
        heat(1, 4, { stabilisation: "upwind", diffusion: 2, source: "x", ...equation }, { time: { end: 1, steps: 8 } }),
      )
    ).field.coefficients;
  expectClose(await run({}), await run({ weight: 0.2 / 64 / 2 }), 1e-13);
});

const steady = (equation: object, rest: Partial<Problem> = {}): Problem => ({
  geometry: cube(2),
  space: { type: "lagrange", subdivisions: 5 },
  equation: { type: "poisson", diffusion: 0.01, velocity: ["1 - y", 0.5], stabilisation: "least-squares", ...equation },
  boundary: rest.exact ? EXACT : ZERO,
  ...rest,
});

test.each([
  [1, "quadratic"],
  [1, "refined"],
  [2, undefined],
] as const)(
  "least squares reproduces a solution of the degree %i with %s tests, and p vanishes",
  async (degree, testSpace) => {
    const exact = `(1 + x - 2 * y)^${degree}`;
    const boundary = [
      { on: "left", dirichlet: "exact" },
      { on: "rest", neumann: "exact" },
    ];
    for (const problem of [
      steady({ testSpace }, { exact, boundary, space: { type: "lagrange", degree, subdivisions: 3 } }),
      heat(
        1,
        3,
        { stabilisation: "least-squares", velocity: [2], testSpace },
        { exact: exact.replace("y", "t"), boundary: [{ on: "all", neumann: "exact" }] },
        degree,
      ),
    ]) {
      const { errors, estimate } = await solve(problem);
      expect(Math.max(errors!.energy!, errors!.l2, estimate!)).toBeLessThan(1e-10);
    }
  },
);

test("least squares solves the block system, and eta is the least residual in the dual norm", async () => {
  const { field: u, estimate = 0, energy, reactions } = await solve(steady({ source: 1 }));
  const trial = u.space as LagrangeSpace;
  const tests = lagrangeOn(trial.geometry, trial.simplices, { degree: 2, bubbles: false });
  const form = "0.01 * dot(grad(u), grad(v)) + dot([1 - y, 0.5], grad(u)) * v";
  const a = assembleMatrix(tests, "0.01 * dot(grad(u), grad(v))");
  const b = assembleMatrix({ trial, test: tests }, form);
  const f = assembleVector(tests, "v");
  const fixed = [tests, trial].map((space) => dirichlet(space, "all", 0));
  const [p, x] = solveBlocks(
    [
      [a, b],
      [b.transposed(), null],
    ],
    [f, null],
    { fixed },
  );
  expectClose(u.coefficients, x, 1e-10);
  expectClose(estimate ** 2, sumOf(p.map((value, i) => value * f[i])), 1e-10);
  expectClose(sumOf(u.elementData.indicator.map((value) => value ** 2)), estimate ** 2, 1e-12);
  expectClose(energy, 0.01 * integrate(u, "dot(grad(u), grad(u))"), 1e-11);
  expectClose(reactions, [-1], 1e-10);
  const galerkin = await solve(steady({ source: 1, stabilisation: "none" }));
  const rest = b.multiply(galerkin.field.coefficients).map((value, i) => f[i] - value);
  expect(sumOf(solveLinear(a, rest, { fixed: fixed[0] }).map((value, i) => value * rest[i]))).toBeGreaterThan(
    estimate ** 2,
  );
  expect(galerkin.warnings).toEqual([expect.stringMatching(/Péclet number reaches .*"least-squares"/)]);

  // With the trial functions as tests p vanishes, and with the richer Galerkin solution eta is a distance.
  const own = assembleMatrix(trial, "0.01 * dot(grad(u), grad(v))");
  const square = assembleMatrix(trial, form);
  const [zero, same] = solveBlocks(
    [
      [own, square],
      [square.transposed(), null],
    ],
    [assembleVector(trial, "v"), null],
    { fixed: [fixed[1], fixed[1]] },
  );
  expectClose(same, galerkin.field.coefficients, 1e-10);
  expect(Math.max(...zero.map(Math.abs))).toBeLessThan(1e-10);
  const richer = field(tests, solveLinear(assembleMatrix(tests, form), f, { fixed: fixed[0] }));
  const distance = await solve(
    steady({ source: 1 }, { geometry: trial.geometry, space: trial, exact: richer, boundary: ZERO }),
  );
  expectClose(distance.errors?.energy, estimate, 1e-8);
});

test("CG on the Schur form gives the same solution, whose energy includes the end", async () => {
  const problem = heat(2, 4, { stabilisation: "least-squares", diffusion: 0.01, velocity: ["sin(t)", 1], source: 1 });
  const direct = await solve(problem);
  const cg = await solve({ ...problem, solver: { type: "cg" } });
  expectClose(cg.field.coefficients, direct.field.coefficients, 1e-8);
  expectClose(cg.energy, 0.01 * integrate(cg.field, "dot(grad(u), grad(u))") + atEnd(cg.field) / 2, 1e-8);
});

test("resolved convection gives no warning", async () => {
  expect((await solve(steady({ diffusion: 0.2, stabilisation: "none" }))).warnings).toEqual([]);
});

test.each([1, 2, 3])(
  "time slices in %i dimensions of space are conforming, and have the field's values",
  (dimension) => {
    const random = randomNumbers(dimension);
    const refine = [{ at: tabulate(dimension + 1, () => 0.45), times: 4 }];
    const space = lagrangeSpace(shape(cube(dimension)), {
      degree: 2,
      subdivisions: 2,
      time: { end: 1, steps: 2 },
      refine,
    });
    const u = field(space, tabulate(space.size, random));
    for (const time of [0, 0.25, 0.4, 0.5, 1]) {
      const slice = timeSlice(u, time);
      expectConforming((slice.space as LagrangeSpace).simplices);
      expectClose([integrate(slice, 1), integrate(slice, 1, {}, { on: "left" })], [1, 1], 1e-12);
      const points = tabulate(10, () => tabulate(dimension, random));
      expectClose(
        points.map((point) => slice.at(point)),
        points.map((point) => u.at([...point, time])),
        1e-11,
      );
    }
  },
);

test("a slice has the flux at its time, and a saved field keeps its time", async () => {
  const { field: u } = await solve(heat(2, 2, { diffusion: "1 + t" }, { exact: "x + t" }));
  expectClose(timeSlice(u, 0.3).at([0.2, 0.7], "flux"), [-1.3, 0], 1e-12);
  expectClose(parseField(formatField(u)).at([0.2, 0.7, 0.3], "[u, dt(u), flux[0]]"), [0.5, 1, -1.3], 1e-8);
  expectClose(quasiInterpolant(u.space, "x + t").coefficients, u.coefficients, 1e-13);
});

test.each<[Problem, RegExp]>([
  [heat(1, 2, {}, { time: undefined }), /^time: the equation "heat" needs this key/],
  [heat(1, 2, {}, { time: { end: 1, slabs: 2 } }), /^time.slabs: "heat" on simplices/],
  [heat(1, 2, { theta: 1 }), /^equation.theta: .* It is for .*"upwind" or .*"bubble"/],
  [heat(1, 2, { epsilon: 1 }), /^equation.epsilon: .* needs an "exponent"/],
  [heat(1, 2, { stabilisation: "upwind", weight: -1 }), /^equation.weight: it must not be negative/],
  [heat(1, 2, {}, { boundary: [{ on: "initial", dirichlet: 0 }] }), /^boundary: "initial" and "final" are no part/],
  [heat(1, 2, {}, {}, 3), /^space.degree: .* 1 or 2, not 3/],
  [steady({ diffusion: 0 }), /^equation.diffusion: least squares needs a positive diffusion/],
  [steady({}, { space: {} }), /^equation.stabilisation: .*not "least-squares". That needs simplices/],
  [steady({}, { space: { type: "lagrange", continuity: 0 } }), /^space.continuity: .* no use for this key/],
  [steady({ stabilisation: "none" }, { bounds: true }), /^bounds: there are error bounds on splines only/],
])("bad input is refused by its place (%#)", (problem, message) =>
  expectRefusal(() => solve(problem), "invalid-problem", message),
);

test("an iteration that does not settle is an error", () =>
  expectRefusal(
    () => solve(heat(1, 4, { exponent: 1.2, source: 50 }, { newton: { maxIterations: 2 } })),
    "not-converged",
    /Picard's iteration did not converge/,
  ));
