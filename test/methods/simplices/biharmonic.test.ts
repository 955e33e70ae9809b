import { expect, test } from "vitest";
import { randomNumbers, sumOf } from "../../../src/base/arrays.js";
import { finish } from "../../../src/base/steps.js";
import {
  dirichlet,
  integrate,
  lagrangeSpace,
  type Problem,
  quasiInterpolant,
  type Shape,
  shape,
  solve,
} from "../../../src/index.js";
import { withWorkspace } from "../../../src/kernels/workspace.js";
import type { LinearOperator } from "../../../src/linalg/operator.js";
import { dot } from "../../../src/linalg/vector.js";
import { MixedSystem } from "../../../src/methods/simplices/biharmonic/system.js";
import { expectClose, expectRefusal } from "../../support/checks.js";

const HOLED: Shape = {
  shape: "polygon",
  points: [
    [0, 0],
    [40, 0],
    [40, 30],
    [0, 30],
  ],
  holes: [
    [
      [10, 10],
      [20, 10],
      [20, 20],
      [10, 20],
    ],
  ],
};

const clamped = (geometry: Shape, refinements: number, rest: Partial<Problem> = {}): Problem => ({
  geometry,
  space: { type: "lagrange", refinements },
  equation: { type: "biharmonic", source: rest.exact ? undefined : "1 + x" },
  boundary: [{ on: "all", clamped: rest.exact ? "exact" : 0 }],
  ...rest,
});

test.each<[Shape, number]>([
  [{ shape: "lshape" }, 3],
  [HOLED, 1100],
])("S and the preconditioners are symmetric and positive, and E keeps linear functions (%#)", (description, area) => {
  const space = lagrangeSpace(shape(description), { refinements: 2 });
  const { dofs } = dirichlet(space, "all", 0);
  const random = randomNumbers(1);
  withWorkspace({}, (ws) => {
    const system = finish(MixedSystem.on(ws, space, dofs, dofs));
    const product = (operator: LinearOperator, a: Float64Array, b: Float64Array) => {
      const image = ws.doubles(b.length);
      operator(b, image);
      return dot(ws, a, image);
    };
    const expectPositive = (operator: LinearOperator, size: number, fixed: Iterable<number> = []) => {
      const a = ws.copy(new Float64Array(size).map(() => random() - 0.5));
      const b = ws.copy(new Float64Array(size).map(() => random() - 0.5));
      for (const dof of fixed) a[dof] = b[dof] = 0;
      expectClose(product(operator, a, b), product(operator, b, a), 1e-9);
      expect(product(operator, a, a) * product(operator, b, b)).toBeGreaterThan(product(operator, a, b) ** 2);
      expect(product(operator, a, a)).toBeGreaterThan(0);
    };
    const schur = finish(system.schurComplement());
    const ones = ws.rawDoubles(dofs.length).fill(1);
    expectClose(system.length ** 2 * product(schur, ones, ones), area, 1e-12);
    for (const operator of [
      schur,
      ...[false, true].map((corrected) => finish(system.boundaryPreconditioner(corrected))),
    ])
      expectPositive(operator, dofs.length);
    for (const steps of [undefined, 2])
      expectPositive(finish(system.blockPreconditioner(true, steps)), 2 * space.size, system.fixedInBlocks());
    const { coefficients } = quasiInterpolant(space, "1 + x - 2 * y");
    const extended = ws.doubles(space.size);
    system
      .extension(finish(system.exactInverse()))
      .extend(ws.copy(Float64Array.from(dofs, (dof) => coefficients[dof])), extended);
    expectClose(extended, coefficients, 1e-12);
  });
});

test("all solvers agree, the energy is the work of the load, and u has the mean zero", async () => {
  const direct = await solve(clamped({ shape: "lshape", size: 50 }, 3, { solver: { type: "direct" } }));
  expectClose(direct.energy, integrate(direct.field, "(1 + x) * u"), 1e-10);
  expectClose(direct.energy, integrate(direct.field, "laplacian^2"), 1e-10);
  expect(Math.abs(integrate(direct.field, "laplacian"))).toBeLessThan(
    1e-10 * integrate(direct.field, "abs(laplacian)"),
  );
  expectClose(sumOf(direct.reactions as number[]), -integrate(direct.field, "1 + x"), 1e-10);
  for (const solver of [
    {},
    { preconditioner: "none" },
    { cornerCorrection: false },
    { type: "gradient" },
    { type: "minres" },
    { type: "minres", extensionSteps: 3 },
  ] as const) {
    const result = await solve(clamped({ shape: "lshape", size: 50 }, 3, { solver }));
    expectClose(result.field.coefficients, direct.field.coefficients, 1e-7);
    expect(result.solver.iterations).toBeLessThan(130);
  }
});

test("the condition number with S0 grows by 2^(2/3) per level on the L-shape, and the correction stops that", async () => {
  const growth = async (cornerCorrection: boolean) => {
    const [coarse, fine] = await Promise.all(
      [4, 5].map((level) =>
        solve(clamped({ shape: "lshape" }, level, { solver: { cornerCorrection, tolerance: 1e-13 } })),
      ),
    );
    return fine.solver.condition! / coarse.solver.condition!;
  };
  expectClose(await growth(false), 2 ** (2 / 3), 0.05);
  expect(await growth(true)).toBeLessThan(1.1);
});

test.each<[Shape, number]>([
  [{ shape: "annulus" }, 3],
  [{ shape: "disk", patches: 5 }, 3],
  [{ ...HOLED }, 2],
])("data on the boundary give second order, in few steps (%#)", async (geometry, level) => {
  const exact = geometry.shape === "polygon" ? "sin(x / 20 + y / 30)" : "sin(x + y / 2)";
  const [coarse, fine] = await Promise.all([level, level + 1].map((own) => solve(clamped(geometry, own, { exact }))));
  expect(coarse.errors!.l2 / fine.errors!.l2).toBeGreaterThan(3.3);
  expect(fine.solver.iterations).toBeLessThan(Math.min(70, coarse.solver.iterations + 10));
});

test("sides may be simply supported, but not at a re-entrant corner", async () => {
  const boundary = [
    { on: "left", clamped: "exact" },
    { on: "rest", simplySupported: "exact" },
  ];
  const [coarse, fine] = await Promise.all(
    [3, 4].map((level) => solve(clamped({ shape: "box" }, level, { exact: "exp(x) * cos(2 * y)", boundary }))),
  );
  expect(coarse.errors!.l2 / fine.errors!.l2).toBeGreaterThan(3.7);
  const supported = { boundary: [{ on: "all", simplySupported: 0 }] };
  const { probes } = await solve(
    clamped({ shape: "box" }, 6, { ...supported, equation: { type: "biharmonic", source: 1 }, probes: [[0.5, 0.5]] }),
  );
  expectClose(probes, [0.00406235], 1e-3);
  await expectRefusal(
    () => solve(clamped({ shape: "lshape" }, 1, supported)),
    "unsupported",
    /re-entrant corner is simply supported, as at x = 0, y = 0/,
  );
  await expectRefusal(
    () => solve(clamped({ shape: "box" }, 1, { boundary: [{ on: "left", clamped: 0 }] })),
    "unsupported",
    /needs every side clamped/,
  );
});
