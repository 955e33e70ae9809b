import fc from "fast-check";
import { expect, test } from "vitest";
import {
  arc,
  boundaryOf,
  closestPoint,
  coons,
  geometryFromCurves,
  evaluatePatch,
  extrude,
  fitPoints,
  geometryInfo,
  interpolatePoints,
  line,
  nameBoundaries,
  type Patch,
  patch,
  patchData,
  patchGeometry,
  patchSides,
  revolve,
  ruled,
  shape,
  solve,
  splitPatch,
  transform,
} from "../../src/index.js";
import { reversed } from "../../src/geometry/build/pieces.js";
import { formatGeometry, parseGeometry } from "../../src/io/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const { PI } = Math;
const measure = (...patches: Patch[]) => geometryInfo(patchGeometry(patches)).measure;
const quarter = (radius: number) => arc({ radius, angle: 90 });
const seeded = { seed: 3, numRuns: 15 };
const real = (least: number, most: number) => fc.integer({ min: 100 * least, max: 100 * most }).map((n) => n / 100);

test.each([
  ["a polyline", () => line([0, 0], [3, 4], [3, 4, 2]), 7],
  ["a clockwise arc", () => arc({ centre: [1, 2, 3], radius: 2, start: 10, angle: -200 }), (2 * 200 * PI) / 180],
  [
    "an arc through three points",
    () => arc({ from: [1, 0, 0], through: [0, 1, 0], to: [0, 0, 1] }),
    ((4 * PI) / 3) * Math.sqrt(2 / 3),
  ],
  ["a ring", () => ruled(quarter(1), quarter(3)), 2 * PI],
  ["a segment between unlike curves", () => ruled(line([0.5, 0], [0, 0.5]), quarter(1)), PI / 4 - 1 / 8],
  ["a slanted prism", () => extrude(ruled(quarter(1), quarter(3)), [1, 1, 2]), 4 * PI],
  ["a torus", () => revolve(arc({ centre: [4, 0] }), { axis: [0, 1], origin: [1, 0] }), 12 * PI ** 2],
  ["a sector", () => revolve(line([1, 0], [2, 0]), { angle: 120 }), PI],
  ["a solid of revolution", () => revolve(extrude(line([1, 0], [2, 0]), [0, 0, 1]), { angle: 90 }), (3 * PI) / 4],
  [
    "an ellipse",
    () =>
      transform(shape({ shape: "disk" }).patches[0], {
        matrix: [
          [2, 1],
          [0, 3],
        ],
        mirror: [1, 1],
      }),
    6 * PI,
  ],
])("the measure of %s", (_, build, expected) => expectClose(measure(build()), expected, 1e-10));

test("the steps of a transformation come in order, about their origin", () => {
  const moved = transform(line([1, 0], [2, 0]), { scale: 2, rotate: 90, origin: [1, 0], translate: [0, 0, 5] });
  expect(patchData(moved).points).toEqual([
    [1, 0, 5],
    [1, 2, 5],
  ]);
  expectClose(evaluatePatch(transform(line([0, 0], [1, 0]), { rotate: 120, axis: [1, 1, 1] }), [1]), [0, 1, 0], 1e-15);
});

test("a Coons patch has its four curves as sides, in whatever order, direction and weights they come", () => {
  const weights = fc.array(real(0.6, 1.6), { minLength: 4, maxLength: 4 });
  const property = fc.property(
    fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
    fc.nat(15),
    weights,
    (order, flips, own) => {
      const wavy = patch({
        degree: 2,
        knots: [2, 2, 2, 3, 5, 5, 5],
        points: [
          [3, 0],
          [3, 2],
          [2, 3],
          [0, 3],
        ],
        weights: own,
      });
      const given = [
        quarter(1),
        line([1, 0], [3, 0]),
        wavy,
        interpolatePoints([
          [0, 1],
          [0.1, 2],
          [0, 3],
        ]),
      ];
      const curves = order.map((k) => ((flips >> k) & 1 ? reversed(given[k]) : given[k]));
      const domain = geometryFromCurves(curves);
      for (const [k, curve] of curves.entries()) {
        const side = patchSides(domain.patches[0])[domain.boundaries.get(`curve${k}`)?.[0] ?? NaN];
        for (const t of [0, 0.23, 0.61, 1])
          expect(closestPoint(curve, evaluatePatch(side, [t])).distance).toBeLessThan(1e-12);
      }
    },
  );
  fc.assert(property, seeded);
});

test("interpolation goes through its points, and a fit converges", () => {
  const property = fc.property(
    fc.array(real(-1, 1), { minLength: 6, maxLength: 12 }),
    fc.integer({ min: 1, max: 5 }),
    (heights, degree) => {
      const points = heights.map((y, x) => [x, y]);
      const curve = interpolatePoints(points, { degree });
      for (const point of points) expect(closestPoint(curve, point).distance).toBeLessThan(1e-10);
    },
  );
  fc.assert(property, seeded);
  const grid = [0, 1, 2].map((y) => [0, 1, 2, 3, 4].map((x) => [x, y, Math.sin(x + y)]));
  const surface = interpolatePoints(grid);
  for (const point of grid.flat()) expect(closestPoint(surface, point).distance).toBeLessThan(1e-10);

  const circle = Array.from({ length: 401 }, (_, i) => [Math.cos(i / 100), Math.sin(i / 100)]);
  const [coarse, fine] = [11, 21].map((size) => {
    const curve = fitPoints(circle, { size });
    expectClose([evaluatePatch(curve, [0]), evaluatePatch(curve, [1])], [circle[0], circle[400]], 1e-15);
    return Math.max(...circle.map((_, i) => Math.abs(Math.hypot(...evaluatePatch(curve, [i / 400])) - 1)));
  });
  expect(coarse).toBeLessThan(1e-3);
  expect(coarse / fine).toBeGreaterThan(12);
});

test("split patches join again, and named boundaries take conditions", async () => {
  const ring = ruled(quarter(1), quarter(2));
  const geometry = nameBoundaries(patchGeometry(splitPatch(ring, { u: [0.7, 0.3], v: 0.5 })), {
    hot: { where: "x^2 + y^2 < 1.01 && x * y > 0" },
    cold: { where: "x^2 + y^2 > 3.99" },
  });
  expect([geometry.patches.length, geometry.interfaces.length]).toEqual([6, 7]);
  const boundary = [
    { on: "hot", dirichlet: 1 },
    { on: "cold", dirichlet: 0 },
  ];
  const { field } = await solve({ geometry, space: { subdivisions: 4 }, equation: { type: "poisson" }, boundary });
  expectClose(field.at([1, 1]), 0.5, 1e-5);
  expectClose(geometryInfo(boundaryOf(geometry, "cold")).measure, PI, 1e-12);
  expectClose(measure(...patchSides(ring)), 2 + 1.5 * PI, 1e-12);
});

test("a surface in any plane is read as a planar domain of the same shape", () => {
  const property = fc.property(real(1, 179), fc.tuple(real(0.1, 1), real(-1, 1), real(-1, 1)), (rotate, axis) => {
    const tilted = transform(shape({ shape: "lshape" }), { rotate, axis, translate: [1, 2, 3] });
    for (const format of ["iges", "obj"] as const) {
      const info = geometryInfo(
        parseGeometry(formatGeometry(tilted, { format, parts: format === "obj" ? 1 : undefined })),
      );
      expect([info.physicalDimension, info.warnings]).toEqual([2, [expect.stringMatching(/plane/)]]);
      expectClose(info.measure, 3, 1e-12);
    }
  });
  fc.assert(property, seeded);
});

test.each([
  [
    () => coons([quarter(1), quarter(2), line([1, 0], [2, 0]), line([0, 1], [0, 2.1])]),
    "invalid-geometry",
    /no closed loop.* 0\.1 from/,
  ],
  [() => coons([quarter(1)]), "invalid-argument", /4 curves, but got 1/],
  [() => arc({ from: [0, 0], through: [1, 1], to: [2, 2] }), "invalid-argument", /on a line/],
  [() => arc({ center: [1, 1] } as never), "invalid-argument", /center: unknown key/],
  [
    () =>
      interpolatePoints([
        [0, 0],
        [0, 0],
        [1, 1],
      ]),
    "invalid-argument",
    /0 and 1 coincide/,
  ],
  [() => splitPatch(quarter(1), { u: 1 }), "invalid-argument", /not between 0 and 1/],
  [() => transform(quarter(1), { translate: [NaN] }), "invalid-argument", /translate/],
] as const)("bad input %# is refused", (call, code, message) => expectRefusal(call, code, message));
