import rhino3dm from "rhino3dm";
import { describe, expect, test } from "vitest";
import {
  geometryFromCurves,
  geometryInfo,
  loadGeometry,
  type MeshGeometry,
  solve,
  splineSpace,
} from "../../src/index.js";
import { facetsOf } from "../../src/geometry/boundary.js";
import { formatGeometry, parseGeometry } from "../../src/io/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { GMSH_2, gmsh4, IGES_PLATE, igesFile, SAMPLES, stepFile, stepPoints, stepRing } from "../support/files.js";

const infoOf = (contents: string | Uint8Array) => geometryInfo(parseGeometry(contents));
const boxOf = (contents: string) => Object.values(infoOf(contents).boundingBox ?? {});

describe.each(Object.entries(SAMPLES))("%s", (_, { format, text, area }) => {
  const fixed = format === "iges";
  const forms: Record<string, string | Uint8Array> = {
    "as it is": text,
    "with a byte-order mark": `\ufeff${text}`,
    "in UTF-16": Buffer.from(`\ufeff${text}`, "utf16le"),
    "in big-endian UTF-16 without a mark": Buffer.from(text, "utf16le").swap16(),
    "in Windows-1252": Buffer.from(text, "latin1"),
    "with CRLF": text.replaceAll("\n", "\r\n"),
    "with CR": text.replaceAll("\n", "\r"),
    "with blank lines and trailing blanks": `\n${text.replaceAll("\n", " \n\n")}`,
    "without the last line end": text.trimEnd(),
    "with tabs": fixed
      ? text.replace(
          /^(.*;) +(?= {7}\d+P)/gm,
          (all, data: string) => data + "\t".repeat((all.length >> 3) - (data.length >> 3)),
        )
      : text.replace(/(?<=\d) (?=\d)/g, "\t"),

    "in upper case": text.toUpperCase(),
    "in lower case": text.toLowerCase(),
    "with Fortran exponents": fixed
      ? text.replace("0.7071067811865476", "7.0710678118655D-1")
      : text.replace(/0\.(70710678\d+)|2\.0\b(?!e)/g, (all, digits?: string) =>
          digits ? `${digits}D-${digits.length}` : `${all}d+00`,
        ),
  };
  test.each(Object.entries(forms))("reads %s", (form, contents) => {
    const info = infoOf(contents);
    expect([info.format, info.parametricDimension, info.physicalDimension]).toEqual([format, 2, 2]);
    expectClose(info.measure, area, 1e-12);
    if (!form.includes("case")) expect(info.boundaries).toEqual(infoOf(text).boundaries);
  });
});

test.each([GMSH_2, gmsh4(), gmsh4("little"), gmsh4("big")])("Gmsh file %# keeps its numbers and groups", (contents) => {
  const mesh = parseGeometry(contents) as MeshGeometry;
  expect([[...mesh.cellNumbers], [...mesh.vertexNumbers], [...mesh.regions]]).toEqual([
    [5, 6],
    [10, 20, 30, 4e6],
    [0, 1],
  ]);
  expect(geometryInfo(mesh)).toMatchObject({
    measure: 2,
    boundaries: ["Süd wall"],
    subdomains: { steel: [0, 1], 9: [1] },
  });
  expect(mesh.outerFacets).toHaveLength(4);
  for (const part of ["Süd wall", 7, { where: "y == 0" }])
    expect(facetsOf(mesh, part).map(mesh.facetName)).toEqual(["the side of cell 5 with the vertices 10, 20"]);
});

test("inline meshes", async () => {
  const vertices = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 2, 0],
    [0, 0, 3],
  ];
  const cells = [[0, 1, 2, 3]];
  await expectRefusal(() => loadGeometry({ vertices, cells }), "invalid-geometry", /quads or tetrahedra/);
  await expectRefusal(
    () => loadGeometry({ vertices, cells: [[0, 1, 4]] }),
    "invalid-geometry",
    /cells\[0\]: .* 0 to 3/,
  );
  expectClose(geometryInfo(await loadGeometry({ vertices, cells, cellType: "tetrahedron" })).measure, 1, 1e-15);
  const pentatope = await loadGeometry({
    vertices: [...vertices.map((point) => [...point, 0]), [0, 0, 0, 4]],
    cells: [[0, 1, 2, 3, 4]],
  });
  expect(geometryInfo(pentatope)).toMatchObject({ parametricDimension: 4, measure: 1 });
  const fan = await loadGeometry({ vertices: [...vertices, [1, 1, 1]], cells: [2, 3, 4].map((tip) => [0, 1, tip]) });
  expect([fan.outerFacets.length, fan.warnings]).toEqual([6, [expect.stringMatching(/not a manifold/)]]);
});

test.each([
  ["2 2 0", "0.6"],
  ["2 2 0 0", "0.7"],
  ["2 2 2", "2.1"],
])("the GeoPDEs header %s of version %s stands for two planar patches", (header, version) => {
  const square = (x: number) => `1 1\n2 2\n0 0 1 1\n0 0 1 1\n${x} ${x + 1} ${x} ${x + 1}\n0 0 1 1\n1 1 1 1\n`;
  const info = infoOf(`# nurbs mesh v.${version}\n${header}\n${square(0)}${square(1)}the far end\n1\n2 2\n`);
  expect(info).toMatchObject({ patches: 2, interfaces: 1, physicalDimension: 2, boundaries: ["1"] });
});

test("G+Smo files may hold fractions, base64, a declared code page and text before the declaration", async () => {
  const { text } = SAMPLES["ring.xml"];
  const knots = Buffer.from(Float32Array.of(0, 0, 1, 1).buffer).toString("base64");
  const changed = `notes & more\n${text}`
    .replace('">0 0 1 1<', `" format="B64Float32">${knots}<`)
    .replace("  3 0\n", "  6/2 0\n")
    .replace("UTF-8", "KOI8-R")
    .replace('"inner"', '"\xc4\xc1"');
  const info = infoOf(Buffer.from(changed, "latin1"));
  expectClose(info.measure, 2 * Math.PI, 1e-12);
  expect(info.boundaries).toContain("да");
  const entity = text.replace("<xml>", '<!DOCTYPE xml [<!ENTITY a "b">]><xml>&a;');
  await expectRefusal(() => parseGeometry(entity), "invalid-file", /line 2: .*entity/);
});

describe("IGES", () => {
  test("transformations, instances, the scale and the unit", () => {
    const turn = { data: "124,0.,-1.,0.,0.,1.,0.,0.,0.,0.,0.,1.,0.", matrix: 5 };
    const entities = [{ data: IGES_PLATE, matrix: 3 }, turn, "124,1.,0.,0.,10.,0.,1.,0.,0.,0.,0.,1.,0."];
    expect(boxOf(igesFile(entities))).toEqual([
      [9, 0],
      [10, 2],
    ]);
    const file = igesFile([...entities, "308,0,1Ha,1,1", "408,7,0.,1.,0.,2."], "0.5,4,2HFT");
    expect([infoOf(file).unit, boxOf(file)]).toEqual([
      "ft",
      [
        [36, 2],
        [40, 10],
      ],
    ]);
  });

  test("the range of a surface counts, and unclamped knots keep the shape", () => {
    expect(boxOf(igesFile([IGES_PLATE.replace(/0\.,1\.,0\.,1\.$/, "0.25,1.,0.,0.5")]))).toEqual([
      [0.5, 0],
      [2, 0.5],
    ]);
    const curve = "126,2,2,0,0,1,0,0.,1.,2.,3.,4.,5.,1.,1.,1.,0.,0.,0.,2.,0.,0.,6.,0.,0.,2.,3.";
    expect(boxOf(igesFile([curve]))).toEqual([[1], [4]]);
  });

  const loop = (corners: number[][]) => `106,1,5,0.,${[...corners, corners[0]].flat()}`;
  const rectangle = (width: number) => ({
    data: loop([
      [0, 0],
      [width, 0],
      [width, 1],
      [0, 1],
    ]),
    form: 63,
  });
  test.each([
    ["in space", (whole: boolean) => [rectangle(whole ? 2 : 1.99), "142,0,1,0,3,2", "144,1,1,0,5"]],
    ["in the parameters", (whole: boolean) => [rectangle(whole ? 1 : 0.99), "142,0,1,3,0,1", "144,1,1,0,5"]],
    ["of a bounded surface", (whole: boolean) => [rectangle(whole ? 2 : 1), "141,0,1,1,1,3,1,0", "143,0,1,1,5"]],
    [
      "of a shell",
      (whole: boolean) => [rectangle(whole ? 2 : 1), "504,1,3,0,1,0,1", "508,1,0,5,1,1,0", "510,1,1,1,7", "514,1,9,1"],
    ],
  ])("a boundary %s trims unless it follows the sides", (_, entities) => {
    expect(infoOf(igesFile([IGES_PLATE, ...entities(true)]))).toMatchObject({
      patches: 1,
      measure: expect.closeTo(2, 12),
      warnings: [],
    });
    expect(infoOf(igesFile([IGES_PLATE, ...entities(false)]))).toMatchObject({ patches: 0, trimmedFaces: 1 });
  });

  test("four lines and arcs in a plane become a domain", () => {
    const file = igesFile([
      "100,5.,0.,0.,1.,0.,0.,1.",
      "100,5.,0.,0.,3.,0.,0.,3.",
      "110,0.,1.,5.,0.,3.,5.",
      "110,1.,0.,5.,3.,0.,5.",
    ]);
    const info = geometryInfo(geometryFromCurves(parseGeometry(file)));
    expectClose(info.measure, 2 * Math.PI, 1e-12);
    expect(info).toMatchObject({ physicalDimension: 2, unit: "mm", warnings: [expect.stringMatching(/plane z = 5/)] });
  });

  test("a surface of another kind is counted", () => {
    expect(infoOf(igesFile([IGES_PLATE, "110,0.,0.,0.,1.,0.,0.", "122,3,0.,1.,0."]))).toMatchObject({
      patches: 1,
      unsupportedFaces: 1,
    });
  });
});

describe("STEP", () => {
  test("a trimmed face is counted, and refused wherever it would be taken for its surface", async () => {
    const geometry = parseGeometry(stepFile(stepRing(2)));
    expect(geometryInfo(geometry)).toMatchObject({ patches: 0, trimmedFaces: 1, unsupportedFaces: 0 });
    expect(geometryInfo(geometry).measure).toBeUndefined();
    await expectRefusal(
      () => solve({ geometry, equation: { type: "poisson" } }),
      "unsupported",
      /1 is trimmed.*Rebuild/,
    );
    await expectRefusal(() => formatGeometry(geometry, { format: "iges" }), "unsupported", /trimmed/);
    expect(() => splineSpace(geometry)).toThrow(/^geometry: .*trimmed/);
  });

  test.each([
    "#80=(REPRESENTATION_RELATIONSHIP('','',#63,#79) REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#81) SHAPE_REPRESENTATION_RELATIONSHIP()); #81=ITEM_DEFINED_TRANSFORMATION('','',#11,#73); #79=SHAPE_REPRESENTATION('',(#73),#78);",
    "#80=REPRESENTATION_MAP(#11,#63); #81=MAPPED_ITEM('',#80,#73); #79=SHAPE_REPRESENTATION('',(#81),#78);",
  ])("assembly %# turns, moves and rescales its part", (link) => {
    const file =
      stepFile(`${stepRing()}\n${stepPoints(70, [[100, 0, 0]])} #71=DIRECTION('',(0.,0.,1.)); #72=DIRECTION('',(0.,2.,0.));
      #73=AXIS2_PLACEMENT_3D('',#70,#71,#72); #77=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.));
      #78=(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT((#77)) REPRESENTATION_CONTEXT('','')); ${link}`);
    expect(infoOf(file).unit).toBe("mm");
    expectClose(
      boxOf(file),
      [
        [70, 0],
        [100, 30],
      ],
      1e-14,
    );
  });

  test("a wireframe of four curves becomes a domain", () => {
    const curves = `#70=TRIMMED_CURVE('',#33,(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(${Math.PI / 2})),.T.,.PARAMETER.);
      #71=TRIMMED_CURVE('',#31,(#6),(#4),.F.,.CARTESIAN.); #72=TRIMMED_CURVE('',#30,(PARAMETER_VALUE(1.)),(PARAMETER_VALUE(3.)),.T.,.PARAMETER.);
      #73=BEZIER_CURVE('',1,(#3,#6),.UNSPECIFIED.,.F.,.F.); #74=GEOMETRIC_CURVE_SET('',(#70,#71,#72,#73));`;
    const file = stepFile(stepRing().replace("(#62,#11)", "(#74)") + curves);
    expectClose(geometryInfo(geometryFromCurves(parseGeometry(file))).measure, 2 * Math.PI, 1e-12);
  });
});

test("Rhino files: blocks, units, and what is said without the module", async () => {
  const rhino = await rhino3dm();
  const document = new rhino.File3dm();
  document.settings().modelUnitSystem = rhino.UnitSystem.Inches;
  const sphere = rhino.NurbsSurface.createFromSphere(new rhino.Sphere([0, 0, 0], 2));
  const index = document
    .instanceDefinitions()
    .add("ball", "", "", "", [0, 0, 0], [sphere], [new rhino.ObjectAttributes()]);
  const { id } = document.instanceDefinitions().get(index);
  for (const x of [10, 20])
    document
      .objects()
      .addInstanceObject(new rhino.InstanceReference(id, rhino.Transform.translationXYZ(x, 0, 0)), null);
  const bytes = document.toByteArray().slice();
  const info = geometryInfo(parseGeometry(bytes, { rhino }));
  expect(info).toMatchObject({ format: "rhino", unit: "in", patches: 2 });
  expectClose([info.measure, info.boundingBox?.min, info.boundingBox?.max], [32 * Math.PI, 8, -2, -2, 22, 2, 2], 1e-9);
  await expectRefusal(() => parseGeometry(bytes), "unsupported", /option "rhino"/);
  for (const length of [40, 500, bytes.length >> 1])
    await expectRefusal(() => parseGeometry(bytes.slice(0, length), { rhino }), "invalid-file", /./);
});
