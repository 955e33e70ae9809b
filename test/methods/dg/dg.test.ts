import fc from "fast-check";
import { expect, test } from "vitest";
import {
  assembleMatrix,
  dgSpace,
  field,
  geometryInfo,
  integrate,
  type PatchData,
  patchGeometry,
  type Problem,
  solve,
} from "../../../src/index.js";
import { gapPatches } from "../../../src/papers/gaps.js";
import { expectClose, expectRefusal } from "../../support/checks.js";

const SEEDED = { numRuns: 6, seed: 1, endOnFailure: true };
const HELD = [{ on: "all", dirichlet: "exact" }];

/** A box whose parameters run as `flips` and `swap` say, and at an uneven pace along its last edge. */
function block(min: number[], max: number[], flip = false, pace = 0.5): PatchData {
  const shares = min.map((_, k) => (k === min.length - 1 ? (flip ? [1, 1 - pace, 0] : [0, pace, 1]) : [0, 0.5, 1]));
  const points = shares.reduce<number[][]>(
    (list, own, k) => own.flatMap((share) => list.map((point) => [...point, min[k] + share * (max[k] - min[k])])),
    [[]],
  );
  return { degree: 2, knots: min.map(() => [0, 0, 0, 1, 1, 1]), points };
}

const poisson = (patches: PatchData[], space: object, rest: Partial<Problem>) =>
  solve({
    geometry: { patches },
    space: { type: "dg", degree: 2, subdivisions: 2, ...space },
    equation: { type: "poisson" },
    boundary: HELD,
    ...rest,
  });

test("a function that is constant along the pairing is reproduced for any gap, whichever patch comes first", async () => {
  const cases = fc.record({
    width: fc.double({ min: 1e-4, max: 0.1, noNaN: true }),
    swap: fc.boolean(),
    dimension: fc.constantFrom(2, 2, 3),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ width, swap, dimension }) => {
      const patches = gapPatches(dimension, [0, width]);
      const exact = dimension === 2 ? "1 + 2*y" : "1 + 2*y - z";
      const result = await poisson(
        swap ? patches.toReversed() : patches,
        { gap: 0.11, subdivisions: 1 },
        { exact, quadrature: 5 },
      );
      expect(result.errors?.energy).toBeLessThan(1e-9);
      expect(result.gap).toBeCloseTo(width, 9);
    }),
    SEEDED,
  );
});

test("a piecewise linear function with a continuous flux is reproduced on unrelated meshes at a T-junction", async () => {
  const resolution = fc.record({
    degree: fc.integer({ min: 2, max: 4 }),
    subdivisions: fc.integer({ min: 1, max: 5 }),
  });
  const cases = fc.record({
    meshes: fc.tuple(resolution, resolution, resolution),
    at: fc.double({ min: 0.1, max: 0.9, noNaN: true }),
    flip: fc.boolean(),
    scheme: fc.constantFrom("symmetric", "incomplete"),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ meshes, at, flip, scheme }) => {
      const patches = [block([-1, 0], [0, 1]), block([0, 0], [1, at], flip), block([0, at], [1, 1])];
      const result = await poisson(
        patches,
        { patches: { ...meshes }, scheme },
        {
          equation: { type: "poisson", diffusion: { byPatch: [5, 1, 1] } },
          exact: { byPatch: ["x + y", "5*x + y", "5*x + y"] },
        },
      );
      expect(result.errors?.jump).toBeLessThan(1e-9);
      expect(result.solver.factorisation).toBe(scheme === "symmetric" ? "cholesky" : "lu");
      expect([result.gap, result.warnings]).toEqual([0, []]);
    }),
    SEEDED,
  );
});

test("sides that run at different paces are paired by position, in 3D too", async () => {
  const patches = [
    block([-1, 0, 0], [0, 1, 1], false, 0.3),
    block([0, 0, 0], [1, 0.4, 1], true, 0.6),
    block([0, 0.4, 0], [1, 1, 1]),
  ];
  const result = await poisson(patches, { scheme: "incomplete" }, { exact: "x - 2*y + 3*z" });
  expect(result.errors?.jump).toBeLessThan(1e-9);
});

test.each([1, 2, 3])(
  "the error falls like h^%i on a curved domain, with convection and a matrix of diffusion",
  async (degree) => {
    const errors = [];
    for (const n of [4, 8]) {
      const result = await solve({
        geometry: { shape: "disk", patches: 5 },
        space: { type: "dg", degree, subdivisions: 2 * n, patches: { 1: { subdivisions: 3 * n } } },
        equation: {
          type: "poisson",
          diffusion: [
            [2, 0.5],
            [0.5, 1],
          ],
          velocity: ["y", 1],
        },
        exact: "sin(2*x + y)",
        boundary: HELD,
      });
      errors.push(result.errors?.jump as number);
    }
    expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(degree - 0.15);
  },
);

test("the reactions balance the source, and the modes are those of the square", async () => {
  const patches = [block([0, 0], [0.4, 1]), block([0.4, 0], [1, 1], true, 0.4)];
  const boundary = [{ on: "all", dirichlet: 0 }];
  const { reactions } = await poisson(patches, {}, { equation: { type: "poisson", source: 3 }, boundary });
  expectClose(reactions, [-3], 1e-10);
  const { eigenvalues } = await poisson(patches, { degree: 4, subdivisions: 4 }, { modes: 2, boundary });
  expectClose(eigenvalues, [2 * Math.PI ** 2, 5 * Math.PI ** 2], 1e-4);
});

const COUPLING = "(96 * jump(u) - dot(avg(grad(u)), n)) * v";
const couplingFor = (width: number) =>
  assembleMatrix(
    dgSpace(patchGeometry(gapPatches(2, [0, width])), { degree: 2, subdivisions: 2, gap: 0.1 }),
    COUPLING,
    {},
    { on: "interfaces" },
  );

test("the terms on interfaces annihilate constants, and tend to those without a gap", () => {
  const probe = Float64Array.from({ length: 98 }, (_, i) => Math.sin(i * i));
  const closed = couplingFor(0).multiply(probe);
  const misses = [1e-2, 1e-3].map((width) => {
    const matrix = couplingFor(width);
    expect(Math.hypot(...matrix.multiply(probe.map(() => 1)))).toBeLessThan(1e-11);
    return Math.hypot(...matrix.multiply(probe).map((value, i) => value - closed[i]));
  });
  expect(misses[0] / misses[1]).toBeGreaterThan(8);
});

test("with the default penalty the energy is positive, even on stretched elements with a jump of 1e6", async () => {
  const patches = [block([0, 0], [0.01, 1]), block([0.01, 0], [1, 1], true, 0.4)];
  for (const degree of [1, 3, 5]) {
    const { eigenvalues = [], solver } = await poisson(
      patches,
      { degree, patches: { 1: { subdivisions: 7 } } },
      {
        equation: { type: "poisson", diffusion: { byPatch: [1e6, 1] } },
        boundary: [{ on: "all", dirichlet: 0 }],
        modes: 1,
      },
    );
    expect(solver.factorisation).toBe("cholesky");
    expect(eigenvalues[0]).toBeGreaterThan(19);
  }
});

test("jump and avg take fields, coefficients by patch and callbacks from both sides", () => {
  const space = dgSpace(patchGeometry([block([-1, 0], [0, 2]), block([0.01, 0], [1, 2], true)]), {
    degree: 1,
    subdivisions: 1,
    gap: 0.02,
  });
  const u = field(space, [1, 1, 1, 1, 4, 4, 4, 4]);
  const names = { k: { byPatch: [2, 6] }, f: (x: number) => 100 * x };
  expectClose(
    integrate(u, "[jump(u)^2, avg(k * u), jump(f) * n[0], avg(h)]", names, { on: "interfaces" }),
    [36, 52, -4, 2 * (Math.SQRT2 + Math.sqrt(1.98))],
    1e-12,
  );
});

test("a gap is reported when it limits the accuracy", async () => {
  const warningsFor = async (width: number) =>
    (await poisson(gapPatches(2, [0, width]), { gap: 0.1, subdivisions: 4 }, { exact: "x" })).warnings;
  expect(await warningsFor(1e-4)).toEqual([]);
  expect(await warningsFor(0.05)).toEqual([expect.stringMatching(/gap of 0.05 at side u. of patch . limits/)]);
});

test("sides that nearly meet are named by a conforming solve, by info and by too small a gap", async () => {
  const patches = gapPatches(2, [0, 0.004]);
  const expected = [expect.stringMatching(/side u1 of patch 0 and side u0 of patch 1 \(0.004 apart\).*"dg"/)];
  expect((await poisson(patches, { type: "bspline" }, { exact: "x" })).warnings).toEqual(expected);
  expect((await poisson(patches, {}, { exact: "x" })).warnings).toEqual(expected);
  expect(geometryInfo(patchGeometry(patches)).warnings).toEqual(expected);
});

test("bad input names the patches", async () => {
  const left = block([-1, 0], [0, 1]);
  const exact = "x";
  const withRight =
    (min: number[], max: number[], space = {}, rest = {}) =>
    () =>
      poisson([left, block(min, max)], { gap: 0.02, ...space }, { exact, ...rest });
  await expectRefusal(
    withRight([0.01, 0], [1, 0.5]),
    "invalid-geometry",
    /side u1 of patch 0 faces side u0 of patch 1, but .* no partner/,
  );
  for (const x of [-0.01, -0.3])
    await expectRefusal(withRight([x, 0], [1, 1]), "invalid-geometry", /side u1 of patch 0 lies inside patch 1/);
  const boundary = [{ on: { patch: 0, side: "u0" }, dirichlet: 0 }];
  await expectRefusal(withRight([0.5, 0], [1, 1], {}, { boundary }), "singular", /body of patch 1 .* space.gap/);
  await expectRefusal(withRight([0, 0], [1, 1], {}, { adapt: {} }), "unsupported", /^adapt/);
  await expectRefusal(withRight([0, 0], [1, 1], { type: "bspline" }), "invalid-problem", /^space.gap/);
  await expectRefusal(withRight([0, 0], [1, 1], {}, { integrals: { a: "jump(u)" } }), "invalid-formula", /interfaces/);
});
