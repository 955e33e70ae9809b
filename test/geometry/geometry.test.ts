import fc from "fast-check";
import { expect, test } from "vitest";
import { basisRange } from "../../src/geometry/basis.js";
import {
  bezierPatches,
  closestPoint,
  elevateDegree,
  evaluatePatch,
  geometryInfo,
  insertKnots,
  patch,
  patchGeometry,
  type Shape,
  shape,
} from "../../src/index.js";
import { flat } from "../support/boundaries.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { anyPatch } from "../support/patches.js";

const anyParameter = fc.array(fc.double({ min: 0, max: 1, noNaN: true }), { minLength: 3, maxLength: 3 });

test("refinement keeps the shape", () => {
  fc.assert(
    fc.property(anyPatch, anyParameter, fc.integer({ min: 0, max: 4 }), (data, shares, by) => {
      const coarse = patch(data);
      const parameter = shares.slice(0, coarse.bases.length);
      const expected = evaluatePatch(coarse, parameter);
      const fine = elevateDegree(
        insertKnots(
          coarse,
          parameter.map(() => [0.05, 0.5, 0.51, 0.99]),
        ),
        by,
      );
      expectClose(evaluatePatch(fine, parameter), expected, 1e-11);
      const piece = bezierPatches(fine).find(({ bases }) =>
        bases.every((basis, k) => parameter[k] <= basisRange(basis)[1]),
      );
      expectClose(evaluatePatch(piece!, parameter), expected, 1e-11);
    }),
  );
});

test("point inversion undoes evaluation", () => {
  fc.assert(
    fc.property(anyPatch, anyParameter, (data, shares) => {
      const shaped = patch(data);
      const parameter = shares.slice(0, shaped.bases.length);
      expectClose([1, ...closestPoint(shaped, evaluatePatch(shaped, parameter)).parameter], [1, ...parameter], 1e-11);
    }),
  );
  expectClose(closestPoint(shape({ shape: "annulus" }).patches[0], [-3, 4]).point, [-1.2, 1.6], 1e-7);
});

test("a uniform knot vector is clamped without changing the curve", () => {
  const curve = patch({
    degree: 2,
    knots: [0, 1, 2, 3, 4, 5],
    points: [
      [0, 0],
      [2, 4],
      [4, 0],
    ],
  });
  expectClose(
    [2, 2.5, 3].map((t) => evaluatePatch(curve, [t])),
    [
      [1, 2],
      [2, 3],
      [3, 2],
    ],
    1e-15,
  );
});

const SQUARE = [
  [0, 0],
  [4, 0],
  [4, 4],
  [0, 4],
];

test.each<[Shape, number, number, number[]]>([
  [{ shape: "box", min: [1], max: [3], patches: 3 }, 2, 2, [3]],
  [{ shape: "box", max: [1, 2, 3], patches: 2 }, 6, 12, [1, 2, 3]],
  [{ shape: "annulus" }, 3 * Math.PI, 1, [2, 2]],
  [{ shape: "annulus", inner: 0, angle: 100, height: 2 }, (8 * Math.PI * 100) / 360, 0, [2, 2, 2]],
  [{ shape: "disk", radius: 2 }, 4 * Math.PI, 0, [2, 2]],
  [{ shape: "disk", patches: 5 }, Math.PI, 8, [1, 1]],
  [{ shape: "sphere", radius: 2 }, 16 * Math.PI, 12, [2, 2, 2]],
  [{ shape: "ball" }, (4 * Math.PI) / 3, 18, [1, 1, 1]],
  [{ shape: "lshape" }, 3, 2, [1, 1]],
  [{ shape: "polygon", points: SQUARE }, 16, 0, [4, 4]],
  [
    {
      shape: "polygon",
      points: SQUARE,
      holes: [
        [
          [1, 1],
          [1, 2],
          [2, 1],
        ],
      ],
    },
    15.5,
    35,
    [4, 4],
  ],
])("%j has its measure, interfaces and extent", (description, measure, interfaces, max) => {
  const info = geometryInfo(shape(description));
  expectClose(info.measure, measure, 1e-10);
  expectClose(info.boundingBox.max, max, 1e-8);
  expect([info.interfaces, info.warnings]).toEqual([interfaces, []]);
});

const UNIT = flat([0, 0], [1, 0], [0, 1], [1, 1]);

test("sides that meet only in part are reported", () => {
  const tall = {
    ...UNIT,
    points: [
      [1, 0],
      [2, 0],
      [1, 2],
      [2, 2],
    ],
  };
  expect(patchGeometry([UNIT, tall]).warnings).toEqual([
    expect.stringContaining("side u1 of patch 0 and side u0 of patch 1"),
  ]);
});

test.each([
  [
    {
      knots: [
        [0, 0, 1, 1],
        [0, 1, 0.5, 1],
      ],
    },
    /^patch 0: the knots in v decrease from 1 to 0.5/,
  ],
  [{ points: UNIT.points.slice(1) }, /3 control points, but the knot vectors call for 2 x 2 = 4/],
  [{ weights: [1, 0, 1, 1] }, /weight 2 is 0, but weights must be positive/],
  [
    {
      points: [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
    },
    /patch 0 is folded/,
  ],
  [
    {
      points: [
        [0, 0],
        [1, 0],
        [0, 1],
        [0.3, 0.3],
      ],
    },
    /patch 0 is folded/,
  ],
  [
    {
      points: [
        [0, 0],
        [1, 1],
        [2, 2],
        [3, 3],
      ],
    },
    /patch 0 has no area/,
  ],
])("bad patch %#", (change, message) =>
  expectRefusal(() => patchGeometry([{ ...UNIT, ...change }]), "invalid-geometry", message),
);

test("a polygon that crosses itself is refused", () =>
  expectRefusal(() => shape({ shape: "polygon", points: UNIT.points }), "invalid-geometry", /touch or cross/));
