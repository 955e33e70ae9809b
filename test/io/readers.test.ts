import { expect, test } from "vitest";
import { geometryInfo } from "../../src/index.js";
import { parseGeometry } from "../../src/io/index.js";
import { parseJson } from "../../src/io/json.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const W = Math.SQRT1_2;
const GEOPDES = `# a quarter ring
2 2 1 0 0
PATCH 1
1 2
2 3
0 0 1 1
0 0 0 1 1 1
1 3 ${W} ${3 * W} 0 0
0 0 ${W} ${3 * W} 1 3
1 1 ${W} ${W} 1 1
BOUNDARY 1
1
1 2
`;
const GISMO = `<?xml version="1.0"?>
<xml>
<Geometry type="TensorNurbs2" id="5"><Basis type="TensorNurbsBasis2"><Basis type="TensorBSplineBasis2">
<Basis type="BSplineBasis" index="0"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="1"><KnotVector degree="2">0 0 0 1 1 1</KnotVector></Basis>
</Basis><weights>1 1 ${W} ${W} 1 1</weights></Basis>
<coefs geoDim="2">1 0 3 0 1 1 3 3 0 1 0 3</coefs></Geometry>
<MultiPatch parDim="2"><patches type="id_range">5 5</patches><boundary name="1">5 2</boundary></MultiPatch>
</xml>`;

test.each([
  ["geopdes", GEOPDES],
  ["gismo", GISMO],
])("a quarter ring in the format %s", (format, text) => {
  const geometry = parseGeometry(text);
  expectClose(geometryInfo(geometry).measure, 2 * Math.PI, 1e-12);
  expect([geometry.format, geometry.boundaries.get("1")]).toEqual([format, [1]]);
});

test.each([
  [GEOPDES.slice(0, GEOPDES.indexOf("0 0 0 1")), "invalid-file", /^f, line 6: the file ends before the knots/],
  [GEOPDES.replace("0 0 1 1", "0 0,5 1 1"), "invalid-file", /^f, line 6: .*decimal comma/],
  [GEOPDES.replace("\n1 1 ", "\n1 -1 "), "invalid-geometry", /^f, line 3: patch 0: weight 2 is -1/],
  [GISMO.slice(0, 300), "invalid-file", /^f, line 5: the XML is damaged or cut short/],
  [
    GISMO.replace(" 0 3<", "<"),
    "invalid-geometry",
    /^f, line 3: patch 0: there are 5 control points, but .* 2 x 3 = 6/,
  ],
  ["", "invalid-file", /^f: the file is empty/],
] as const)("damaged file %#", (text, code, message) =>
  expectRefusal(() => parseGeometry(text, { name: "f" }), code, message),
);

test("JSON may have comments and trailing commas, but no key twice", async () => {
  expect(parseJson('{ // one\n"a": [1, -2e3,], /* two */ "b": "//\\"", }', "f")).toEqual({ a: [1, -2000], b: '//"' });
  await expectRefusal(
    () => parseJson('{\n"a": 1,\n"a": 2 }', "f"),
    "invalid-file",
    /^f, line 3: the key "a" stands twice/,
  );
  await expectRefusal(() => parseJson('{ "a": 1,5 }', "f"), "invalid-file", /decimal comma/);
});
