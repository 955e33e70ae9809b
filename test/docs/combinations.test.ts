// Every space with every equation and every solver gives the right answer, or is refused. The page is written from the outcomes.
import { format, resolveConfig } from "prettier";
import { expect, test } from "vitest";
import { sampleField } from "../../src/forms/sampling.js";
import { KnotspanError, type Problem, type Result, solve } from "../../src/index.js";
import { METHODS } from "../../src/methods/table.js";
import { fannedSquare } from "../../src/papers/subdivision.js";
import { takesKey } from "../../src/problem/schema/keyRules.js";
import { problemSchema } from "../../src/problem/schema/problem.js";
import { SOLVER_TYPES } from "../../src/solvers/solver.js";

const [SQUARE, HALVES] = [1, [2, 1]].map((patches) => ({ shape: "box", max: [1, 1], patches }) as const);
const CORNER = [{ at: [0, 0] }];

const SPACES: Record<string, Pick<Problem, "geometry" | "space">> = {
  "bspline, nurbs": { geometry: SQUARE, space: { type: "nurbs", subdivisions: 4 } },
  "on patches": { geometry: HALVES, space: { type: "bspline", subdivisions: 4 } },
  hierarchical: { geometry: SQUARE, space: { subdivisions: 4, refine: CORNER } },
  tspline: { geometry: SQUARE, space: { type: "tspline", subdivisions: 4, refine: CORNER } },
  dg: { geometry: HALVES, space: { type: "dg", degree: 2, subdivisions: 3 } },
  c1: { geometry: HALVES, space: { type: "c1", subdivisions: 4 } },
  subdivision: { geometry: fannedSquare().geometry, space: { refinements: 0 } },
  lagrange: { geometry: SQUARE, space: { type: "lagrange", subdivisions: 2, refinements: 3 } },
};

const LINEAR = { exact: "1 + x - 2*y", boundary: [{ on: "all", dirichlet: "exact" }] };
// A plate must bend, or its stiffness would not count. The bump has the height 1, and the L2 norm 256 / 630.
const CLAMPED = {
  exact: `${LINEAR.exact} + 256 * (x * (1 - x) * y * (1 - y))^2`,
  boundary: [{ on: "all", clamped: "exact" }],
};
const HELD = [{ on: "all", dirichlet: 0 }];
const error = ({ errors }: Result) => (errors?.l2 as number) / 1e-6;
/** The coarsest of the spaces is off by 6 %. */
const bendingError = ({ errors }: Result) => (errors?.l2 as number) / (256 / 630) / 0.08;
const near = (value: unknown, expected: number, share: number) => Math.abs((value as number) / expected - 1) / share;

/** Each with its miss, as a share of what is allowed. */
const EQUATIONS: Record<string, [Omit<Problem, "geometry">, (result: Result) => number]> = {
  poisson: [{ ...LINEAR, equation: { type: "poisson" } }, error],
  "poisson, velocity": [{ ...LINEAR, equation: { type: "poisson", velocity: [1, 2] } }, error],
  "poisson, modes": [
    { equation: { type: "poisson" }, boundary: HELD, modes: 1 },
    ({ eigenvalues }) => near(eigenvalues?.[0], 2 * Math.PI ** 2, 0.02),
  ],
  elasticity: [
    { ...LINEAR, exact: ["x + y", "2*x"], equation: { type: "elasticity", young: 1, poissonRatio: 0.3 } },
    error,
  ],
  projection: [{ exact: LINEAR.exact, equation: { type: "projection" } }, error],
  biharmonic: [{ ...CLAMPED, equation: { type: "biharmonic" } }, bendingError],
  plate: [{ ...CLAMPED, equation: { type: "plate", poissonRatio: 0.3 } }, bendingError],
  form: [
    { ...LINEAR, equation: { type: "form", bilinear: "dot(grad(u), grad(v)) + u * v", linear: "exact * v" } },
    error,
  ],
  "form, nonlinear": [
    { ...LINEAR, equation: { type: "form", residual: "dot(grad(u), grad(v)) + (u^3 - exact^3) * v" } },
    error,
  ],
  heat: [{ ...LINEAR, exact: "1 + x - t", equation: { type: "heat" }, time: { end: 1, steps: 2 } }, error],
  "cahn-hilliard": [
    {
      equation: { type: "cahn-hilliard", lambda: 0.1, initial: "1e-4 * cos(pi * x)" },
      time: { end: 0.01, steps: 4 },
      probes: [[0, 0.5]],
    },
    ({ probes }) => near(probes?.[0], 1e-4 * Math.exp(0.01 * Math.PI ** 2 * (1 - 0.1 * Math.PI ** 2)), 0.02),
  ],
  "laplace-bem": [
    { ...LINEAR, equation: { type: "laplace-bem" }, probes: [[0.3, 0.4]] },
    ({ probes }) => near(probes?.[0], 0.5, 1e-3),
  ],
  control: [
    { equation: { type: "control", target: "sin(pi*x) * sin(pi*y)", rho: 0.1 }, boundary: HELD, probes: [[0.5, 0.5]] },
    ({ probes }) => near(probes?.[0], 1 / (1 + 0.2 * Math.PI ** 2), 0.03),
  ],
};

/** Boundary elements on a surface. Inside a cube, the flux of a linear function is constant on each face. */
test("boundary elements take T-splines on a surface, and name their field", async () => {
  const problem = { ...LINEAR, equation: { type: "laplace-bem", accuracy: 1e-4 } } as Omit<Problem, "geometry">;
  const { probes, field } = await solve({
    ...problem,
    geometry: { shape: "box", max: [1, 1, 1] },
    space: { type: "tspline", subdivisions: 1 },
    probes: [[0.3, 0.4, 0.5]],
  });
  expect(probes?.[0]).toBeCloseTo(0.5, 3);
  expect(sampleField(field).quantities[0].name).toBe("flux");
  const rational = solve({ ...problem, geometry: { shape: "disk" }, space: { type: "nurbs" } });
  await expect(rational).rejects.toThrow(/^space.type: .*Use "bspline"/);
});

/** Why a cell is empty although the table of methods has a row for it, by the equations and the spaces that a line is about. */
const REASONS: [equations: string[], spaces: string[], reason: string][] = [
  [
    ["biharmonic", "plate", "cahn-hilliard"],
    ["on patches", "lagrange"],
    "Fourth order needs continuous first derivatives, and these spaces are only continuous. On patches use `c1`, which is the default there. On `lagrange`, `biharmonic` alone has a mixed method.",
  ],
  [
    ["form", "form, nonlinear"],
    ["dg"],
    "A form has no known flux to couple the patches by. It works once it has [terms on the interfaces](gaps.md#terms-of-your-own).",
  ],
  [["laplace-bem"], ["tspline"], "The boundary of a square is a curve. On a surface `tspline` works."],
];

const quoted = (words) => words.map((word) => `\`${word}\``).join(", ");
const asMarkdown = (text) => text.replaceAll(/"([^"]*)"/g, "`$1`");

/** A line of the page for a row of the table of methods. */
function methodLine(row) {
  const { name, equations, spaces, choices = {} } = row;
  const refused = Object.keys(problemSchema.entries).filter((key) => !takesKey(row, key));
  return [
    asMarkdown(name),
    quoted(equations),
    spaces.only ? quoted(spaces.only) : `all but ${quoted(spaces.except)}`,
    quoted(choices["solver.type"] ?? []) || "any that suits",
    quoted(refused),
  ];
}

const REFUSALS = ["unsupported", "invalid-problem"];

test("each combination is solved or refused, as the page says", async () => {
  const cells: string[][] = [];
  const wrong: string[] = [];
  const sets: string[] = [];
  for (const [equation, [problem, missOf]] of Object.entries(EQUATIONS)) {
    const row = [`\`${equation.replace(",", "`,")}${equation.includes(",") ? "" : "`"}`];
    for (const [space, where] of Object.entries(SPACES)) {
      const solvers = [];
      let hasNoMethod = false;
      for (const type of SOLVER_TYPES) {
        try {
          const miss = missOf(await solve({ ...problem, ...where, solver: { type } }));
          if (miss <= 1) solvers.push(type);
          else wrong.push(`${equation}, ${space}, ${type}: misses by ${miss} times what is allowed`);
        } catch (thrown) {
          hasNoMethod ||= /^space.type: .* does not run on/.test(thrown.message);
          if (!(thrown instanceof KnotspanError && REFUSALS.includes(thrown.code)))
            wrong.push(`${equation}, ${space}, ${type}: ${thrown}`);
        }
      }
      const names = solvers.map((type) => `\`${type}\``).join(", ");
      if (
        !names &&
        !hasNoMethod &&
        !REASONS.some(([rows, columns]) => rows.includes(equation) && columns.includes(space))
      )
        wrong.push(`${equation}, ${space}: is refused, and the page does not say why`);
      if (names && !sets.includes(names)) sets.push(names);
      row.push(names ? String.fromCharCode(65 + sets.indexOf(names)) : "");
    }
    cells.push(row);
  }
  expect(wrong).toEqual([]);
  const table = (rows: string[][]) =>
    rows
      .toSpliced(
        1,
        0,
        rows[0].map(() => "-"),
      )
      .map((row) => `| ${row.join(" | ")} |`)
      .join("\n");
  const page = `# What works with what

A test solves each equation in each space with each solver, on the unit square, and writes this page. A letter stands for the solvers
that give the right answer. All others are refused, with the reason.

${table([["equation", ...Object.keys(SPACES)], ...cells])}

${table([["letter", "solvers"], ...sets.map((names, k) => [String.fromCharCode(65 + k), names])])}

## The methods

\`solve\` takes the first of these methods that serves the equation and the space. It refuses a key that the method has no use for.

${table([["method", "equations", "spaces", "solvers", "refused keys"], ...METHODS.map(methodLine)])}

## Why not

${METHODS.filter(({ otherSpaces, mpi }) => otherSpaces && !mpi)
  .map(({ name, otherSpaces }) => `- Other spaces for ${asMarkdown(`${name}: ${otherSpaces}`)}`)
  .join("\n")}

A method may also refuse what the table of methods lets through:

${table([
  ["equations", "spaces", "reason"],
  ...REASONS.map(([rows, columns, reason]) => [
    rows
      .filter((name) => !name.includes(","))
      .map((name) => `\`${name}\``)
      .join(", "),
    columns.join(", "),
    reason,
  ]),
])}

- \`cg\`, \`minres\`, \`gradient\`, \`ieti\` and \`bddc\` need a symmetric matrix, which neither a velocity nor a time derivative gives.
- \`ieti\` and \`bddc\` tear along tensor-product patches, which the other spaces do not have.
- Modes and optimal control have solvers of their own, and take the names that apply to them.
`;
  const path = "docs/combinations.md";
  await expect(await format(page, { ...(await resolveConfig(path)), filepath: path })).toMatchFileSnapshot(
    `../../${path}`,
  );
});
