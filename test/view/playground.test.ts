import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { packLink, unpackLink } from "../../playground/link.js";
import { geometryChange, spanOfMessage } from "../../playground/outline.js";
import { suggestionsAt } from "../../playground/schemaPaths.js";
import { controlNetOf } from "../../playground/shaping.js";
import { patchData, patchGeometry, type Problem, shape, solve } from "../../src/index.js";
import { parseJson } from "../../src/io/json.js";

const schema = JSON.parse(readFileSync("build/problem.schema.json", "utf8"));
const offered = (marked: string) =>
  suggestionsAt(schema, marked.replace("|", ""), marked.indexOf("|")).suggestions.map(({ text }) => JSON.parse(text));

test("the reference of problem files is current", () => {
  expect(spawnSync(process.execPath, ["scripts/reference.mjs", "--check"], { encoding: "utf8" })).toMatchObject({
    stderr: "",
    status: 0,
  });
});

test("completion offers the keys and values that fit", () => {
  expect(offered('{ "equation": { "type": | } }')).toEqual(expect.arrayContaining(["poisson", "elasticity"]));
  expect(offered('{ "geometry": { |"", "shape": "annulus", "inner": 1 } }')).toEqual(["outer", "angle", "height"]);
  expect(offered('{ "boundary": [{ "on": 1 }, // { "a": [\n { "robin": { |')).toEqual(["coefficient", "value"]);
  expect(offered('{ "nothing": { |')).toEqual([]);
});

test.each([
  ['"space": { "degre": 2 }', '"degre"'],
  ['"boundary": [{ "on": "left", "dirichlet": 0 }, { "on": "rihgt", "neumann": 0 }]', '"rihgt"'],
  ['"exact": "sin(q)"', '"sin(q)"'],
  ['"exact": 1 2', '"exact": 1 2'],
])("the error in %s is marked at %s", async (line, marked) => {
  const text = `{ "geometry": { "shape": "box" }, "equation": { "type": "poisson" },\n  ${line}\n}`;
  const { message } = await (async () => solve(parseJson(text, "a.json") as Problem))().catch((error) => error);
  const { from, to } = spanOfMessage(text, "a.json", message)!;
  expect(text.slice(from, to)).toBe(marked);
});

test("changing the geometry keeps the rest of the text", () => {
  const text = '{ /* "geometry": 1 */ "a": { "geometry": 2 }, "geometry": { "b": ["}"] }, // c\n}';
  const { from, to } = geometryChange(text, "")!;
  expect(text.slice(from, to)).toBe('{ "b": ["}"] }');
});

test("a link carries any text and its files, and is refused if it is cut short", async () => {
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: "grapheme" }), fc.uint8Array(), async (text, bytes) => {
      const code = (await packLink(text, [new File([bytes.slice()], "problem.json")]))!;
      const link = unpackLink(code);
      expect([link.text, link.files[0].name, new Uint8Array(await link.files[0].arrayBuffer())]).toEqual([
        text,
        "problem.json",
        bytes,
      ]);
      expect(() => unpackLink(code.slice(0, -24))).toThrow("cut short");
    }),
  );
});

test("patches stay joined whichever control point moves", () => {
  const patches = shape({ shape: "lshape" }).patches.map(patchData);
  const interfaces: number[] = [];
  const net = controlNetOf({ patches }, (moved) => interfaces.push(patchGeometry(moved.patches).interfaces.length));
  for (const [index, [x, y]] of net.points.entries()) net.onMove(index, [x + 0.1, y - 0.07], true);
  expect(interfaces).toEqual(Array(8).fill(2));
});
