import type { Problem } from "../../src/index.js";

const SQUARE = { shape: "box", max: [1, 1] } as const;
const HALVES = { ...SQUARE, patches: [2, 1] } as const;
const HELD = [{ on: "all", dirichlet: 0 }];
const FAN = {
  vertices: [
    [0, 0],
    [2, 0],
    [1, 2],
    [-1, 2],
    [-2, 0],
    [-1, -2],
    [1, -2],
  ],
  cells: [
    [0, 1, 2, 3],
    [0, 3, 4, 5],
    [0, 5, 6, 1],
  ],
};

/** A problem for each method, with about n elements along a side. `k` changes its data, as a study of a parameter would. */
export function problemsOfAllMethods(n: number, k: number): Record<string, Problem> {
  const source = `1 + ${k} * x * y`;
  const poisson = { geometry: SQUARE, equation: { type: "poisson", source }, boundary: HELD } as const;
  const space = { degree: 2, subdivisions: n };
  const simplices = { type: "lagrange", subdivisions: n } as const;
  const heat = { ...poisson, equation: { type: "heat", source }, time: { end: 1, steps: 2 } } as const;
  return {
    poisson: { ...poisson, geometry: { shape: "annulus", angle: 90 }, space },
    elasticity: {
      ...poisson,
      space,
      equation: { type: "elasticity", young: 1, poissonRatio: 0.3, source: [source, 0] },
      solver: { type: "direct" },
    },
    modes: { ...poisson, space, equation: { type: "poisson", diffusion: source }, modes: 2 },
    nonlinear: {
      ...poisson,
      space,
      equation: { type: "form", residual: `dot(grad(u), grad(v)) + (u^3 - (${source})) * v` },
    },
    adaptive: { ...poisson, space, adapt: { maxSteps: 2 } },
    tSplines: { ...poisson, space: { type: "tspline", subdivisions: n }, adapt: { maxSteps: 2 } },
    c1: {
      geometry: HALVES,
      space: { type: "c1", subdivisions: Math.max(3, n) },
      equation: { type: "biharmonic", source },
      boundary: [{ on: "all", clamped: 0 }],
    },
    dg: { ...poisson, geometry: HALVES, space: { ...space, type: "dg" } },
    ieti: { ...poisson, geometry: { ...SQUARE, patches: 2 }, space, solver: { type: "ieti" } },
    heatOnSplines: { ...heat, space },
    heatOnSimplices: { ...heat, space: simplices },
    cahnHilliard: {
      geometry: SQUARE,
      space,
      equation: { type: "cahn-hilliard", lambda: 0.1, noise: 0.1, seed: k },
      time: { end: 0.01, steps: 2 },
    },
    control: { ...poisson, space: simplices, equation: { type: "control", target: source } },
    boundaryElements: {
      geometry: SQUARE,
      space,
      equation: { type: "laplace-bem" },
      boundary: [{ on: "all", dirichlet: source }],
    },
    subdivision: { ...poisson, geometry: FAN, space: { refinements: Math.floor(Math.log2(n)) - 1 } },
    bounds: { ...poisson, space, bounds: true },
  };
}
