import { expect, test } from "vitest";
import { forEachIndex, randomNumbers } from "../../src/base/arrays.js";
import { finish } from "../../src/base/steps.js";
import { Data } from "../../src/forms/data.js";
import { weakForm } from "../../src/forms/weakForm.js";
import { patchGeometry, shape, solve, substructuredSpace } from "../../src/index.js";
import { withWorkspace } from "../../src/kernels/workspace.js";
import { addTransposed, multiply } from "../../src/linalg/sparse.js";
import { axpy, dot, norm } from "../../src/linalg/vector.js";
import { matrixOfRows } from "../../src/solvers/ieti/partlyAssembled.js";
import { jumpsOf } from "../../src/solvers/ieti/solvers.js";
import { substructuresOf } from "../../src/solvers/ieti/substructures.js";
import { LinearSystem } from "../../src/solvers/system.js";

test.each([[[]], [[[0.4, 0.4]]]])(
  "B_D^T B removes the jumps, and no eigenvalue is below 1, with cuts at %j",
  (cuts) => {
    const space = substructuredSpace(shape({ shape: "box", patches: 3 }), { degree: 2, subdivisions: 3, cuts });
    const text = "exp(3 * x) * dot(grad(u), grad(v)) + u * v";
    const form = [{ integrand: weakForm(new Data(space.geometry), text, "form", "bilinear", { test: 1, trial: 1 }) }];
    withWorkspace({}, (ws) => {
      const system = LinearSystem.of(ws, { space, form, quadrature: {} }, new Int32Array(0));
      const parts = finish(substructuresOf(ws, system, {}, false));
      const [jump, scaled] = jumpsOf(parts, system.free).map((rows) => matrixOfRows(ws, parts.tearing.length, rows));
      for (const parents of parts.tearing.hanging.values())
        expect(parents.reduce((sum, [, value]) => sum + value, 0)).toBeCloseTo(1, 13);
      const random = randomNumbers(1);
      for (let run = 0; run < 5; run++) {
        const g = ws.doubles(jump.columns);
        const u = ws.doubles(jump.columns);
        const w = ws.doubles(jump.columns);
        const sw = ws.doubles(jump.columns);
        const lambda = ws.copy(new Float64Array(jump.rows).map(() => random() - 0.5));
        const jumps = ws.doubles(jump.rows);
        addTransposed(ws, jump, lambda, g);
        parts.inverse(g, u);
        multiply(ws, jump, u, jumps);
        addTransposed(ws, scaled, jumps, w);
        parts.schur(w, sw);
        // The Rayleigh quotient of M^-1 F in the inner product of F.
        expect(dot(ws, w, sw) / dot(ws, lambda, jumps)).toBeGreaterThan(1 - 1e-10);
        const before = norm(ws, jumps);
        axpy(ws, -1, w, u);
        multiply(ws, jump, u, jumps);
        if (cuts.length === 0) expect(norm(ws, jumps)).toBeLessThan(1e-12 * before);
      }
    });
  },
);

test("faces may meet in any of their eight orientations", async () => {
  const knots = [0, 1, 2].map(() => [0, 0, 1, 1]);
  const cube = (place: (index: readonly number[]) => number[]) => {
    const points: number[][] = [];
    forEachIndex([2, 2, 2], (index) => void points.push(place(index)));
    return { degree: 1, knots, points };
  };
  for (let way = 0; way < 8; way++) {
    const turned = cube(([i, j, k]) => [1 + i, (way & 4 ? k : j) ^ (way & 1), (way & 4 ? j : k) ^ ((way >> 1) & 1)]);
    const geometry = patchGeometry([cube((index) => [...index]), turned]);
    const { errors } = await solve({
      geometry,
      space: substructuredSpace(geometry, { degree: 2, subdivisions: 2, split: 2 }),
      equation: { type: "poisson" },
      exact: "x^2 * y + y * z^2",
      boundary: [
        { on: { patch: 0, side: "u0" }, dirichlet: "exact" },
        { on: "rest", neumann: "exact" },
      ],
      solver: { type: "ieti" },
    });
    expect(errors?.h1).toBeLessThan(1e-8);
  }
});
