import { expect, test } from "vitest";
import { randomNumbers } from "../../src/base/arrays.js";
import { type ErrorCode, patchGeometry, type Problem, solve } from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { bentPair, fan, fanCorners, turnedPatch } from "../support/fans.js";

const PLATE = { type: "plate", poissonRatio: 0.3 } as const;
const PENTAGON = {
  shape: "polygon",
  points: [
    [0, 0],
    [2, 0],
    [2.4, 1.2],
    [1, 0.9],
    [-0.2, 1.5],
  ],
} as const;
const HEIGHT = Math.sqrt(3) / 2;
const TRIANGLE = {
  shape: "polygon",
  points: [
    [0, 0],
    [1, 0],
    [0.5, HEIGHT],
  ],
} as const;

test("a simply supported triangle picks C1 splines, and bends and vibrates as the closed forms say", async () => {
  const plate = {
    geometry: TRIANGLE,
    boundary: [{ on: "all", simplySupported: 0 }],
    space: { degree: 6, subdivisions: 2 },
  };
  // The deflection is a polynomial of degree 5, with the peak q a^4 / (972 D) for the height a.
  const bent = await solve({ ...plate, equation: { ...PLATE, source: 1 }, probes: [[0.5, HEIGHT / 3]] });
  expect(bent.field.space.type).toBe("c1");
  expectClose(bent.probes, [HEIGHT ** 4 / 972], 1e-10);
  expectClose(bent.reactions, [-HEIGHT / 2], 1e-10);
  const { eigenvalues } = await solve({ ...plate, equation: PLATE, modes: 3 });
  expectClose(
    eigenvalues,
    [3, 7, 7].map((k) => ((16 * k * Math.PI ** 2) / 9) ** 2),
    1e-4,
  );
});

test.each(["clamped", "simplySupported"])("a cubic is found from any mix of sides with %s ones", async (kind) => {
  const { errors } = await solve({
    geometry: PENTAGON,
    space: {
      degree: 4,
      subdivisions: 4,
      refine: [
        { at: [1, 0], times: 2 },
        { at: [1, 0.9], times: 2 },
      ],
    },
    equation: PLATE,
    exact: "1 + x^3 - 2 * x * y^2 + y^2 - y",
    boundary: [
      { on: { where: "y < 1e-9 && x < 1" }, clamped: "exact" },
      { on: "edge2", simplySupported: "exact" },
      { on: "rest", [kind]: "exact" },
    ],
  });
  expect(errors!.h2).toBeLessThan(1e-8);
});

test("a cantilever with free sides bends like a beam", async () => {
  const { probes } = await solve({
    geometry: { shape: "box", min: [0, 0], max: [1, 1], patches: [2, 2] },
    space: { degree: 4, subdivisions: 2 },
    equation: { type: "plate", poissonRatio: 0, source: 1 },
    boundary: [{ on: "left", clamped: 0 }],
    probes: [[1, 0.3]],
  });
  expectClose(probes, [1 / 8], 1e-10);
});

test.each(["clamped", "simplySupported"])("curved %s sides with data converge at the best rate", async (kind) => {
  const errors = [];
  for (const subdivisions of [6, 12]) {
    const problem = { geometry: bentPair(), space: { subdivisions }, exact: "sin(2 * x + y)" };
    errors.push((await solve({ ...problem, equation: PLATE, boundary: [{ on: "all", [kind]: "exact" }] })).errors!.h2!);
  }
  expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(1.9);
});

test("where the curvature of a smooth boundary jumps, a condition may end", async () => {
  // The top is straight on the left, and a parabola on the right.
  const knots = [
    [0, 0, 0, 1, 1, 1],
    [0, 0, 1, 1],
  ];
  const half = (from: number, rise: number) => ({
    degree: [2, 1],
    knots,
    points: [0, 1].flatMap((y) => [0, 1, 2].map((i) => [from + i / 2, y * (i === 2 ? 1 + rise : 1)])),
  });
  const geometry = patchGeometry([half(-1, 0), half(0, 0.3)]);
  for (const patch of [0, 1]) {
    const { errors } = await solve({
      geometry,
      space: { type: "c1", degree: 5, subdivisions: 2 },
      equation: { type: "poisson" },
      exact: "x * y + y^2",
      boundary: [
        { on: { patch, side: "v1" }, dirichlet: "exact" },
        { on: "rest", neumann: "exact" },
      ],
      quadrature: 10,
    });
    expect(errors!.h1).toBeLessThan(1e-8);
  }
});

test("results depend neither on the numbering and turning of patches, nor on truncation", async () => {
  const random = randomNumbers(7);
  const corners = fanCorners(5, random);
  const energies = [];
  for (const hierarchy of ["thb", "hb", "thb"] as const) {
    const patches = corners.map((own) => turnedPatch(own, Math.floor(8 * random())));
    const refine = [{ where: "x^2 + y^2 < 0.02", times: 2 }, { where: "x > 0.8" }];
    const { energy, dofs } = await solve({
      geometry: patchGeometry(hierarchy === "hb" ? patches.toReversed() : patches),
      space: { subdivisions: 4, hierarchy, refine },
      equation: { type: "form", bilinear: "dot(hess(u), hess(v)) + u * v", linear: "exp(x) * v" },
      boundary: [{ on: "all", clamped: 0 }],
    });
    energies.push([energy, dofs]);
  }
  for (const [energy, dofs] of energies) expectClose([energy / energies[0][0], dofs / energies[0][1]], [1, 1], 1e-9);
});

test("periodic sides are joined smoothly", async () => {
  const { errors } = await solve({
    geometry: { shape: "box", min: [0, 0], max: [1, 1], patches: [2, 1] },
    space: { degree: 5, subdivisions: 8 },
    equation: { type: "biharmonic" },
    exact: "sin(2 * pi * x + 1) * y^2",
    boundary: [
      { on: "left", periodic: "right" },
      { on: "rest", clamped: "exact" },
    ],
  });
  expect(errors!.l2).toBeLessThan(1e-6);
});

test.each(["c1", "bspline"] as const)(
  "Nitsche's method on %s splines is consistent, and leaves all unknowns free",
  async (type) => {
    const result = await solve({
      geometry: fan(3, randomNumbers(1)),
      space: { type, subdivisions: 4 },
      equation: { type: "poisson", diffusion: 1000 },
      exact: "1 + x * y - x^2",
      boundary: [{ on: "all", dirichlet: "exact", nitsche: true }],
      adapt: { maxSteps: 1 },
    });
    expect(result.freeDofs).toBe(result.dofs);
    expect(result.solver.factorisation).toBe("cholesky");
    expect(result.errors!.h1).toBeLessThan(1e-10);
    expect(result.estimate).toBeLessThan(1e-6);
  },
);

test("the bubble estimator measures the load on one element", async () => {
  // A clamped cubic element has no unknowns. With b = x^2 (1 - x)^2 y^2 (1 - y)^2, eta = int b / |laplace b|.
  const { estimate } = await solve({
    geometry: { shape: "box", min: [0, 0], max: [1, 1] },
    space: { subdivisions: 1 },
    equation: { type: "biharmonic", source: 1 },
    boundary: [{ on: "all", clamped: 0 }],
    adapt: { maxSteps: 1 },
  });
  expectClose(estimate, 1 / 900 / Math.sqrt(4 / 1225), 1e-12);
});

test.each<[Partial<Problem>, number[]]>([
  [{ pointLoads: [{ at: [0.4, 0.5], value: 1 }] }, [0.4, 0.5]],
  [{ modes: 2 }, [0, 0]],
])(
  "an adaptive plate refines under a point load, or at the re-entrant corner of its modes, %#",
  async (rest, point) => {
    const { steps, field } = await solve({
      geometry: { shape: "lshape" },
      space: { subdivisions: 4 },
      equation: PLATE,
      boundary: [{ on: "all", clamped: 0 }],
      adapt: { maxDofs: 800 },
      ...rest,
    });
    expect(steps!.at(-1)!.estimate).toBeLessThan(0.5 * steps![0].estimate!);
    expect(field.at(point, "h")).toBeLessThan(0.07);
  },
);

test.each<[object, ErrorCode, RegExp]>([
  [{ geometry: { shape: "disk", patches: 5 } }, "unsupported", /^space.type: .* analysis-suitable/],
  [{ space: { degree: 2 } }, "invalid-problem", /^space.degree: a "c1" space needs a degree of at least 3/],
  [{ space: { subdivisions: 3 }, adapt: {} }, "invalid-problem", /^space.subdivisions: local refinement/],
  [{ adapt: { estimator: "residual" } }, "unsupported", /Use the estimator "bubble"/],
  [{ adapt: { estimator: "field" } }, "invalid-problem", /^adapt.estimator: this is for the equation "cahn-hilliard"/],
  [{ geometry: { shape: "box" }, adapt: { refinement: "tensor" } }, "invalid-problem", /^adapt.refinement: /],
  [{ adapt: { threshold: 0.1 } }, "invalid-problem", /^adapt.threshold: /],
  [{ boundary: [{ on: "all", dirichlet: 0, nitsche: true }] }, "invalid-problem", /^boundary\[0\].nitsche: /],
  [
    { equation: { type: "poisson" }, boundary: [], adapt: { estimator: "bubble" } },
    "invalid-problem",
    /is for equations of fourth order/,
  ],
])("bad problem %#", (change, code, message) =>
  expectRefusal(
    () => solve({ geometry: TRIANGLE, equation: PLATE, boundary: [{ on: "all", clamped: 0 }], ...change } as Problem),
    code,
    message,
  ),
);
