// The files in test/fixtures/v1 never change, and every release must open them. All expected values are mathematics.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  geometryInfo,
  integrate,
  loadGeometry,
  type Numeric,
  type Result,
  sampleField,
  solve,
} from "../../src/index.js";
import { formatField, parseField } from "../../src/io/index.js";
import { readCheckpoint, readProblem, readResult } from "../../src/node/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { temporaryFolder } from "../support/cli.js";

const { PI, exp, sqrt, tanh } = Math;
const pathOf = (folder: string, name: string) => `test/fixtures/v1/${folder}/${name}.json`;

/** Each file of a folder has its expectation, and its test. */
function eachFile<T>(folder: string, table: Record<string, T>, check: (path: string, expected: T) => Promise<void>) {
  describe(folder, () => {
    test("are all checked", () => {
      const names = readdirSync(`test/fixtures/v1/${folder}`).flatMap(
        (file) => /^([\w-]+)\.json$/.exec(file)?.[1] ?? [],
      );
      expect(names.sort()).toEqual(Object.keys(table).sort());
    });
    test.each(Object.keys(table))("%s", (name) => check(pathOf(folder, name), table[name]));
  });
}

/** The facts of a geometry, and the measures of parts of its boundary. */
const GEOMETRIES: Record<string, [facts: { measure: number; [key: string]: unknown }, parts: Record<string, number>]> =
  {
    rings: [
      { measure: 2 * PI, unit: "mm", interfaces: 1, subdomains: { steel: [0], foam: [1] } },
      { bore: PI / 2, Außenwand: 1.5 * PI, floor: 2 },
    ],
    apart: [{ measure: 3, interfaces: 0 }, { all: 10 }],
    joined: [{ measure: 2.99998, interfaces: 1 }, { all: 7.99996 }],
    solid: [
      { measure: 1.5 * PI, parametricDimension: 3 },
      { inner: PI, top: 0.75 * PI },
    ],
    shape: [{ measure: 11 }, { holes: 4, edge1: 3 }],
    curves: [{ measure: 4 / 3 }, { curve1: 2, curve2: sqrt(5) / 2 + Math.asinh(2) / 4 }],
    lines: [{ measure: 3, cells: 2 }, { tip: 1 }],
    triangles: [
      { measure: 2, unit: "m", subdomains: { low: [0], rest: [1] } },
      { floor: 2, walls: 2 },
    ],
    quads: [{ measure: 12, cellType: "polygon", boundaries: ["top"] }, {}],
    tetrahedra: [{ measure: 2, cellType: "simplex" }, { back: 6 }],
  };

eachFile("geometries", GEOMETRIES, async (path, [facts, parts]) => {
  const geometry = await loadGeometry(path);
  expect(geometryInfo(geometry)).toMatchObject({ ...facts, measure: expect.closeTo(facts.measure, 9) });
  const space = { degree: 1, ...(geometry.kind === "patches" && { subdivisions: 2 }) };
  if (Object.keys(parts).length === 0) return;
  const { field } = await solve({ geometry, space, equation: { type: "projection", source: 1 } });
  for (const [on, measure] of Object.entries(parts))
    expectClose(integrate(field, "1", {}, { on, quadrature: 12 }), measure, 1e-9);
});

const QUADRATIC = "x^2 - 3*x*y + 2*y^2 + 1";

/** Formulas for the solution and its quantities, the measure of the domain, and that of a part of its boundary. */
const SOLUTIONS: Record<string, { is: Record<string, string>; measure: number; on: [string, number]; time?: number }> =
  {
    scalar: { is: { u: QUADRATIC, flux: `-(1 + x) * grad(${QUADRATIC})` }, measure: 2, on: ["top", 2] },
    vector: { is: { u: "[x*y, x^2]", stress: "[[4*y, 3*x], [3*x, 2*y]]" }, measure: 2, on: ["left", 1] },
    nurbs: { is: { u: "1 + x - 2*y", flux: "[-1, 2]" }, measure: 2 * PI, on: ["bore", PI / 2] },
    hierarchical: { is: { u: QUADRATIC }, measure: 2, on: ["bottom", 2] },
    triangles: { is: { u: QUADRATIC }, measure: 2, on: ["walls", 2] },
    tetrahedra: { is: { u: "1 + x - 2*y + z" }, measure: 2, on: ["back", 6] },
    subdivision: { is: { u: "1 + x - 2*y" }, measure: 2, on: ["all", 6] },
    "space-time": { is: { u: "x^2 + 2*t" }, measure: 2, on: ["final", 2] },
    "last-step": { is: { u: "x^2 + 1" }, measure: 2, on: ["all", 2], time: 0.5 },
    modes: { is: { "u^2": "2 / pi * sin(x)^2" }, measure: PI, on: ["left", 1] },
    // The normal derivative of 1 + x - 2 y on the sides of a rectangle, which have no boundary.
    boundary: { is: { "u^2": "1 + 3 * (abs(x - 1) < 1 - 1e-12)" }, measure: 6, on: ["all", 0] },
    // -u'' / 4 + u is the target. The control is the L2 projection of -u'' = 2 onto splines with zero ends.
    control: {
      is: { u: "x * (1 - x)", control: "10 * x * (1 - x)", target: "x * (1 - x) + 0.5" },
      measure: 1,
      on: ["right", 1],
    },
  };

eachFile("solutions", SOLUTIONS, async (path, { is, measure, on: [on, part], time }) => {
  const saved = await readResult(path);
  expect(saved.time).toBe(time);
  for (const field of [saved.field, parseField(formatField(saved.field))]) {
    const integral = (of: string, where?: string) => integrate(field, of, {}, { on: where, quadrature: 12 });
    expectClose([integral("1"), integral("1", on)], [measure, part], 1e-9);
    const point = field.space.geometry.innerPoint();
    for (const [name, formula] of Object.entries(is)) {
      expect(sqrt(integral(`dot(${name} - (${formula}), ${name} - (${formula}))`))).toBeLessThan(1e-8);
      expectClose(field.at<Numeric>(point, name), field.at<Numeric>(point, formula), 1e-8);
    }
    expect(sampleField(field, { parts: 1 }).quantities[0].values.every(Number.isFinite)).toBe(true);
  }
});

test("a solution holds all its modes, its name, and its values on elements", async () => {
  expect(sampleField((await readResult(pathOf("solutions", "boundary"))).field).quantities[0].name).toBe("flux");
  const { eigenvalues, modes = [] } = await readResult(pathOf("solutions", "modes"));
  expectClose(eigenvalues, [1, 4, 9], 1e-9);
  expectClose(
    modes.map((mode) => mode.at([1]) ** 2),
    [1, 2, 3].map((k) => (2 / PI) * Math.sin(k) ** 2),
    1e-5,
  );
  // The solution is exact, so its indicators vanish. One of four elements was cut in four.
  const { elementData } = sampleField((await readResult(pathOf("solutions", "hierarchical"))).field);
  expect([...elementData.indicator]).toEqual(Array(7).fill(expect.closeTo(0, 10)));
});

// A small wave with the square k2 of its wave number, on the mean 0.2, grows at the rate k2 (1 - 3 * 0.2^2 - lambda k2).
const K2 = 1.25 * PI ** 2;
const WAVE = { mean: 0.2, at: [0.4, 0.2], rise: 1e-4 * exp(0.1 * K2 * (0.88 - 0.02 * K2)) * Math.cos(0.2 * PI) ** 2 };
const CHECKPOINTS = {
  tensor: WAVE,
  hierarchical: WAVE,
  tspline: WAVE,
  c1: WAVE,
  // A flat interface stays as it is.
  adaptive: { mean: 0.2, at: [0.9], rise: tanh(1) - 0.2 },
};

eachFile("checkpoints", CHECKPOINTS, async (path, { mean, at, rise }) => {
  const problem = await readProblem(path.replace(".json", ".problem.json"));
  const resume = await readCheckpoint(path);
  // The initial value is left out, so that all comes from the checkpoint.
  const equation = { ...problem.equation, initial: undefined } as typeof problem.equation;
  const { field, mass, steps } = await solve({ ...problem, equation, time: { ...problem.time!, resume } });
  expect([resume.time, steps?.at(-1)?.time]).toEqual([expect.closeTo(0.05, 12), expect.closeTo(0.1, 12)]);
  expectClose(mass, 2 * mean, 1e-6);
  expectClose(field.at(at) - mean, rise, 0.01);
});

/** What a problem must give, how closely, and from where in its result. One with `exact` must also have no error. */
type Figure = [of: (result: Result) => unknown, expected: unknown, tolerance?: number];
const probes = (result: Result) => result.probes;
const measure = (result: Result) => result.integrals?.measure;
const STRING: Figure = [({ eigenvalues }) => eigenvalues, [PI ** 2 / 4, PI ** 2]];
const EXACT =
  `supg periodic point-load plane-stress solid plate c1 mixed-biharmonic form nonlinear hierarchical tspline dg ieti
  subdivision lagrange least-squares heat-splines slabs heat-bubble heat-upwind heat-nonlinear`.split(/\s+/);

const PROBLEMS: Record<string, Figure> = {
  ...Object.fromEntries(EXACT.map((name): [string, Figure] => [name, [({ errors }) => errors?.l2, 0]])),
  poisson: [({ probes, integrals }) => [probes, integrals?.mean, integrals?.top], [1, 0.5, -1, 1.5, 8 / 3]],
  layers: [({ reactions }) => reactions?.[0], PI / 2 / (Math.log(2) + Math.log(1.5) / 2)],
  ball: [measure, (32 * PI) / 3, 1e-5],
  sphere: [measure, 16 * PI],
  disk: [measure, 4 * PI],
  modes: STRING,
  "form-modes": STRING,
  bounds: [({ bounds }) => [bounds?.lower, bounds?.upper], [0.25 / sqrt(3), 0.25 / sqrt(3)], 0.01],
  "cahn-hilliard": [probes, 2 * tanh(1), 1e-3],
  bem: [probes, 1, 1e-6],
  control: [probes, 0.25],
  "control-file": [probes, 1.5, 1e-4],
  "control-bounds": [probes, 1],
  "control-l2": [probes, 0.25, 1e-6],
  "control-block": [probes, 1 / (1 + 0.01 * PI ** 4), 1e-3],
  "control-heat": [probes, 1, 1e-6],
};

eachFile("problems", PROBLEMS, async (path, [of, expected, tolerance = 1e-8]) => {
  const result = await solve(await readProblem(path));
  expectClose(of(result), expected, tolerance);
  expect(result.errors?.l2 ?? 0).toBeLessThan(1e-8);
});

describe("a file", () => {
  const folder = temporaryFolder();
  const READERS: [string, (path: string) => Promise<unknown>][] = [
    [pathOf("checkpoints", "tensor.problem"), async (path) => solve(await readProblem(path))],
    [pathOf("checkpoints", "tensor.problem"), loadGeometry],
    [pathOf("geometries", "rings"), loadGeometry],
    [pathOf("solutions", "scalar"), readResult],
    [pathOf("solutions", "scalar"), loadGeometry],
    [pathOf("checkpoints", "tensor"), readCheckpoint],
  ];
  const changed = (path: string, change: object) => {
    writeFileSync(
      join(folder, "changed.json"),
      JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), ...change }),
    );
    return join(folder, "changed.json");
  };

  test.each(READERS)("of a newer version is refused as such, whatever else has changed: %s", (path, read) =>
    expectRefusal(
      () => read(changed(path, { version: 2, novelty: 1 })),
      "invalid-file",
      /version 2 .* Update knotspan/,
    ),
  );

  test("with a damaged number has its place named", async () => {
    const damaged = changed(pathOf("checkpoints", "tensor"), { values: [0, null] });
    await expectRefusal(() => readCheckpoint(damaged), "invalid-file", /values\[1\]: expected a number, but got null/);
  });
});
