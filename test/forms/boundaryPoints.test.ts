import { describe, expect, test } from "vitest";
import { tabulate } from "../../src/base/arrays.js";
import { type Problem, solve } from "../../src/index.js";
import { formatResult, parseResult } from "../../src/problem/fieldFile.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { cylinderMesh, diskMesh, evenAngles, sphereMesh } from "../support/roundMeshes.js";

const RING = { shape: "annulus", angle: 90 } as const;
const typed = (point: number[], digits: number) => point.map((x) => Number(x.toPrecision(digits)));
const onCircle = (radius: number, angle: number) => [radius * Math.cos(angle), radius * Math.sin(angle)];
const fieldOfX = async (geometry: Problem["geometry"], space?: Problem["space"]) =>
  (await solve({ geometry, space, equation: { type: "projection", source: "x" } })).field;

describe("a point within the digits typed is on the boundary", () => {
  const points = [4, 5, 6].flatMap((digits) =>
    tabulate(8, (i) => typed(onCircle(1 + (i % 2), 0.05 + 0.2 * i), digits)),
  );

  test.each<Problem["space"]>([
    { type: "nurbs" },
    { type: "bspline", subdivisions: 4, refine: [{ at: [1, 1] }] },
    { type: "bspline", split: 1 },
    { type: "tspline" },
    { type: "dg" },
    { type: "lagrange", subdivisions: 24 },
  ])("in %j, and in its saved field", async (space) => {
    const field = await fieldOfX(RING, space);
    const saved = parseResult(formatResult({ field })).field;
    for (const point of points)
      for (const own of [field, saved]) expect(Math.abs(own.at(point) - point[0])).toBeLessThan(2e-3);
    await expectRefusal(() => field.at([1.2, 1.601]), "outside-domain", /x = 1.2, y = 1.601 .* 0.0008 away/);
  });

  test("on a surface, and in space and time", async () => {
    const sphere = await fieldOfX({ shape: "sphere" }, { type: "nurbs", degree: 4, subdivisions: 1 });
    expectClose(sphere.at([0.5774, 0.5774, 0.5774]), 1 / Math.sqrt(3), 1e-6);
    for (const type of ["nurbs", "lagrange"] as const) {
      const { field } = await solve({
        geometry: RING,
        space: { type, subdivisions: 2 },
        equation: { type: "heat", source: 1 },
        time: { end: 1, steps: 2 },
      });
      expectClose(field.at([1.286, 1.532, 0.75]), 0.75, 1e-6);
      await expectRefusal(() => field.at([1.286, 1.532, 1.01]), "outside-domain", /1.01/);
    }
  });

  test("a point load there acts in full", async () => {
    const { integrals } = await solve({
      geometry: RING,
      equation: { type: "poisson", reaction: 1 },
      pointLoads: [{ at: [1.286, 1.532], value: 5 }],
      integrals: { total: "u" },
    });
    expectClose(integrals?.total, 5, 1e-5);
  });

  test.each([
    [[1, 1], [1.001, 0.5], /x = 1.001, y = 0.5 is outside/],
    [[1, 1], [1.00001, 0.5], /x = 1.00001, y = 0.5 .* 1e-5 away/],
    [[1000, 0.1], [500, 0.102], /0.002 away/],
    [[0.9999, 1], [1.002, 0.5], /between \[0, 0\] and \[0.9999, 1\]/],
  ])("but in a box up to %j, the point %j is refused", async (max, point, message) => {
    const field = await fieldOfX({ shape: "box", max });
    await expectRefusal(() => field.at(point), "outside-domain", message);
  });
});

describe("a point within the sag of a mesh is on the boundary", () => {
  const uneven = evenAngles(24).map((angle, i) => angle + 0.08 * (i % 2));

  test("on a disk, whose sides have the sag 1 - cos(0.171) = 0.0146 at most", async () => {
    const field = await fieldOfX(diskMesh(uneven), { refinements: 1 });
    for (const own of [field, parseResult(formatResult({ field })).field]) {
      for (const angle of evenAngles(37))
        expect(Math.abs(own.at(onCircle(1, angle)) - Math.cos(angle))).toBeLessThan(0.015);
      await expectRefusal(() => own.at(onCircle(1.03, 0.17)), "outside-domain", /0.045 away/);
    }
  });

  test("on the limit of subdivision, which lies within the mesh", async () => {
    const rim = (radius: number) => evenAngles(24).map((angle) => onCircle(radius, angle));
    const cells = tabulate(24, (i) => [i, i + 24, ((i + 1) % 24) + 24, (i + 1) % 24]);
    const field = await fieldOfX({ vertices: [...rim(0.5), ...rim(1)], cells }, { type: "subdivision" });
    // The cubic B-spline of a regular polygon has the radius (2 + cos(angle)) / 3 at its vertices.
    expectClose(field.at([1, 0]), (2 + Math.cos(Math.PI / 12)) / 3, 1e-6);
    await expectRefusal(() => field.at([1.03, 0]), "outside-domain", /outside/);
  });

  test("on a cylinder, but not above its flat lid", async () => {
    const field = await fieldOfX(cylinderMesh(16));
    for (const angle of evenAngles(23))
      expect(Math.abs(field.at([...onCircle(1, angle), angle / 4]) - Math.cos(angle))).toBeLessThan(0.02);
    await expectRefusal(() => field.at([0.3, 0.2, 2.001]), "outside-domain", /0.001 away/);
  });

  test("on a sphere of triangles", async () => {
    const field = await fieldOfX(sphereMesh(6));
    for (const point of tabulate(200, (i) => [...onCircle(Math.sqrt(1 - (i / 100 - 1) ** 2), 2.4 * i), i / 100 - 1]))
      expect(Math.abs(field.at(point) - point[0])).toBeLessThan(0.03);
    await expectRefusal(() => field.at([0.48, 0.52, 0.5]), "outside-domain", /outside/);
  });

  test("sides between creases are straight", async () => {
    const field = await fieldOfX(diskMesh(evenAngles(6)));
    await expectRefusal(() => field.at([0, 0.87]), "outside-domain", /0.004 away/);
  });
});
