import fc from "fast-check";
import { expect, test } from "vitest";
import { KnotspanError, solve } from "../../src/index.js";
import { formatField, parseField, parseGeometry } from "../../src/io/index.js";
import { expectRefusal } from "../support/checks.js";
import { GMSH_2, gmsh4, IGES_PLATE, igesFile, SAMPLES, stepFile } from "../support/files.js";

const WORDS = [
  "",
  "0",
  "-1",
  "2",
  "7",
  "0.5",
  "99999999999",
  "1e308",
  "1e-320",
  "NaN",
  "x",
  "(",
  ")",
  '"',
  "\n",
  "__proto__",
];
const place = fc.nat(1 << 20).map((n) => Math.imul(n, 0x9e3779b1) >>> 0);
const change = fc.record({
  kind: fc.constantFrom("cut", "byte", "word", "word", "drop", "repeat"),
  at: place,
  value: fc.nat(255),
});

function damaged(bytes: Uint8Array, changes: { kind: string; at: number; value: number }[]): Uint8Array {
  const result = changes.reduce((text, { kind, at, value }) => {
    const offset = at % (text.length + 1);
    if (kind === "cut") return text.slice(0, offset);
    if (kind === "byte") return text.slice(0, offset) + String.fromCharCode(value) + text.slice(offset + 1);
    const parts = kind === "word" ? text.split(/(?<=[^\w.+-])|(?=[^\w.+-])/) : text.split(/(?<=\n)/);
    const old = parts[at % parts.length] ?? "";
    parts[at % parts.length] =
      kind === "word" ? WORDS[value % WORDS.length].padStart(old.length) : kind === "drop" ? "" : old + old;
    return parts.join("");
  }, Buffer.from(bytes).toString("latin1"));
  return Buffer.from(result, "latin1");
}

const { field } = await solve({
  geometry: { shape: "box" },
  space: { degree: 1, subdivisions: 1 },
  equation: { type: "poisson", diffusion: "1 + x", reaction: 1, source: 1 },
});
const cases: (readonly [string, Uint8Array, (bytes: Uint8Array) => unknown])[] = [
  ...Object.entries(SAMPLES).map(([name, { text }]) => [name, Buffer.from(text), parseGeometry] as const),
  ["binary.msh", gmsh4("little"), parseGeometry],
  ["field.json", Buffer.from(formatField(field)), parseField],
];

test.each(cases)("a damaged %s is read, or refused with a KnotspanError", (_, bytes, parse) => {
  let refused = 0;
  const numRuns = Number(process.env.KNOTSPAN_RUNS ?? 150);
  const property = fc.property(fc.array(change, { minLength: 1, maxLength: 2 }), (changes) => {
    try {
      parse(damaged(bytes, changes));
    } catch (error) {
      if (!(error instanceof KnotspanError)) throw error;
      refused++;
    }
  });
  fc.assert(property, { seed: 5, numRuns });
  expect(refused).toBeGreaterThan(numRuns / 4);
});

test.each([
  [
    GMSH_2.replace("$Nodes\n4", "$Nodes\n4000000000"),
    /^f, line 10: the nodes: the rest of the file cannot hold 4,000,000,000/,
  ],
  [GMSH_2.replace("10 20 30", "10 20 31"), /^f, line 19: element 5 has the node 31/],
  [GMSH_2.replace("5 2 2", "5 5 2"), /^f, line 19: element 5 has the type 5/],
  [GMSH_2.replace("2.0e0", "2,5"), /^f, line 12: .*decimal comma/],
  ["OFF\n2000000000 1 0\n0 0 0\n", /^f, line 2: .*cannot hold/],
  ["v 0 0 0\nv 1 0 0\nf 1 2 3\n", /^f, line 3: there is no vertex 3/],
  [SAMPLES["global.mesh"].text.replace("vertices\n4", "vertices\n1e9"), /^f, line 18: .*cannot hold/],
  [
    igesFile([IGES_PLATE.replace("128,1,1", "128,99999,99999")]),
    /^f, line 6: entity 1 of type 128: its counts do not fit/,
  ],
  [igesFile(["308,0,1Ha,1,3", "408,1", "408,1"]), /^f: parts contain themselves/],
  [SAMPLES["plate.igs"].text.slice(0, -81), /cut short/],
  [SAMPLES["ring.stp"].text.replace("(2,2),(3,3)", "(2,2),(3,3000000000)"), /^f, line 18: #10: .*need 6 knots/],
  [SAMPLES["ring.stp"].text.replace("#5,#6)", "#5,#666)"), /^f, line 18: #10: it refers to #666/],
  [stepFile(`#1=A(${"(".repeat(1e5)}`), /nested at most 100/],
  [`<xml>${"<a>".repeat(1e5)}${"</a>".repeat(1e5)}</xml>`, /nested at most 200/],
  ['{ "version": 2, "patches": [] }', /only version 1/],
] as const)("damaged file %# is refused with its place", (text, message) =>
  expectRefusal(() => parseGeometry(text, { name: "f" }), "invalid-file", message),
);

test("a folded patch is refused with its line", () =>
  expectRefusal(
    () => parseGeometry(SAMPLES["ring.xml"].text.replace("  3 0\n", "  -3 0\n"), { name: "f" }),
    "invalid-geometry",
    /^f, line 3: patch 0 is folded/,
  ));
