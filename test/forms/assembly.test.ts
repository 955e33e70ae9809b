import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomNumbers, sumOf } from "../../src/base/arrays.js";
import {
  assembleMatrix,
  assembleVector,
  dirichlet,
  field,
  integrate,
  patchGeometry,
  sampleField,
  shape,
  solveLinear,
  splineSpace,
} from "../../src/index.js";
import { asBezierCells } from "../support/bezierCells.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { anyPatch } from "../support/patches.js";

const anySpace = fc
  .record({
    data: anyPatch,
    degree: fc.integer({ min: 1, max: 3 }),
    parts: fc.integer({ min: 1, max: 3 }),
    nurbs: fc.boolean(),
    rough: fc.boolean(),
    components: fc.integer({ min: 1, max: 2 }),
  })
  .map(({ data, degree, parts, nurbs, rough, components }) =>
    splineSpace(patchGeometry([data]), {
      type: nurbs ? "nurbs" : "bspline",
      degree: nurbs ? 3 : degree,
      continuity: rough ? 0 : undefined,
      subdivisions: parts,
      components,
    }),
  );
const FORM = "(1 + sin(x)^2) * dot(grad(u), grad(v)) + h * dot(u, v) + dot(laplace(u), v) + grad(u[0])[0] * v[0]";
const randomVector = (length: number) => Float64Array.from({ length }, randomNumbers(length));

describe("on any patch", () => {
  test("the functions add up to 1", () => {
    fc.assert(
      fc.property(anySpace, (space) => {
        const { quantities } = sampleField(field(space, new Float64Array(space.dofs).fill(1)), { parts: 3 });
        expectClose(
          quantities[0].values,
          quantities[0].values.map(() => 1),
          1e-13,
        );
      }),
    );
  });

  test("Wasm agrees with its twins", () => {
    fc.assert(
      fc.property(anySpace, fc.constantFrom(undefined, "all"), (space, on) => {
        const [wasm, ts] = (["wasm", "ts"] as const).map((backend) =>
          assembleMatrix(space, FORM, {}, { backend, on }).toCsr(),
        );
        expect(wasm.columnIndices).toEqual(ts.columnIndices);
        expectClose(wasm.values, ts.values, 1e-12);
      }),
    );
  });

  test("a matrix times a vector is the form of that field", () => {
    fc.assert(
      fc.property(anySpace, fc.constantFrom(undefined, "all"), (space, on) => {
        const x = randomVector(space.dofs);
        expectClose(
          assembleMatrix(space, FORM, {}, { on }).multiply(x),
          assembleVector(space, FORM.replace(/\bu\b/g, "w"), { w: field(space, x) }, { on }),
          1e-11,
        );
      }),
    );
  });

  test("the cell kernels agree with sum factorisation", () => {
    fc.assert(
      fc.property(anySpace, fc.constantFrom(undefined, "all"), fc.constantFrom("wasm", "ts"), (space, on, backend) => {
        const cells = asBezierCells(space);
        const x = randomVector(space.dofs);
        const expected = assembleMatrix(space, FORM, {}, { on }).multiply(x);
        expectClose(assembleMatrix(cells, FORM, {}, { on, backend }).multiply(x), expected, 1e-10);
        expectClose(
          assembleVector(cells, FORM.replace(/\bu\b/g, "w"), { w: field(cells, x) }, { on, backend }),
          expected,
          1e-10,
        );
        const point = space.geometry.innerPoint();
        for (const of of [undefined, "grad(u)"])
          expectClose(field(cells, x).at(point, of), field(space, x).at(point, of), 1e-10);
        const data = Array(space.components).fill("x^2");
        expect(dirichlet(cells, "all", data).dofs).toEqual(dirichlet(space, "all", data).dofs);
        expectClose(dirichlet(cells, "all", data).values, dirichlet(space, "all", data).values, 1e-9);
      }),
    );
  });

  test("the divergence theorem holds, so normals point outwards", () => {
    fc.assert(
      fc.property(anyPatch, (data) => {
        const space = splineSpace(patchGeometry([data]), { subdivisions: 3 });
        const options = { quadrature: 12 };
        expectClose(
          integrate(space, "laplace(exp(x))", {}, options),
          integrate(space, "dn(exp(x))", {}, { ...options, on: "all" }),
          1e-6,
        );
      }),
      { numRuns: 12 },
    );
  });
});

test("linear elements on an interval give the textbook matrices", () => {
  const space = splineSpace(shape({ shape: "box", min: [0], max: [1] }), { degree: 1, subdivisions: 2 });
  expectClose(assembleMatrix(space, "dot(grad(u), grad(v))").toCsr().values, [2, -2, -2, 4, -2, -2, 2], 1e-15);
  expectClose(assembleMatrix(space, "12 * u * v").toCsr().values, [2, 1, 1, 4, 1, 1, 2], 1e-15);
});

test("a box of four dimensions has the energy of a polynomial", () => {
  const space = splineSpace(shape({ shape: "box", min: [0, 0, 0, 0], max: [1, 1, 1, 2] }), {
    degree: 1,
    subdivisions: [2, 3, 2, 3],
  });
  const u = solveLinear(assembleMatrix(space, "u * v"), assembleVector(space, "(x * t + y - z) * v"));
  const product = assembleMatrix(space, "dot(grad(u), grad(v))").multiply(u);
  expectClose(sumOf(u.map((value, i) => value * product[i])), 8 / 3 + 2 / 3 + 4, 1e-9);
});

test("callbacks, formulas and fields are interchangeable", () => {
  const space = splineSpace(shape({ shape: "annulus", angle: 90 }), { type: "nurbs", subdivisions: 4 });
  const expected = assembleVector(space, "dot(f, grad(v))", { f: ["sin(x) * y", "x"] });
  expectClose(assembleVector(space, "dot(f, grad(v))", { f: (x, y) => [Math.sin(x) * y, x] }), expected, 1e-13);
  expectClose(
    assembleVector(space, "dot(grad(g), grad(v))", { g: (x, y) => Math.sin(x) * y }),
    assembleVector(space, "dot(grad(sin(x) * y), grad(v))"),
    1e-9,
  );
  for (const geometry of [space.geometry, shape({ shape: "box", min: [0, 0], max: [2, 2] })]) {
    const other = splineSpace(geometry, { type: "nurbs", degree: 2, subdivisions: 3 });
    const x = field(other, solveLinear(assembleMatrix(other, "u * v"), assembleVector(other, "x * v")));
    expectClose(
      assembleVector(space, "w * v", { w: x }, { quadrature: 8 }),
      assembleVector(space, "x * v", {}, { quadrature: 8 }),
      1e-9,
    );
  }
});

test("h is the square root of an element's area", () => {
  const space = splineSpace(shape({ shape: "box", max: [2, 8] }), { subdivisions: 4 });
  expectClose(integrate(space, "h^3"), 16, 1e-13);
});

test("a value that is not finite is traced to its formula and point", async () => {
  const space = splineSpace(shape({ shape: "box", min: [-1, 0], max: [1, 1] }));
  await expectRefusal(
    () => assembleVector(space, "f * v", { f: "2 * g", g: "log(x)" }),
    "not-finite",
    /^g: log\(x\) is not finite at x = -0\.\d+, y = 0\.\d+\.$/,
  );
  await expectRefusal(
    () => assembleVector(space, "f * v", { f: (x) => Math.sqrt(x) }),
    "not-finite",
    /^f: the function gives NaN at x = -/,
  );
});
