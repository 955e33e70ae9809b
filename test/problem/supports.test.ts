import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { axisymmetric, integrate, patchGeometry, type Problem, shape, solve, splineSpace } from "../../src/index.js";
import { formatField, parseGeometry } from "../../src/io/index.js";
import { solve as solveInNode } from "../../src/node/main.js";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expectClose, expectRefusal } from "../support/checks.js";
import { temporaryFolder } from "../support/cli.js";

const E = 1000;
const NU = 0.3;
const STEEL = { type: "elasticity", young: E, poissonRatio: NU } as const;
const SHEET = { ...STEEL, plane: "stress" } as const;
const SPACES: Record<string, Problem["space"]> = {
  bspline: { degree: 2, subdivisions: 3 },
  hierarchical: { degree: 2, subdivisions: 3, refine: [{ where: "x < 0.4" }] },
  tspline: { type: "tspline", subdivisions: 3 },
  lagrange: { type: "lagrange", degree: 2, subdivisions: 3 },
  dg: { type: "dg", degree: 2, subdivisions: 3 },
};
const everySpace = test.each(Object.entries(SPACES));

const quad = (x0, x1, y0, y1) => ({
  degree: 1,
  knots: [
    [0, 0, 1, 1],
    [0, 0, 1, 1],
  ],
  points: [
    [x0, y0],
    [x1, y0],
    [x0, y1],
    [x1, y1],
  ],
});
const TWO_BLOCKS = { patches: [quad(0, 1, 0, 1), quad(1, 2, 0, 1)], subdomains: { soft: [0], hard: [1] } };

/** The radial displacement of a pipe of radii 1 and 2 in plane strain, under the inner pressure 2 (Lamé). */
const pipe = (r) => ((1 + NU) / E) * (2 / 3) * ((1 - 2 * NU) * r + 4 / r);

describe("loads", () => {
  test("a force and a torque have the given resultants, whatever the size and the place of the part", async () => {
    const number = fc.integer({ min: -9, max: 9 });
    const vector = fc.tuple(number, number, number);
    await fc.assert(
      fc.asyncProperty(vector, vector, vector, fc.constantFrom(1e-3, 1, 1e3), async (force, torque, place, unit) => {
        const min = place.map((x) => x * unit);
        const max = min.map((x, k) => x + [2, 1, 0.5][k] * unit);
        const centre = `[${max[0]}, ${(min[1] + max[1]) / 2}, ${(min[2] + max[2]) / 2}]`;
        // A soft foundation bears the loads, and its pull is known at every point.
        const { integrals } = await solve({
          geometry: { shape: "box", min, max },
          space: { degree: 2, subdivisions: 1 },
          equation: STEEL,
          parameters: { k: E / unit },
          boundary: [
            { on: "left", robin: { coefficient: "k" } },
            { on: "right", force, torque: torque.map((x) => x * unit) },
          ],
          integrals: {
            force: { on: "left", of: "k * u" },
            torque: { on: "left", of: `cross([x, y, z] - ${centre}, k * u) / ${unit}` },
          },
        });
        expectClose([1, integrals!.force, integrals!.torque], [1, force, torque], 1e-7);
      }),
      { numRuns: 6 },
    );
  });

  test.each(["bspline", "lagrange"] as const)(
    "a total flux leaves through the supports of a curved %s domain",
    async (type) => {
      const { reactions } = await solve({
        geometry: { shape: "annulus", angle: 90 },
        space: { type, subdivisions: 4 },
        equation: { type: "poisson" },
        boundary: [
          { on: "inner", dirichlet: 0 },
          { on: "outer", force: 7 },
        ],
        quadrature: 6,
      });
      expectClose(reactions, [-7], 1e-8);
    },
  );

  test("a torque in the plane shears a ring as theory says", async () => {
    const { probes } = await solve({
      geometry: { shape: "annulus", inner: 1, outer: 2 },
      space: { type: "nurbs", subdivisions: 6 },
      equation: STEEL,
      boundary: [
        { on: "inner", dirichlet: 0 },
        { on: "outer", torque: 5 },
      ],
      probes: [[2, 0]],
    });
    expectClose(probes, [0, (5 / (4 * Math.PI * (E / 2.6))) * (2 - 1 / 2)], 1e-4);
  });

  everySpace("a column bears its weight, on %s", async (_, space) => {
    const { reactions, probes } = await solve({
      geometry: { shape: "box", max: [1, 2] },
      space,
      equation: { ...SHEET, poissonRatio: 0, density: 3, gravity: [0, -10] },
      boundary: [{ on: "bottom", dirichlet: 0 }],
      probes: [[0.3, 2]],
    });
    expectClose(reactions, [0, 60], 1e-8);
    expectClose(probes, [0, (-30 * 4) / (2 * E)], 1e-8);
  });

  test.each([
    ["stress", -E * 0.01],
    ["strain", (-E * 0.01) / (1 - NU)],
  ] as const)("a heated bar between walls is compressed, in plane %s and however it is held", async (plane, stress) => {
    for (const [space, hold] of [
      [SPACES.bspline, { dirichlet: [0, null] }],
      [SPACES.bspline, { dirichlet: [0, null], nitsche: true }],
      [SPACES.dg, { dirichlet: [0, null] }],
      [{ ...SPACES.dg, scheme: "incomplete" }, { dirichlet: [0, null] }],
      [SPACES.lagrange, { slip: true }],
      [SPACES.bspline, { slip: true }],
    ] as const) {
      const { probes, reactions } = await solve({
        geometry: TWO_BLOCKS,
        space,
        equation: { ...STEEL, plane, expansion: 1e-4, temperature: 100 },
        boundary: [
          { on: { where: "x == 0" }, ...hold },
          { on: { where: "x == 2" }, ...hold },
          { on: { point: [0.5, 0.5] }, dirichlet: [null, 0] },
        ],
        probes: [{ at: [1.3, 0.4], of: "stress" }],
      });
      expectClose(probes, [stress, 0, 0, 0], 1e-7);
      expectClose(reactions, [-stress, 0, stress, 0, 0, 0], 1e-7);
    }
  });

  test("a saved temperature with a constant gradient bends a free sheet without stress", async () => {
    const geometry = { shape: "box", max: [2, 1] } as const;
    const heat = await solve({
      geometry,
      space: SPACES.lagrange,
      equation: { type: "poisson" },
      boundary: [{ on: "all", dirichlet: "50 * y" }],
    });
    const path = join(temporaryFolder(), "heat.json");
    writeFileSync(path, formatField(heat.field));
    const { probes, accuracy } = await solveInNode({
      geometry,
      space: { degree: 2, subdivisions: 2 },
      parameters: { field: "1e-4" },
      equation: { ...SHEET, expansion: "field", temperature: { field: path } },
      accuracy: 0.01,
      probes: [{ at: [1.3, 0.8], of: "[strain[0, 0], vonMises]" }],
    });
    expectClose(probes, [0.004, 0], 1e-5);
    expect(accuracy).toBeLessThan(1e-10);
  });
});

describe("materials", () => {
  const lambda = (E * NU) / ((1 + NU) * (1 - 2 * NU));
  const mu = E / (2 * (1 + NU));
  const voigt = [0, 1, 2, 3, 4, 5].map((i) =>
    [0, 1, 2, 3, 4, 5].map((j) => (i < 3 && j < 3 ? lambda + 2 * mu * Number(i === j) : mu * Number(i === j))),
  );

  test.each([{ plane: "strain" }, { plane: "stress" }, { axisymmetric: true }] as const)(
    "Voigt's matrix of an isotropic material is that material, with %j",
    async (keys) => {
      const [given, expected] = await Promise.all(
        [{ stiffness: voigt }, { young: E, poissonRatio: NU }].map((material) =>
          solve({
            geometry: { shape: "box", min: [1, 0], max: [2, 1] },
            space: SPACES.bspline,
            equation: { type: "elasticity", ...material, ...keys, expansion: 1e-3, temperature: "x * y" },
            boundary: [
              { on: "bottom", dirichlet: 0 },
              { on: "right", pressure: 1 },
            ],
            probes: [{ at: [1.5, 0.7], of: "principalStress" }],
          }),
        ),
      );
      expectClose(given.probes, expected.probes, 1e-9);
    },
  );

  test("an orthotropic sheet stretches by its compliance", async () => {
    const { probes } = await solve({
      geometry: { shape: "box" },
      space: SPACES.bspline,
      equation: {
        type: "elasticity",
        stiffness: [
          [5, 1, 0],
          [1, 2, 0],
          [0, 0, 4],
        ],
      },
      boundary: [
        { on: ["left", "bottom"], slip: true },
        { on: "right", force: [9, 0] },
      ],
      probes: [[1, 1]],
    });
    expectClose(probes, [2, -1], 1e-9);
  });

  test("principal stresses are sorted, and have the invariants of the stress", async () => {
    const entry = fc.integer({ min: -3, max: 3 });
    await fc.assert(
      fc.asyncProperty(fc.array(entry, { minLength: 6, maxLength: 6 }), async ([a, b, c, d, e, f]) => {
        const { field } = await solve({
          geometry: { shape: "box", max: [1, 1, 1] },
          space: { degree: 1, subdivisions: 1 },
          equation: { ...STEEL, young: 1 },
          boundary: [{ on: "all", dirichlet: [`${a} * x + ${d} * y`, `${b} * y + ${e} * z`, `${c} * z + ${f} * x`] }],
        });
        const at = (of) => field.at<number[]>([0.5, 0.5, 0.5], of);
        const [p, q, r] = at("principalStress");
        expect(Math.min(p - q, q - r)).toBeGreaterThan(-1e-9);
        expectClose(
          [1, p + q + r, p * p + q * q + r * r, p * q * r],
          at("[1, tr(stress), dot(stress, stress), det(stress)]"),
          1e-7,
        );
      }),
      { numRuns: 12 },
    );
  });

  test("subdomains are named, and layers conduct in series", async () => {
    const { reactions } = await solve({
      geometry: TWO_BLOCKS,
      equation: { type: "poisson", diffusion: { bySubdomain: { soft: 1, rest: 3 } } },
      boundary: [
        { on: { where: "x == 0" }, dirichlet: 0 },
        { on: { where: "x == 2" }, dirichlet: 1 },
      ],
    });
    expectClose(reactions, [-0.75, 0.75], 1e-8);
  });
});

describe("slip and cyclic symmetry", () => {
  const sector = { shape: "annulus", inner: 1, outer: 2, angle: 35 } as const;
  const fine = [
    [{ subdivisions: 6 }, 1e-4],
    [{ type: "lagrange", degree: 2, subdivisions: 12 }, 2e-3],
  ] as const;

  test.each(fine)("a sector that slips on its cuts stands for the pipe, on %j", async (space, tolerance) => {
    const { probes, reactions } = await solve({
      geometry: sector,
      space,
      equation: STEEL,
      boundary: [
        { on: "inner", pressure: 2 },
        { on: "start", slip: true },
        { on: "end", slip: true },
      ],
      probes: [[1, 0]],
    });
    expectClose(probes, [pipe(1), 0], tolerance);
    const angle = (35 * Math.PI) / 180;
    expectClose(reactions, [0, -2, -2 * Math.sin(angle), 2 * Math.cos(angle)], 1e-5);
  });

  test.each([1, 2])("simplices of degree %i slide along a curved wall", async (degree) => {
    const { probes } = await solve({
      geometry: { shape: "annulus", inner: 1, outer: 2 },
      space: { type: "lagrange", degree, subdivisions: 4 },
      equation: STEEL,
      boundary: [
        { on: "inner", dirichlet: ["-y", "x"] },
        { on: "outer", slip: true },
      ],
      probes: [[1.5, 0]],
    });
    expectClose(probes, [0, 1.5], 0.01);
  });

  test.each([...fine, [{ subdivisions: 6, refine: [{ where: "y < 0.05" }] }, 1e-4] as const])(
    "tied cuts turn vectors, on %j",
    async (space, tolerance) => {
      const { probes, warnings } = await solve({
        geometry: sector,
        space,
        equation: STEEL,
        boundary: [
          { on: "inner", pressure: 2 },
          { on: "start", periodic: "end" },
        ],
        probes: [[1, 0]],
      });
      expectClose(probes, [pipe(1), 0], tolerance);
      expect(warnings).toEqual([expect.stringMatching(/against rotation.*rigid motion/)]);
    },
  );

  test("a solid sector with its axis has the modes of the whole that have its symmetry", async () => {
    const rod = {
      equation: { ...STEEL, poissonRatio: 0 },
      space: { type: "nurbs", degree: 3, subdivisions: [1, 1, 3] },
      modes: 2,
    } as const;
    const { eigenvalues } = await solve({
      ...rod,
      geometry: { shape: "annulus", inner: 0, outer: 1, angle: 90, height: 10 },
      boundary: [
        { on: "bottom", dirichlet: 0 },
        { on: "start", periodic: "end" },
      ],
    });
    // Torsion, and then stretching.
    expectClose(
      eigenvalues,
      [E / 2, E].map((modulus) => modulus * (Math.PI / 20) ** 2),
      1e-4,
    );
  });

  test("a nonlinear problem is periodic on simplices too", async () => {
    const { errors } = await solve({
      geometry: { shape: "box" },
      space: { type: "lagrange", degree: 2, subdivisions: [16, 2] },
      exact: "sin(2 * pi * x + 1)",
      equation: { type: "form", residual: "dot(grad(u), grad(v)) + (u + u^3 - (1 + 4 * pi^2) * exact - exact^3) * v" },
      boundary: [{ on: "left", periodic: "right" }],
    });
    expect(errors!.l2).toBeLessThan(1e-3);
  });
});

describe("points and edges", () => {
  everySpace("a beam on two points inside elements has the reactions of statics, on %s", async (_, space) => {
    const { reactions, probes, warnings } = await solve({
      geometry: { shape: "box", max: [4, 1] },
      space,
      equation: SHEET,
      boundary: [
        { on: { point: [0.5, 0.1] }, dirichlet: [0.25, 0] },
        { on: { point: [3, 0.1] }, dirichlet: [null, -0.5] },
        { on: { point: [2, 1] }, force: [0, -10] },
      ],
      probes: [[0.5, 0.1], { at: [3, 0.1], of: "u[1]" }],
    });
    expectClose(reactions, [0, 4, 0, 6], 1e-7);
    expectClose(probes, [0.25, 0, -0.5], 1e-9);
    expect(warnings).toEqual(
      [0, 1].map((k) => expect.stringContaining(`boundary[${k}] bears a load on a single point`)),
    );
  });

  test.each([
    { degree: 2, subdivisions: 2 },
    { degree: 2, subdivisions: 2, refine: [{ at: [0, 0, 0] }] },
    { type: "lagrange", degree: 2, subdivisions: 2 },
  ] as const)("a block rests on two edges and is loaded along a third, on %j", async (space) => {
    const { reactions, field } = await solve({
      geometry: { shape: "box", max: [4, 1, 1] },
      space,
      equation: STEEL,
      boundary: [
        { on: { edge: [0, 0.5, 0] }, dirichlet: [0, 0, "0.1 * y^2"] },
        { on: { edge: [4, 0.5, 0] }, dirichlet: [null, null, 0] },
        { on: { edge: [1, 0, 1] }, force: [0, 0, -8] },
      ],
    });
    expectClose(reactions, [0, 0, 4, 0, 0, 4], 1e-7);
    expectClose(field.at([0, 0.37, 0]), [0, 0, 0.1 * 0.37 ** 2], 1e-8);
  });

  test("an edge runs on across patches and cells, up to its corners", async () => {
    const cube = (x) => ({
      degree: 1,
      knots: [0, 1, 2].map(() => [0, 0, 1, 1]),
      points: [0, 1, 2, 3, 4, 5, 6, 7].map((k) => [x + (k & 1), (k >> 1) & 1, k >> 2]),
    });
    const patches = [cube(0), cube(1)];
    const vertices = [...Array(12).keys()].map((k) => [k % 3, Math.floor(k / 3) % 2, Math.floor(k / 6)]);
    const paths = [
      [1, 3],
      [1, 6],
      [3, 1],
      [3, 6],
      [6, 1],
      [6, 3],
    ];
    const cells = [0, 1].flatMap((first) => paths.map(([a, b]) => [first, first + a, first + a + b, first + 10]));
    for (const geometry of [{ patches }, { vertices, cells, cellType: "tetrahedron" }] as const) {
      const { probes } = await solve({
        geometry,
        space: { degree: 2, ...("patches" in geometry && { subdivisions: 1 }) },
        equation: { type: "poisson", reaction: 1 },
        boundary: [{ on: { edge: [0.3, 0, 0] }, dirichlet: 1 }],
        probes: [
          [1.8, 0, 0],
          [0, 0.9, 0],
        ],
      });
      expect(probes![0]).toBeCloseTo(1, 9);
      expect(probes![1]).toBeLessThan(0.9);
    }
  });

  test("a physical point of a Gmsh file is a support by its name", async () => {
    const file = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n0 7 "pin"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes
$Elements\n3\n1 15 2 7 1 3\n2 2 2 1 1 1 2 3\n3 2 2 1 1 1 3 4\n$EndElements\n`;
    const { probes } = await solve({
      geometry: parseGeometry(file),
      equation: SHEET,
      boundary: [
        { on: { where: "x == 0" }, slip: true },
        { on: "pin", dirichlet: [null, 0] },
        { on: { where: "x == 1" }, force: [1, 0] },
      ],
      probes: [[1, 0]],
    });
    expectClose(probes, [1 / E, NU / E], 1e-9);
  });

  test("a plate on three corners twists under a load on the fourth", async () => {
    const { probes, reactions } = await solve({
      geometry: { shape: "box" },
      space: { subdivisions: 2 },
      equation: { type: "plate", poissonRatio: NU },
      boundary: [
        { on: [{ point: [1, 0] }, { point: [0, 1] }], dirichlet: 0 },
        { on: { point: [0, 0] }, dirichlet: 0 },
        { on: { point: [1, 1] }, force: 1 },
      ],
      probes: [[1, 1]],
    });
    expectClose([probes, reactions], [1 / (2 * (1 - NU)), -2, 1], 1e-9);
  });
});

describe("free bodies", () => {
  everySpace("a sheet that is pulled at both ends has no rigid motion, on %s", async (_, space) => {
    const { probes, warnings } = await solve({
      geometry: { shape: "box", min: [-2, 1], max: [2, 2] },
      space,
      equation: SHEET,
      boundary: [{ on: ["left", "right"], pressure: -1 }],
      probes: [[2, 2]],
    });
    expectClose(probes, [2 / E, (-0.5 * NU) / E], 1e-8);
    expect(warnings).toEqual([expect.stringContaining("rigid motion")]);
  });

  test("a sheet on one pin may turn about it, and does not", async () => {
    const { integrals, probes } = await solve({
      geometry: { shape: "box", max: [2, 1] },
      space: SPACES.bspline,
      equation: SHEET,
      boundary: [
        { on: ["left", "right"], pressure: -1 },
        { on: { point: [0.5, 0.2] }, dirichlet: 0 },
      ],
      integrals: { turn: "(x - 0.5) * u[1] - (y - 0.2) * u[0]" },
      probes: [{ at: [0.5, 0.2], of: "[u[0], u[1], stress[0, 0]]" }],
    });
    expectClose([integrals!.turn, probes], [0, 0, 0, 1], 1e-9);
  });

  test("each of two bodies floats by itself", async () => {
    const { probes, warnings } = await solve({
      geometry: { patches: [quad(0, 1, 0, 1), quad(2, 4, 0, 1)] },
      space: SPACES.bspline,
      equation: { ...SHEET, expansion: 1, temperature: 1 },
      probes: [
        [1, 1],
        [4, 1],
      ],
    });
    expectClose(probes, [0.5, 0.5, 1, 0.5], 1e-8);
    expect(warnings).toHaveLength(2);
  });
});

describe("bodies of revolution", () => {
  everySpace("a solid cylinder with a source has a parabolic temperature, on %s", async (_, space) => {
    const { probes, reactions, integrals } = await solve({
      geometry: { shape: "box", max: [1, 3] },
      space,
      equation: { type: "poisson", source: 4, axisymmetric: true },
      boundary: [
        { on: ["top", "bottom"], neumann: 0 },
        { on: "rest", dirichlet: 0 },
      ],
      probes: [
        [0, 1],
        [0.5, 1],
      ],
      integrals: { volume: 1, curvature: "laplace(u)" },
    });
    expectClose(probes, [1, 0.75], 1e-8);
    expectClose(
      [reactions, integrals!.volume, integrals!.curvature],
      [-12, 3, -12].map((x) => x * Math.PI),
      1e-7,
    );
  });

  test.each(["bspline", "lagrange"] as const)("a spinning shaft has its stresses on the axis, on %s", async (type) => {
    const { probes, reactions } = await solve({
      geometry: { shape: "box" },
      space: { type, degree: type === "lagrange" ? 2 : 3, subdivisions: [24, 2] },
      equation: { ...STEEL, axisymmetric: true, source: ["x", 0] },
      boundary: [{ on: ["top", "bottom"], slip: true }],
      probes: [{ at: [0, 0.5], of: "[stress[0, 0], hoopStress, u[0]]" }],
    });
    const stress = (3 - 2 * NU) / (8 * (1 - NU));
    expectClose(probes, [stress, stress, 0], 2e-3);
    expect(reactions).toHaveLength(1);
  });

  test.each(["bspline", "lagrange"] as const)("heat spreads from the axis, on %s", async (type) => {
    const { probes } = await solve({
      geometry: { shape: "box" },
      space: { type, degree: 2, subdivisions: 2 },
      equation: { type: "heat", axisymmetric: true, initial: "x^2" },
      boundary: [{ on: "right", force: 4 * Math.PI }],
      time: { end: 1, steps: 2 },
      probes: [[0, 0.5, 1]],
    });
    expectClose(probes, [4], 1e-7);
  });

  test("a space on such a geometry integrates over the body", () => {
    const ball = splineSpace(axisymmetric(shape({ shape: "annulus", inner: 1, outer: 2, angle: 90 })));
    expectClose(integrate(ball, 1), (2 * Math.PI * 7) / 3, 1e-9);
  });
});

describe("reactions", () => {
  test.each([{ degree: 1, subdivisions: 4 }, SPACES.hierarchical, SPACES.lagrange])(
    "parts that share a corner get their own flux, on %j",
    async (space) => {
      for (const equation of [{ type: "poisson" }, { type: "form", bilinear: "dot(grad(u), grad(v))" }] as const) {
        const boundary = ["left", "right", "bottom", "top"].map((on) => ({ on, dirichlet: "x + 2 * y" }));
        const { reactions } = await solve({ geometry: { shape: "box" }, space, equation, boundary });
        expectClose(reactions, [-1, 1, -2, 2], 1e-8);
      }
    },
  );

  test("a reaction that is lost to rounding gets a warning", async () => {
    const wall = (hard) =>
      solve({
        geometry: TWO_BLOCKS,
        equation: { type: "poisson", diffusion: { byPatch: [1e-10, hard] } },
        boundary: [
          { on: { where: "x == 0" }, dirichlet: 0 },
          { on: { where: "x == 2" }, dirichlet: 1 },
        ],
        solver: { type: "direct" },
      });
    expect((await wall(6e7)).warnings).toEqual([expect.stringMatching(/reaction of boundary\[1\] is uncertain/)]);
    expect((await wall(1e-4)).warnings).toEqual([]);
  });
});

const HELD = { on: "left", dirichlet: 0 };
test.each([
  [{ boundary: [{ on: "right", force: [1, 0] }] }, "singular", /nothing holds the body in x.*out of balance/],
  [
    {
      boundary: [
        { on: "right", force: [0, 1] },
        { on: "left", force: [0, -1] },
      ],
    },
    "singular",
    /out of balance/,
  ],
  [
    { boundary: [HELD, { on: "right", force: ["y", 0] }] },
    "invalid-problem",
    /boundary\[1\].force: a total cannot depend/,
  ],
  [{ boundary: [HELD, { on: { point: [0, 0.5] }, dirichlet: [1, 0] }] }, "invalid-problem", /hold this point already/],
  [{ boundary: [HELD, { on: { point: [3, 0.5] }, dirichlet: 0 }] }, "outside-domain", /boundary\[1\].on: the point/],
  [{ boundary: [{ on: { point: [0, 0] }, pressure: 1 }] }, "invalid-problem", /takes "dirichlet" or "force" only/],
  [{ boundary: [{ on: { edge: [0, 0] }, dirichlet: 0 }] }, "invalid-problem", /only a solid has edges/],
  [
    { geometry: { shape: "box", max: [1, 1, 1] }, boundary: [{ on: { edge: [0, 0, 0] }, dirichlet: 0 }] },
    "invalid-problem",
    /equally near to two edges/,
  ],
  [{ boundary: [HELD, { on: "left", slip: true }] }, "invalid-problem", /has a condition already/],
  [
    { equation: { type: "poisson" }, boundary: [{ on: "left", pressure: 1 }] },
    "invalid-problem",
    /pressure: this is for a displacement/,
  ],
  [
    { equation: { type: "heat" }, time: { end: 1 }, boundary: [{ on: { point: [0, 0] }, dirichlet: 1 }] },
    "unsupported",
    /stationary problems/,
  ],
  [{ equation: { ...STEEL, temperature: 1 } }, "invalid-problem", /equation.expansion/],
  [
    {
      equation: {
        type: "elasticity",
        stiffness: [
          [1, 2, 0],
          [2, 1, 0],
          [0, 0, 1],
        ],
      },
    },
    "invalid-problem",
    /positive definite/,
  ],
  [
    {
      equation: {
        type: "elasticity",
        stiffness: [
          [2, 1, 0],
          [0, 2, 0],
          [0, 0, 1],
        ],
      },
    },
    "invalid-problem",
    /symmetric/,
  ],
  [
    { geometry: { shape: "disk" }, equation: { ...STEEL, axisymmetric: true } },
    "invalid-geometry",
    /reaches across the axis/,
  ],
  [
    { geometry: TWO_BLOCKS, equation: { ...STEEL, young: { bySubdomain: { sofft: 1 } } } },
    "invalid-problem",
    /Did you mean "soft"/,
  ],
  [
    {
      geometry: patchGeometry(TWO_BLOCKS.patches, { subdomains: TWO_BLOCKS.subdomains }),
      equation: { ...STEEL, young: { bySubdomain: { soft: 1 } } },
    },
    "invalid-problem",
    /"hard" has no value/,
  ],
] as const)("fault %# is refused with its place", (change, code, message) =>
  expectRefusal(
    () => solve({ geometry: { shape: "box" }, space: { subdivisions: 2 }, equation: STEEL, ...change } as Problem),
    code,
    message,
  ),
);

test("points are refused beside sides in one list, and as the part of an integral", async () => {
  const sheet = { geometry: { shape: "box" }, space: { subdivisions: 2 }, equation: STEEL };
  const corner = { point: [1, 1] };
  await expectRefusal(
    () => solve({ ...sheet, boundary: [{ on: ["left", corner], dirichlet: 0 }] }),
    "invalid-problem",
    /cannot mix sides with points/,
  );
  await expectRefusal(
    () => solve({ ...sheet, boundary: [HELD], means: { a: { on: corner, of: "u" } } }),
    "invalid-problem",
    /^means.a.on: points and edges take/,
  );
});
