import fc from "fast-check";
import { expect, test } from "vitest";
import {
  field,
  loadGeometry,
  type Samples,
  sampleField,
  sampleMesh,
  shape,
  solve,
  splineSpace,
} from "../../src/index.js";
import { Camera } from "../../src/view/camera.js";
import { colourRange } from "../../src/view/channels.js";
import { type Layer, type Model, modelsOf } from "../../src/view/model.js";
import { picker } from "../../src/view/pick.js";
import { extentOf } from "../../src/view/places.js";
import { checkSettings, type ViewSettings } from "../../src/view/settings.js";
import { asBezierCells } from "../support/bezierCells.js";

const modelOf = (samples: Samples, settings: ViewSettings = {}) => modelsOf(samples, extentOf(samples))(settings);
const between = (places: Float64Array, a: number, b: number) =>
  [0, 1, 2].map((k) => places[3 * b + k] - places[3 * a + k]);

function measures({ extent: { size } }: Model, { places, triangles, edges }: Layer): { area: number; length: number } {
  let area = 0;
  let length = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const [u, v] = [1, 2].map((k) => between(places, triangles[at], triangles[at + k]));
    area += Math.hypot(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]) / 2;
  }
  for (let at = 0; at < edges.length; at += 2) length += Math.hypot(...between(places, edges[at], edges[at + 1]));
  return { area: area * size ** 2, length: length * size };
}

test("a cube shows its skin, its sections and the edges of its elements, however its space is made", () => {
  const share = fc.double({ min: 0, max: 1, noNaN: true });
  const count = fc.integer({ min: 1, max: 3 });
  const axis = fc.constantFrom("x", "y", "z");
  fc.assert(
    fc.property(count, count, count, axis, share, fc.boolean(), (patches, subdivisions, parts, across, at, cells) => {
      const tensor = splineSpace(shape({ shape: "box", max: [1, 1, 1], patches: [patches, 1, 1] }), {
        degree: 1,
        subdivisions,
      });
      const model = modelOf(sampleMesh(cells ? asBezierCells(tensor) : tensor, { parts }), {
        cut: { axis: across, at },
      });
      const [skin, section] = model.layers.map((layer) => measures(model, layer));
      const nx = patches * subdivisions;
      const n = subdivisions;
      // Each plane between elements draws a square on the skin, and the cube has twelve edges.
      expect(skin).toEqual({ area: expect.closeTo(6, 9), length: expect.closeTo(12 + 4 * (nx + 2 * n - 3), 9) });
      expect(section).toEqual({
        area: expect.closeTo(1, 9),
        length: expect.closeTo((across === "x" ? n : nx) + n + 2, 9),
      });
    }),
  );
});

test("faces between cells of different sizes are no part of the skin", async () => {
  const { field: u } = await solve({
    geometry: { shape: "box", max: [1, 1, 1] },
    space: { degree: 1, subdivisions: 2, refine: [{ at: [0.1, 0.1, 0.1], times: 2 }] },
    equation: { type: "projection", source: 1 },
  });
  const model = modelOf(sampleField(u, { parts: 2 }));
  expect(measures(model, model.layers[0]).area).toBeCloseTo(6, 9);
});

test("a tetrahedron has four faces, and a triangle as its section", async () => {
  const vertices = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const samples = sampleMesh(await loadGeometry({ vertices, cells: [[0, 1, 2, 3]], cellType: "simplex" }));
  const model = modelOf(samples, { cut: { axis: "z", at: 0.5 } });
  expect(model.layers.map((layer) => measures(model, layer))).toEqual([
    { area: expect.closeTo(1.5 + Math.sqrt(3) / 2, 9), length: expect.closeTo(3 + 3 * Math.SQRT2, 9) },
    { area: expect.closeTo(1 / 8, 3), length: expect.closeTo(1 + Math.SQRT1_2, 3) },
  ]);
});

test("one element of an annulus is drawn curved, with its names on its sides", () => {
  const samples = sampleMesh(shape({ shape: "annulus", angle: 90 }));
  const model = modelOf(samples);
  expect(measures(model, model.layers[0])).toEqual({
    area: expect.closeTo(0.75 * Math.PI, 2),
    length: expect.closeTo(2 + 1.5 * Math.PI, 2),
  });
  expect(samples.boundaries.map(({ name, point }) => [name, Math.hypot(...point)])).toEqual(
    Object.entries({ inner: 1, outer: 2, start: 1.5, end: 1.5 }).map(([name, radius]) => [
      name,
      expect.closeTo(radius, 12),
    ]),
  );
});

test.each([[[2]], [[2, 1]], [[2, 1, 1]]])(
  "the value under the pointer is that of the field, on the box %j",
  async (max) => {
    const { field: u } = await solve({
      geometry: { shape: "box", max },
      space: { degree: 1, subdivisions: 2 },
      equation: { type: "projection", source: ["1 + x", "2 * y", "3 * z"].slice(0, max.length).join(" + ") },
    });
    const model = modelOf(sampleField(u), { cut: { axis: "x", at: 0.3 }, deformation: 0 });
    const camera = new Camera();
    camera.width = 400;
    camera.height = 400;
    camera.fit(model.layers[0].places, model.flat);
    const found = Array.from(
      { length: 400 },
      (_, k) => picker(model, camera)(20 * (k % 20), 17 + 20 * Math.floor(k / 20))?.found ?? [],
    ).flat();
    expect(found.length).toBeGreaterThan(10);
    for (const { point, value } of found) {
      expect(value).toBeCloseTo(
        point.reduce((sum, x, k) => sum + (k + 1) * x, 1),
        5,
      );
      if (max.length === 3) expect(point[0]).toBeLessThan(0.601);
    }
  },
);

test("a deformation moves points by the factor that it states", () => {
  const space = splineSpace(shape({ shape: "box", max: [3, 4] }), { degree: 1, subdivisions: 1, components: 2 });
  const model = modelOf(sampleField(field(space, [2, 2, 2, 2, 0, 0, 0, 0])), { deformation: 0.2 });
  const [{ places, rest }] = model.layers;
  expect(model.factor).toBeCloseTo((0.2 * 5) / 2, 12);
  expect([0, 1].map((k) => 5 * (places[k] - rest[k]))).toEqual([expect.closeTo(1, 12), 0]);
  expect(model.channels.map(({ name }) => name)).toEqual(["|u|", "u x", "u y"]);
});

test("the colours leave out a narrow peak of a derived quantity only, and never span nothing", () => {
  const peaked = Float64Array.from({ length: 1000 }, (_, i) => (i === 0 ? 1e6 : i));
  expect(colourRange(peaked, false)).toMatchObject({ low: 1, high: 1e6 });
  expect(colourRange(peaked, true)).toMatchObject({ low: 1, high: expect.closeTo(995, -1), most: 1e6 });
  expect(colourRange(new Float64Array(3), true)).toMatchObject({ low: -1, high: 1 });
});

test("bad settings are refused by name", () => {
  expect(() => checkSettings({ isoline: true } as ViewSettings)).toThrow('Did you mean "isolines"?');
  expect(() => checkSettings({ cut: { axis: "x", at: 2 } })).toThrow(/^cut: expected null, or/);
});

test("a polygon is drawn without its diagonals", async () => {
  const vertices = [
    [0, 0],
    [2, 0],
    [2, 1],
    [0, 1],
    [1, 2],
  ];
  const model = modelOf(
    sampleMesh(
      await loadGeometry({
        vertices,
        cells: [
          [0, 1, 2, 3],
          [3, 2, 4],
        ],
        cellType: "polygon",
      }),
    ),
  );
  expect(measures(model, model.layers[0])).toEqual({
    area: expect.closeTo(3, 9),
    length: expect.closeTo(6 + 2 * Math.SQRT2, 9),
  });
});
