import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { type Problem, solve } from "../../src/index.js";
import { expectClose } from "../support/checks.js";
import { dataPath } from "../support/data.js";

interface Case {
  id: string;
  problem: string;
  data: Record<string, string>;
  dirichlet?: number[];
  dirichlet_method?: string;
  neumann?: number[];
  clamped?: number[];
  simply_supported?: number[];
  runs: {
    geometry: string;
    space: string;
    degree: number[];
    regularity: number[];
    subdivisions: number[];
    quadrature: number[];
    results: Record<string, number>;
  }[];
}

const EQUATIONS: Record<string, (data: Case["data"]) => Partial<Problem>> = {
  poisson: ({ c, f }) => ({ equation: { type: "poisson", diffusion: c, source: f } }),
  laplace_beltrami: ({ c, f }) => ({ equation: { type: "poisson", diffusion: c, source: f } }),
  elasticity: ({ lambda, mu, f }) => ({ equation: { type: "elasticity", lambda, mu, source: f } }),
  biharmonic: ({ f }) => ({ equation: { type: "biharmonic", source: f } }),
  kirchhoff_plate: ({ D, nu, f }) => ({ equation: { type: "plate", rigidity: D, poissonRatio: nu, source: f } }),
  l2_projection: () => ({ equation: { type: "projection" } }),
  laplace_eigenvalues: () => ({ equation: { type: "poisson" }, modes: 5 }),
};

const { cases } = JSON.parse(readFileSync(dataPath("reference/geopdes.json"), "utf8")) as { cases: Case[] };
const runs = cases
  .flatMap((item) => item.runs.map((run) => ({ ...item, ...run })))
  .filter(({ problem }) => problem in EQUATIONS);

test.each(runs)("$id on $geometry, $space of degree $degree", async (run) => {
  const conditions = [
    { on: run.dirichlet, dirichlet: run.dirichlet_method === "zero" ? 0 : "exact" },
    { on: run.neumann, neumann: "exact" },
    { on: run.clamped, clamped: 0 },
    { on: run.simply_supported, simplySupported: 0 },
  ];
  const result = await solve({
    geometry: dataPath(`reference/${run.geometry}`),
    space: {
      type: run.space.replace("_multipatch", ""),
      degree: run.degree,
      continuity: run.regularity,
      subdivisions: run.subdivisions,
    },
    exact: run.data.u,
    boundary: conditions.filter(({ on }) => on?.length),
    quadrature: run.quadrature,
    ...EQUATIONS[run.problem](run.data),
  } as Problem);
  const {
    elements,
    ndof,
    ndof_free,
    ndof_patch_interior,
    ndof_edge: _edge,
    ndof_vertex: _vertex,
    ...figures
  } = run.results;
  expect([result.elements, result.dofs, result.freeDofs]).toEqual([elements, ndof, ndof_free]);
  const ours: Record<string, unknown> = {
    ...result,
    l2_norm: result.norms.l2,
    l2_error: result.errors?.l2,
    h1_seminorm_error: result.errors?.h1,
    h2_seminorm_error: result.errors?.h2,
  };
  for (const [name, value] of Object.entries(figures))
    expectClose(ours[name], value, ndof_patch_interior ? 1e-7 : 1e-9);
});
