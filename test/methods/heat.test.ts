// What `heat` does alike on splines and on simplices.
import { describe, expect, test } from "vitest";
import { type Extrema, type Problem, solve } from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";

type Heat = Omit<Extract<Problem["equation"], { type: "heat" }>, "type">;
const { PI, exp } = Math;
const LINE = { shape: "box", max: [1] } as const;
const ZERO = [{ on: "all", dirichlet: 0 }];
const STABILISATIONS = ["none", "bubble", "upwind", "least-squares"] as const;

/** u = sin(pi x) exp(-pi^2 t / 8). */
const rod = (equation: Heat = {}): Problem => ({
  geometry: LINE,
  space: { degree: 3, subdivisions: 8 },
  time: { end: 1, steps: 16 },
  equation: { type: "heat", capacity: 4, diffusion: 0.5, initial: "sin(pi * x)", ...equation },
  boundary: ZERO,
});
const DECAY = exp(-(PI ** 2) / 8);

describe("a capacity", () => {
  test.each<[string, Heat, Partial<Problem>]>([
    ["splines", {}, {}],
    ["a strong start", {}, { time: { end: 1, steps: 16, initialValue: "strong" } }],
    ["all slabs at once", {}, { solver: { type: "multigrid" } }],
    ["slabs with unlike meshes", {}, { time: { end: 1, slabs: [{}, { space: { subdivisions: 11 } }] } }],
    ["a function", { capacity: () => 4 }, {}],
    ...STABILISATIONS.map((stabilisation): [string, Heat, Partial<Problem>] => [
      `simplices with ${stabilisation}`,
      { stabilisation },
      { space: { type: "lagrange", degree: 2, subdivisions: 16 } },
    ]),
  ])("slows the cooling of a rod: %s", async (_, equation, rest) => {
    const problem = { ...rest, probes: [[0.5, 1]], exact: "sin(pi * x) * exp(-pi^2 * t / 8)" };
    const result = await solve({ ...rod({ ...equation, source: 0 }), ...problem });
    expectClose(result.probes, DECAY, 2e-3);
    // Dividing the equation by the capacity changes no solution, and halves the norm of the error.
    const divided = await solve({ ...rod({ ...equation, capacity: 1, diffusion: 0.125, source: 0 }), ...problem });
    expectClose(result.probes, divided.probes, 1e-8);
    expectClose(result.errors?.energy, 2 * (divided.errors?.energy ?? NaN), 1e-4);
  });

  const SPACES: [string, Partial<Problem>][] = [
    ["splines", {}],
    ["a direct solver", { solver: { type: "direct" } }],
    ["all slabs at once", { solver: { type: "multigrid", tolerance: 1e-12 } }],
    ["dg", { space: { type: "dg", degree: 2, subdivisions: 2 } }],
    ["hierarchical splines", { space: { degree: 2, subdivisions: 2, refine: [{ where: "x < 0.5" }] } }],
    ["simplices", { space: { type: "lagrange", degree: 2, subdivisions: 2 } }],
  ];
  test.each(SPACES)("may vary in space and time on %s", async (_, rest) => {
    // With u = x^2 + y t, the source is C y - 2.
    for (const capacity of ["2 + x", "2 + x * t", "t <= 0.5 ? 1 : 3"]) {
      const { errors } = await solve({
        geometry: { shape: "box", patches: [2, 1] },
        space: { degree: 2, subdivisions: 2 },
        time: { end: 1, steps: 4, ...(rest.space?.type !== "lagrange" && { slabs: 2 }) },
        equation: { type: "heat", capacity, source: `(${capacity}) * y - 2` },
        exact: "x^2 + y * t",
        boundary: [
          { on: "left", dirichlet: "exact" },
          { on: "rest", neumann: "exact" },
        ],
        ...rest,
      });
      expect(errors?.l2).toBeLessThan(1e-8);
    }
  });

  test("that is not positive is refused", async () => {
    for (const capacity of [0, "x - 0.5", "0.5 - t"])
      await expectRefusal(() => solve(rod({ capacity })), "invalid-problem", /^equation.capacity: .* must be positive/);
  });
});

describe("the ends of time", () => {
  const ENDS = { all: "u", start: { on: "initial", of: "u" }, end: { on: "final", of: "u" } };

  test.each<[string, Partial<Problem>]>([
    ["splines", {}],
    ["all slabs at once", { solver: { type: "multigrid" } }],
    ["hierarchical splines", { space: { degree: 3, subdivisions: 8, refine: [{ where: "x < 0.5" }] } }],
    ["simplices", { space: { type: "lagrange", degree: 2, subdivisions: 16 } }],
  ])("have integrals, means and extrema on %s", async (_, rest) => {
    const both = { on: ["initial", "final"], of: "u" };
    const result = await solve({ ...rod(), ...rest, integrals: ENDS, means: { ...ENDS, both }, extrema: ENDS });
    const expected = [(8 / PI ** 2) * (1 - DECAY), 1, DECAY].map((share) => (2 / PI) * share);
    expectClose(Object.values(result.integrals ?? {}).sort(), expected.toSorted(), 1e-3);
    const { means = {} } = result;
    expectClose([means.all, means.start, means.end, means.both], [...expected, (1 + DECAY) / PI], 1e-3);
    const { all, start, end } = result.extrema as Record<string, Extrema>;
    expectClose([all.max, start.max, end.max], [1, 1, DECAY], 1e-3);
    expectClose([all.maxAt, start.maxAt, end.maxAt], [0.5, 0, 0.5, 0, 0.5, 1], 0.02);
  });

  test("balance the heat that leaves, even in long steps of degree 0", async () => {
    const heat = (on: string) => ({ on, of: "4 * u" });
    const { integrals, reactions } = await solve({
      ...rod({ initial: 1 }),
      time: { end: 1, steps: 3, degree: 0 },
      integrals: { start: heat("initial"), end: heat("final") },
    });
    expectClose(integrals?.start, 4, 1e-12);
    expectClose(reactions, Number(integrals?.end) - 4, 1e-8);
  });

  test("a mean over space and time weighs slabs by their length", async () => {
    const time = { end: 3, slabs: [{ end: 1 }, {}] };
    const { steps = [] } = await solve({ ...rod(), time, means: { t: "t", end: { on: "final", of: "t" } } });
    expect(steps[0].means).toEqual({ t: expect.closeTo(0.5, 12) });
    expect(steps.at(-1)?.means).toEqual({ t: expect.closeTo(1.5, 12), end: expect.closeTo(3, 12) });
  });

  test("the flux at the start of a quench gets a warning", async () => {
    const { warnings } = await solve({ ...rod({ initial: 1 }), extrema: { slope: "abs(grad(u)[0])", u: "u" } });
    expect(warnings).toEqual([expect.stringMatching(/^extrema.slope: .* t = 0 lies on a jump of the given values/)]);
  });
});

describe("steps on splines", () => {
  test.each(["gmres", "multigrid"] as const)("have no value for a probe whose time has not come: %s", async (type) => {
    const times = [0.9, 0, 0.5, 0.26];
    const probes = times.map((t) => [0.5, t]);
    const { steps = [] } = await solve({ ...rod(), probes, solver: { type } });
    expect(steps).toHaveLength(16);
    for (const step of steps) {
      const expected = times.map((t) => (t <= Number(step.time) ? expect.closeTo(DECAY ** t, 3) : null));
      expect(JSON.parse(JSON.stringify(step)).probes).toEqual(expected);
    }
  });

  test("evaluate each probe once, however many they are", async () => {
    const callsWith = async (steps: number) => {
      let calls = 0;
      const probes = Array.from({ length: steps }, (_, k) => ({ at: [0.5, (k + 1) / steps], of: () => ++calls }));
      await solve({ ...rod(), time: { end: 1, steps }, probes });
      return calls;
    };
    expect(await callsWith(80)).toBe(10 * (await callsWith(8)));
  });

  test.each([{ steps: 1e9 }, { slabs: 1e9 }, { slabs: [{ steps: 1e9 }] }, { steps: 1e9, slabs: 2 }])(
    "are refused at once if they are too many: %j",
    async (time) => {
      await expectRefusal(() => solve({ ...rod(), time: { end: 1, ...time } }), "too-large", /steps .* Lower time\./);
    },
  );
});

describe.each([1, 2])("on simplices of degree %i", (degree) => {
  /** The same problem with other units of time and length. */
  const inUnits = (stabilisation: Heat["stabilisation"], end: number, length: number, rest = {}): Problem => ({
    geometry: { shape: "box", max: [length] },
    space: { type: "lagrange", degree, subdivisions: 6 },
    time: { end, steps: 5 },
    equation: { type: "heat", stabilisation, diffusion: length ** 2 / end, initial: `sin(pi * x / ${length})^3` },
    boundary: [
      { on: "left", dirichlet: 0 },
      { on: "right", neumann: length / end },
    ],
    probes: [
      [0.37 * length, 0.13 * end],
      [0.81 * length, end],
    ],
    means: { u: "u" },
    ...rest,
  });
  const figuresOf = async (problem: Problem) => {
    const { probes, means, dofs } = await solve(problem);
    return [probes, means?.u, Math.log(dofs)];
  };
  const UNITS = [
    [1e15, 1],
    [1e6, 1],
    [1e-12, 1],
    [1e3, 1e-6],
  ];

  test.each(STABILISATIONS)("%s does not depend on the units", async (stabilisation) => {
    const expected = await figuresOf(inUnits(stabilisation, 1, 1));
    for (const [end, length] of UNITS)
      expectClose(await figuresOf(inUnits(stabilisation, end, length)), expected, 1e-9);
  });

  test.each(["none", "least-squares"] as const)("nor does the adapted mesh of %s", async (stabilisation) => {
    const rest = { adapt: { maxSteps: 4 } };
    const expected = await figuresOf(inUnits(stabilisation, 1, 1, rest));
    for (const [end, length] of UNITS)
      expectClose(await figuresOf(inUnits(stabilisation, end, length, rest)), expected, 1e-9);
  });
});
