// Regions of points: seams, point loads, and forms whose two spaces have different meshes.
import fc from "fast-check";
import { describe, test } from "vitest";
import { finish } from "../../src/base/steps.js";
import { integralsOf } from "../../src/forms/assemble.js";
import { Data } from "../../src/forms/data.js";
import {
  assembleMatrix,
  assembleVector,
  dgSpace,
  hierarchicalSpace,
  integrate,
  lagrangeSpace,
  patchGeometry,
  refineSpace,
  refineUniformly,
  shape,
  solveLinear,
  splineSpace,
  subdivisionSpace,
  substructuredSpace,
  tSplineSpace,
  field,
} from "../../src/index.js";
import { withWorkspace } from "../../src/kernels/workspace.js";
import { fannedSquare } from "../../src/papers/subdivision.js";
import { gaussRule } from "../../src/spaces/gauss.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const projection = (space, formula) =>
  solveLinear(assembleMatrix(space, "u * v"), assembleVector(space, `(${formula}) * v`), { type: "direct" });
/** The form at the functions of the two spaces that are nearest to two formulas. */
const formAt = (spaces, form, u, v, options = {}) =>
  dot(projection(spaces.test, v), assembleMatrix(spaces, form, {}, options).multiply(projection(spaces.trial, u)));

describe("trial and test spaces on different meshes", () => {
  const box = shape({ shape: "box", max: [2, 1] });
  const spaces = {
    tensor: splineSpace(box, { degree: 2, subdivisions: [3, 5] }),
    subdomains: substructuredSpace(box, { degree: 2, subdivisions: 4, split: 2, cuts: [[0.1, 0.1]] }),
    hierarchical: hierarchicalSpace(box, { degree: 2, subdivisions: 3, refine: [{ at: [2, 1], times: 2 }] }),
    tSplines: tSplineSpace(box, { subdivisions: 4, refine: [{ at: [0.3, 0.3], times: 2 }] }),
    quadratic: lagrangeSpace(box, { degree: 2, subdivisions: 3 }),
    bisected: lagrangeSpace(box, { degree: 2, subdivisions: 2, refine: [{ at: [1.9, 0.2], times: 3 }] }),
  };
  const pairs = Object.keys(spaces).flatMap((a) => Object.keys(spaces).flatMap((b) => (a === b ? [] : [[a, b]])));

  test.each(pairs)("%s against %s integrates polynomials exactly, inside and on a side", (a, b) => {
    const both = { test: spaces[a], trial: spaces[b] };
    // With u = x^2 and v = x y, the integrals are those of x^3 y, 2 x y and, at x = 2, 4 * 2 y.
    expectClose(formAt(both, "u * v + dot(grad(u), grad(v))", "x^2", "x * y"), 2 + 2, 1e-11);
    expectClose(formAt(both, "dn(u) * v", "x^2", "x * y", { on: "right" }), 4, 1e-11);
  });

  test.each(pairs.filter(([a, b]) => a < b))("exchanging %s and %s transposes the matrix", (a, b) => {
    // The gradients jump along both meshes, so this holds only if the rule follows both.
    const form = "dot(grad(u), grad(v))";
    const forward = assembleMatrix({ test: spaces[a], trial: spaces[b] }, form);
    const backward = assembleMatrix({ test: spaces[b], trial: spaces[a] }, form, {}, { backend: "ts" });
    const x = new Float64Array(spaces[a].dofs).map((_, i) => Math.sin(i * i));
    const y = new Float64Array(spaces[b].dofs).map((_, i) => Math.cos(i * i));
    expectClose(dot(x, forward.multiply(y)), dot(y, backward.multiply(x)), 1e-11);
  });

  test("a function is its own projection onto a finer hierarchical mesh of a rational patch", () => {
    const coarse = hierarchicalSpace(shape({ shape: "annulus", angle: 90 }), {
      type: "nurbs",
      degree: 2,
      subdivisions: 3,
    });
    fc.assert(
      fc.property(fc.array(fc.nat(8), { minLength: 1, maxLength: 3 }), (marked) => {
        const fine = refineSpace(coarse, marked);
        const given = field(
          coarse,
          new Float64Array(coarse.dofs).map((_, i) => Math.sin(i)),
        );
        const load = assembleMatrix({ test: fine, trial: coarse }, "u * v").multiply(given.coefficients);
        const projected = field(fine, solveLinear(assembleMatrix(fine, "u * v"), load, { type: "direct" }));
        expectClose(projected.at([1.1, 0.7]), given.at([1.1, 0.7]), 1e-11);
      }),
      { numRuns: 5 },
    );
  });

  test("vector functions in a solid, with a field on the mesh of the trial space", () => {
    const cube = shape({ shape: "box", max: [1, 1, 1] });
    const test = lagrangeSpace(cube, { subdivisions: 2 });
    const options = { degree: 1, subdivisions: 3 };
    const scalar = splineSpace(cube, options);
    const w = field(scalar, projection(scalar, "z"));
    const matrix = assembleMatrix(
      { test, trial: splineSpace(cube, { ...options, components: 3 }) },
      "dot(u, grad(w)) * v",
      { w },
    );
    const u = Float64Array.from(["1", "x", "x * y"].flatMap((formula) => [...projection(scalar, formula)]));
    expectClose(dot(projection(test, "x"), matrix.multiply(u)), 1 / 6, 1e-12);
  });

  test("simplices on a curved patch, and subdivision surfaces, meet their own refinements", () => {
    const coarse = lagrangeSpace(shape({ shape: "annulus", angle: 90 }), { subdivisions: 3 });
    const fine = refineUniformly(coarse);
    expectClose(formAt({ test: fine, trial: coarse }, "u * v", "1", "1"), integrate(fine, 1), 1e-12);
    const { geometry } = fannedSquare();
    const [test, trial] = [0, 1].map((refinements) => subdivisionSpace(geometry, { refinements }));
    expectClose(formAt({ test, trial }, "u * v", "x", "y"), 1 / 4, 1e-4);
  });

  test("spaces on two geometries are refused", () => {
    const trial = splineSpace(shape({ shape: "disk" }), { subdivisions: 2 });
    return expectRefusal(() => assembleMatrix({ test: spaces.tensor, trial }, "u * v"), "unsupported", /same geometry/);
  });
});

describe("seams", () => {
  // Two unit squares in the plane z = x, which meet along x = 1.
  const square = (x) => ({
    degree: 1,
    knots: [
      [0, 0, 1, 1],
      [0, 0, 1, 1],
    ],
    points: [
      [x, 0, x],
      [x + 1, 0, x + 1],
      [x, 1, x],
      [x + 1, 1, x + 1],
    ],
  });
  const space = dgSpace(patchGeometry([square(0), square(1)]), {
    degree: 2,
    subdivisions: 2,
    patches: { 1: { subdivisions: 3 } },
  });

  test("the gradient on the seam of a surface is tangential", () => {
    // The seam has the length 1, and is integrated from both sides.
    expectClose(integrate(space, "grad(z)", {}, { on: "interfaces" }), [1, 0, 1], 1e-13);
    expectClose(integrate(space, "avg(grad(x * y))", {}, { on: "interfaces" }), [0.5, 2, 0.5], 1e-13);
  });

  test("second derivatives and callbacks have a value on both sides", () => {
    const u = field(space, projection(space, "x < 1 ? y^2 : 3 * y^2"));
    expectClose(integrate(u, "jump(laplace(u))^2", {}, { on: "interfaces" }), 2 * 4 ** 2, 1e-9);
    expectClose(integrate(u, "avg(f * u)", { f: (_x, y) => y }, { on: "interfaces" }), 2 * 0.5, 1e-12);
  });
});

test.each(["wasm", "ts"])("%s: weights and normals of the reference domain are pulled back", (backend) => {
  // The diagonal of the parameters is that of the box, from (0, 0) to (3, 4).
  const space = splineSpace(shape({ shape: "box", max: [3, 4] }), { subdivisions: 2 });
  const [low, high] = [0, -1].map((end) => space.blocks[0].bases.map(({ knots }) => knots.at(end)));
  const { points, weights } = gaussRule(3);
  const side = high.map((x, k) => x - low[k]);
  const length = Math.hypot(...side);
  const list = {
    parameters: Float64Array.from([...points].flatMap((t) => low.map((x, k) => x + t * side[k]))),
    weights: weights.map((weight) => weight * length),
    normals: Float64Array.from([...points].flatMap(() => [side[1] / length, -side[0] / length])),
  };
  const exprs = ["1", "x^2", "n[0]", "n[1]"].map((text) => new Data(space.geometry).scalar(text, ""));
  const integrals = withWorkspace({ backend }, (ws) =>
    finish(integralsOf(ws, space, exprs, [{ block: 0, points: list }])),
  );
  expectClose(integrals, [5, 15, 4, -3], 1e-13);
});
