import fc from "fast-check";
import { expect, test } from "vitest";
import { randomNumbers, sumOf, tabulate } from "../../src/base/arrays.js";
import {
  field,
  integrate,
  limitSurface,
  type MeshGeometry,
  type Problem,
  solve,
  subdivisionSpace,
} from "../../src/index.js";
import { formatGeometry } from "../../src/io/index.js";
import { distance } from "../../src/linalg/small.js";
import { fannedMesh, fannedSquare } from "../../src/papers/subdivision.js";
import { inlineMesh } from "../../src/problem/geometry/mesh.js";
import { refinedHybrid } from "../../src/spaces/subdivision/hybrid.js";
import { limitWeights, polygonRule, refinedNet, tileTables } from "../../src/spaces/subdivision/rules.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const stars = fc.record({
  valence: fc.integer({ min: 3, max: 12 }),
  lambda: fc.constantFrom(0.26, 0.35, 0.5, 0.65),
  seed: fc.nat(),
});
const onStars = (numRuns: number, check: (spokes: number[], lambda: number, random: () => number) => unknown) =>
  fc.assert(
    fc.asyncProperty(stars, async ({ valence, lambda, seed }) => {
      const random = randomNumbers(seed);
      await check(
        tabulate(valence, () => 1 + 9 * random()),
        lambda,
        random,
      );
    }),
    { numRuns, seed: 15, endOnFailure: true },
  );

function starOf(spokes: readonly number[]) {
  const corners = spokes.map((_, k) => [Math.cos, Math.sin].map((f) => f((2 * Math.PI * k) / spokes.length)));
  const {
    geometry,
    spokes: [edges],
  } = fannedMesh([{ centre: [0.05, 0], corners }]);
  return { geometry, intervals: edges.map((edge, k) => ({ edge, interval: spokes[k] })) };
}
const times = (matrix: number[][], x: number[]) => matrix.map((row) => sumOf(row.map((entry, j) => entry * x[j])));

test("the polygon rule has the known rows", () => {
  expectClose(polygonRule([1, 1, 1, 1, 1], 0.26)[0], [0.356, 0.19006888, 0.13193112, 0.13193112, 0.19006888], 2e-8);
  expectClose(polygonRule([1, 2, 3, 4, 5], 0.26)[0], [0.51502521, 0.15566674, 0.1129383, 0.05635007, 0.16001968], 2e-8);
  // With four spokes it inserts knots into B-splines: (d + 2 e, d) / (2 (d + e)) in each direction.
  const u = [11 / 12, 1 / 12];
  const v = [8 / 10, 2 / 10];
  expectClose(polygonRule([1, 2, 5, 3], 0.5)[0], [u[0] * v[0], u[1] * v[0], u[1] * v[1], u[0] * v[1]], 1e-15);
});

test("the polygon shrinks to its limit point by lambda, in two directions", () =>
  onStars(20, (spokes, lambda, random) => {
    const rule = polygonRule(spokes, lambda);
    expectClose(
      rule.map(sumOf),
      spokes.map(() => 1),
      1e-14,
    );
    const weights = limitWeights(rule);
    const centred = (x: number[]) => x.map((value) => value - sumOf(x.map((own, i) => own * weights[i])));
    const pair = [0, 1].map(() =>
      tabulate(400, () => 0).reduce((x) => centred(times(rule, x)).map((value) => value / lambda), spokes.map(random)),
    );
    for (const x of pair)
      expectClose(
        times(rule, x),
        x.map((value) => lambda * value),
        1e-6,
      );
    const [aa, ab, bb] = [
      [0, 0],
      [0, 1],
      [1, 1],
    ].map(([i, j]) => sumOf(pair[i].map((value, k) => value * pair[j][k])));
    expect(1 - ab ** 2 / (aa * bb)).toBeGreaterThan(1e-8);
  }));

test("the functions of each tile add up to one", () =>
  onStars(10, (spokes, lambda, random) => {
    const patterns = [0, 1].map((k) => [spokes[k ? spokes.length - 1 : 2] / spokes[k], 0, 1, 1 + random(), random()]);
    for (const table of tileTables(spokes, patterns, lambda, 6))
      expectClose(
        tabulate(16, (a) => sumOf(table.filter((_, at) => at % 16 === a))),
        tabulate(16, () => 1),
        1e-13,
      );
  }));

test("refinement keeps the surface and every function on it", () =>
  onStars(8, (spokes, lambda, random) => {
    const { geometry, intervals } = starOf(spokes);
    const [coarse, fine] = [0, 1].map((refinements) => subdivisionSpace(geometry, { lambda, intervals, refinements }));
    const before = limitSurface(coarse).vertices;
    expectClose(limitSurface(fine).vertices.subarray(0, before.length), before, 1e-13);
    const u = field(coarse, tabulate(coarse.dofs, random));
    const { mesh } = coarse.surface;
    const v = field(fine, refinedNet(mesh, refinedHybrid(mesh), u.coefficients, lambda));
    for (const radius of [0.3, 0.03, 1e-4]) {
      const point = [before[0], before[1]].map((x) => x + radius * (random() - 0.5));
      expectClose([v.at(point), v.at(point, "grad(u)")], [u.at(point), u.at(point, "grad(u)")], 1e-7);
    }
  }));

test("values and gradients agree across the strips, and linear functions are reproduced", () =>
  onStars(8, async (spokes, lambda, random) => {
    const { geometry, intervals } = starOf(spokes);
    const space = subdivisionSpace(geometry, { lambda, intervals, refinements: 0 });
    // By the divergence theorem, any jump of u or of its gradient would show here.
    const u = field(space, tabulate(space.dofs, random));
    const fine = { quadrature: 24 };
    expectClose(integrate(u, "grad(u)", {}, fine), integrate(u, "u * n", {}, { ...fine, on: "all" }), 1e-9);
    expectClose(integrate(u, "laplace(u)", {}, fine), integrate(u, "dn(u)", {}, { ...fine, on: "all" }), 1e-4);
    const { errors } = await solve({
      geometry,
      space,
      equation: { type: "poisson" },
      exact: "1 + x - 2*y",
      boundary: [{ on: "all", dirichlet: "exact" }],
      quadrature: 6,
    });
    expect(errors?.l2).toBeLessThan(1e-10);
  }));

const HELD = [{ on: "all", dirichlet: "exact" }];
const SQUARE = fannedSquare().geometry;

test("elasticity, plates, modes and forms work, and it is the default on quads", async () => {
  const space = { refinements: 2 };
  const elastic = await solve({
    geometry: SQUARE,
    space,
    equation: { type: "elasticity", young: 1, poissonRatio: 0.3 },
    exact: ["x + y", "2*x"],
    boundary: HELD,
  });
  expect([elastic.field.space.type, (elastic.errors?.h1 as number) < 1e-7]).toEqual(["subdivision", true]);
  const { eigenvalues } = await solve({
    geometry: SQUARE,
    space,
    equation: { type: "poisson" },
    boundary: [{ on: "all", dirichlet: 0 }],
    modes: 2,
  });
  expectClose(eigenvalues, [2 * Math.PI ** 2, 5 * Math.PI ** 2], 1e-4);
  const plate = await solve({
    geometry: SQUARE,
    space,
    equation: { type: "biharmonic", source: 1 },
    boundary: [{ on: "all", clamped: 0 }],
    probes: [[0.5, 0.5]],
  });
  expectClose(plate.probes, [0.00126532], 0.02);
  const flat = await solve({
    geometry: SQUARE,
    space,
    equation: { type: "biharmonic" },
    exact: "1 + x - 2*y",
    boundary: [{ on: "all", clamped: "exact" }],
  });
  expect(flat.errors?.l2).toBeLessThan(1e-7);
  const form = await solve({
    geometry: SQUARE,
    space,
    equation: { type: "form", bilinear: "u * v", linear: "x * v" },
    integrals: { u: "u", left: { on: { where: "x == 0" }, of: "y" } },
  });
  expectClose(Object.values(form.integrals ?? {}), [0.5, 0.5], 1e-10);
});

const CUBE = {
  vertices: tabulate(8, (k) => [k & 1, (k >> 1) & 1, k >> 2].map((x) => 2 * x - 1)),
  cells: [
    [0, 1, 3, 2],
    [4, 5, 7, 6],
    [0, 1, 5, 4],
    [2, 3, 7, 6],
    [0, 2, 6, 4],
    [1, 3, 7, 5],
  ],
  cellType: "quad",
} as const;

test("a cube with faces turned any way gives a closed surface with its symmetry", async () => {
  const {
    eigenvalues = [],
    elements,
    field: mode,
  } = await solve({ geometry: CUBE, space: { refinements: 1 }, equation: { type: "poisson" }, modes: 4 });
  expect(elements).toBe(96);
  expectClose(eigenvalues, [0, eigenvalues[1], eigenvalues[1], eigenvalues[1]], 1e-8);
  // Hersch: the product with the area is at most 8 pi, which a round sphere reaches.
  expectClose(eigenvalues[1] * integrate(mode.space, 1), 8 * Math.PI, 0.01);
  expect(Math.abs(mode.at([1, 1, 1]))).toBeGreaterThan(0);
  const limit = limitSurface(subdivisionSpace(inlineMesh(CUBE), { refinements: 1 }));
  expect([limit.outerFacets.length, limit.vertexNumbers.length]).toEqual([0, 98]);
  expect(formatGeometry(limit, { format: "stl" }).match(/endfacet/g)).toHaveLength(192);
});

const areaOf = (geometry: MeshGeometry) => integrate(subdivisionSpace(geometry, { refinements: 0 }), 1);
const GRID = tabulate(9, (k) => [k % 3, Math.floor(k / 3)]);

test("other polygons get a step of Catmull-Clark, and boundaries and corners stay", () => {
  const pentagon = inlineMesh({
    vertices: [
      [0, 0],
      [2, 0],
      [3, 2],
      [1, 3],
      [0, 2],
    ],
    cells: [[0, 1, 2, 3, 4]],
  });
  expectClose(areaOf(pentagon), 6.5, 1e-12);
  expectClose(
    areaOf(
      inlineMesh({
        vertices: GRID,
        cells: [
          [0, 1, 7, 6],
          [1, 2, 8, 7],
        ],
      }),
    ),
    4,
    1e-13,
  );
  const { vertices } = limitSurface(subdivisionSpace(pentagon));
  expect(distance(vertices.subarray(0, 10), pentagon.vertices)).toBeLessThan(1e-13);
});

test("an inner vertex of two faces is dissolved, and a sharp one of two faces is named", () => {
  const doublet = inlineMesh({
    vertices: GRID,
    cells: [
      [0, 2, 8, 4],
      [0, 4, 8, 6],
    ],
  });
  expect(subdivisionSpace(doublet).warnings).toEqual([expect.stringMatching(/dissolved.*: 4/)]);
  expectClose(areaOf(doublet), 4, 1e-13);
  const bent = inlineMesh({
    vertices: [
      [0, 0],
      [2, 0],
      [2, 2],
      [1, 2],
      [1, 1],
      [0, 1],
    ],
    cells: [
      [0, 1, 4, 5],
      [1, 2, 3, 4],
    ],
  });
  expect(subdivisionSpace(bent).warnings).toEqual([expect.stringMatching(/rounded off at the vertices (1, 4|4, 1)/)]);
});

const STRIP = tabulate(6, (k) => [Math.cos(2 * (k >> 1)), Math.sin(2 * (k >> 1)), k & 1]);

test.each<[object, Problem["space"], RegExp]>([
  [
    {
      vertices: STRIP,
      cells: [
        [0, 1, 3, 2],
        [2, 3, 5, 4],
        [4, 5, 0, 1],
      ],
      cellType: "quad",
    },
    {},
    /cannot be oriented.* faces \d and \d/,
  ],
  [
    {
      vertices: GRID,
      cells: [
        [0, 1, 4, 3],
        [4, 5, 8, 7],
      ],
    },
    {},
    /not a manifold.* vertex 4/,
  ],
  [
    {
      vertices: GRID,
      cells: [
        [0, 1, 4, 3],
        [1, 2, 5, 4],
        [1, 8, 7, 4],
      ],
    },
    {},
    /not a manifold.* cell 0 with the vertices 1, 4/,
  ],
  [
    {
      vertices: GRID,
      cells: [
        [0, 1, 4, 3],
        [1, 2, 5, 4],
        [3, 4, 7, 6],
      ],
    },
    {},
    /vertex 4 is on the boundary and has 3 faces/,
  ],
  [{ vertices: GRID, cells: [[0, 1, 4, 1]] }, {}, /face 0 has the vertex 1 twice/],
  [CUBE, { lambda: 0.25 }, /^space.lambda: expected a number above 1\/4/],
  [CUBE, { degree: 2 }, /^space.degree/],
  [CUBE, { intervals: [{ edge: [0, 3], interval: 2 }] }, /^space.intervals\[0\]: no edge joins/],
  [
    CUBE,
    {
      intervals: [
        { edge: [0, 1], interval: 2 },
        { edge: [7, 6], interval: 3 },
      ],
    },
    /^space.intervals\[1\]: .* same strip .* edge 0, 1/,
  ],
])("bad input %#", async (geometry, space, message) => {
  const code = /space/.test(message.source) ? "invalid-problem" : "invalid-geometry";
  await expectRefusal(
    () => solve({ geometry, space, equation: { type: "poisson", reaction: 1 } } as Problem),
    code,
    message,
  );
});
