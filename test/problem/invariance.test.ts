import fc from "fast-check";
import { expect, test } from "vitest";
import {
  elevateDegree,
  insertKnots,
  patch,
  type PatchData,
  patchData,
  type Problem,
  shape,
  solve,
} from "../../src/index.js";
import { expectClose } from "../support/checks.js";
import { reoriented } from "../support/patches.js";

/** Two patches in a row, whose common side has different knots and degrees in each. */
function pair(dimension: number): PatchData[] {
  const [left, right] = shape({
    shape: "box",
    max: [2, 1, 1].slice(0, dimension),
    patches: [2, 1, 1].slice(0, dimension),
  }).patches;
  const warp = ({ points, ...rest }: PatchData) => ({
    ...rest,
    points: points.map(([x, y, ...z]) => [x + 0.2 * x * y, y, ...z.map((value) => value + 0.1 * x)]),
  });
  const finer = (data: PatchData, knots: number[][], by: number) =>
    patchData(insertKnots(elevateDegree(patch(data), by), knots.slice(0, dimension)));
  return [finer(warp(patchData(left)), [[], [0.3], []], 0), finer(warp(patchData(right)), [[0.5], [], [0.8]], 1)];
}

const problemOn = (patches: PatchData[], unit = 1): Problem => ({
  geometry: {
    patches: patches.map((data) => ({ ...data, points: data.points.map((point) => point.map((x) => unit * x)) })),
  },
  space: { degree: 2, subdivisions: 2 },
  parameters: { unit },
  equation: { type: "poisson" },
  exact: "sin((x + 2 * y) / unit)",
  boundary: [
    { on: { where: "x == 0" }, dirichlet: "exact" },
    { on: "rest", neumann: "exact" },
  ],
  probes: [[1.3, 0.4, 0.5].slice(0, patches[0].points[0].length).map((x) => unit * x)],
});

test.each([2, 3])("results in %iD do not depend on how the second patch is oriented or numbered", async (dimension) => {
  const [first, second] = pair(dimension);
  const expected = await solve(problemOn([first, second]));
  expect(expected.errors!.l2).toBeLessThan(0.01);
  const orders =
    dimension === 2
      ? [
          [0, 1],
          [1, 0],
        ]
      : [
          [0, 1, 2],
          [0, 2, 1],
          [1, 0, 2],
          [1, 2, 0],
          [2, 0, 1],
          [2, 1, 0],
        ];
  for (const order of orders) {
    for (let flips = 0; flips < 2 ** dimension; flips++) {
      const turned = reoriented(
        second,
        order,
        order.map((_, k) => Boolean((flips >> k) & 1)),
      );
      const result = await solve(problemOn(flips % 3 ? [first, turned] : [turned, first]));
      expect(result.dofs).toBe(expected.dofs);
      expectClose(
        [result.energy, result.errors!.h1, result.probes],
        [expected.energy, expected.errors!.h1, expected.probes],
        1e-11,
      );
    }
  }
});

test("results do not depend on the orientation of any patch of a disk", async () => {
  const patches = shape({ shape: "disk", patches: 5 }).patches.map(patchData);
  const energy = async (list: PatchData[]) =>
    (
      await solve({
        geometry: { patches: list },
        space: { type: "nurbs", subdivisions: 3 },
        equation: { type: "elasticity", young: 1, poissonRatio: 0.3, source: ["y", 1] },
        boundary: [{ on: "all", dirichlet: ["x^2", 0] }],
      })
    ).energy;
  const expected = await energy(patches);
  await fc.assert(
    fc.asyncProperty(
      fc.shuffledSubarray(patches, { minLength: 5 }),
      fc.array(fc.nat(7), { minLength: 5, maxLength: 5 }),
      async (shuffled, turns) => {
        expectClose(
          await energy(
            shuffled.map((data, k) =>
              reoriented(data, turns[k] & 4 ? [1, 0] : [0, 1], [Boolean(turns[k] & 1), Boolean(turns[k] & 2)]),
            ),
          ),
          expected,
          1e-11,
        );
      },
    ),
  );
});

test("results do not depend on the unit of length", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(2, 3),
      fc.integer({ min: -12, max: 12 }),
      fc.constantFrom("direct", "cg"),
      async (dimension, exponent, type) => {
        const unit = 10 ** (exponent / 2);
        const [scaled, plain] = await Promise.all(
          [unit, 1].map((length) =>
            solve({ ...problemOn(pair(dimension), length), solver: { type, tolerance: 1e-13 } }),
          ),
        );
        expectClose([scaled.energy / unit ** (dimension - 2), scaled.probes], [plain.energy, plain.probes], 1e-10);
      },
    ),
    {
      examples: [
        [3, -12, "cg"],
        [3, 12, "direct"],
      ],
    },
  );
});
