// Every real file opens, and agrees with mathematics or with another program.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import rhino3dm from "rhino3dm";
import { describe, expect, test } from "vitest";
import { once, sumOf, tabulate } from "../../src/base/arrays.js";
import {
  closestPoint,
  geometryInfo,
  loadGeometry,
  type MeshGeometry,
  type PatchGeometry,
  patchData,
  patchGeometry,
  solve,
  type TrimmedGeometry,
} from "../../src/index.js";
import { UNITS } from "../../src/io/cad.js";
import { cross, minus } from "../../src/geometry/build/vectors.js";
import { formatGeometry, parseGeometry } from "../../src/io/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { dataPath } from "../support/data.js";

const { PI } = Math;
const pathOf = (name: string) => dataPath(`geometry/${name}`);
/** Files of locally refined splines have tests of their own. */
const filesIn = (...folders: string[]) =>
  folders
    .flatMap((folder) => readdirSync(pathOf(folder)).map((name) => `${folder}/${name}`))
    .filter((name) => !/thb|\.iga$/i.test(name));

function python(script: string, names: string[]) {
  const run = once(() => {
    const command = process.env.KNOTSPAN_PYTHON ?? "/usr/bin/python3";
    return JSON.parse(
      execFileSync(command, [`test/conformance/${script}`, ...names.map(pathOf)], { encoding: "utf8", stdio: "pipe" }),
    );
  });
  return (name: string) => run()[pathOf(name)];
}

/** The interfaces that a file lists, if it lists any. */
function statedInterfaces(name: string, dimension: number): number | undefined {
  const text = readFileSync(pathOf(name), "latin1").replace(/<!--[^]*?-->/g, "");
  const listed = /<interfaces>([^<]*\d[^<]*)/.exec(text)?.[1].trim().split(/\s+/).length;
  return listed ? listed / (4 + 2 * dimension) : text.match(/^INTERFACE/gm)?.length;
}

const splineFiles = filesIn("gismo", "geopdes");
const scipy = python("splineMeasure.py", splineFiles);
test.each(splineFiles)("%s agrees with SciPy", async (name) => {
  const info = geometryInfo(await loadGeometry(pathOf(name)));
  expect(info.patches).toBe(scipy(name).patches);
  expectClose(info.measure, scipy(name).measure, 1e-8);
  const stated = statedInterfaces(name, info.parametricDimension);
  if (stated) expect(info.interfaces).toBe(stated);
});

/** Patches, interfaces, the measure, and the digits to which the file holds its numbers. */
const ANALYTIC: Record<string, [number, number, number, number?]> = {
  "geopdes/bembel_sphere.dat": [6, 12, 4 * PI],
  "gismo/5p_unit_circle.xml": [5, 8, PI / 4],
  "gismo/6p_square_linear.xml": [6, 7, 1],
  "gismo/cube.xml": [7, 18, 27],
  "mfem/3patch-nurbs.mesh": [3, 3, 3.5],
  "mfem/ball-nurbs.mesh": [7, 18, (4 * PI) / 3],
  "mfem/beam-hex-nurbs.mesh": [2, 1, 8],
  "mfem/disc-nurbs.mesh": [5, 8, 8 * PI],
  "mfem/pipe-nurbs.mesh": [4, 4, 5 * PI * (10 + 5 * PI)],
  "mfem/square-disc-nurbs-patch.mesh": [5, 5, 200 - PI / 4, 6],
  "mfem/square-disc-nurbs.mesh": [4, 4, 1 - 0.04 * PI, 8],
  "mfem/square-nurbs.mesh": [1, 0, 1],
  "mfem/two-cubes-nurbs-autoedge.mesh": [2, 1, 2],
  "mfem/two-squares-nurbs-rot.mesh": [2, 1, 2],
  "iges/plate_geometry.igs": [6, 5, 1],
  "iges/pointwise_surface.iges": [1, 1, 4 * PI],
  "rhino/unit_sphere.3dm": [1, 1, 4 * PI],
  "rhino/unit_square.3dm": [1, 0, 1],
};
test.each([...new Set([...filesIn("mfem"), ...Object.keys(ANALYTIC)])])("%s has its analytic measure", async (name) => {
  const [patches, interfaces, measure, digits = 10] = ANALYTIC[name];
  const info = geometryInfo(await loadGeometry(pathOf(name)));
  expect([info.patches, info.interfaces]).toEqual([patches, interfaces]);
  expectClose(info.measure, measure, 10 ** -digits);
});

test("boundaries and subdomains have the numbers of the file", async () => {
  const lengthOf = async (name: string, on: number) => {
    const problem = {
      geometry: pathOf(name),
      space: { subdivisions: 1 },
      equation: { type: "projection", source: 1 },
    } as const;
    return (await solve({ ...problem, integrals: { size: { on, of: 1 } } })).integrals?.size;
  };
  expectClose(await lengthOf("mfem/beam-hex-nurbs.mesh", 3), 32, 1e-12);
  expectClose(await lengthOf("mfem/square-disc-nurbs-patch.mesh", 3), PI, 1e-5);
  expectClose(await lengthOf("geopdes/geo_thickL_mp_v07.txt", 7), 3, 1e-12);
  expect(geometryInfo(await loadGeometry(pathOf("mfem/beam-hex-nurbs.mesh"))).subdomains).toEqual({ 1: [0], 2: [1] });
});

const meshFiles = filesIn("gmsh", "obj");
const meshio = python("meshMeasure.py", meshFiles);
test.each(meshFiles)("%s agrees with meshio", async (name) => {
  const mesh = (await loadGeometry(pathOf(name))) as MeshGeometry;
  const { cells, vertices, measure, names } = meshio(name);
  expect(geometryInfo(mesh)).toMatchObject({ cells, vertices, measure: expect.closeTo(measure, 10) });
  expect([...mesh.boundaries.keys(), ...mesh.innerParts.keys()]).toEqual(expect.arrayContaining(names));
  expect(mesh.warnings.join()).not.toMatch(/no side of a cell/);
});

interface Tessellation {
  meshes: {
    brep_faces: { first: number; last: number }[];
    index: { array: number[] };
    attributes: { position: { array: number[] } };
  }[];
}
const occt = once(() => createRequire(import.meta.url)("occt-import-js")({ print: () => undefined }));
const TRIMMED = ["iges/hammer.iges", "step/dm1-id-214.stp"];

test.each(filesIn("iges", "step"))("%s agrees with Open CASCADE", async (name) => {
  const geometry = (await loadGeometry(pathOf(name))) as PatchGeometry | TrimmedGeometry;
  const info = geometryInfo(geometry);
  const settings = {
    linearUnit: "millimeter",
    linearDeflectionType: "bounding_box_ratio",
    linearDeflection: 5e-4,
    angularDeflection: 0.15,
  };
  const { meshes }: Tessellation = (await occt())[name.startsWith("iges") ? "ReadIgesFile" : "ReadStepFile"](
    readFileSync(pathOf(name)),
    settings,
  );
  const corners = meshes.flatMap(({ index, attributes }) =>
    index.array.map((i) => attributes.position.array.slice(3 * i, 3 * i + 3).map((x) => x / UNITS[info.unit ?? ""])),
  );
  const surfaces = [...geometry.patches, ...(geometry.kind === "trimmed" ? geometry.trimmed : [])];
  expect(surfaces).toHaveLength(meshes.flatMap((mesh) => mesh.brep_faces).length);
  const size = Math.hypot(...minus(geometry.boundingBox.max, geometry.boundingBox.min));
  for (let k = 0; k < 12; k++) {
    const point = corners[Math.floor((k * corners.length) / 12)].slice(0, info.physicalDimension);
    expect(surfaces.some((surface) => closestPoint(surface, point).distance < 1e-4 * size)).toBe(true);
  }
  expect(geometry.kind).toBe(TRIMMED.includes(name) ? "trimmed" : "patches");
  let offset = 0;
  const areas = meshes.flatMap(({ brep_faces, index }) => {
    const own = corners.slice(offset, (offset += index.array.length));
    const doubled = (i: number) =>
      Math.hypot(...cross(minus(own[3 * i + 1], own[3 * i]), minus(own[3 * i + 2], own[3 * i])));
    return brep_faces.map(({ first, last }) => sumOf(tabulate(last - first + 1, (i) => doubled(first + i))) / 2);
  });
  if (geometry.kind === "patches") return expectClose(info.measure, sumOf(areas), 1e-3);
  // What counts as whole has the area of a face.
  for (const surface of geometry.patches) {
    const { measure = NaN } = geometryInfo(patchGeometry([surface]));
    expect(areas.some((area) => Math.abs(area / measure - 1) < 2e-3)).toBe(true);
  }
  await expectRefusal(
    () => solve({ geometry: pathOf(name), equation: { type: "poisson" } }),
    "unsupported",
    /are trimmed/,
  );
});

test.each(filesIn("rhino"))("%s has the surfaces that openNURBS evaluates", async (name) => {
  const rhino = await rhino3dm();
  const objects = rhino.File3dm.fromByteArray(readFileSync(pathOf(name))).objects();
  const faces = Array.from({ length: objects.count }, (_, i) => objects.get(i).geometry()).flatMap((item) =>
    item instanceof rhino.Brep
      ? Array.from({ length: item.faces().count }, (_, k) => item.faces().get(k))
      : item instanceof rhino.Surface
        ? [item]
        : [],
  );
  const geometry = (await loadGeometry(pathOf(name))) as PatchGeometry | TrimmedGeometry;
  const surfaces = [...geometry.patches, ...(geometry.kind === "trimmed" ? geometry.trimmed : [])];
  expect(surfaces).toHaveLength(faces.length);
  expect(geometry.kind).toBe(/trimmed/i.test(name) ? "trimmed" : "patches");
  for (const face of faces) {
    const at = (...shares: number[]) =>
      face.pointAt(
        ...(shares.map((share, k) => face.domain(k)[0] * (1 - share) + face.domain(k)[1] * share) as [number, number]),
      );
    if (geometry.physicalDimension === 3)
      expect(surfaces.some((surface) => closestPoint(surface, at(0.3, 0.6)).distance < 1e-8)).toBe(true);
    else
      expectClose(
        geometryInfo(geometry).measure,
        Math.hypot(...cross(minus(at(1, 1), at(0, 0)), minus(at(0, 1), at(1, 0)))) / 2,
        1e-12,
      );
  }
});

const all = filesIn("gismo", "geopdes", "mfem", "iges", "step", "rhino");
const loaded = await Promise.all(all.map(async (name) => [name, await loadGeometry(pathOf(name))] as const));
const whole = loaded.filter((entry): entry is [string, PatchGeometry] => entry[1].kind === "patches");

describe("the patch test", () => {
  test.each(whole.filter(([, own]) => own.parametricDimension === own.physicalDimension))("%s", async (_, geometry) => {
    const degree = Math.max(...geometry.patches.flatMap(({ bases }) => bases.map((basis) => basis.degree)));
    // A missed interface would take Dirichlet data and pass, so the sides must not touch either.
    const { errors, norms, integrals } = await solve({
      geometry,
      space: { type: "nurbs", degree, subdivisions: 2 },
      equation: { type: "poisson" },
      exact: ["1 + 2 * x", "3 * y", "0.5 * z"].slice(0, geometry.physicalDimension).join(" - "),
      boundary: [{ on: "all", dirichlet: "exact" }],
      // The usual rule is exact for this test on polynomial planar patches.
      quadrature:
        degree + (geometry.parametricDimension === 3 ? 8 : geometry.patches.some(({ rational }) => rational) ? 14 : 1),
      integrals: { volume: 1, flux: { on: "all", of: "x * dot(n, grad(x))" } },
    });
    expect((errors?.l2 ?? NaN) / norms.l2).toBeLessThan(1e-8);
    expectClose(integrals?.flux, integrals?.volume, 1e-5);
    expect(geometry.warnings.join()).not.toMatch(/not joined|do not coincide/);
  });
});

test.each(whole)("%s reads back from each exact format", (_, geometry) => {
  for (const format of ["json", "gismo", "geopdes", "iges"] as const) {
    if (format === "iges" && geometry.parametricDimension === 3) continue;
    const copy = parseGeometry(formatGeometry(geometry, { format })) as PatchGeometry;
    const [actual, expected] = [copy, geometry].map(({ patches }) => patches.map(patchData));
    for (const key of ["degree", "knots", "points", "weights"] as const)
      expectClose(
        actual.map((data) => data[key] ?? 1),
        expected.map((data) => data[key] ?? 1),
        1e-14,
      );
    expect(copy.interfaces).toHaveLength(geometry.interfaces.length);
    if (format !== "iges") expect(copy.boundaries).toEqual(geometry.boundaries);
  }
});
