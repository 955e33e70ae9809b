import fc from "fast-check";
import { expect, test } from "vitest";
import { largestSize, tabulate } from "../../src/base/arrays.js";
import { closestPoint, evaluatePatch, fitPoints, interpolatePoints } from "../../src/index.js";
import { expectRefusal } from "../support/checks.js";

/** Points on the x axis. The third is there again, a little to the side. */
const withTwin = (offset: number) => tabulate(8, (i) => [i, 0]).toSpliced(3, 0, [2, offset]);

test("points that nearly coincide are refused as equal ones are, at any scale and position", () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: -15, max: -6 }), fc.integer({ min: -9, max: 9 }), async (gap, scale) => {
      const points = withTwin(10 ** gap).map(([x, y]) => [(x + 1000) * 10 ** scale, y * 10 ** scale]);
      await expectRefusal(() => interpolatePoints(points), "invalid-argument", /2 and 3 coincide/);
      await expectRefusal(() => fitPoints(points, { size: 9 }), "invalid-argument", /2 and 3 coincide.*lower the size/);
    }),
  ));

test("so are the rows and the columns of a surface", async () => {
  const rows = [0, 1, 2].map((z) => withTwin(1e-12).map((point) => [...point, z]));
  for (const grid of [rows, rows[0].map((_, i) => rows.map((row) => row[i]))])
    await expectRefusal(() => interpolatePoints(grid), "invalid-argument", /2 and 3 coincide/);
});

test.each([0, 1e-12, 1e-7])("a fit takes no tangent from points that are %d apart", (offset) => {
  const points = withTwin(offset).toSpliced(3, 0, [2, -offset], [2 + offset, 0]);
  for (const size of [4, 8]) {
    const curve = fitPoints(points, { size });
    expect(largestSize(tabulate(101, (i) => evaluatePatch(curve, [i / 100])[1]))).toBeLessThan(1e-6);
  }
});

test("points that are graded towards an end are interpolated", () => {
  const points = tabulate(30, (i) => [2 ** -i, 4 ** -i]);
  const curve = interpolatePoints(points);
  for (const point of points.slice(0, 12)) expect(closestPoint(curve, point).distance).toBeLessThan(1e-12);
});
