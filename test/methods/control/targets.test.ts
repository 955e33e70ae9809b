import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { solve } from "../../../src/index.js";
import { type CsvOptions, gridOfCsv } from "../../../src/io/measured/gridCsv.js";
import "../../../src/node/platform.js";
import { readProblem } from "../../../src/node/problemFile.js";
import { controlOnBox } from "../../../src/papers/problems/control.js";
import { expectClose, expectRefusal } from "../../support/checks.js";
import { steer } from "../../support/control.js";

const TABLE = "x,y,value\n0,0,0\n1,0,1.5\n0,1,2\n1,1,1234.5\n";
const FORMULA = "1.5 * x + 2 * y + 1231 * x * y";

test("a formula, a callback, lists and a file give the same target", async () => {
  const { y } = await steer(2, 4, { target: FORMULA });
  const targets = [
    (a: number, b: number) => 1.5 * a + 2 * b + 1231 * a * b,
    {
      values: [
        [0, 1.5],
        [2, 1234.5],
      ],
    },
    {
      values: Float64Array.of(2, 1234.5, 0, 1.5),
      axes: [
        [0, 1],
        [1, 0],
      ],
    },
    { file: new Blob([TABLE]) },
  ];
  for (const target of targets) expectClose((await steer(2, 4, { target })).y, y, 1e-9);
  const folder = mkdtempSync(join(tmpdir(), "control-"));
  try {
    writeFileSync(join(folder, "measured.csv"), TABLE);
    writeFileSync(
      join(folder, "problem.json"),
      JSON.stringify(controlOnBox(2, 4, { target: { file: "measured.csv" } })),
    );
    expectClose((await solve(await readProblem(join(folder, "problem.json")))).field.coefficients, y, 1e-9);
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test("a grid in space serves at all times, and one with t does not", async () => {
  const at = async (text: string) =>
    (await steer(1, 2, { state: "heat", target: { file: new Blob([text]) } })).field.at([0.5, 0.5], "target");
  expectClose(await at("x,T\n0,1\n1,3\n"), 2, 1e-12);
  expectClose(await at("Time (s),x,T\n0,0,0\n0,1,0\n1,0,1\n1,1,3\n"), 1, 1e-12);
  expectClose(await at("T,t,x\n0,0,0\n0,0,1\n1,1,0\n3,1,1\n"), 1, 1e-12);
});

test("a jump that cuts the cells is integrated far better than by the plain rule", async () => {
  // With this rho the state stays zero, so the squared misfit is the area of the disk.
  const equation = { target: "(x - 0.47)^2 + (y - 0.52)^2 < 0.09", rho: 1e12 };
  for (const space of [
    { type: "lagrange", subdivisions: 5 },
    { degree: 2, subdivisions: 5 },
  ] as const) {
    const gap = async (more: object) =>
      Math.abs((await steer(2, 5, equation, { space, ...more })).misfit ** 2 - 0.09 * Math.PI);
    expect(await gap({})).toBeLessThan(Math.min(2e-4, (await gap({ quadrature: { subdivisions: 1 } })) / 5));
  }
});

const read = (text: string | Uint8Array, options?: CsvOptions) =>
  gridOfCsv(
    { name: "m.csv", contents: typeof text === "string" ? new TextEncoder().encode(text) : text },
    ["x", "y"],
    false,
    options,
  );

test.each<[string, string | Uint8Array, CsvOptions?]>([
  ["a byte-order mark and CRLF", `\ufeff${TABLE.replaceAll("\n", "\r\n")}`],
  ["UTF-16 with tabs", Buffer.from(`\ufeff${TABLE.replaceAll(",", "\t")}`, "utf16le")],
  ["semicolons and decimal commas", "sep=;\nx;y;T [°C]\n0;0;0\n1;0;1,5\n0;1;2\n1;1;1.234,5"],
  [
    "a title, units, quotes and empty cells",
    'Run 7,,,\n\n"Y (m)","X (m)","T",\n0,0,0,\n,,,\n0,1,"1.5",\n1,0,2,\n1,1,"1,234.5",\n',
  ],
  ["no headings, and blanks", "1 1 1234.5\n0  0 0\n 1 0 1.5 \n0 1 2"],
  ["comments", "# Run 7 8 9\n# x y T\n0 0 0\n1 0 1.5\n# 1 0 7\n0 1 2\n1 1 1234.5"],
  ["a matrix", "y\\x;0;1\n1;2;1234,5\n0;0;1,5"],
  ["several columns", "id,x,y,a,b\n1,0,0,9,0\n2,1,0,9,1.5\n3,0,1,9,2\n4,1,1,9,1234.5", { column: "b" }],
])("reads a file with %s", (_, text, options) => {
  expect(read(text, options)).toEqual({
    axes: [
      [0, 1],
      [0, 1],
    ],
    values: Float64Array.of(0, 1.5, 2, 1234.5),
  });
});

test.each([
  [TABLE.replace("0,1,2\n", ""), /m.csv: the grid has no value at x = 0, y = 1/],
  [TABLE.replace("1.5", "#N/A"), /m.csv, line 3: expected a number in column 3, but found "#N\/A"/],
  [TABLE.replace("0,1,2", "#REF!,1,2"), /line 4: expected a number in column 1/],
  [`${TABLE}1,1,7`, /line 6: the point x = 1, y = 1 has another value/],
  [TABLE.replace("1.5", "1,5"), /line 3: this row has more cells/],
  ["x;y;v\n0;0;0\n1;0;1,500\n0;1;2\n1;1;3", /line 3: "1,500" may have a decimal mark or a mark of thousands/],
  ["x,y,a,b\n0,0,1,2", /Set "column" of the target to one of "a", "b"/],
  ["", /no rows of numbers/],
])("refuses %j", (text, message) => expectRefusal(() => read(text), "invalid-file", message));

test("grids that do not fit are refused", async () => {
  const on = (target: { values: number[] | number[][]; axes?: number[][] }) => () => steer(2, 2, { target });
  await expectRefusal(
    on({ values: [[0, 1], [2]] }),
    "invalid-problem",
    /equation.target: values\[1\] must be a list of 2/,
  );
  await expectRefusal(
    on({
      values: [0, 1, 2],
      axes: [
        [0, 1],
        [0, 1],
      ],
    }),
    "invalid-problem",
    /call for 2 x 2 values, but there are 3/,
  );
  await expectRefusal(
    on({
      values: [0, 1, 2, 3],
      axes: [
        [0, 0.01],
        [0, 1],
      ],
    }),
    "outside-domain",
    /the grid runs from 0 to 0.01/,
  );
});
