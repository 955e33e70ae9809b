import { describe, expect, test } from "vitest";
import { sequence, tabulate } from "../../src/base/arrays.js";
import { pointAt } from "../../src/geometry/patch.js";
import {
  coarsenSpace,
  extractedSpace,
  hierarchicalSpace,
  type PatchGeometry,
  shape,
  solve,
  splineSpace,
  tSplineSpace,
  quasiInterpolant,
} from "../../src/index.js";
import { readSource, sourceFile } from "../../src/io/read.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const read = (text: string) => readSource(sourceFile(text, "file"), []) as PatchGeometry;

describe("hierarchical splines of G+Smo", () => {
  const vectors = [0, 1].map(
    (k) => `<Basis type="BSplineBasis" index="${k}"><KnotVector degree="1">0 0 0.5 1 1</KnotVector></Basis>`,
  );
  const basis = (kind: string, box = "0 0 2 2") =>
    `<Basis type="${kind}SplineBasis2"><Basis type="TensorBSplineBasis2">${vectors.join("")}</Basis>\n<box level="1">${box}</box></Basis>`;
  // Level 0 keeps all of its 3 x 3 hat functions but the first, and level 1 has those at the corners of [0, 1/4]^2.
  const coarse = tabulate(8, (i) => [((i + 1) % 3) / 2, Math.floor((i + 1) / 3) / 2, i === 3 ? 1 : 0]);
  const file = (kind: string, fine: number[][], box?: string) =>
    `<xml><Geometry type="${kind}Spline2">${basis(kind, box)}<coefs geoDim="3">${[...coarse, ...fine].flat().join(" ")}</coefs></Geometry></xml>`;
  const truncated = file("THB", [
    [0, 0, 0],
    [0.25, 0, 0],
    [0, 0.25, 0],
    [0.25, 0.25, 2],
  ]);

  test("have the shape that their basis gives, with and without truncation", () => {
    const added = file("HB", [
      [0, 0, 0],
      [0, 0, 0],
      [0, 0, 0],
      [0, 0, 2],
    ]);
    for (const [text, peak] of [
      [truncated, 2],
      [added, 2.25],
    ] as const) {
      const [own] = read(text).patches;
      expectClose(
        [pointAt(own, [0.25, 0.25]), pointAt(own, [0.75, 0.5])],
        [
          [0.25, 0.25, peak],
          [0.75, 0.5, 0.5],
        ],
        1e-15,
      );
    }
  });

  test("are solved on in their own basis, or in a finer one that holds their shape", async () => {
    const geometry = read(truncated);
    for (const [space, elements] of [
      [{}, 7],
      [{ degree: 3, subdivisions: 3 }, 63],
    ] as const) {
      const result = await solve({
        geometry,
        space,
        equation: { type: "projection" },
        exact: "z",
        probes: [[0.75, 0.5, 0.5]],
      });
      expect(result.elements).toBe(elements);
      expect(result.errors?.l2).toBeLessThan(1e-13);
    }
    const space = hierarchicalSpace(geometry);
    expect([space.dofs, coarsenSpace(space, sequence(7)).dofs]).toEqual([12, 12]);
  });

  test("a basis alone lives on its parameter domain", () => {
    const geometry = read(`<xml>${basis("THB")}</xml>`);
    expect([hierarchicalSpace(geometry).dofs, geometry.boundingBox]).toEqual([12, { min: [0, 0], max: [1, 1] }]);
  });

  test("damage is refused with its line", async () => {
    await expectRefusal(
      () => read(file("THB", [])),
      "invalid-file",
      /line 2: patch 0 has 8 control points, but its hierarchy has 12/,
    );
    await expectRefusal(
      () => read(file("THB", [], "0 0 5 2")),
      "invalid-file",
      /line 2: this <box> is not within the 4 x 4 cells/,
    );
    await expectRefusal(() => read(truncated.replace('level="1"', 'level="40"')), "invalid-file", /at most 4,000,000/);
  });
});

describe("Bezier extraction files", () => {
  const space = tSplineSpace(shape({ shape: "box", min: [0, 0], max: [2, 1] }) as PatchGeometry, {
    subdivisions: 2,
    refine: [{ at: [0, 0], times: 3 }],
  });
  const x = quasiInterpolant(space, "x").coefficients;
  const y = quasiInterpolant(space, "y").coefficients;
  const { dofs, extraction } = space.blocks[0].functions;
  const elements = tabulate(dofs.length / 16, (cell) => {
    const rows = [...(extraction?.rows.subarray(16 * cell, 16 * cell + 16) ?? [])];
    const matrix = rows.map((start) => extraction?.values.subarray(start, start + 16).join(" "));
    return ["belem 16 3 3", dofs.subarray(16 * cell, 16 * cell + 16).join(" "), ...matrix].join("\n");
  });
  const onRight = [...sequence(space.size)].filter((i) => x[i] > 2 - 1e-9);
  const text = [
    `type plane\nnodeN ${space.size}\nelemN ${elements.length}`,
    ...tabulate(space.size, (i) => `node ${x[i]} ${y[i]} 0 2`),
    ...elements,
    `set 1 side first 0 LEFT\nset ${onRight.length} node right ${onRight.join(" ")}\nset 1 elem corner 0`,
  ].join("\n");
  const geometry = read(text);

  test.each([
    [{ type: "poisson", source: "x" }, { dirichlet: "x * y" }],
    [{ type: "biharmonic", source: "x" }, { clamped: 0 }],
  ] as const)("give the solution of the T-splines that were written, for %j", async (equation, condition) => {
    const problem = { equation, boundary: [{ on: "all", ...condition }], probes: [[0.3, 0.2]] };
    const ours = await solve({ ...problem, geometry });
    const theirs = await solve({ ...problem, geometry: space.geometry, space });
    expectClose([ours.dofs, ours.freeDofs], [theirs.dofs, theirs.freeDofs], 0);
    expectClose([ours.energy, ours.probes], [theirs.energy, theirs.probes], 1e-9);
    expect(ours.warnings).toEqual([]);
  });

  test("name their sets", async () => {
    const { integrals } = await solve({
      geometry,
      equation: { type: "projection" },
      integrals: { right: { on: "right", of: "x" }, all: { on: "all", of: 1 } },
    });
    expectClose([integrals?.right, integrals?.all], [2, 6], 1e-12);
    expect([geometry.boundaries.get("first"), geometry.subdomains?.get("corner")]).toEqual([[0], [0]]);
  });

  test("refuse other splines across T-junctions, and damage", async () => {
    expect(extractedSpace(geometry, { components: 2 }).dofs).toBe(2 * space.size);
    await expectRefusal(() => splineSpace(geometry), "unsupported", /T-junctions/);
    await expectRefusal(() => read(text.slice(0, 5000)), "invalid-file", /line \d+/);
    await expectRefusal(
      () => read(text.replace(/belem 16 3 3\n\d+/, "belem 16 3 3\n999")),
      "invalid-file",
      /there is no node 999/,
    );
  });
});
