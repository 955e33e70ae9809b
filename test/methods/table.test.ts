import { expect, test } from "vitest";
import { solve } from "../../src/index.js";
import { METHODS } from "../../src/methods/table.js";
import { checkKeys } from "../../src/problem/schema/keyRules.js";
import { problemSchema } from "../../src/problem/schema/problem.js";
import { expectRefusal } from "../support/checks.js";

const CG = { name: "CG", takes: ["solver.type", "boundary.on", "exact"], choices: { "solver.type": ["auto", "cg"] } };
const GMRES = { name: "GMRES", takes: ["solver"] };

test("a key that a method has no use for is refused at its place, unless it asks for nothing", () => {
  const solver = { type: "cg", scaling: undefined, cornerCorrection: false };
  expect(() => checkKeys({ solver, boundary: [{ on: "all" }], exact: { byPatch: [1] } }, CG)).not.toThrow();
  expect(() => checkKeys({ solver: { ...solver, restart: 0 } }, CG, [CG, GMRES])).toThrow(
    "solver.restart: CG has no use for this key. It is for GMRES. Leave it out.",
  );
  expect(() => checkKeys({ boundary: [{ on: 1 }, { on: 2, robin: {} }] }, CG)).toThrow(/^boundary\[1\]\.robin: CG has/);
  expect(() => checkKeys({ solver: { type: "direct" } }, CG)).toThrow(
    `solver.type: CG takes "auto" or "cg", not "direct".`,
  );
});

test("the table names only keys of the schema, and each of those has a method", () => {
  const taken = new Set(METHODS.flatMap(({ takes }) => takes.map((path) => path.split(".")[0])));
  expect([...taken].sort()).toEqual(Object.keys(problemSchema.entries).sort());
});

test("a space that no method serves is refused with the reason", async () => {
  const problem = { geometry: { shape: "box" }, space: { type: "dg" }, equation: { type: "plate", poissonRatio: 0 } };
  await expectRefusal(() => solve(problem), "unsupported", /^space.type: .* does not run on "dg".* Use "c1"/);
});

test.each([
  [{ equation: { type: "form", residual: "dot(grad(u), grad(v)) + (u^3 - 1) * v" } }, "auto", true],
  [{ equation: { type: "poisson" }, modes: 1 }, "auto", true],
  [{ equation: { type: "poisson", source: 1 } }, "cg", true],
  [{ equation: { type: "poisson", source: 1 } }, "multigrid", true],
  [{ equation: { type: "poisson", source: 1, velocity: [1, 0] } }, "multigrid", false],
  [{ equation: { type: "heat", source: 1 }, time: { end: 1, steps: 2 } }, "multigrid", false],
  [{ equation: { type: "poisson", source: 1 } }, "gmres", false],
])("solver.restart gets one warning wherever GMRES does not run: %j, %s", async (problem, type, idle) => {
  const { warnings } = await solve({
    geometry: { shape: "box" },
    space: { subdivisions: 4 },
    boundary: [{ on: "all", dirichlet: 0 }],
    solver: { type, restart: 5 },
    ...problem,
  });
  expect(warnings.filter((warning) => warning.startsWith("solver.restart"))).toHaveLength(Number(idle));
});
