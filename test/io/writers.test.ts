import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { reversed } from "../../src/geometry/build/pieces.js";
import {
  boundaryOf,
  field,
  geometryInfo,
  integrate,
  loadGeometry,
  type MeshGeometry,
  nameBoundaries,
  patchData,
  type PatchGeometry,
  patchGeometry,
  type Problem,
  sampleField,
  shape,
  solve,
  splineSpace,
  transform,
} from "../../src/index.js";
import { csvOf } from "../../src/io/csv.js";
import {
  formatField,
  formatGeometry,
  formatResult,
  parseField,
  parseGeometry,
  parseResult,
} from "../../src/io/index.js";
import { piecesOf } from "../../src/io/writers/sampled.js";
import { determinant } from "../../src/linalg/small.js";
import { readField, readResult, writeResult } from "../../src/node/index.js";
import { asBezierCells } from "../support/bezierCells.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { temporaryFolder } from "../support/cli.js";
import { GMSH_2 } from "../support/files.js";
import { problemsOfAllMethods } from "../support/methods.js";

const folder = temporaryFolder();
const NAME = '<b>&"Süd", =1 # x';

function expectSame(copy: PatchGeometry, original: PatchGeometry): void {
  expect(copy.patches).toHaveLength(original.patches.length);
  for (const [k, own] of original.patches.entries()) {
    const [actual, expected] = [copy.patches[k], own].map(patchData);
    expect([actual.degree, actual.knots, actual.weights]).toEqual([expected.degree, expected.knots, expected.weights]);
    expectClose(actual.points, expected.points, 1e-14);
  }
  expect(copy.interfaces).toEqual(original.interfaces);
}

test.each(["json", "gismo", "geopdes", "iges"] as const)("%s reads back what it wrote", (format) => {
  const disk = shape({ shape: "disk", patches: 5 });
  const shapes = [
    disk,
    boundaryOf(disk),
    shape({ shape: "sphere" }),
    shape({ shape: "annulus", height: 1 }),
    shape({ shape: "box", max: [1, 1, 1], patches: [2, 1, 1] }),
  ];
  for (const base of shapes.filter(({ parametricDimension }) => format !== "iges" || parametricDimension < 3)) {
    const property = fc.property(
      fc.integer({ min: -24, max: 24 }),
      fc.integer({ min: 1, max: 359 }),
      (exponent, rotate) => {
        const moved = transform(base, { rotate, scale: Math.PI ** exponent });
        const original = moved.outerFacets.length > 0 ? nameBoundaries(moved, { [NAME]: "all" }) : moved;
        const copy = parseGeometry(formatGeometry(original, { format })) as PatchGeometry;
        expectSame(copy, original);
        if (format !== "iges") expect(copy.boundaries).toEqual(original.boundaries);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 3 });
  }
});

test("a crack stays open, and subdomains and the unit stay, in our format", () => {
  const { patches } = shape({ shape: "box", patches: [2, 1] });
  const apart = [
    { patch: 0, side: "u1" },
    { patch: 1, side: "u0" },
  ];
  const text = JSON.stringify({ patches: patches.map(patchData), apart, unit: "m", subdomains: { steel: [1] } });
  const info = geometryInfo(parseGeometry(formatGeometry(parseGeometry(text), { format: "json" })));
  expect(info).toMatchObject({ interfaces: 0, unit: "m", subdomains: { steel: [1] } });
});

test("interfaces are written with the orientation that each format defines", () => {
  const [left, right] = shape({ shape: "box", patches: [2, 1] }).patches;
  const turned = patchGeometry([left, reversed(reversed(right, 0), 1)]);
  expect(formatGeometry(patchGeometry([left, right]), { format: "gismo" })).toContain("0 2 1 1 0 1 1 1\n");
  expect(formatGeometry(turned, { format: "gismo" })).toContain("0 2 1 2 0 1 0 0\n");
  expect(formatGeometry(turned, { format: "geopdes" })).toContain("INTERFACE 1\n1 2\n2 2\n-1\n");
});

test("a mesh reads back from our format", () => {
  const mesh = parseGeometry(GMSH_2) as MeshGeometry;
  const { vertices, cells, regions, boundaries, subdomains } = mesh;
  expect(parseGeometry(formatGeometry(mesh, { format: "json" }))).toMatchObject({
    vertices,
    cells,
    regions,
    boundaries,
    subdomains,
  });
});

test("sampled solids and closed surfaces are watertight, and face outwards", async () => {
  const sphere = shape({ shape: "sphere" });
  const ring = shape({ shape: "annulus", inner: 0, outer: 1, height: 1 });
  const tetrahedron = await loadGeometry({
    vertices: [
      [0, 0, 0],
      [0, 2, 0],
      [1, 0, 0],
      [0, 0, 3],
    ],
    cells: [[0, 1, 2, 3]],
    cellType: "simplex",
  });
  const cases = [
    [patchGeometry(sphere.patches.with(3, reversed(sphere.patches[3]))), (4 * Math.PI) / 3],
    [ring, Math.PI],
    [transform(ring, { mirror: [1, 0, 0] }), Math.PI],
    [tetrahedron as MeshGeometry, 1],
  ] as const;
  for (const [geometry, volume] of cases) {
    const options = { parts: geometry.kind === "mesh" ? undefined : 12 };
    expect(parseGeometry(formatGeometry(geometry, { format: "obj", ...options })).outerFacets).toEqual([]);
    const corners = [...formatGeometry(geometry, { format: "stl", ...options }).matchAll(/vertex (.*)/g)].map((match) =>
      match[1].split(" ").map(Number),
    );
    let sum = 0;
    for (let i = 0; i < corners.length; i += 3) sum += determinant(corners.slice(i, i + 3)) / 6;
    expectClose(sum, volume, 1e-2);
  }
  expect(piecesOf(boundaryOf(shape({ shape: "disk" })), 5).points).toHaveLength(20);
  await expectRefusal(() => formatGeometry(ring, { format: "iges" }), "unsupported", /--boundary/);
});

const result = await solve({
  geometry: { shape: "disk", patches: 5 },
  space: { type: "nurbs", degree: 2, subdivisions: 2 },
  equation: { type: "elasticity", young: { byPatch: ["2 + x", 1, 2, 3, 4] }, poissonRatio: 0.3, source: [1, "x"] },
  boundary: [{ on: "all", dirichlet: ["y^2", 0] }],
});
const POINTS = [
  [0.1, 0.2],
  [-0.6, 0.5],
  [0.6, -0.8],
];

test("a saved field evaluates again, with what its equation derives", async () => {
  writeResult(join(folder, "u.JSON"), result);
  const loaded = await readField(join(folder, "u.JSON"));
  for (const copy of [loaded, parseField(formatField(loaded))])
    for (const of of [undefined, "grad(u)", "stress", "vonMises"])
      for (const point of POINTS) expectClose(copy.at(point, of), result.field.at(point, of), 1e-12);
  await expectRefusal(() => loaded.at([2, 0]), "outside-domain", /outside/);
  writeFileSync(join(folder, "problem.json"), '{ "geometry": "a.xml" }');
  await expectRefusal(() => writeResult(join(folder, "problem.json"), result), "invalid-file", /no saved field/);
});

test("a saved result keeps its modes, its time, and the fields that its quantities read", async () => {
  const { modes, control, cahnHilliard, heatOnSplines, boundaryElements } = problemsOfAllMethods(4, 1);
  const onSplines = { ...control, space: { degree: 2, subdivisions: 3 } };
  const mixed = {
    ...control,
    equation: { type: "biharmonic", source: 1 },
    boundary: [{ on: "all", clamped: 0 }],
  } as const;
  for (const problem of [modes, control, onSplines, mixed, cahnHilliard, heatOnSplines, boundaryElements]) {
    const original = await solve(problem);
    writeResult(join(folder, "whole.json"), original);
    const once = await readResult(join(folder, "whole.json"));
    for (const copy of [once, parseResult(formatResult(once))]) {
      expect([copy.time, copy.eigenvalues]).toEqual([original.time, original.eigenvalues]);
      const [actual, expected] = [copy, original].map(({ field, modes }) => modes ?? [field]);
      const point = [0.3, problem === boundaryElements ? 0 : 0.6, 0.2].slice(
        0,
        actual[0].space.geometry.physicalDimension,
      );
      for (const [k, mode] of expected.entries())
        for (const { name } of sampleField(mode).quantities)
          expectClose(actual[k].at(point, name), mode.at(point, name), 1e-10);
    }
  }
});

test("so does one on cells", () => {
  const space = asBezierCells(
    splineSpace(shape({ shape: "disk", patches: 5 }), { type: "nurbs", degree: 3, subdivisions: 2 }),
  );
  const original = field(
    space,
    Array.from({ length: space.dofs }, (_, i) => Math.sin(i)),
  );
  const copy = parseField(formatField(original));
  for (const of of [undefined, "grad(u)"])
    for (const point of POINTS) expectClose(copy.at(point, of), original.at(point, of), 1e-11);
  const actual = integrate(copy, "u^2", {}, { on: "outer" });
  const expected = integrate(original, "u^2", {}, { on: "outer" });
  expectClose(actual, expected, 1e-12);
});

test("a saved field keeps its boundary, and can be sampled, on meshes and in time too", async () => {
  const { subdivision, heatOnSimplices, heatOnSplines, adaptive, dg, c1 } = problemsOfAllMethods(4, 1);
  const simplices = (geometry: Problem["geometry"]) =>
    ({ geometry, space: { type: "lagrange", degree: 2 }, equation: { type: "projection", source: "exp(x)" } }) as const;
  const boxes = [[2], [2, 1], [2, 1, 3]].map((max) => simplices({ shape: "box", max }));
  for (const problem of [
    subdivision,
    heatOnSimplices,
    heatOnSplines,
    adaptive,
    dg,
    c1,
    simplices(parseGeometry(GMSH_2)),
    ...boxes,
  ]) {
    const coarse = { ...problem.space, ...("shape" in Object(problem.geometry) && { subdivisions: 3 }) };
    const original = (await solve({ ...problem, space: coarse })).field;
    const copy = parseField(formatField(original));
    for (const on of [
      "all",
      ...geometryInfo(original.space.geometry).boundaries.filter((name) => name !== "interfaces"),
      ...(problem === heatOnSimplices ? ["initial", "final"] : []),
    ]) {
      const [actual, expected] = [copy, original].map((u) =>
        integrate(u, "u + x + dot(grad(u), n)", {}, { on, quadrature: 6 }),
      );
      expectClose(actual, expected, 1e-8);
    }
    expect(sampleField(copy, { parts: 1 }).quantities.every(({ values }) => values.every(Number.isFinite))).toBe(true);
  }
});

/** The values of an array of a VTU file that fits one block. */
function arrayOf(file: string, name: string): Float64Array {
  const [, data] = new RegExp(`Name="${name}"[^>]*>([^<]*)`).exec(readFileSync(join(folder, file), "utf8")) ?? [];
  return new Float64Array(new Uint8Array(inflateSync(Buffer.from(data.slice(24), "base64"))).buffer);
}

test("steps and modes go to series, and all modes to one VTU file", () => {
  const space = splineSpace(shape({ shape: "box" }), { degree: 1, subdivisions: 1 });
  const [one, two] = [1, 2].map((value) => field(space, [value, value, value, value]));
  writeResult(join(folder, "a&b.pvd"), { ...result, steps: [one, two].map((own) => ({ ...result, field: own })) });
  expect(readFileSync(join(folder, "a&b.pvd"), "utf8")).toContain('timestep="1" part="0" file="a&#38;b_0001.vtu"');
  for (const name of ["modes.pvd", "modes.vtu"]) writeResult(join(folder, name), { ...result, modes: [one, two] });
  for (const [file, name] of [
    ["a&b_0001.vtu", "u"],
    ["modes_0001.vtu", "u"],
    ["modes.vtu", "mode2"],
  ]) {
    const values = arrayOf(file, name);
    expect(values.length).toBeGreaterThan(3);
    expectClose(
      values,
      values.map(() => 2),
      1e-14,
    );
  }
  expect(readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

test("names stay text in CSV", () => {
  const samples = {
    points: Float64Array.of(0),
    physicalDimension: 1,
    quantities: [{ name: '=a,"b"', shape: [], values: Float64Array.of(1) }],
  };
  expect(csvOf(samples as never)).toBe(`x,"'=a,""b"""\n0,1\n`);
});
