import { solve } from "../api/solve.js";
import type { Problem } from "../problem/schema/problem.js";
import { PAPERS } from "./citations.js";
import { published, type Reproduction } from "./figures.js";

/** The paper's problem on the cube, with N slabs of 8 elements and (4 N)^3 elements in space. */
export function cubeOnSlabs(slabs: number) {
  return {
    geometry: { shape: "box", min: [0, 0, 0], max: [1, 1, 1] },
    space: { degree: 1, subdivisions: 4 * slabs },
    time: { end: 1, slabs, steps: 8 * slabs, degree: 1, theta: 0.2 },
    equation: { type: "heat" },
    boundary: [{ on: "all", dirichlet: 0 }],
  } satisfies Problem;
}

/** A load that is no eigenvector, which would flatter a solver. */
export const ROUGH_SOURCE = "sin(40 * x * y + 23 * z^2 + 31 * t * x)";

const table: Reproduction = {
  name: "slabs-cube",
  title: "Space-time splines: the heat equation on the cube, with the midpoint rule in time",
  paper: PAPERS.slabs,
  note: "The paper does not state its rule in time; the midpoint rule gives its errors. The steps of GMRES are for a rough load, with an exact solver on each slab or with one cycle of algebraic multigrid in space.",
  async *figures({ full }) {
    const rows = [
      [2, 13_122, 4.8619e-3, 9],
      [4, 176_868, 1.2294e-3, 12],
      [8, 2_587_464, 3.0834e-4, 13],
      [16, 39_546_000, 7.7092e-5, 15],
    ];
    for (const [n, unknowns, error, steps] of rows.slice(0, full ? 4 : 3)) {
      const cube = cubeOnSlabs(n);
      const exact = "sin(pi*x) * sin(pi*y) * sin(pi*z) * sin(pi*t)";
      const { dofs, errors } = await solve({
        ...cube,
        exact,
        quadrature: n < 8 ? 4 : 3,
        time: { ...cube.time, quadrature: 1 },
      });
      yield published(`N = ${n}, unknowns`, dofs, unknowns, "exact");
      yield published(`N = ${n}, L2 error`, errors?.l2 ?? NaN, error, n < 4 ? { relative: 1e-3 } : { digits: 4 });
      if (n === 16) continue;
      const preconditioners =
        n === 8 && !full ? (["fast-diagonalisation"] as const) : (["fast-diagonalisation", "amg"] as const);
      for (const preconditioner of preconditioners) {
        const { solver } = await solve({
          ...cube,
          equation: { type: "heat", source: ROUGH_SOURCE },
          solver: { type: "multigrid", preconditioner, tolerance: 1e-8 },
        });
        yield published(`N = ${n}, GMRES steps, ${preconditioner}`, solver.iterations, steps, { above: 0 });
      }
    }
  },
};

const orders: Reproduction = {
  name: "slabs-orders",
  title: "Space-time splines: the order in the method's norm, on a disk of five curved patches",
  paper: PAPERS.slabs,
  note: "From 8 to 16 elements. The order p is a bound: the part of the norm in time falls like h^(p + 1/2).",
  async *figures() {
    for (const degree of [1, 2, 3, 4]) {
      const errors = [];
      for (const n of [8, 16]) {
        const result = await solve({
          geometry: { shape: "disk", patches: 5 },
          space: { degree, subdivisions: n },
          time: { end: 1, steps: n, slabs: n / 4 },
          equation: { type: "heat" },
          exact: "sin(x + 2*y) * cos(t)",
          boundary: [{ on: "all", dirichlet: "exact" }],
        });
        errors.push(result.errors?.energy ?? NaN);
      }
      const fall = errors[1] / errors[0];
      yield published(`p = ${degree}, rate`, -Math.log2(fall), degree, "shown");
      yield published(`p = ${degree}, error over that before`, fall, 2 ** -degree, { above: 0 });
    }
  },
};

export const SLABS = [table, orders];
