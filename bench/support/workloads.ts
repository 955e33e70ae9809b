// Poisson's equation with the source 1 and zero Dirichlet data. The norms and energies are those of pyiga and G+Smo.
import { finish } from "../../src/base/steps.js";
import { matrixOf } from "../../src/forms/assemble.js";
import { Data } from "../../src/forms/data.js";
import { weakForm } from "../../src/forms/weakForm.js";
import {
  type ComputeOptions,
  patchData,
  patchGeometry,
  type PatchGeometry,
  type Problem,
  type Progress,
  type Result,
  shape,
  solve,
  type Space,
  splineSpace,
} from "../../src/index.js";
import type { Workspace } from "../../src/kernels/workspace.js";
import type { SparseMatrix } from "../../src/linalg/sparse.js";
import { sized } from "./size.js";

export interface Workload {
  name: string;
  geometry: PatchGeometry;
  degree: number;
  subdivisions: number;
  /** The Frobenius norm of the stiffness matrix, where it is known. */
  norm?: number;
  energy?: number;
}

const ring = shape({ shape: "annulus", angle: 90 });
const thickRing = shape({ shape: "annulus", angle: 90, height: 1 });
// The top is the bottom turned by a right angle and moved by (0.5, 0, 1).
const thick = patchData(thickRing.patches[0]);
const twistedRing = patchGeometry([
  { ...thick, points: thick.points.map(([x, y, z]) => (z === 0 ? [x, y, z] : [0.5 - y, x, z])) },
]);

export const W1: Workload = {
  name: "W1",
  geometry: ring,
  degree: 3,
  subdivisions: sized(256, 32),
  norm: sized(304.35467929, undefined),
  energy: 0.144003653,
};
export const W2: Workload = {
  name: "W2",
  geometry: thickRing,
  degree: 3,
  subdivisions: sized(32, 8),
  norm: sized(7.59867133951, undefined),
  energy: 0.067476684,
};
export const W3: Workload = {
  name: "W3",
  geometry: thickRing,
  degree: 5,
  subdivisions: sized(16, 4),
  norm: sized(5.90798749675, undefined),
  energy: 0.067476686,
};
export const W5: Workload = {
  name: "W5",
  geometry: twistedRing,
  degree: 3,
  subdivisions: sized(32, 8),
  energy: 0.021001499,
};

/** How near the energy of a workload must come to the reference, which is that of the usual size. */
export const ENERGY_TOLERANCE = sized(3e-8, 5e-3);

export const LAPLACE = "dot(grad(u), grad(v))";

export function spaceOf({ geometry, degree, subdivisions }: Workload, components = 1): Space {
  return splineSpace(geometry, { degree, subdivisions, components });
}

export function problemOf({ geometry, degree, subdivisions }: Workload): Problem {
  return {
    geometry,
    space: { degree, subdivisions },
    equation: { type: "poisson", source: 1 },
    boundary: [{ on: "all", dirichlet: 0 }],
    solver: { tolerance: 1e-8 },
  };
}

/** A matrix with its pattern, in the workspace, as `solve` assembles it. */
export function assembleIn(ws: Workspace, space: Space, form = LAPLACE): SparseMatrix {
  const integrand = weakForm(new Data(space.geometry), form, "form", "bilinear", {
    test: space.components,
    trial: space.components,
  });
  return finish(matrixOf(ws, space, space, [{ integrand }]));
}

/** Solves, and gives the seconds from the problem to the coefficients. Measuring the solution comes after that. */
export async function timeToSolution(
  problem: Problem,
  options: ComputeOptions,
): Promise<{ seconds: number; result: Result }> {
  const start = performance.now();
  let solved = NaN;
  const onProgress = ({ stage }: Progress) =>
    void (stage === "measure" && Number.isNaN(solved) && (solved = performance.now()));
  const result = await solve(problem, { ...options, onProgress });
  return { seconds: (solved - start) / 1000, result };
}
