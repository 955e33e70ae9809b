import { solve } from "../api/solve.js";
import { extrude } from "../geometry/build/sweeps.js";
import { type PatchGeometry, patchGeometry } from "../geometry/multipatch.js";
import type { SolverOptions } from "../solvers/solver.js";
import type { Resolution } from "../spaces/tensor/knotPlan.js";
import { PAPERS } from "./citations.js";
import { published, type Reproduction } from "./figures.js";
import { TOE, YETI, yetiIn } from "./problems/yeti.js";

/** A load without symmetry, which would hide eigenvalues. */
async function reportOn(geometry: PatchGeometry, space: Resolution, solver: SolverOptions, jumps = false) {
  const result = await solve({
    geometry,
    space,
    equation: {
      type: "poisson",
      diffusion: jumps ? { byPatch: geometry.patches.map((_, k) => (k % 2 ? 1e-3 : 1e3)) } : 1,
      source: "sin(7 * x + 3 * y^2)" + (geometry.physicalDimension > 2 ? " * exp(3 * z)" : ""),
    },
    boundary: [{ on: TOE[0], dirichlet: 0 }],
    solver: { type: "ieti", tolerance: 1e-6, ...solver },
  });
  return result.solver;
}

const quartic: Reproduction = {
  name: "ieti-quartic",
  title: "IETI-DP: primals and scalings on the Yeti footprint, with degree 4",
  paper: PAPERS.bddc,
  needs: [YETI],
  note: "The paper names neither its Dirichlet side, nor its load, nor where its coefficient is 1e3 or 1e-3 (here by turns), so its figures serve as bounds. They are estimates from below, with two digits. The lowest, for edges and stiffness with jumps, are no bounds for our jumps: ours are 7 to 17 % higher.",
  async *figures({ data }) {
    const geometry = await yetiIn(data);
    for (const [primals, scaling, bounds, jumps = false] of [
      ["vertices", "coefficient", [9, 11, 15, 18]],
      ["vertices", "stiffness", [9, 11, 14, 18]],
      ["edges", "coefficient", [1.8, 2, 2.4, 2.8]],
      ["edges", "stiffness", [1.8, 2, 2.4, 2.8]],
      ["vertices", "coefficient", [5.6, 7, 8.7, 10.6], true],
      ["vertices", "stiffness", [5.3, 6.4, 7.8, 9.3], true],
      ["edges", "coefficient", [1.8, 2.2, 2.6, 3], true],
      ["edges", "stiffness", [1.7, 2, 2.3, 2.7], true],
    ] as const) {
      const unchecked = jumps && primals === "edges" && scaling === "stiffness";
      for (const [level, bound] of bounds.entries()) {
        const { condition } = await reportOn(
          geometry,
          { degree: 4, subdivisions: 2 << level },
          { primals, scaling },
          jumps,
        );
        yield published(
          `${primals}, ${scaling}${jumps ? ", jumps" : ""}, n = ${4 << level}, condition`,
          condition,
          bound,
          unchecked ? "shown" : { above: 0.05 },
        );
      }
    }
    for (const [k, bound] of [1.65, 1.71, 1.83, 2.03, 2.23, 2.41, 2.57, 2.72, 2.87].entries()) {
      const space = { degree: k + 2, continuity: 1, subdivisions: 2 };
      const { condition } = await reportOn(geometry, space, { scaling: "coefficient" });
      yield published(`edges, coefficient, C1, p = ${k + 2}, condition`, condition, bound, { above: 0.05 });
    }
  },
};

const solid: Reproduction = {
  name: "ieti-solid",
  title: "IETI-DP: the extruded footprint, where vertices alone are not enough",
  paper: PAPERS.bddc,
  needs: [YETI],
  note: "The paper does not give the height; here it is 1. Only the trends can be compared.",
  async *figures({ data, full }) {
    const geometry = patchGeometry((await yetiIn(data)).patches.map((shape) => extrude(shape, [0, 0, 1])));
    for (const [primals, references] of [
      ["vertices", [63, 86, 196]],
      ["faces", [1.6, 1.7, 2]],
    ] as const) {
      let before = NaN;
      for (const [level, reference] of references.slice(0, full ? 3 : 2).entries()) {
        const { condition = NaN } = await reportOn(
          geometry,
          { degree: 4, subdivisions: 1 << level },
          { primals, scaling: "coefficient" },
        );
        yield published(
          `${primals}, n = ${2 << level}, condition`,
          condition,
          reference,
          primals === "faces" ? { within: 1.5 } : "shown",
        );
        if (level > 0 && primals === "vertices")
          yield published(
            `${primals}, n = ${2 << level}, growth`,
            condition / before,
            reference / references[level - 1],
            {
              relative: 0.25,
            },
          );
        before = condition;
      }
    }
  },
};

export const BDDC = [quartic, solid];
