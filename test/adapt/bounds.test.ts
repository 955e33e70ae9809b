import fc from "fast-check";
import { expect, test } from "vitest";
import { randomNumbers, sumOf } from "../../src/base/arrays.js";
import { evaluate } from "../../src/formula/expression.js";
import { rangeOf } from "../../src/formula/interval.js";
import { Scope } from "../../src/formula/scope.js";
import { asScalar } from "../../src/formula/value.js";
import { errorBounds, type ErrorCode, field, integrate, type Problem, solve } from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { warpedPatch } from "../support/patches.js";

const ZERO = [{ on: "all", dirichlet: 0 }];
const SINE: Problem = {
  geometry: { shape: "box" },
  space: { degree: 2, subdivisions: 8 },
  equation: { type: "poisson" },
  exact: "sin(2 * pi * x) * sin(pi * y)",
  boundary: ZERO,
  bounds: true,
};

function expectEnclosure(
  { lower, upper, guaranteed }: { lower: number; upper: number; guaranteed: boolean },
  error: number,
): void {
  expect(guaranteed).toBe(true);
  expect(lower).toBeLessThanOrEqual(error);
  expect(upper).toBeGreaterThanOrEqual(error);
}

const anyDomain = fc.oneof(
  fc
    .tuple(fc.nat(), fc.constantFrom([2], [1, 2], [2, 2], [1, 1, 1]), fc.boolean())
    .map(([seed, degrees, rational]) => ({
      geometry: { patches: [warpedPatch(seed, degrees, rational)] },
      d: degrees.length,
      held: "all",
    })),
  fc.constantFrom(
    { geometry: { shape: "lshape" }, d: 2, held: ["reentrant", "left"] },
    { geometry: { shape: "annulus", angle: 90 }, d: 2, held: ["inner", "outer"] },
    { geometry: { shape: "disk", patches: 5 }, d: 2, held: "all" },
  ),
);

test("the error is within the bounds, on any domain and for any function", async () => {
  const cases = fc.record({
    domain: anyDomain,
    degree: fc.integer({ min: 1, max: 3 }),
    seed: fc.nat(),
    matrix: fc.boolean(),
    local: fc.boolean(),
    noise: fc.constantFrom(0, 1e-3, 0.1),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ domain: { geometry, d, held }, degree, seed, matrix, local, noise }) => {
      const random = randomNumbers(seed);
      const a = random();
      const b = random();
      const c = random();
      const parameters = {
        A:
          matrix && d === 2
            ? [
                [`2 + ${a} * sin(y)`, 0.5],
                [0.5, "1 + x^2"],
              ]
            : `${10 ** (4 * a - 2)} * (2 + cos(x))`,
        c: seed % 2 ? `${b} * x^2` : 0,
      };
      const data = {
        parameters,
        equation: { type: "poisson", diffusion: "A", reaction: "c" },
        exact: `sin(${3 * b} * x + 1) * exp(${c} * ${"xyz"[d - 1]})`,
        boundary: [
          { on: held, dirichlet: "exact" },
          { on: "rest", neumann: "exact" },
        ],
      } as Problem;
      const space = {
        degree: d === 3 ? 1 : degree,
        subdivisions: 2,
        ...(local && d < 3 && { refine: [{ where: "x < 0.5 || y > 1.5".slice(0, d > 1 ? 99 : 7) }] }),
      };
      const solution = (await solve({ ...data, geometry, space } as Problem)).field;
      const w = field(
        solution.space,
        solution.coefficients.map((value) => value + noise * (random() - 0.5)),
      );
      const error = Math.sqrt(
        integrate(
          w,
          "dot(A * grad(u - g), grad(u - g)) + c * (u - g)^2",
          { ...parameters, g: data.exact! },
          { quadrature: 10 },
        ),
      );
      expectEnclosure(errorBounds(w, data), error);
    }),
    { numRuns: 40 },
  );
});

test("the bounds are exact when the flux and the solution are in the richer spaces", async () => {
  const { bounds, errors } = await solve({
    ...SINE,
    exact: "x * (1 - x^2) * y * (1 - y)",
    space: { degree: 2, subdivisions: 2 },
    bounds: { iterations: 6 },
  });
  expectClose([bounds!.lower, bounds!.upper], [errors!.h1, errors!.h1], 1e-4);
  expect((await solve({ ...SINE, exact: "x * (1 - x) * y * (1 - y)" })).bounds).toMatchObject({
    lower: 0,
    upper: expect.closeTo(0, 9),
    guaranteed: true,
  });
});

test("more rounds never raise the upper bound, and the indicators add up to its first term", async () => {
  const results = await Promise.all(
    [0, 1, 2, 4].map((iterations) =>
      solve({ ...SINE, bounds: { iterations, ...(iterations > 0 && { coarsening: 2 }) } }),
    ),
  );
  const uppers = results.map(({ bounds }) => bounds!.upper);
  expect(uppers.slice(1)).toEqual(uppers.slice(1).sort((a, b) => b - a));
  for (const { bounds, errors } of results) expectEnclosure(bounds!, errors!.h1!);
  const { bounds, field: u } = results[2];
  expectClose(
    Math.sqrt(sumOf(u.elementData.indicator.map((value) => value ** 2))) * (1 + 1 / bounds!.ratio),
    bounds!.upper,
    1e-6,
  );
});

test("the bounds scale with the coefficient, and not with the domain", async () => {
  const [plain, stiff, wide] = await Promise.all(
    [
      {},
      { equation: { type: "poisson", diffusion: 9 } },
      { geometry: { shape: "box", max: [1e3, 1e3] }, exact: "sin(2e-3 * pi * x) * sin(1e-3 * pi * y)" },
    ].map((change) => solve({ ...SINE, ...change } as Problem)),
  );
  const pair = ({ bounds }: typeof plain, factor = 1) => [bounds!.lower * factor, bounds!.upper * factor];
  expectClose([pair(stiff), pair(wide)], [pair(plain, 3), pair(plain)], 1e-7);
  expectClose(plain.bounds!.friedrichs, Math.SQRT1_2 / Math.PI, 1e-7);
});

test.each<[string, Partial<Problem>]>([
  [
    "convection",
    {
      equation: { type: "poisson", diffusion: 0.05, velocity: ["y", 1], stabilisation: "supg" },
      exact: "exp(x * y)",
      boundary: [{ on: "all", dirichlet: "exact" }],
    },
  ],
  [
    "Robin sides",
    {
      exact: "exp(x - y^2)",
      boundary: [
        { on: "left", dirichlet: "exact" },
        { on: "rest", robin: { coefficient: 3, value: "exact" } },
      ],
    },
  ],
  [
    "data that are given side by side",
    {
      exact: "exp(x) * sin(pi * y)",
      boundary: [
        { on: "left", dirichlet: "sin(pi * y)" },
        { on: "right", dirichlet: "exp(1) * sin(pi * y)" },
        { on: "rest", dirichlet: 0 },
      ],
    },
  ],
  [
    "materials by patch",
    {
      geometry: { shape: "box", patches: [2, 1] },
      equation: { type: "poisson", diffusion: { byPatch: [1, 10] } },
      exact: { byPatch: ["10 * sin(2 * pi * x) * sin(pi * y)", "sin(2 * pi * x) * sin(pi * y)"] },
    },
  ],
  ["mixed degrees", { bounds: { elevation: "mixed" } }],
  ["a space for each component", { bounds: { coarsening: [1, 2], elevation: [1, 3] } }],
])("the error is enclosed with %s", async (_name, change) => {
  const { bounds, errors } = await solve({ ...SINE, ...change });
  expectEnclosure(bounds!, errors!.energy!);
  expect(bounds!.upper).toBeLessThan(10 * errors!.energy!);
});

test.each(["local", "tensor"] as const)(
  "%s refinement goes on until the error is proved to be below the tolerance",
  async (refinement) => {
    const result = await solve({
      geometry: { shape: "lshape" },
      space: { degree: 2, subdivisions: 2 },
      equation: { type: "poisson", source: 0 },
      exact: "norm([x, y])^(2 / 3) * sin(2 * (atan2(-x - y, y - x) + 0.75 * pi) / 3)",
      boundary: [
        { on: "reentrant", dirichlet: 0 },
        { on: "rest", dirichlet: "exact" },
      ],
      quadrature: { singular: [[0, 0]] },
      adapt: { estimator: "majorant", refinement, tolerance: 0.02 },
    });
    for (const step of result.steps!) expectEnclosure(step.bounds!, step.errors!.h1!);
    expectClose(result.estimate, result.bounds!.upper, 1e-12);
    expect([result.estimate! <= 0.02, result.dofs < 1500, result.warnings]).toEqual([true, true, []]);
  },
);

test.each<[object, RegExp]>([
  [{ bounds: { friedrichs: 0.2 } }, /bounds.friedrichs is 0.2, but a valid one is at least 0.225/],
  [{ equation: { type: "poisson", diffusion: () => 2, source: 1 } }, /no positive lower bound of the diffusion/],
  [
    { geometry: { shape: "annulus" }, boundary: [{ on: "inner", dirichlet: 0 }] },
    /no constant is known for these Neumann sides/,
  ],
  [{ equation: { type: "poisson", reaction: -1 } }, /the reaction is not known to be at least 0/],
  [{ boundary: [{ on: "all", dirichlet: "x > 0.3 ? 1 : 0" }] }, /misses the Dirichlet data/],
  [
    {
      boundary: [
        { on: "top", dirichlet: 1 },
        { on: "rest", dirichlet: 0 },
      ],
    },
    /misses the Dirichlet data/,
  ],
  [{ quadrature: 3, bounds: { coarsening: 1 } }, /`quadrature` sets underestimates/],
])("doubt %# withdraws the guarantee", async (change, message) => {
  const { bounds, warnings } = await solve({ ...SINE, ...change });
  expect(bounds!.guaranteed).toBe(false);
  expect(warnings.join(" ")).toMatch(message);
});

test.each<[object, ErrorCode, RegExp]>([
  [
    { equation: { type: "projection" } },
    "unsupported",
    /^bounds: there are error bounds for solutions of "poisson" only/,
  ],
  [{ boundary: [] }, "unsupported", /need a Dirichlet condition/],
  [
    {
      equation: {
        type: "poisson",
        diffusion: [
          [1, 0.5],
          [0, 1],
        ],
      },
    },
    "unsupported",
    /symmetric diffusion/,
  ],
  [{ space: { type: "tspline" } }, "unsupported", /not the space "tspline"/],
  [{ bounds: { coarsning: 2 } }, "invalid-problem", /Did you mean "coarsening"/],
])("problem %# has no bounds", (change, code, message) =>
  expectRefusal(() => solve({ ...SINE, ...change }), code, message),
);

test("an interval holds all values of its formula", () => {
  const scope = Scope.of({ dimension: 2, time: false, embedded: false, patches: 1 });
  const texts = [
    "sin(3 * x) * cos(y) - x^3 / (5 + y)",
    "cosh(x) - abs(y)^0.5 + atan2(x, y)",
    "x < y ? exp(x * x) : min(x, floor(y))^-2",
    "x * y - tanh(x - y)^2",
  ];
  fc.assert(
    fc.property(fc.constantFrom(...texts), fc.nat(), (text, seed) => {
      const random = randomNumbers(seed);
      const expr = asScalar(scope.formula(text));
      const box = [0, 1].map(() => [6 * random() - 3, 6 * random() - 3].sort((a, b) => a - b) as [number, number]);
      const [low, high] = rangeOf(expr, ({ component }) => box[component], 0);
      const point = box.map(([a, b]) => a + (b - a) * random());
      const [value] = evaluate([expr], ({ component }) => point[component]);
      expect(low <= value && value <= high).toBe(true);
    }),
    { numRuns: 400 },
  );
});

test("a space that has no bounds is refused before anything is assembled", async () => {
  const stages: string[] = [];
  const problem: Problem = {
    geometry: { shape: "box" },
    space: { subdivisions: 4, split: 2 },
    equation: { type: "poisson", source: 1 },
    boundary: [{ on: "all", dirichlet: 0 }],
    bounds: true,
  };
  await expectRefusal(
    () => solve(problem, { onProgress: ({ stage }) => stages.push(stage) }),
    "unsupported",
    /^bounds: .* not subdomains/,
  );
  expect(stages).toEqual([]);
});
