import fc from "fast-check";
import { expect, test } from "vitest";
import { randomNumbers } from "../../src/base/arrays.js";
import { finish } from "../../src/base/steps.js";
import { matrixOf } from "../../src/forms/assemble.js";
import { Data } from "../../src/forms/data.js";
import { weakForm } from "../../src/forms/weakForm.js";
import {
  assembleVector,
  dirichlet,
  type ErrorCode,
  field,
  patchGeometry,
  type Problem,
  shape,
  solve,
  solveNonlinear,
  splineSpace,
} from "../../src/index.js";
import { withWorkspace } from "../../src/kernels/workspace.js";
import { multiply } from "../../src/linalg/sparse.js";
import { linearised } from "../../src/solvers/nonlinear.js";
import { atField } from "../../src/solvers/system.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { anyPatch } from "../support/patches.js";

const LINE = { shape: "box", min: [0], max: [1] } as const;
const ZERO_ENDS = [{ on: "all", dirichlet: 0 }];
const LAPLACE = "dot(grad(u), grad(v))";

test("derived Jacobians match difference quotients", () => {
  const residuals = [
    "(1 + dot(grad(u), grad(u)))^0.7 * dot(grad(u), grad(v)) - exp(u[0]) * v[1]",
    "dot(sin(u[1]) * laplace(u), v) + atan2(u[0], 2 + u[1]^2) * grad(v)[0, 0] / (3 + tanh(u[1]))",
  ];
  fc.assert(
    fc.property(anyPatch, fc.constantFrom(...residuals), fc.nat(), (data, text, seed) => {
      const space = splineSpace(patchGeometry([data]), { type: "nurbs", subdivisions: 1, components: 2 });
      const [x, step] = [seed, seed + 1].map((own) => Float64Array.from({ length: space.dofs }, randomNumbers(own)));
      const residual = (shift: number) =>
        assembleVector(space, text.replace(/\bu\b/g, "w"), {
          w: field(
            space,
            x.map((value, i) => value + shift * step[i]),
          ),
        });
      const u = field(space, x);
      const behind = residual(-1e-5);
      const form = linearised(
        atField([{ integrand: weakForm(new Data(space.geometry), text, "r", "residual", { test: 2, trial: 2 }) }], u),
        u,
      );
      withWorkspace({}, (ws) => {
        const product = ws.doubles(space.dofs);
        multiply(ws, finish(matrixOf(ws, space, space, form)), ws.copy(step), product);
        expectClose(
          product,
          residual(1e-5).map((value, i) => (value - behind[i]) / 2e-5),
          1e-7,
        );
      });
    }),
  );
});

test("Newton's method converges quadratically, to Kirchhoff's transform", () => {
  const space = splineSpace(shape(LINE), { degree: 5, subdivisions: 20 });
  const { field: u, newton } = solveNonlinear(
    space,
    `exp(u) * ${LAPLACE}`,
    {},
    { fixed: dirichlet(space, "all", "x") },
  );
  expectClose(u.at([0.5]), Math.log((1 + Math.E) / 2), 1e-8);
  const falling = newton.residuals.filter((value) => value > 1e-13).slice(-3);
  expect(Math.log(falling[2] / falling[1]) / Math.log(falling[1] / falling[0])).toBeGreaterThan(1.8);
});

test("the line search brings Newton's method home from afar, with a nonlinear boundary term", async () => {
  const far = await solve({
    geometry: LINE,
    equation: { type: "form", residual: `${LAPLACE} + atan(u - 1) * v`, initial: 30 },
    probes: [[0.3]],
  });
  expectClose(far.probes, [1], 1e-10);
  // u = a x with a + a^4 = 18.
  const radiating = await solve({
    geometry: LINE,
    equation: { type: "poisson" },
    boundary: [
      { on: "left", dirichlet: 0 },
      { on: "right", residual: "u^4 * v", linear: "18 * v" },
    ],
    probes: [[1]],
  });
  expectClose([radiating.probes, radiating.reactions], [2, -2], 1e-10);
});

test("a typed form gives what the built-in equation does", async () => {
  const common = {
    geometry: { shape: "annulus", angle: 90 },
    space: { subdivisions: 4 },
    parameters: { g: ["y", 1] },
  } as const;
  const built = await solve({
    ...common,
    equation: { type: "elasticity", lambda: 2, mu: 3, source: "g" },
    boundary: [
      { on: "inner", dirichlet: 0 },
      { on: "outer", robin: { coefficient: 5, value: "n" } },
    ],
  });
  const typed = await solve({
    ...common,
    equation: {
      type: "form",
      components: 2,
      bilinear: "2 * div(u) * div(v) + 6 * dot(sym(grad(u)), grad(v))",
      linear: "dot(g, v)",
    },
    boundary: [
      { on: "inner", dirichlet: 0 },
      { on: "outer", bilinear: "5 * dot(u, v)", linear: "dot(n, v)" },
    ],
  });
  expectClose(typed.field.coefficients, built.field.coefficients, 1e-12);
  expect(typed.solver.factorisation).toBe("cholesky");
});

test("auto moves on from CG and Cholesky when the form is indefinite", async () => {
  for (const subdivisions of [4, 150]) {
    const equation = {
      type: "form",
      bilinear: `${LAPLACE} - 36 * u * v`,
      linear: "(-laplace(exact) - 36 * exact) * v",
    } as const;
    const result = await solve({
      geometry: { shape: "box" },
      space: { degree: 2, subdivisions },
      equation,
      exact: "x * (1 - x) * y * (1 - y)",
      boundary: ZERO_ENDS,
    });
    expect([result.solver.factorisation, result.errors!.l2]).toEqual(["ldlt", expect.closeTo(0, 11)]);
  }
});

test("SUPG is consistent, and with linear elements exact at the nodes of a sharp layer", async () => {
  const equation = { type: "poisson", diffusion: 1e-9, velocity: [2], source: 2, stabilisation: "supg" } as const;
  expectClose(
    (
      await solve({
        geometry: LINE,
        space: { degree: 1, subdivisions: 10 },
        equation,
        boundary: ZERO_ENDS,
        probes: [[0.5], [0.9]],
      })
    ).probes,
    [0.5, 0.9],
    1e-7,
  );
  for (const type of ["direct", "gmres", "bicgstab"] as const) {
    const { errors } = await solve({
      geometry: { shape: "lshape" },
      space: { subdivisions: 4 },
      equation: {
        type: "poisson",
        diffusion: "0.01 + x^2",
        velocity: ["1 + y", 2],
        reaction: 1,
        stabilisation: "supg",
      },
      exact: "x^3 - x * y^2",
      boundary: [{ on: "all", dirichlet: "exact" }],
      solver: { type },
    });
    expect(errors!.h1).toBeLessThan(1e-7);
  }
});

test("periodic sides, by translation and by rotation, and point loads", async () => {
  const strip = await solve({
    geometry: { shape: "box", patches: 2 },
    space: { degree: 4, subdivisions: 8 },
    equation: { type: "poisson" },
    exact: "sin(2 * pi * x + 1) * cos(2 * pi * y + 2)",
    boundary: [
      { on: "left", periodic: "right" },
      { on: "bottom", periodic: "rest" },
    ],
  });
  expect([strip.dofs, strip.errors!.l2]).toEqual([22 ** 2, expect.closeTo(0, 4)]);
  const sector = await solve({
    geometry: { shape: "annulus", angle: 90 },
    equation: { type: "poisson" },
    exact: "sin(4 * atan2(y, x) + 1)",
    boundary: [
      { on: "start", periodic: "end" },
      { on: "rest", dirichlet: "exact" },
    ],
  });
  expect(sector.errors!.l2).toBeLessThan(1e-4);
  const string = await solve({
    geometry: LINE,
    space: { degree: 1, subdivisions: 4 },
    equation: { type: "poisson" },
    boundary: [
      { on: "left", dirichlet: 0 },
      { on: "right", dirichlet: 0 },
    ],
    pointLoads: [{ at: [0.25], value: 16 }],
    probes: [[0.25]],
  });
  expectClose([string.probes, string.reactions], [3, -12, -4], 1e-13);
});

test.each<[object, ErrorCode, RegExp]>([
  [
    { equation: { type: "form", bilinear: `${LAPLACE} + u * v^2` } },
    "invalid-formula",
    /^equation.bilinear: the term u \* v\^2 is not linear in v/,
  ],
  [{ equation: { type: "form", bilinear: `${LAPLACE} - v` } }, "invalid-formula", /the term v is not linear in u/],
  [{ equation: { type: "form", bilinear: "sign(u) * v" } }, "invalid-formula", /not linear in u/],
  [
    { equation: { type: "form", bilinear: LAPLACE, linear: "u * v" } },
    "invalid-formula",
    /^equation.linear: the term u \* v depends on u/,
  ],
  [
    { equation: { type: "form", bilinear: "u * v + grad(u) * v" } },
    "invalid-formula",
    /a scalar and a vector of 2 do not match/,
  ],
  [
    { equation: { type: "form", bilinear: "laplace(u) * v" }, space: { continuity: 0 } },
    "unsupported",
    /needs a space that is C1/,
  ],
  [{ equation: { type: "form", components: 2, bilinear: "u[0] * v[0]" } }, "singular", /component 1/],
  [{ equation: { type: "form", bilinear: "x > 0.5 ? u * v : 0" } }, "singular", /The matrix is singular/],
  [
    { equation: { type: "form", residual: `${LAPLACE} - 10 * exp(u) * v` }, space: { subdivisions: 4 } },
    "not-converged",
    /^Newton's method .* Its residuals were \d/,
  ],
  [
    {
      equation: { type: "poisson" },
      boundary: [{ on: "left", periodic: "top" }],
      geometry: { shape: "box", max: [1, 2] },
    },
    "invalid-problem",
    /^boundary\[0\].periodic: no translation/,
  ],
])("bad form %#", (change, code, message) =>
  expectRefusal(() => solve({ geometry: { shape: "box" }, boundary: ZERO_ENDS, ...change } as Problem), code, message),
);
