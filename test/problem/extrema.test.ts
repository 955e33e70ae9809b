import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  type Extrema,
  extrema,
  extrude,
  lagrangeSpace,
  line,
  mean,
  type PatchGeometry,
  patchGeometry,
  type Problem,
  type Result,
  shape,
  solve,
  splineSpace,
} from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const { PI, sqrt } = Math;
const BOX = { shape: "box", max: [2, 1] } as const;
const rangeOf = (result: Result, name: string) => result.extrema?.[name] as Extrema;
const peakWarnings = ({ warnings }: Result) => warnings.filter((warning) => warning.includes("grow with refinement"));

describe("means and extrema", () => {
  // The peak is at no sample: u = 3 - (x - 0.713)^2 - 2 (y - 0.377)^2.
  const DOME = {
    geometry: BOX,
    equation: { type: "poisson" },
    exact: "3 - (x - 0.713)^2 - 2 * (y - 0.377)^2",
    boundary: [{ on: "all", dirichlet: "exact" }],
    means: { u: "u", slope: { on: "right", of: "grad(u)" } },
    extrema: { u: "u", top: { on: "top", of: "u" }, slope: "grad(u)" },
  } satisfies Problem;
  const meanSquare = (length: number, centre: number) => ((length - centre) ** 3 + centre ** 3) / (3 * length);

  test.each<[string, Partial<Problem>]>([
    ["splines", { space: { degree: 2, subdivisions: 3 } }],
    ["patches", { geometry: { ...BOX, patches: 2 }, space: { degree: 2, subdivisions: 2 } }],
    ["dg", { geometry: { ...BOX, patches: 2 }, space: { type: "dg", degree: 2, subdivisions: 2 } }],
    ["hierarchical splines", { space: { degree: 2, subdivisions: 4, refine: [{ where: "x < 1" }] } }],
    ["T-splines", { space: { type: "tspline", degree: 3, subdivisions: 4, refine: [{ where: "x < 1" }] } }],
    ["simplices", { space: { type: "lagrange", degree: 2, subdivisions: 3 } }],
  ])("of a quadratic solution are exact on %s", async (_, rest) => {
    const result = await solve({ ...DOME, ...rest, solver: { type: "direct" } });
    const { min, minAt, max, maxAt } = rangeOf(result, "u");
    expectClose([min, max], [3 - 1.287 ** 2 - 2 * 0.623 ** 2, 3], 1e-11);
    expectClose([minAt, maxAt], [2, 1, 0.713, 0.377], 1e-5);
    expectClose(rangeOf(result, "top").max, 3 - 2 * 0.623 ** 2, 1e-11);
    expectClose(rangeOf(result, "top").maxAt, [0.713, 1], 1e-5);
    expectClose(result.extrema?.slope.min, [-2 * 1.287, -4 * 0.623], 1e-10);
    expectClose(result.extrema?.slope.max, [2 * 0.713, 4 * 0.377], 1e-10);
    expectClose(result.means?.u, 3 - meanSquare(2, 0.713) - 2 * meanSquare(1, 0.377), 1e-11);
    expectClose(result.means?.slope, [-2 * 1.287, -4 * 0.123], 1e-10);
    expect(result.warnings).toEqual([]);
  });

  test("a tilted peak is found anywhere, in any dimension and unit, far from the origin", () => {
    const share = fc.double({ min: 0.02, max: 0.98, noNaN: true });
    const cases = fc.record({
      shares: fc.array(share, { minLength: 1, maxLength: 3 }),
      size: fc.constantFrom(1e-6, 1, 1e5),
      simplices: fc.boolean(),
    });
    const holds = fc.property(cases, ({ shares, size, simplices }) => {
      const box = shape({ shape: "box", min: shares.map(() => 100 * size), max: shares.map(() => 101 * size) });
      const space = simplices ? lagrangeSpace(box, { subdivisions: 3 }) : splineSpace(box, { subdivisions: 3 });
      const offsets = shares.map((own, k) => `(${"xyz"[k]} / ${size} - ${100 + own})`);
      const bowl = `${offsets.map((offset) => `${offset}^2`).join(" + ")} + 3 * (${offsets.join(" + ")})^2`;
      const { max, maxAt } = extrema(space, `exp(-5 * (${bowl}))`);
      const found = maxAt.map((x) => x / size - 100);
      expectClose(max, 1, 1e-9);
      expectClose(found, shares, 1e-3);
    });
    fc.assert(holds, { numRuns: 20, seed: 1, endOnFailure: true });
  });

  test("the highest of many peaks is found, though another has the best sample", () => {
    const space = splineSpace(shape({ shape: "box", max: [1] }), { degree: 1, subdivisions: 17 });
    // The peaks of the cosine are 1/13 apart, and the envelope has its own on the fourth.
    const { max, maxAt } = extrema(space, "cos(26 * pi * (x - 0.31)) - 0.01 * (x - 0.31)^2");
    expectClose([max, maxAt], [1, 0.31], 1e-6);
  });

  test("each side of a jump counts with its own value", () => {
    const space = splineSpace(shape({ shape: "box", max: [2] }), { subdivisions: 2 });
    const { min, minAt, max, maxAt } = extrema(space, "x < 1 ? x : x - 3");
    expectClose([min, minAt, max, maxAt], [-2, 1, 1, 1], 1e-6);
  });

  test("the library gives them on curved parts and on surfaces with poles", () => {
    const ring = splineSpace(shape({ shape: "annulus", inner: 1, outer: 2, angle: 90 }));
    expectClose(mean(ring, "[x, 1]", {}, { on: "outer" }), [4 / PI, 1], 1e-10);
    expectClose(extrema(ring, "x + a * y", { a: 2 }).max, 2 * sqrt(5), 1e-12);
    const { min, max } = extrema(splineSpace(shape({ shape: "sphere" })), "n[2]");
    expectClose([min, max], [-1, 1], 1e-9);
  });

  test("a singular map makes no peak of a gradient", async () => {
    const result = await solve({
      geometry: { shape: "disk", patches: 1 },
      space: { degree: 3, subdivisions: 16 },
      equation: { type: "poisson", reaction: 1 },
      exact: "sin(x + 0.5 * y)",
      boundary: [{ on: "all", neumann: "exact" }],
      extrema: { slope: "norm(grad(u))" },
    });
    expectClose(rangeOf(result, "slope").max, sqrt(1.25), 0.01);
  });

  test("boundary elements give them on the boundary", async () => {
    const result = await solve({
      geometry: { shape: "disk" },
      space: { degree: 3, subdivisions: 8 },
      equation: { type: "laplace-bem", region: "interior" },
      boundary: [{ on: "all", dirichlet: "3 * x + 4 * y" }],
      means: { square: "u^2" },
      extrema: { flux: "dn(u)" },
    });
    expectClose(result.means?.square, 12.5, 1e-8);
    expectClose([rangeOf(result, "flux").max, rangeOf(result, "flux").min], [5, -5], 1e-4);
    expectClose(rangeOf(result, "flux").maxAt, [0.6, 0.8], 0.01);
    expect(peakWarnings(result)).toEqual([]);
  });

  test("each step of a phase separation has them, and keeps the mean", async () => {
    const { steps = [] } = await solve({
      geometry: { shape: "box", max: [2] },
      space: { degree: 2, subdivisions: 32 },
      equation: { type: "cahn-hilliard", lambda: 0.01, initial: "0.1 + 0.05 * cos(pi * x)" },
      time: { end: 1e-6, steps: 2 },
      means: { u: "u" },
      extrema: { u: "u" },
    });
    expect(steps).toHaveLength(2);
    for (const step of steps) {
      expectClose(step.means?.u, 0.1, 1e-8);
      expectClose([rangeOf(step, "u").min, rangeOf(step, "u").max], [0.05, 0.15], 1e-3);
    }
  });

  test("a control has them, of its state and its target", async () => {
    const result = await solve({
      geometry: { shape: "box", max: [1] },
      space: { degree: 3, subdivisions: 16 },
      equation: { type: "control", target: "sin(pi * x)", rho: 0.1 },
      boundary: [{ on: "all", dirichlet: 0 }],
      means: { target: "target" },
      extrema: { u: "u" },
    });
    expectClose(result.means?.target, 2 / PI, 1e-10);
    expectClose([rangeOf(result, "u").max, rangeOf(result, "u").maxAt], [1 / (1 + 0.1 * PI ** 2), 0.5], 1e-4);
  });

  test("bad ones are refused with their place", async () => {
    await expectRefusal(() => solve({ ...DOME, means: { a: "w" } }), "invalid-formula", /^means\.a: /);
    const nowhere = { a: { on: [], of: "u" } };
    await expectRefusal(() => solve({ ...DOME, extrema: nowhere }), "invalid-problem", /^extrema\.a\.on: .* no length/);
    await expectRefusal(() => solve({ ...DOME, extrema: { a: "log(x)" } }), "not-finite", /^extrema\.a: log\(x\)/);
    await expectRefusal(() => mean(splineSpace(shape(BOX)), "x", {}, { on: [] }), "invalid-argument", /^options\.on/);
  });
});

describe("a peak", () => {
  const SLOPE = { slope: "norm(grad(u))" };
  const POISSON = { equation: { type: "poisson", source: 1 }, extrema: SLOPE } as const;
  const HELD = [{ on: "all", dirichlet: 0 }];
  const STEEL = { type: "elasticity", young: 1, poissonRatio: 0.3, plane: "stress" } as const;
  const CANTILEVER = {
    geometry: BOX,
    equation: STEEL,
    boundary: [
      { on: "left", dirichlet: 0 },
      { on: "right", neumann: [0, -1] },
    ],
    extrema: { peak: "vonMises" },
  } satisfies Problem;
  const ACROSS = [
    { on: "left", dirichlet: 0 },
    { on: "right", dirichlet: 1 },
  ];
  const QUARTERS = { shape: "box", patches: 2 } as const;
  /** A quarter of a ring around a hole, with Kirsch's stress on its outer side. */
  const KIRSCH = {
    geometry: { shape: "annulus", inner: 1, outer: 3, angle: 90 },
    parameters: {
      a: "1 / (x^2 + y^2)",
      p: "atan2(y, x)",
      xx: "1 - a * (1.5 * cos(2 * p) + cos(4 * p)) + 1.5 * a^2 * cos(4 * p)",
      yy: "-a * (0.5 * cos(2 * p) - cos(4 * p)) - 1.5 * a^2 * cos(4 * p)",
      xy: "-a * (0.5 * sin(2 * p) + sin(4 * p)) + 1.5 * a^2 * sin(4 * p)",
    },
    equation: STEEL,
    boundary: [
      { on: "start", dirichlet: [null, 0] },
      { on: "end", dirichlet: [0, null] },
      { on: "outer", neumann: "[[xx, xy], [xy, yy]] * n" },
    ],
    extrema: { peak: "vonMises", stress: "stress" },
  } satisfies Problem;

  const SINGULAR: [string, Problem][] = [
    ["a re-entrant corner", { ...POISSON, geometry: { shape: "lshape" }, boundary: HELD }],
    ["the end of a support", CANTILEVER],
    [
      "the end of a support",
      {
        ...POISSON,
        geometry: QUARTERS,
        boundary: [{ on: { where: "y == 0 && x < 0.5" }, dirichlet: 0 }],
      },
    ],
    [
      "a jump of the given values",
      {
        ...POISSON,
        geometry: BOX,
        boundary: [
          { on: "top", dirichlet: 1 },
          { on: "rest", dirichlet: 0 },
        ],
      },
    ],
    [
      "a point load",
      { ...POISSON, geometry: BOX, boundary: HELD, pointLoads: [{ at: [1, 0.5], value: 5 }], extrema: { u: "u" } },
    ],
    [
      "a corner between materials",
      {
        geometry: QUARTERS,
        equation: { type: "poisson", diffusion: { byPatch: [100, 1, 1, 100] } },
        boundary: ACROSS,
        extrema: SLOPE,
      },
    ],
    [
      "a corner between materials",
      {
        geometry: { shape: "box" },
        equation: { type: "poisson", diffusion: "x < 0.5 && y < 0.5 ? 0.01 : 1" },
        boundary: ACROSS,
        extrema: { flux: "norm(flux)" },
      },
    ],
  ];
  const SPACES = [
    { degree: 2, continuity: 0 },
    { type: "lagrange", degree: 1 },
    { type: "lagrange", degree: 2 },
  ] as const;

  test.each(SINGULAR)("on %s grows with refinement, and gets a warning", async (place, problem) => {
    for (const space of SPACES) {
      const peaks: number[] = [];
      for (const subdivisions of [8, 16]) {
        const result = await solve({ ...problem, space: { ...space, subdivisions } });
        expect(peakWarnings(result)).toEqual([expect.stringContaining(`lies on ${place}`)]);
        peaks.push(Object.values(result.extrema ?? {})[0].max as number);
      }
      expect(peaks[1]).toBeGreaterThan(1.02 * peaks[0]);
    }
  });

  test.each(["bspline", "lagrange"] as const)("on a singular edge of a solid gets a warning on %s", async (type) => {
    const result = await solve({
      ...POISSON,
      geometry: patchGeometry(
        (shape({ shape: "lshape" }) as PatchGeometry).patches.map((own) => extrude(own, [0, 0, 1])),
      ),
      space: { type, degree: 2, subdivisions: 3 },
      boundary: HELD,
    });
    expect(peakWarnings(result)).toEqual([expect.stringContaining("a re-entrant corner or edge")]);
  });

  test("at the corner of a charged square gets a warning", async () => {
    const result = await solve({
      geometry: { shape: "box" },
      equation: { type: "laplace-bem", region: "exterior" },
      boundary: [{ on: "all", dirichlet: "x" }],
      extrema: { flux: "abs(dn(u))", u: "u" },
    });
    expect(peakWarnings(result)).toEqual([expect.stringMatching(/^extrema\.flux: the maximum .* juts into/)]);
  });

  test("at the tips of a charged strip gets a warning", async () => {
    const result = await solve({
      geometry: patchGeometry([line([0, 0], [1, 1])]),
      equation: { type: "laplace-bem", region: "exterior" },
      boundary: [{ on: "all", dirichlet: "x" }],
      extrema: { flux: "abs(dn(u))" },
    });
    expect(peakWarnings(result)).toEqual([expect.stringContaining("the rim of a screen")]);
  });

  test.each([
    [{ type: "nurbs", degree: 4, subdivisions: 12 }, 1e-3],
    [{ type: "lagrange", degree: 2, subdivisions: 24 }, 0.03],
  ] as const)("at Kirsch's hole is 3, with no warning", async (space, tolerance) => {
    const result = await solve({ ...KIRSCH, space });
    expectClose(rangeOf(result, "peak").max, 3, tolerance);
    expectClose(rangeOf(result, "peak").maxAt, [0, 1], 0.1);
    expect(result.warnings).toEqual([]);
  });

  test.each<[string, Problem]>([
    ["of the solution itself", { ...CANTILEVER, extrema: { u: "u" } }],
    ["at a clamp of a material that does not contract", { ...CANTILEVER, equation: { ...STEEL, poissonRatio: 0 } }],
    [
      "at a right angle between a value and a flux",
      { ...POISSON, geometry: BOX, boundary: [{ on: "left", dirichlet: "y^3" }] },
    ],
    [
      "of a constant",
      {
        ...POISSON,
        geometry: { shape: "lshape" },
        equation: { type: "poisson" },
        boundary: [{ on: "all", dirichlet: "x" }],
      },
    ],
    [
      "on a flat interface",
      {
        geometry: QUARTERS,
        equation: { type: "poisson", diffusion: "x < 0.5 ? 1 : 9", source: "x < 0.5 ? -1 : 0" },
        boundary: ACROSS,
        space: { continuity: 0 },
        extrema: SLOPE,
      },
    ],
  ])("%s gets no warning", async (_, problem) => {
    expect(peakWarnings(await solve(problem))).toEqual([]);
  });
});

test("the frequencies of a string are k c / 2 L, and a rigid motion has none", async () => {
  const string = {
    geometry: { shape: "box", max: [2] },
    space: { degree: 4, subdivisions: 32 },
    equation: { type: "poisson", diffusion: 36, density: 4 },
    modes: 3,
  } satisfies Problem;
  expectClose(
    (await solve({ ...string, boundary: [{ on: "all", dirichlet: 0 }] })).frequencies,
    [0.75, 1.5, 2.25],
    1e-7,
  );
  expectClose((await solve(string)).frequencies, [0, 0.75, 1.5], 1e-5);
});

test("a peak under a point support gets a warning, and one on a plane of symmetry does not", async () => {
  const sheet = {
    space: { subdivisions: 4 },
    equation: { type: "elasticity", young: 1, poissonRatio: 0.3 },
    extrema: { peak: "vonMises" },
  } as const;
  const pinned = await solve({
    ...sheet,
    geometry: { shape: "box" },
    boundary: [
      { on: "left", slip: true },
      { on: "top", pressure: 1 },
      { on: { point: [1, 0] }, dirichlet: [null, 0] },
    ],
  });
  expect(pinned.warnings).toContainEqual(expect.stringMatching(/^extrema.peak: the maximum .* a point support/));
  const pipe = await solve({
    ...sheet,
    geometry: { shape: "annulus", angle: 90 },
    boundary: [
      { on: ["start", "end"], slip: true },
      { on: "inner", pressure: 1 },
    ],
  });
  expect(pipe.warnings).toEqual([]);
});
