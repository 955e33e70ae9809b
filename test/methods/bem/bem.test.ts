import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { tabulate } from "../../../src/base/arrays.js";
import type { PatchData } from "../../../src/geometry/patch.js";
import { field, patchGeometry, type Problem, type Result, shape, solve } from "../../../src/index.js";
import { CUBE, CUBE_ENERGY, PACMAN, PACMAN_ENERGY } from "../../../src/papers/adaptivity/bem.js";
import { type CurveFamily, curveFamily, markingVertices } from "../../../src/spaces/boundary/curves.js";
import { type TreeSpace, treeSpace } from "../../../src/spaces/tree/treeSpace.js";
import { flat, shell, surfaceOf } from "../../support/boundaries.js";
import { expectClose, expectRefusal, stepsOf } from "../../support/checks.js";

const INSIDE = { type: "laplace-bem" } as const;
const OUTSIDE = { type: "laplace-bem", region: "exterior" } as const;
const BOX = { shape: "box", min: [0, 0, 0], max: [1, 1, 1] } as const;
const CHARGED = [{ on: "all", dirichlet: 1 }];
const DIRICHLET = [{ on: "all", dirichlet: "exact" }];
const NEUMANN = [{ on: "all", neumann: "exact" }];
const COARSE = { degree: 0, subdivisions: 1 };

describe("Dirichlet data", () => {
  test("a flux that the space holds is found, with potentials and gradients close to faces, edges and corners", async () => {
    const points = [
      [0.5, 0.5, 0.5],
      [0.3, 0.4, 1e-9],
      [1e-6, 1e-6, 0.7],
      [1 - 1e-5, 1 - 1e-5, 1 - 1e-5],
    ];
    const result = await solve({
      geometry: BOX,
      space: { degree: 1, subdivisions: 2 },
      equation: INSIDE,
      exact: "x * y + z",
      boundary: DIRICHLET,
      probes: [...points, { at: [0.2, 0.7, 1e-3], of: "grad(u)" }],
      integrals: { dirichlet: "u * dn(u)", slope: { on: "front", of: "grad(u)" } },
    });
    expect(result.errors?.l2).toBeLessThan(2e-6);
    expect(result.errors?.energy).toBeLessThan(1e-6);
    expectClose(result.probes, [...points.map(([x, y, z]) => x * y + z), 0.7, 0.2, 1], 1e-6);
    expectClose(Object.values(result.flux ?? {}), [0, -0.5, 0.5, -0.5, 0.5, -1, 1], 1e-6);
    expectClose(Object.values(result.integrals ?? {}), [5 / 3, 0.5, 0.5, 1], 1e-6);
    expectClose(result.field.at([1, 0.25, 0.5]), 0.25, 1e-5);
  });

  test("normals are turned outward however the patches are written", async () => {
    const faces = shell(BOX);
    const orders = [
      [0, 1, 2, 3],
      [1, 0, 3, 2],
      [0, 2, 1, 3],
      [2, 0, 3, 1],
      [3, 2, 1, 0],
      [2, 3, 0, 1],
    ];
    const property = fc.asyncProperty(fc.array(fc.nat(5), { minLength: 6, maxLength: 6 }), async (picks) => {
      const patches = faces.map((face, k): PatchData => ({
        ...face,
        points: orders[picks[k]].map((i) => face.points[i]),
      }));
      const { reactions, probes } = await solve({
        geometry: { patches },
        space: COARSE,
        equation: INSIDE,
        boundary: [
          { on: { where: "x == 1" }, dirichlet: 1 },
          { on: "rest", dirichlet: "x" },
        ],
        probes: [[0.3, 0.2, 0.9]],
      });
      expectClose([reactions, probes], [1, -1, 0.3], 1e-6);
    });
    await fc.assert(property, { numRuns: 6 });
  });

  test("a spherical capacitor, as a shell with a cavity", async () => {
    const patches = [1, 2].flatMap((radius) => shell({ shape: "sphere", radius }));
    const { flux, probes } = await solve({
      geometry: { patches, subdomains: { core: [0, 1, 2, 3, 4, 5] } },
      space: COARSE,
      equation: INSIDE,
      boundary: [
        { on: "core", dirichlet: 1 },
        { on: "rest", dirichlet: 0 },
      ],
      probes: [[0, 1.5, 0]],
    });
    expectClose(flux?.core, 8 * Math.PI, 1e-6);
    expectClose(probes, [1 / 3], 1e-6);
  });

  test("two spheres have the charge that their images give", async () => {
    const patches = [-1.5, 1.5].flatMap((shift) => shell({ shape: "sphere" }, ([x, y, z]) => [x + shift, y, z]));
    const { energy } = await solve({
      geometry: { patches },
      space: { degree: 2, subdivisions: 2 },
      equation: OUTSIDE,
      boundary: CHARGED,
    });
    const angle = Math.acosh(1.5);
    const series = tabulate(60, (k) => (-1) ** k / Math.sinh((k + 1) * angle)).reduce((a, b) => a + b);
    expectClose(energy, 8 * Math.PI * Math.sinh(angle) * series, 1e-5);
  });

  test.each([1e-9, 0.5, 1, 1e9])("curves of the size %s", async (radius) => {
    const common = {
      geometry: { shape: "disk", radius },
      parameters: { r: radius },
      space: { degree: 4 },
      boundary: DIRICHLET,
    } as const;
    const inside = await solve({ ...common, equation: INSIDE, exact: "3 + x / r", probes: [[radius * (1 - 1e-9), 0]] });
    const outside = await solve({
      ...common,
      equation: OUTSIDE,
      exact: "3 + r * x / (x^2 + y^2)",
      probes: [
        [2 * radius, 0],
        [0, 1e4 * radius],
      ],
    });
    expectClose([inside.probes, outside.probes], [4, 3.5, 3], 1e-8);
    expectClose([inside.energy, outside.energy], [Math.PI / 2, Math.PI / 2], 1e-9);
  });

  test("two wires have the capacitance pi / acosh(d / 2 r)", async () => {
    const patches = [-2, 2].flatMap((shift) => shell({ shape: "disk" }, ([x, y]) => [x + shift, y]));
    const { reactions } = await solve({
      geometry: { patches },
      equation: OUTSIDE,
      boundary: [
        { on: { where: "x < 0" }, dirichlet: 1 },
        { on: "rest", dirichlet: 0 },
      ],
    });
    expectClose(
      reactions,
      [-1, 1].map((sign) => (sign * Math.PI) / Math.acosh(2)),
      1e-8,
    );
  });

  test("a disc has the capacitance 8 R, and a slit in a field its dipole", async () => {
    const disc = {
      geometry: { shape: "disk", patches: 5 },
      equation: { ...OUTSIDE, dimension: 3 },
      boundary: CHARGED,
    } as const;
    const [coarse, fine] = await Promise.all(
      [3, 6].map((subdivisions) => solve({ ...disc, space: { degree: 1, subdivisions } })),
    );
    // The square of the error is proportional to h.
    expectClose(2 * fine.energy - coarse.energy, 8, 1e-3);
    const { probes } = await solve({
      geometry: { patches: [flat([-1, 0], [1, 0])] },
      space: { degree: 2, subdivisions: 2 },
      equation: OUTSIDE,
      boundary: [{ on: "all", dirichlet: "x" }],
      adapt: { maxDofs: 50 },
      probes: [[2, 0]],
    });
    expectClose(probes, [2 - Math.sqrt(3)], 1e-5);
  });

  test("compression and CG give what the direct solver does, in few iterations", async () => {
    const problem = { geometry: BOX, space: { degree: 1, subdivisions: 10 }, boundary: CHARGED };
    const direct = await solve({ ...problem, equation: OUTSIDE });
    const compressed = await solve({ ...problem, equation: { ...OUTSIDE, compression: "aca" } });
    expect([direct.solver.type, compressed.solver.type]).toEqual(["direct", "cg"]);
    expect(compressed.solver.iterations).toBeLessThan(30);
    expectClose(compressed.energy, direct.energy, 1e-7);
    expect((await solve({ ...problem, space: { degree: 0, subdivisions: 15 }, equation: OUTSIDE })).solver.type).toBe(
      "cg",
    );
  });
});

describe("Neumann data", () => {
  test.each(["direct", "cg"] as const)(
    "a potential that the space holds is found by %s, and the estimator vanishes",
    async (type) => {
      const result = await solve({
        geometry: BOX,
        space: { degree: 1, subdivisions: 1 },
        equation: INSIDE,
        exact: "x * y + z",
        boundary: NEUMANN,
        solver: { type },
        adapt: { maxSteps: 1 },
        probes: [[0.3, 0.4, 1e-7]],
      });
      expect(result.errors?.l2).toBeLessThan(1e-6);
      expect(result.estimate).toBeLessThan(1e-4);
      expectClose(result.probes, [0.12 - 0.75], 1e-6);
      expect(result.warnings).toEqual([expect.stringContaining("constant free")]);
    },
  );

  test("the constants on bodies in the domain are found", async () => {
    const sphere = await solve({
      geometry: { shape: "sphere", radius: 2 },
      space: { degree: 1, subdivisions: 1 },
      equation: OUTSIDE,
      boundary: [{ on: "all", neumann: -1 }],
      probes: [[0, 0, 8]],
    });
    expectClose([sphere.field.at([2, 0, 0]), sphere.probes], [2, 0.5], 1e-6);
    const ring = await solve({
      geometry: { shape: "annulus" },
      equation: INSIDE,
      exact: "log(x^2 + y^2) / 2",
      boundary: NEUMANN,
      probes: [[1.5, 0]],
    });
    expectClose(ring.probes, [Math.log(0.75)], 1e-10);
  });

  test("flow across a slit has the energy pi, and adaptivity gets there at the rate p + 1/2", async () => {
    const steps = await stepsOf({
      geometry: { patches: [flat([-1, 0], [1, 0])] },
      space: { degree: 1, subdivisions: 2 },
      equation: OUTSIDE,
      boundary: [{ on: "all", neumann: 1 }],
      adapt: { maxDofs: 100 },
    });
    const a = steps[steps.length - 6];
    const b = steps[steps.length - 1];
    const error = ({ energy }: Result) => Math.sqrt(Math.PI - energy);
    expectClose(Math.log(error(a) / error(b)) / Math.log(b.dofs / a.dofs), 1.5, 0.15);
    expectClose((a.estimate ?? 0) / error(a), (b.estimate ?? 0) / error(b), 0.2);
  });
});

describe("adaptivity", () => {
  function expectConvergence(steps: readonly Result[], known: number): void {
    for (const [k, { energy, estimate = 0 }] of steps.entries()) {
      expect(energy).toBeLessThan(known);
      expect(energy).toBeGreaterThan((steps[k - 1]?.energy ?? 0) * (1 - 1e-7));
      expect(estimate / Math.sqrt(known - energy)).toBeGreaterThan(0.8);
      expect(estimate / Math.sqrt(known - energy)).toBeLessThan(5);
    }
  }

  test("on the cube the energy grows towards its limit and equals the charge, with HB, THB and T-splines", async () => {
    const graded = {
      degree: 1,
      subdivisions: 3,
      admissibility: { type: "H" },
      refine: [{ at: [0, 0, 0], times: 3 }],
    } as const;
    const [hb, thb] = await Promise.all(
      (["hb", "thb"] as const).map((hierarchy) => solve({ ...CUBE, space: { ...graded, hierarchy } })),
    );
    expectClose(hb.field.at([0.003, 0.02, 0]), thb.field.at([0.003, 0.02, 0]), 1e-9);
    for (const space of [COARSE, { type: "tspline", subdivisions: 1 } as const]) {
      const steps = await stepsOf({ ...CUBE, space, adapt: { maxSteps: 5 } });
      expectConvergence(steps, CUBE_ENERGY);
      for (const { energy, flux } of steps) expectClose(flux?.all, energy, 1e-12);
    }
  });

  test("on the pacman knots pile up at the tip, the other corners lose all smoothness, and the net flux vanishes", async () => {
    const steps = await stepsOf({
      ...PACMAN,
      space: { degree: 3, subdivisions: 1 },
      adapt: { theta: 0.75, maxSteps: 29 },
    });
    expectConvergence(steps, PACMAN_ENERGY);
    const { field, flux, energy } = steps[28];
    const { forest: mesh, family, levels } = field.space as TreeSpace;
    const startingAt = (x: number) => mesh.leaves.findIndex((node) => mesh.low[node] === x);
    expect([2, 4].map((x) => (family as CurveFamily).multiplicityAt(mesh, startingAt(x)))).toEqual([4, 4]);
    expect(levels[startingAt(3)]).toBe(Math.max(...levels));
    expect(Math.abs(flux?.all ?? 1)).toBeLessThan(1e-4 * Math.abs(steps[0].flux?.all ?? 0));
    expectClose(energy, PACMAN_ENERGY, 1e-10);
  });

  test("marking vertices keeps neighbours within one level and the spaces nested, and marking all bisects", () => {
    const family = curveFamily(surfaceOf(shape({ shape: "disk" })), { degree: 2, subdivisions: 2 });
    const first = markingVertices(treeSpace(family, family.coarsest));
    const halved = first.refinement.refined(tabulate(8, (vertex) => vertex));
    expect([halved.elements, halved.dofs]).toEqual([16, first.dofs + 8]);
    expect([first.refinement.refined([1]).elements, first.refinement.refined([1]).dofs]).toEqual([8, first.dofs + 1]);
    const property = fc.property(
      fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 3 }), { maxLength: 12 }),
      (rounds) => {
        const last = rounds.reduce(
          (space, picks) => space.refinement.refined(picks.map((pick) => pick % space.elements)) as TreeSpace,
          first,
        );
        const { levels, forest: mesh } = last;
        for (let cell = 1; cell < levels.length; cell++)
          if (!mesh.firstLeaf.includes(cell)) expect(Math.abs(levels[cell] - levels[cell - 1])).toBeLessThanOrEqual(1);
        for (const { facets } of last.geometry.interfaces) {
          const [a, b] = facets.map((facet) => levels[mesh.firstLeaf[(facet >> 1) + (facet & 1)] - (facet & 1)]);
          expect(Math.abs(a - b)).toBeLessThanOrEqual(1);
        }
        const coefficients = new Float64Array(first.dofs).map((_, i) => Math.sin(i));
        const coarse = field(first, coefficients);
        const fine = field(last, last.refinement.transfer(first, coefficients));
        for (const t of [0.1, 1.7, 3.3, 5])
          expect(fine.at([Math.cos(t), Math.sin(t)])).toBeCloseTo(coarse.at([Math.cos(t), Math.sin(t)]), 11);
      },
    );
    fc.assert(property, { numRuns: 20 });
  });

  test("the residual is orthogonal to the space: the error in the norm of V is what the energy lacks", async () => {
    const { energy, errors } = await solve({
      geometry: { shape: "disk" },
      space: { degree: 1, subdivisions: 2 },
      equation: INSIDE,
      exact: "x^3 - 3 * x * y^2",
      boundary: DIRICHLET,
    });
    expectClose(errors?.energy, Math.sqrt(1.5 * Math.PI - energy), 1e-3);
  });
});

describe("refusals", () => {
  const base: Problem = { geometry: BOX, space: COARSE, equation: INSIDE, boundary: CHARGED };
  const overlapping = [0, 0.5].flatMap((shift) => shell({ shape: "sphere" }, ([x, y, z]) => [x + shift, y, z]));
  test.each<[Partial<Problem>, Parameters<typeof expectRefusal>[1], RegExp]>([
    [
      { geometry: { patches: shell(BOX).slice(1) } },
      "invalid-geometry",
      /^geometry: the boundary is not closed at side \w+ of patch \d/,
    ],
    [{ geometry: { patches: [...shell(BOX), shell(BOX)[2]] } }, "invalid-geometry", /patch 2 and patch 6 lie on top/],
    [{ geometry: patchGeometry(overlapping) }, "invalid-geometry", /patch 0 and patch 6 touch or overlap/],
    [
      {
        probes: [
          [0.5, 0.5, 0.5],
          [0.5, 0.5, 1.000001],
        ],
      },
      "outside-domain",
      /^probes\[1\]: .* is outside the body/,
    ],
    [{ equation: OUTSIDE, probes: [[0.5, 0.5, 0.999999]] }, "outside-domain", /^probes\[0\]: .* is inside a body/],
    [{ probes: [[1, 0.3, 0.2]] }, "outside-domain", /^probes\[0\]: .* lies on the boundary/],
    [{ probes: [[0.3, 0.2]] }, "invalid-problem", /^probes\[0\]: expected a point of 3/],
    [{ boundary: [{ on: "left", dirichlet: 1 }] }, "invalid-problem", /side u1 of patch 0 has no condition/],
    [
      {
        boundary: [
          { on: "left", dirichlet: 1 },
          { on: "rest", neumann: 0 },
        ],
      },
      "unsupported",
      /^boundary\[1\]: .* not both/,
    ],
    [{ boundary: [{ on: "all", dirichlet: "log(x - 0.5)" }] }, "not-finite", /^boundary\[0\]\.dirichlet: /],
    [{ boundary: [{ on: "all", neumann: 1 }], space: { degree: 1 } }, "invalid-problem", /add up to 6 /],
    [{ boundary: [{ on: "all", neumann: 0 }] }, "unsupported", /^space\.degree: Neumann data need continuous/],
    [{ geometry: { shape: "disk" }, space: { type: "nurbs" } }, "unsupported", /^space\.type: /],
    [{ modes: 3 }, "unsupported", /^modes: /],
    [{ solver: { type: "gmres" } }, "unsupported", /^solver\.type: /],
    [
      { space: { degree: 0, subdivisions: 70 }, solver: { type: "direct" } },
      "too-large",
      /dense matrix of 29,400 unknowns/,
    ],
  ])("case %#", (change, code, message) => expectRefusal(() => solve({ ...base, ...change }), code, message));
});
