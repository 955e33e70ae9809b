import fc from "fast-check";
import { expect, test } from "vitest";
import { factorial, largest, productOf, randomNumbers, sequence, sumOf, tabulate } from "../../src/base/arrays.js";
import { bisected } from "../../src/geometry/simplex/bisection.js";
import { extruded } from "../../src/geometry/simplex/extrusion.js";
import { nearestCell } from "../../src/geometry/simplex/locate.js";
import { cellCount, cornersOf, pointOf, type SimplexMesh } from "../../src/geometry/simplex/mesh.js";
import { uniformlyRefined } from "../../src/geometry/simplex/uniform.js";
import { patchData, patchGeometry, type Problem, type Shape, shape, solve } from "../../src/index.js";
import { distance } from "../../src/linalg/small.js";
import { simplexRule } from "../../src/spaces/lagrange/rules.js";
import { expectClose } from "../support/checks.js";
import {
  cube,
  expectConforming,
  facetMeasures,
  jumbledCube,
  measureOf,
  spaceOn,
  volumesOf,
} from "../support/simplices.js";

const DIMENSIONS = [1, 2, 3, 4];

/** The largest diameter^d / volume. */
function flatness(mesh: SimplexMesh): number {
  return largest(
    tabulate(cellCount(mesh), (cell) => {
      const corners = cornersOf(mesh, cell);
      return largest(corners.flatMap((a) => corners.map((b) => distance(a, b)))) ** mesh.dimension / measureOf(corners);
    }),
  );
}

const asText = (mesh: SimplexMesh) => tabulate(cellCount(mesh), (cell) => JSON.stringify(cornersOf(mesh, cell))).sort();

test.each(DIMENSIONS)("rules in %i dimensions are exact for their degree, positive and inside", (dimension) => {
  const random = randomNumbers(dimension);
  for (let degree = 0; degree <= 13; degree++) {
    const { points, weights } = simplexRule(dimension, degree, undefined, degree === 3 ? 3 : 1);
    expect(weights.every((weight) => weight > 0) && points.every((x) => x > 0)).toBe(true);
    for (let trial = 0; trial < 5; trial++) {
      const powers = tabulate(dimension, () => 0);
      for (let i = 0; i < degree; i++) powers[Math.floor(random() * dimension)]++;
      const sum = sumOf(
        weights.map((weight, q) => weight * productOf(powers.map((p, k) => points[q * dimension + k] ** p))),
      );
      expect(sum / (productOf(powers.map(factorial)) / factorial(degree + dimension))).toBeCloseTo(1, 11);
    }
  }
});

test.each(DIMENSIONS)("uniform refinement and extrusion give the Kuhn mesh in %i dimensions", (dimension) => {
  const kuhn = spaceOn(shape(cube(dimension)), { subdivisions: 4 }).simplices;
  expect(cellCount(kuhn)).toBe(4 ** dimension * factorial(dimension));
  const others = [
    spaceOn(shape(cube(dimension)), { refinements: 2 }),
    spaceOn(shape({ ...cube(dimension), patches: 2 }), { subdivisions: 2 }),
  ];
  if (dimension > 1) others.push(spaceOn(shape(cube(dimension - 1)), { subdivisions: 2, refinements: 1 }, 4));
  for (const { simplices } of others) {
    expectConforming(simplices);
    expect(asText(simplices)).toEqual(asText(kuhn));
  }
});

test.each([2, 3, 4])("random bisection keeps a mesh of %i dimensions conforming, with bounded shape", (dimension) => {
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom("kuhn", "jumbled", "extruded"), (seed, kind) => {
      const random = randomNumbers(seed);
      const first =
        kind === "extruded"
          ? extruded(bisected(spaceOn(jumbledCube(dimension - 1, 2, seed)).simplices, [0]), [0, 0.5, 1])
          : spaceOn(
              kind === "kuhn" ? shape(cube(dimension)) : jumbledCube(dimension, dimension < 4 ? 2 : 1, seed),
              kind === "kuhn" ? { subdivisions: 1 } : {},
            ).simplices;
      const target = tabulate(dimension, random);
      const worst = flatness(first);
      let mesh = first;
      for (let round = 0; round < 5 * dimension && cellCount(mesh) < 2500; round++)
        mesh = bisected(mesh, [
          nearestCell(mesh, target, 1e-9)?.cell as number,
          Math.floor(random() * cellCount(mesh)),
        ]);
      expectConforming(mesh);
      expectClose(sumOf(volumesOf(mesh)), 1, 1e-12);
      expectClose(facetMeasures(mesh), facetMeasures(first), 1e-12);
      // A Kuhn simplex goes through d shapes, and any other cell through their affine images.
      let all = first;
      const shapes = tabulate(kind === "kuhn" ? dimension : 0, () =>
        flatness((all = bisected(all, sequence(cellCount(all))))),
      );
      expect(flatness(mesh)).toBeLessThan(kind === "kuhn" ? 1.001 * largest(shapes) : 4 ** dimension * worst);
      if (cellCount(mesh) < 1000) expectConforming(uniformlyRefined(mesh));
    }),
    { numRuns: 9 },
  );
});

test.each([2, 3])("in %i dimensions the shapes repeat after as many bisections of all cells", (dimension) => {
  let mesh = spaceOn(jumbledCube(dimension, 1, 5)).simplices;
  const worst = tabulate(3 * dimension, () => flatness((mesh = bisected(mesh, sequence(cellCount(mesh))))));
  expect(largest(worst.slice(2 * dimension))).toBeLessThan(1.001 * largest(worst.slice(0, 2 * dimension)));
  expectConforming(mesh);
});

test("patches in any orientation are cut alike where they meet", () => {
  const [a, b] = shape({ shape: "box", max: [2, 1, 1], patches: [2, 1, 1] }).patches.map(patchData);
  for (const order of [
    [3, 1, 2, 0, 7, 5, 6, 4],
    [4, 5, 0, 1, 6, 7, 2, 3],
    [2, 6, 0, 4, 3, 7, 1, 5],
  ]) {
    const { simplices } = spaceOn(patchGeometry([a, { ...b, points: order.map((i) => b.points[i]) }]), {
      subdivisions: 2,
      refinements: 1,
    });
    expectConforming(simplices);
    expectClose(sumOf(volumesOf(simplices)), 2, 1e-12);
  }
});

test.each<[Shape, number, (point: number[]) => number]>([
  [{ shape: "disk" }, Math.PI, (x) => Math.hypot(...x) - 1],
  [{ shape: "disk", patches: 5 }, Math.PI, (x) => Math.hypot(...x) - 1],
  [{ shape: "annulus" }, 3 * Math.PI, (x) => Math.abs(Math.hypot(...x) - 1.5) - 0.5],
  [{ shape: "annulus", inner: 0, outer: 1 }, Math.PI, (x) => Math.hypot(...x) - 1],
  [{ shape: "sphere" }, 4 * Math.PI, () => 0],
  [{ shape: "ball" }, (4 * Math.PI) / 3, (x) => Math.hypot(...x) - 1],
])("new vertices of %j lie on the curved boundary", (description, measure, gap) => {
  const first = spaceOn(shape(description), { subdivisions: 2 }).simplices;
  const halved = (mesh: SimplexMesh) =>
    tabulate(mesh.dimension, () => 0).reduce((own) => bisected(own, sequence(cellCount(own))), mesh);
  for (const refine of [uniformlyRefined, halved]) {
    const coarse = first.dimension > 2 ? first : refine(first);
    const fine = refine(coarse);
    expectConforming(fine);
    const corners = fine.dimension + 1;
    for (const face of fine.boundary.faces) {
      const vertex = fine.cells[face - (face % corners) + ((face + 1) % corners)];
      expect(Math.abs(gap(pointOf(fine, vertex)))).toBeLessThan(1e-12);
    }
    const before = measure - sumOf(volumesOf(coarse));
    const after = measure - sumOf(volumesOf(fine));
    expect(before / after).toBeGreaterThan(3);
  }
});

test("a polygon with a hole is triangulated", () => {
  const points = [
    [0, 0],
    [4, 0],
    [4, 3],
    [2, 2],
    [0, 3],
  ];
  const { simplices } = spaceOn(
    shape({
      shape: "polygon",
      points,
      holes: [
        [
          [1, 0.5],
          [2, 0.5],
          [1, 1.5],
        ],
      ],
    }),
    { refinements: 1 },
  );
  expectConforming(simplices);
  expectClose(sumOf(volumesOf(simplices)), 9.5, 1e-12);
});

test.each(DIMENSIONS)("points are located in %i dimensions", (dimension) => {
  const random = randomNumbers(2);
  const space = spaceOn(jumbledCube(dimension, 2, 1), { refinements: 1 });
  for (let i = 0; i < 50; i++) {
    const point = tabulate(dimension, () => (random() < 0.2 ? Math.round(random()) : random()));
    const { cell = 0, shares = [] } = nearestCell(space.simplices, point, 1e-9) ?? {};
    expect(Math.min(...shares)).toBeGreaterThan(-1e-12);
    expectClose(
      point.map((_, k) => 1 + sumOf(cornersOf(space.simplices, cell).map((x, j) => shares[j] * x[k]))),
      point.map((x) => 1 + x),
      1e-13,
    );
    expect(space.locate(point.with(0, 1.001))).toBeUndefined();
  }
});

const SQUARE = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];
const onMesh = (vertices: number[][], cells: number[][]): Problem => ({
  geometry: { vertices, cells },
  space: { type: "lagrange" },
  equation: { type: "poisson", reaction: 1, source: 1 },
});

test.each<[number[][], number[][], RegExp]>([
  [[[2, 0]], [[0, 1, 4]], /cell 2 is degenerate: its vertices 0, 1, 4/],
  [[], [[1, 1, 2]], /cell 2 is degenerate/],
  [[], [[2, 0, 1]], /cells 0 and 2 have the same vertices/],
  [[[2, 3]], [[0, 2, 4]], /cells 0, 1, 2 all meet at .* not a manifold/],
  [
    [
      [2, 1],
      [2, 2],
    ],
    [[2, 4, 5]],
    /cells 0 and 2 share vertex 2, .* not a manifold/,
  ],
  [
    [
      [1, 0.5],
      [2, 0.5],
    ],
    [
      [1, 5, 4],
      [4, 5, 2],
    ],
    /side of cell 0 .* lies on cell [23] .* not conforming/,
  ],
  [
    [
      [2, 0],
      [2, 1],
    ],
    [[1, 4, 5, 2]],
    /cell 2 has 4 vertices/,
  ],
])("a bad mesh is refused by the numbers of its cells (%#)", async (vertices, cells, message) => {
  await expect(solve(onMesh([...SQUARE, ...vertices], [[0, 1, 2], [0, 2, 3], ...cells]))).rejects.toThrow(message);
});

test("inverted cells and unused vertices are accepted", async () => {
  const result = await solve(
    onMesh(
      [[9, 9], ...SQUARE],
      [
        [1, 3, 2],
        [1, 3, 4],
      ],
    ),
  );
  expect(result.dofs).toBe(4);
  expectClose(result.field.at([0.3, 0.6]), 1, 1e-12);
});
