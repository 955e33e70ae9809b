import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomNumbers, sumOf } from "../../../src/base/arrays.js";
import { finish } from "../../../src/base/steps.js";
import { Data } from "../../../src/forms/data.js";
import { ONE } from "../../../src/formula/expression.js";
import { patchGeometry, shape, startThreads } from "../../../src/index.js";
import { ADJOINT, DOUBLE, SINGLE } from "../../../src/kernels/panelLayout.js";
import { withWorkspace, type Workspace } from "../../../src/kernels/workspace.js";
import { lifted } from "../../../src/methods/bem/boundary.js";
import { densityOf, gaussSamples } from "../../../src/methods/bem/densities.js";
import { blockMatrix, denseMatrix } from "../../../src/methods/bem/galerkin.js";
import { KeptPairs } from "../../../src/methods/bem/interactions.js";
import { layerMoments, layerValues } from "../../../src/methods/bem/layers.js";
import { type Panels, panelsOf } from "../../../src/methods/bem/panels.js";
import { brokenHierarchicalFamily, brokenTSplineFamily } from "../../../src/spaces/boundary/surfaces.js";
import { type TreeSpace, treeSpace } from "../../../src/spaces/tree/treeSpace.js";
import { flat, shell, surfaceOf, uniformPanels } from "../../support/boundaries.js";
import { expectClose, relativeGap } from "../../support/checks.js";

const CUBE = surfaceOf(shape({ shape: "box", min: [0, 0, 0], max: [1, 1, 1] }));
const square = (x: number, y: number, z = 0) => flat([x, y, z], [x + 1, y, z], [x, y + 1, z], [x + 1, y + 1, z]);
const matrixOn = (ws: Workspace, panels: Panels, hypersingular = false) =>
  finish(denseMatrix(ws, { panels, hypersingular }));
/** <V 1, 1> from the lower triangle, for functions that add up to 1. */
const total = (lower: Float64Array, n: number) => 2 * sumOf(lower) - sumOf(lower.filter((_, i) => i % (n + 1) === 0));
const formula = ({ space }: Panels, text: string) => new Data(space.geometry).scalar(text, "f");

describe.each(["wasm", "ts"] as const)("%s", (backend) => {
  test.each([
    ["the same", [], 4 * Math.log(1 + Math.SQRT2) - (4 * (Math.SQRT2 - 1)) / 3],
    ["side by side", [square(1, 0)], 1.1121286898],
    ["at a right angle", [flat([0, 1, 1], [0, 1, 0], [0, 0, 1], [0, 0, 0])], 1.3488902464],
    ["corner to corner", [square(1, 1)], 0.7489522185],
    ["opposite", [square(0, 0, 1)], 0.8788144959],
  ])("1 / r over two unit squares, %s", (_, others, integral) => {
    withWorkspace({ backend }, (ws) => {
      const geometry = lifted(patchGeometry([square(0, 0), ...others]), 3);
      expectClose(4 * Math.PI * matrixOn(ws, uniformPanels(ws, geometry, 0, 1, 1e-11))[others.length], integral, 1e-10);
    });
  });

  test("<V 1, 1> on a segment is L^2 (3/2 - log L) / (2 pi)", () => {
    withWorkspace({ backend }, (ws) => {
      const panels = uniformPanels(ws, patchGeometry([flat([0, 0], [0.3, 0.4])]), 3, 7, 1e-13);
      expectClose(
        total(matrixOn(ws, panels), panels.space.size),
        (0.25 * (1.5 - Math.log(0.5))) / (2 * Math.PI),
        1e-13,
      );
    });
  });

  test.each([
    ["V 1 = -R log R on a circle", { shape: "disk", radius: 0.3 }, SINGLE, "1", -0.3 * Math.log(0.3)],
    ["V cos 2t = R cos 2t / 4", { shape: "disk", radius: 0.3 }, SINGLE, "x^2 - y^2", 0.3 / 4],
    ["V Y_2 = R Y_2 / 5 on a sphere", { shape: "sphere", radius: 2 }, SINGLE, "x * y", 2 / 5],
    ["K' Y_1 = -Y_1 / 6", { shape: "sphere", radius: 2 }, ADJOINT, "z", -1 / 6],
    ["K 1 = -1/2 on a ring", { shape: "annulus", angle: 120 }, DOUBLE, "1", -0.5],
    ["K 1 = -1/2 on a solid", { shape: "annulus", angle: 90, height: 1 }, DOUBLE, "1", -0.5],
  ] as const)("%s", (_, description, kernel, text, factor) => {
    withWorkspace({ backend }, (ws) => {
      const geometry = surfaceOf(shape(description));
      const [degree, accuracy] = geometry.parametricDimension === 1 ? [14, 1e-12] : [8, 1e-7];
      const panels = uniformPanels(ws, geometry, 0, 2, accuracy);
      const f = formula(panels, text);
      const values = finish(layerValues(ws, panels, kernel, finish(densityOf(ws, panels, f, degree)), 3));
      expectClose(
        values,
        finish(gaussSamples(ws, panels.space, f, 3)).map((value) => factor * value),
        30 * accuracy,
      );
    });
  });
});

test("hanging nodes of both kinds of splines leave <V 1, 1> and <K 1, 1> as they are", () => {
  const families = [
    brokenHierarchicalFamily(CUBE, { degree: 1, subdivisions: 1, admissibility: "none", interfaces: "hanging" }),
    brokenTSplineFamily(CUBE, { subdivisions: 1 }),
  ];
  const expected = (6 * (2.9732095982 + 4 * 1.3488902464 + 0.8788144959)) / (4 * Math.PI);
  const property = fc.property(fc.nat(1), fc.array(fc.nat(), { minLength: 4, maxLength: 6 }), (kind, picks) => {
    const first = treeSpace(families[kind], families[kind].coarsest);
    const space = picks.reduce(
      (coarse, pick) => coarse.refinement.refined([pick % coarse.elements]) as TreeSpace,
      first,
    );
    withWorkspace({}, (ws) => {
      const panels = panelsOf(ws, space, { accuracy: 1e-7, length: 1 });
      expectClose(total(matrixOn(ws, panels), space.size), expected, 1e-7);
      expectClose(sumOf(finish(layerMoments(ws, panels, DOUBLE, finish(densityOf(ws, panels, ONE, 0))))), -3, 1e-6);
    });
  });
  fc.assert(property, { numRuns: 6 });
});

test.each([
  ["a thin plate", shell({ shape: "box", min: [0, 0, 0], max: [1, 1, 0.02] }), 2.08],
  ["a long rod", shell({ shape: "box", min: [0, 0, 0], max: [50, 1, 1] }), 202],
  [
    "a wedge with collapsed sides",
    shell({ shape: "annulus", inner: 0, outer: 1, angle: 18, height: 1 }),
    2 + Math.PI / 5,
  ],
])("<K 1, 1> is half the area, negated, on %s", (_, patches, area) => {
  withWorkspace({}, (ws) => {
    const panels = uniformPanels(ws, surfaceOf(patchGeometry(patches)), 0, 1, 1e-7);
    expectClose(
      sumOf(finish(layerMoments(ws, panels, DOUBLE, finish(densityOf(ws, panels, ONE, 0))))),
      -area / 2,
      2e-6,
    );
  });
});

test("the compressed double layer misses no face of a cube", () => {
  withWorkspace({}, (ws) => {
    const panels = uniformPanels(ws, CUBE, 0, 13, 1e-6);
    const values = finish(layerValues(ws, panels, DOUBLE, finish(densityOf(ws, panels, ONE, 0)), 3));
    expectClose(
      values,
      values.map(() => -0.5),
      3e-5,
    );
  });
});

test.each([
  ["V on a cube", CUBE, 0, 10, false],
  ["W on a circle", surfaceOf(shape({ shape: "disk" })), 2, 50, true],
] as const)(
  "%s, compressed, is symmetric, agrees with the dense matrix, and is the same on two threads",
  async (_, geometry, degree, subdivisions, hypersingular) => {
    await startThreads(2);
    const products = (threads: number, compressed: boolean, backend: "wasm" | "ts" = "wasm") =>
      withWorkspace({ threads, backend }, (ws) => {
        const matrix = finish(
          blockMatrix(
            ws,
            { panels: uniformPanels(ws, geometry, degree, subdivisions, 1e-5), hypersingular },
            compressed,
          ),
        );
        const random = randomNumbers(3);
        const x = ws.copy(new Float64Array(matrix.size).map(() => random() - 0.5));
        const y = ws.copy(new Float64Array(matrix.size).map(() => random() - 0.5));
        const ax = ws.copy(new Float64Array(matrix.size).map(() => random() - 0.5));
        const ay = ws.copy(new Float64Array(matrix.size).map(() => random() - 0.5));
        const operator = matrix.operator();
        operator(x, ax);
        operator(y, ay);
        expectClose(sumOf(ax.map((value, i) => value * y[i])), sumOf(ay.map((value, i) => value * x[i])), 1e-11);
        return ax.slice();
      });
    const one = products(1, true);
    const dense = products(2, false);
    expect(products(2, true)).toEqual(one);
    expect(relativeGap(one, dense)).toBeGreaterThan(0);
    expectClose(one, dense, 1e-5);
    expectClose(products(1, true, "ts"), dense, 1e-5);
  },
);

test("the twins give the same hypersingular matrix on a surface", () => {
  const [wasm, ts] = (["wasm", "ts"] as const).map((backend) =>
    withWorkspace({ backend }, (ws) =>
      matrixOn(ws, uniformPanels(ws, shape({ shape: "sphere" }), 1, 1, 1e-5), true).slice(),
    ),
  );
  expectClose(wasm, ts, 1e-12);
});

test("the integrals of near pairs are kept for cells that survive a refinement", () => {
  const family = brokenHierarchicalFamily(CUBE, { degree: 1, subdivisions: 4 });
  const coarse = treeSpace(family, family.coarsest);
  const kept = new KeptPairs();
  withWorkspace({}, (ws) => {
    const [first, second] = [coarse, coarse.refinement.refined([5]) as TreeSpace].map((space) =>
      panelsOf(ws, space, { accuracy: 1e-7, length: 1 }),
    );
    finish(denseMatrix(ws, { panels: first, hypersingular: false, kept }));
    const before = kept.counts.integrated;
    expectClose(finish(denseMatrix(ws, { panels: second, hypersingular: false, kept })), matrixOn(ws, second), 1e-7);
    expect(kept.counts.reused).toBeGreaterThan(0.95 * before);
    expect(kept.counts.integrated).toBeLessThan(1.15 * before);
  });
});
