import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { tabulate } from "../../src/base/arrays.js";
import { Scope } from "../../src/formula/scope.js";
import { facetsOf, frameOf } from "../../src/geometry/boundary.js";
import { pointCondition } from "../../src/geometry/selection/condition.js";
import { facetsWhere } from "../../src/geometry/selection/where.js";
import {
  arc,
  boundaryOf,
  type BoundaryPart,
  line,
  loadGeometry,
  nameBoundaries,
  patchGeometry,
  type Problem,
  shape,
  solve,
} from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { cylinderMesh, diskMesh, evenAngles } from "../support/roundMeshes.js";

/** The length or area of a part of the boundary. */
async function measureOf(geometry: Problem["geometry"], on: BoundaryPart): Promise<number> {
  const problem = {
    geometry,
    equation: { type: "projection", source: 1 },
    integrals: { part: { on, of: 1 } },
  } as const;
  return (await solve(problem)).integrals?.part as number;
}

const RING = shape({ shape: "annulus", angle: 90 });
const perimeter = (sides: number) => 2 * sides * Math.sin(Math.PI / sides);
const SQUARE = {
  vertices: [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ],
  cells: [
    [0, 1, 2],
    [0, 2, 3],
  ],
};

describe("where", () => {
  test.each([
    ["x^2 + y^2 == 1", ["inner"]],
    ["norm([x, y]) == 2", ["outer"]],
    ["y == sqrt(4 - x^2)", ["outer"]],
    ["x^2 + y^2 <= 1", ["inner"]],
    ["x^2 + y^2 >= 4", ["outer"]],
    ["x^2 + y^2 > 1", ["outer", "start", "end"]],
    ["x^2 + y^2 != 4", ["inner", "start", "end"]],
    ["!(x^2 + y^2 == 1 || x == 0)", ["outer", "start"]],
    ["atan2(y, x) == pi / 2", ["end"]],
    ["abs(x^2 + y^2 - 1) < 1e-12", ["inner"]],
    ["y < 1e-15", ["start"]],
    ["y >= 1e-12", ["inner", "outer", "end"]],
  ])("%s on a ring", (where, names) => {
    expect(nameBoundaries(RING, { part: { where } }).boundaries.get("part")).toEqual(facetsOf(RING, names));
  });

  test("does not depend on the position or the unit", () => {
    const place = fc.integer({ min: -1e6, max: 1e6 });
    fc.assert(
      fc.property(place, fc.integer({ min: -9, max: 9 }), (offset, power) => {
        const [low, high] = [offset, offset + 0.3].map((x) => Number(`${x.toFixed(1)}e${power}`));
        const box = shape({ shape: "box", min: [low, 0], max: [high, high - low] });
        for (const where of [`x == ${high}`, `x >= ${high}`, `!(x < ${high})`, (x: number) => x === high])
          expect(facetsOf(box, { where })).toEqual(facetsOf(box, "right"));
      }),
    );
  });

  test("tells the sides of a thin layer apart, and refuses a near miss", async () => {
    const layer = shape({ shape: "box", max: [1, 1e-8] });
    expect(facetsOf(layer, { where: "y == 0" })).toEqual(facetsOf(layer, "bottom"));
    const thin = { ...SQUARE, vertices: SQUARE.vertices.map(([x, y]) => [x, 1e-8 * y]) };
    expect(facetsOf(await loadGeometry(thin), { where: "y == 0" })).toHaveLength(1);
    await expectRefusal(() => facetsOf(RING, { where: "x^2 + y^2 == 1.0001" }), "invalid-problem", /on no side/);
  });

  test("selects the sides of a mesh that are chords of a circle, even if the vertices have six digits", async () => {
    const { vertices, cells } = diskMesh(evenAngles(7));
    const disk = { cells, vertices: vertices.map((point) => point.map((x) => Number(x.toFixed(6)))) };
    expectClose(await measureOf(disk, { where: "x^2 + y^2 == 1" }), perimeter(7), 1e-5);
    expectClose(await measureOf({ vertices, cells }, { where: "x^2 + y^2 >= 1" }), perimeter(7), 1e-12);
  });

  test("a margin of the user's own keeps its meaning on a mesh", async () => {
    expectClose(await measureOf(SQUARE, { where: "x >= 1e-12" }), 3, 1e-12);
    expectClose(await measureOf(SQUARE, { where: "x < 1e-12" }), 1, 1e-12);
  });

  test("leaves out sides that only have their vertices on the surface", async () => {
    expectClose(await measureOf(cylinderMesh(16), { where: "x^2 + y^2 == 1" }), 2 * perimeter(16), 1e-12);
    for (const where of ["x == 0 || x == 1", "x * (x - 1) == 0", "abs(x - 0.5) == 0.5"])
      expectClose(await measureOf(SQUARE, { where }), 2, 1e-12);
  });

  test("selects in space and time, and marks elements for refinement", async () => {
    const { probes } = await solve({
      geometry: diskMesh(evenAngles(12)),
      equation: { type: "heat", initial: 3 },
      time: { end: 1e6, steps: 2 },
      boundary: [{ on: { where: "x^2 + y^2 == 1" }, dirichlet: "3 + t" }],
      probes: [[1, 0, 1e6]],
    });
    expectClose(probes, [3 + 1e6], 1e-9);
    // The centres of one column of the 3 by 3 elements are on the line, and each is split into 4.
    const { elements } = await solve({
      geometry: { shape: "box", min: [1e5, 0], max: [1e5 + 0.6, 0.6] },
      space: { degree: 1, subdivisions: 3, refine: [{ where: "3 * x == 300000.9" }] },
      equation: { type: "projection", source: 1 },
    });
    expect(elements).toBe(9 + 3 * 3);
  });

  test("a condition is tested only near the sides that it selects", async () => {
    const disk = await loadGeometry(diskMesh(evenAngles(4000)));
    const condition = pointCondition(disk, "x^2 + y^2 == 1 && y > 0 && x > cos(pi / 200)", Scope.of(frameOf(disk)));
    let tests = 0;
    const counted =
      <A extends unknown[]>(call: (...args: A) => boolean) =>
      (...args: A) => {
        tests++;
        return call(...args);
      };
    expect(facetsWhere(disk, { holds: counted(condition.holds), mayHold: counted(condition.mayHold) })).toHaveLength(
      10,
    );
    expect(tests).toBeLessThan(150);
  });
});

describe("near", () => {
  test("selects the nearest side of a patch, in one to three dimensions", async () => {
    expectClose(await measureOf(RING, { near: [0.6, 0.6] }), Math.PI / 2, 1e-8);
    expectClose(await measureOf(RING, [{ near: [30, 40] }, { near: [1.5, 0.1] }]), Math.PI + 1, 1e-8);
    expectClose(await measureOf({ shape: "box", max: [1, 2, 3] }, { near: [0.9, 1, 1] }), 6, 1e-12);
    const bar = shape({ shape: "box", max: [2] });
    expect(facetsOf(bar, { near: [1.1] })).toEqual(facetsOf(bar, "right"));
  });

  test("on a mesh it stops at creases above 30 degrees", async () => {
    expectClose(await measureOf(diskMesh(evenAngles(12)), { near: [1, 0] }), perimeter(12), 1e-12);
    expectClose(await measureOf(diskMesh(evenAngles(11)), { near: [1, 0.2] }), perimeter(11) / 11, 1e-12);
    const cylinder = cylinderMesh(16);
    expectClose(await measureOf(cylinder, { near: [0, 1, 1] }), 2 * perimeter(16), 1e-12);
    expectClose(await measureOf(cylinder, { near: [0, 0, 2.5] }), 8 * Math.sin(Math.PI / 8), 1e-12);
  });

  test("the numbering of the cells does not matter", async () => {
    const { cells, ...rest } = cylinderMesh(16);
    await fc.assert(
      fc.asyncProperty(fc.shuffledSubarray(cells, { minLength: cells.length }), async (shuffled) => {
        expect(facetsOf(await loadGeometry({ ...rest, cells: shuffled }), { near: [1, 0, 1] })).toHaveLength(32);
      }),
    );
  });

  test("ties and bad points are refused", async () => {
    const refused = (geometry: Problem["geometry"], near: number[], message: RegExp) =>
      expectRefusal(() => measureOf(geometry, { near }), "invalid-problem", message);
    await refused(RING, [2, 0], /^integrals.part.on: \[2, 0\] is equally near .*side .* of patch 0, side/);
    await refused(SQUARE, [0.7, 0.3], /equally near/);
    await refused(cylinderMesh(16), [1, 0, 2], /equally near/);
    await refused(RING, [1, 0, 0], /expected a point of 2 coordinates/);
    await refused({ shape: "sphere" }, [1, 0, 0], /closed/);
  });
});

test("boundary elements select their curves and surfaces in both ways", async () => {
  const measures = async (geometry: Problem["geometry"], parts: BoundaryPart[]) => {
    const { integrals = {} } = await solve({
      geometry,
      space: { degree: 0, subdivisions: 1 },
      equation: { type: "laplace-bem" },
      boundary: [{ on: "all", dirichlet: 1 }],
      integrals: Object.fromEntries(parts.map((on, k) => [k, { on, of: 1 }])),
    });
    return tabulate(parts.length, (k) => integrals[k]);
  };
  const sector = patchGeometry([line([0, 0], [0.5, 0]), arc({ radius: 0.5, angle: 90 }), line([0, 0.5], [0, 0])]);
  const parts = [{ near: [0.4, 0.4] }, { where: "x^2 + y^2 == 0.25" }, { near: [0.2, -1] }];
  expectClose(await measures(sector, parts), [Math.PI / 4, Math.PI / 4, 0.5], 1e-4);
  const faces = boundaryOf(shape({ shape: "box", max: [1, 2, 3] }));
  expectClose(await measures(faces, [{ near: [0.5, 1, 4] }, { where: "x / 3 == 1 / 3" }]), [2, 6], 1e-9);
});
