// Compiled, and never run: the test beside it checks it against the packed declarations.
import { hierarchicalSpace, loadGeometry, type Problem, refineSpace, solve } from "knotspan";

export * as io from "knotspan/io";
export * as node from "knotspan/node";
export * as view from "knotspan/view";

const geometry = { shape: "annulus", inner: 1 } as const;
const equation = { type: "poisson", source: (x: number, y: number) => x * y } as const;
const patch = { degree: 1, knots: [0, 0, 1, 1], points: [[0], [1]] };

export const right: Problem[] = [
  { geometry, equation, version: 1 },
  { geometry: { patches: [patch], unit: "mm" }, equation, space: { degree: 2, refine: [{ at: [0], times: 2 }] } },
  { geometry: "a.igs", equation, boundary: [{ on: { where: "x == 0" }, robin: { coefficient: 1 } }] },
  { geometry, equation, solver: { type: "cg", tolerance: 1e-8 }, adapt: { theta: 0.5 } },
];
export const value: number = (await solve(right[0], { threads: 2, backend: "ts" })).field.at([1, 1]);

// A loaded geometry makes a space, and a refined space keeps its type.
export let space = hierarchicalSpace(await loadGeometry("a.igs"));
space = refineSpace(space, [0]);

export const wrong: Problem[] = [
  // @ts-expect-error
  { geometry, equation, boundaries: [] },
  // @ts-expect-error
  { geometry },
  // @ts-expect-error
  { equation, geometry: { shape: "annulus", iner: 1 } },
  // @ts-expect-error: a key of another shape.
  { equation, geometry: { shape: "annulus", radius: 1 } },
  // @ts-expect-error
  { equation, geometry: { shape: "anulus" } },
  // @ts-expect-error
  { equation, geometry: { patches: [{ ...patch, weight: [1, 1] }] } },
  // @ts-expect-error
  { equation, geometry: { vertices: [[0], [1]], cells: [[0, 1]], celltype: "line" } },
  // @ts-expect-error
  { geometry, equation, space: { degre: 2 } },
  // @ts-expect-error
  { geometry, equation, space: { refine: [{ at: [0], time: 2 }] } },
  // @ts-expect-error
  { geometry, equation: { type: "poisson", sorce: 1 } },
  // @ts-expect-error: a key of another equation.
  { geometry, equation: { type: "poisson", young: 1 } },
  // @ts-expect-error
  { geometry, equation, boundary: [{ on: "all", dirichelt: 0 }] },
  // @ts-expect-error
  { geometry, equation, boundary: [{ on: { were: "x == 0" }, dirichlet: 0 }] },
  // @ts-expect-error
  { geometry, equation, boundary: [{ on: "all", robin: { coefficient: 1, values: 0 } }] },
  // @ts-expect-error
  { geometry, equation, solver: { tolerence: 1e-8 } },
  // @ts-expect-error
  { geometry, equation, solver: { type: "gc" } },
  // @ts-expect-error
  { geometry, equation, adapt: { maxDof: 100 } },
  // @ts-expect-error
  { geometry, equation, time: { end: 1, step: 4 } },
];
// @ts-expect-error
await solve({ geometry, equation, spaces: {} });
// @ts-expect-error
await solve(right[0], { thread: 2 });
