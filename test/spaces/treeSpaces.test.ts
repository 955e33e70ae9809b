import { describe, expect, test } from "vitest";
import { largest, randomNumbers, sequence, sumOf, tabulate } from "../../src/base/arrays.js";
import { pointAt } from "../../src/geometry/patch.js";
import { atShares } from "../../src/geometry/topology.js";
import {
  assembleMatrix,
  coarsenSpace,
  field,
  hierarchicalSpace,
  type HierarchicalSpaceOptions,
  integrate,
  isAdmissible,
  isDualCompatible,
  localKnotVectors,
  overlaySpaces,
  patchGeometry,
  type PatchGeometry,
  quasiInterpolant,
  refineSpace,
  refineUniformly,
  shape,
  splineSpace,
  transferField,
  type TreeSpace,
  tSplineSpace,
} from "../../src/index.js";
import { functionsAt, localSize } from "../../src/spaces/functions.js";
import { leavesIn, widthOf } from "../../src/spaces/tree/forest.js";
import { overdue, refinedMesh } from "../../src/spaces/tree/grading.js";
import { dualCompatible } from "../../src/spaces/tspline/anchors.js";
import { rotatedBlocks, unevenBox } from "../support/blocks.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { pick, randomField, streamsFrom } from "../support/random.js";

const box = (d: number) =>
  shape({ shape: "box", min: tabulate(d, () => 0), max: tabulate(d, () => 1) }) as PatchGeometry;
const seeds = streamsFrom(6);

/** Each round marks one of the finest elements and one anywhere. */
function randomlyRefined(space: TreeSpace, random: () => number, rounds: number): TreeSpace {
  for (let round = 0; round < rounds; round++) {
    const all = [...sequence(space.elements)];
    const { levels } = space;
    const top = largest(levels);
    space = refineSpace(space, [
      pick(random, all),
      pick(
        random,
        all.filter((element) => levels[element] === top),
      ),
    ]);
  }
  return space;
}

/** The sum of the functions with the coefficients of 1, on each cell, has the Bernstein coefficients 1. */
function expectPartitionOfUnity({ blocks, polynomialUnity }: TreeSpace): void {
  let gap = 0;
  let least = 0;
  for (const { functions, elements } of blocks) {
    const { dofStart, dofs, extraction } = functions as Required<typeof functions>;
    const locals = localSize(functions);
    for (let cell = 0; cell < elements.length; cell++) {
      for (let a = 0; a < locals; a++) {
        let sum = 0;
        for (let i = dofStart[cell]; i < dofStart[cell + 1]; i++) {
          const value = extraction.values[extraction.rows[i] + a];
          sum += value * (polynomialUnity?.[dofs[i]] ?? 1);
          least = Math.min(least, value);
        }
        gap = Math.max(gap, Math.abs(sum - 1));
      }
    }
  }
  expect(gap).toBeLessThan(1e-13);
  expect(least).toBeGreaterThan(-1e-15);
}

/** Nested spaces, a projector and so a dual basis, and continuous functions. */
function expectSoundBasis(coarse: TreeSpace, random: () => number): void {
  expect(isAdmissible(coarse)).toBe(true);
  expectPartitionOfUnity(coarse);
  const u = randomField(coarse, random);
  expectClose(quasiInterpolant(coarse, u).coefficients, u.coefficients, 1e-10);
  const fine = transferField(u, randomlyRefined(coarse, random, 2));
  for (let k = 0; k < 6; k++) {
    const patch = pick(random, coarse.geometry.patches);
    const point = pointAt(patch, atShares(patch, tabulate(3, random)));
    expect(fine.at(point)).toBeCloseTo(u.at(point), 10);
  }
  expectClose(
    integrate(fine.space, "w^2", { w: fine }),
    integrate(fine.space, "w^2", { w: quasiInterpolant(fine.space, fine) }),
    1e-10,
  );
  for (const { sides, facing } of coarse.refinement.sharedFaces(0, true)) {
    const [here, there] = [facing.length - 1, facing[facing.length - 1]].map((point, s) => {
      const { block, cells, rules } = sides[s];
      const parameter = rules.map(
        ({ points }) => [points[point % points.length], (point = Math.floor(point / points.length))][0],
      );
      const { indices, weights } = functionsAt(coarse, { block, cell: cells[Math.floor(cells.length / 2)], parameter });
      return sumOf(indices.map((i, k) => weights[k] * u.coefficients[i]));
    });
    expect(here).toBeCloseTo(there, 10);
  }
}

/** The largest difference of levels between elements of one patch that touch. */
function steepestStep({ forest: mesh }: TreeSpace): number {
  const d = mesh.grid.dimension;
  return largest(
    Array.from(mesh.leaves, (node) => {
      const from = tabulate(d, (k) => mesh.low[node * d + k] - 1e-9);
      const found: number[] = [];
      leavesIn(
        mesh,
        mesh.patch[node],
        from,
        from.map((x, k) => x + widthOf(mesh, node, k) + 2e-9),
        255,
        found,
      );
      return largest(found.map((other) => mesh.level[node] - mesh.level[other]));
    }),
  );
}

function randomOptions(random: () => number, d: number): HierarchicalSpaceOptions {
  const degree = pick(random, d === 3 ? [1, 2] : [1, 2, 3, 4]);
  return {
    degree,
    continuity: Math.floor(random() * degree),
    subdivisions: d === 3 ? 1 : 2,
    hierarchy: pick(random, ["thb", "thb", "hb", "simplified"] as const),
    admissibility: pick(random, [
      "none",
      { type: "T" },
      { type: "H" },
      { type: "T", class: 3 },
      { type: "H", class: 3 },
    ] as const),
    interfaces: pick(random, ["hanging", "matching"] as const),
  };
}

describe("hierarchical splines under random marking", () => {
  test.each([
    ["an interval", unevenBox(1)],
    ["uneven knots", unevenBox(2)],
    ["a solid", unevenBox(3)],
    ["turned patches", rotatedBlocks(2)],
    ["turned blocks", rotatedBlocks(3)],
    ["a closed ring", shape({ shape: "annulus", inner: 1, outer: 2 }) as PatchGeometry],
    ["a sphere", shape({ shape: "sphere", radius: 1 }) as PatchGeometry],
  ])("are a sound basis on %s", (_, geometry) => {
    const d = geometry.parametricDimension;
    seeds(d === 3 ? 5 : 8, (random) =>
      expectSoundBasis(
        randomlyRefined(hierarchicalSpace(geometry, randomOptions(random, d)), random, d === 3 ? 3 : 4),
        random,
      ),
    );
  });

  test("NURBS are a sound basis, and hold the coordinates", () => {
    const ring = shape({ shape: "annulus", inner: 1, outer: 2, angle: 90 }) as PatchGeometry;
    seeds(4, (random) => {
      const space = randomlyRefined(
        hierarchicalSpace(ring, { ...randomOptions(random, 2), degree: 3, continuity: 1, type: "nurbs" }),
        random,
        3,
      );
      expectSoundBasis(space, random);
      expect(quasiInterpolant(space, "x - y").at([1.1, 0.7])).toBeCloseTo(0.4, 11);
      expect(field(space, space.unity as Float64Array).at([1.1, 0.7])).toBeCloseTo(1, 11);
    });
  });

  test("admissibility bounds the levels on an element and between neighbours, also across interfaces", () => {
    seeds(12, (random) => {
      const type = pick(random, ["T", "H"] as const);
      const mu = pick(random, [2, 3]);
      const degree = pick(random, [1, 2, 3]);
      const geometry = pick(random, [box(2), rotatedBlocks(2)]);
      const options = {
        degree,
        subdivisions: 2,
        hierarchy: type === "T" ? "thb" : "hb",
        admissibility: { type, class: mu },
      } as const;
      const space = randomlyRefined(hierarchicalSpace(geometry, options), random, 7);
      for (const { functions, elements } of space.blocks) {
        const gaps = Array.from(elements, (element, cell) =>
          largest(
            functions.dofs
              .slice(functions.dofStart[cell], functions.dofStart[cell + 1])
              .map((i) => space.levels[element] - space.levels[space.duals.cell[i]]),
          ),
        );
        expect(largest(gaps)).toBeLessThan(mu);
      }
      expect(steepestStep(space)).toBeLessThan(mu);
      const weaker = hierarchicalSpace(geometry, { ...options, admissibility: { type: "T", class: mu } });
      expect(overdue(space.forest, weaker.family.neighbourhood)).toEqual([]);
    });
  });

  test("truncation keeps the dimension and never adds matrix entries", () => {
    seeds(5, (random) => {
      const seed = Math.floor(1e6 * random());
      const [thb, hb, simplified] = (["thb", "hb", "simplified"] as const).map((hierarchy) =>
        randomlyRefined(hierarchicalSpace(box(2), { degree: 2, subdivisions: 4, hierarchy }), randomNumbers(seed), 6),
      );
      expect(thb.dofs).toBe(hb.dofs);
      expect(simplified.dofs).toBeLessThanOrEqual(hb.dofs);
      expect(Math.min(...(simplified.unity as Float64Array))).toBeGreaterThan(0);
      const few = assembleMatrix(thb, "u * v").toCsr().values.length;
      const many = assembleMatrix(hb, "u * v").toCsr().values.length;
      expect(few).toBeLessThanOrEqual(many);
    });
  });

  test("the simplified basis leaves out a function with no parent that was switched off", () => {
    const options = {
      degree: 2,
      subdivisions: 8,
      admissibility: "none",
      refine: [{ where: "x > 0.25 && x < 0.5" }],
    } as const;
    expect(hierarchicalSpace(box(1), { ...options, hierarchy: "hb" }).dofs).toBe(12);
    expect(hierarchicalSpace(box(1), { ...options, hierarchy: "simplified" }).dofs).toBe(10);
  });

  test("matching interfaces have no hanging nodes", () => {
    seeds(4, (random) => {
      const space = randomlyRefined(
        hierarchicalSpace(rotatedBlocks(2), { degree: 2, subdivisions: 2, interfaces: "matching" }),
        random,
        6,
      );
      for (const { sides } of space.refinement.sharedFaces(1, false)) {
        const [a, b] = sides.map(({ block, cells }) =>
          cells.map((cell) => space.levels[space.blocks[block].elements[cell]]),
        );
        expect(a).toEqual(b);
      }
    });
  });

  test("splitting everything gives the tensor space", () => {
    const options = { degree: 3, continuity: 1, subdivisions: 1 };
    const space = hierarchicalSpace(rotatedBlocks(3), { ...options, refine: [{ where: "1", times: 2 }] });
    expect(space.dofs).toBe(splineSpace(space.geometry, { ...options, subdivisions: 4 }).dofs);
  });

  test("30 levels at a corner hold only their own cells", () => {
    const space = hierarchicalSpace(box(2), { degree: 2, subdivisions: 4, refine: [{ at: [1, 1], times: 30 }] });
    expect([space.elements, largest(space.levels)]).toEqual([79 + 12 * 24, 30]);
    expectPartitionOfUnity(space);
  });
});

describe("T-splines under random marking", () => {
  test.each([[[3, 3]], [[5, 3]], [[3, 5]], [[3, 3, 3]]])("are a sound basis of degree %j", (degree) => {
    const d = degree.length;
    seeds(d === 3 ? 2 : 5, (random) => {
      const space = randomlyRefined(
        tSplineSpace(unevenBox(d, degree), { degree, subdivisions: d === 3 ? 1 : 2 }),
        random,
        d === 3 ? 4 : 9,
      );
      expectSoundBasis(space, random);
      expect(isDualCompatible(space)).toBe(true);
      expect(space.cells.leaves.length).toBeLessThanOrEqual(2 * space.elements);
      expect(steepestStep(space)).toBeLessThanOrEqual(1);
      const x = random();
      const y = random();
      const polynomial = quasiInterpolant(space, `x^${degree[0]} * y^${degree[1]} + x`);
      expect(polynomial.at([x, y, 0.3].slice(0, d))).toBeCloseTo(x ** degree[0] * y ** degree[1] + x, 10);
    });
  });

  test("bisection without the closure is not dual-compatible", () => {
    let { forest: mesh } = tSplineSpace(box(2), { subdivisions: 6 });
    for (let round = 0; round < 4; round++) mesh = refinedMesh(mesh, () => () => {}, [14 + (round >> 1)]);
    expect(dualCompatible(mesh, [3, 3], false)).toBe(false);
  });

  test("the anchors of the first mesh are those of the tensor basis", () => {
    const vectors = localKnotVectors(tSplineSpace(box(2), { subdivisions: 2 }));
    const knots = [0, 0, 0, 0, 0.5, 1, 1, 1, 1];
    const expected = tabulate(25, (i) => [i % 5, Math.floor(i / 5)].map((j) => knots.slice(j, j + 5)));
    expect(vectors.map(String).sort()).toEqual(expected.map(String).sort());
  });

  test("what they cannot be built on is refused with the reason", async () => {
    await expectRefusal(() => tSplineSpace(box(2), { degree: 4 }), "unsupported", /odd degrees from 3/);
    await expectRefusal(() => tSplineSpace(box(2), { degree: 1 }), "unsupported", /odd degrees from 3/);
    await expectRefusal(() => tSplineSpace(box(1)), "unsupported", /2 or 3 directions/);
    await expectRefusal(() => tSplineSpace(rotatedBlocks(2)), "unsupported", /single open patch/);
    const points = tabulate(6, (i) => [i % 3, Math.floor(i / 3)]);
    const creased = patchGeometry([
      {
        degree: 1,
        knots: [
          [0, 0, 0.5, 1, 1],
          [0, 0, 1, 1],
        ],
        points,
      },
    ]);
    await expectRefusal(
      () => tSplineSpace(creased),
      "unsupported",
      /is C2 across its knots, and this one is C0 at u = 0.5/,
    );
  });
});

describe.each([
  ["hierarchical splines", () => hierarchicalSpace(rotatedBlocks(2), { degree: 2, subdivisions: 2 })],
  ["T-splines", () => tSplineSpace(box(2), { subdivisions: 3 })],
])("the meshes of %s", (_, first) => {
  test("have admissible overlays that hold both, with no more elements than both added", () => {
    seeds(4, (random) => {
      const root = first();
      const a = randomlyRefined(root, random, 5);
      const c = randomlyRefined(root, random, 5);
      const both = overlaySpaces(a, c);
      expect(isAdmissible(both)).toBe(true);
      expect(both.elements).toBeLessThanOrEqual(a.elements + c.elements - root.elements);
      for (const part of [a, c])
        expectClose(
          transferField(quasiInterpolant(part, 1), both).coefficients,
          tabulate(both.dofs, () => 1),
          1e-11,
        );
      expect(coarsest(both).elements).toBe(root.elements);
    });
  });

  test("stay admissible under random coarsening", () => {
    seeds(4, (random) => {
      const fine = randomlyRefined(first(), random, 7);
      const coarse = coarsenSpace(
        fine,
        sequence(fine.elements).filter(() => random() < 0.9),
      );
      expect(coarse.elements).toBeLessThan(fine.elements);
      expect(overlaySpaces(coarse, fine).elements).toBe(fine.elements);
      expectSoundBasis(coarse, random);
    });
  });

  test("grow by a bounded number of elements for each marked one", () => {
    // Each round marks one of the finest elements. Without a bound, later rounds would cost more than earlier ones.
    const random = randomNumbers(3);
    let { forest: mesh, family } = first();
    const sizes = tabulate(31, () => {
      const top = largest(mesh.level);
      const finest = [...sequence(mesh.leaves.length)].filter((element) => mesh.level[mesh.leaves[element]] === top);
      return (mesh = refinedMesh(mesh, family.neighbourhood, [pick(random, finest)])).leaves.length;
    });
    expect(sizes[30] - sizes[20]).toBeLessThan(1.5 * (sizes[20] - sizes[10]));
  });

  test("refuse what is no element, no refinement or too deep", async () => {
    const space = first();
    await expectRefusal(() => refineSpace(space, [space.elements]), "invalid-argument", /there is no element/);
    await expectRefusal(() => refineSpace(splineSpace(space.geometry), [0]), "invalid-argument", /hierarchicalSpace/);
    await expectRefusal(
      () => transferField(quasiInterpolant(refineSpace(space, [0]), 1), space),
      "invalid-argument",
      /coarser/,
    );
    await expectRefusal(
      () => overlaySpaces(space, hierarchicalSpace(space.geometry, { degree: 1 })),
      "invalid-argument",
      /same geometry/,
    );
    await expectRefusal(
      () => hierarchicalSpace(box(1), { refine: [{ at: [0], times: 40 }] }),
      "invalid-argument",
      /at most 36 times/,
    );
  });
});

function coarsest(space: TreeSpace): TreeSpace {
  return largest(space.levels) === 0 ? space : coarsest(coarsenSpace(space, sequence(space.elements)));
}

test("a uniform refinement is the tensor space with twice the subdivisions", () => {
  const square = shape({ shape: "box" });
  const fine = refineUniformly(hierarchicalSpace(square, { degree: 2, subdivisions: 3 }));
  expect([fine.elements, fine.dofs]).toEqual([6 * 6, 8 * 8]);
  expectClose(quasiInterpolant(fine, "k * x^2 * y", { k: 4 }).at([0.5, 0.3]), 0.3, 1e-12);
});
