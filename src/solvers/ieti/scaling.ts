// The share that each patch has in a coefficient: delta_k = rho_k / (the sum of rho over the patches that share it).
import { sumOf } from "../../base/arrays.js";
import { finish } from "../../base/steps.js";
import { sum } from "../../formula/expression.js";
import { samplesOf } from "../../forms/assemble.js";
import { bilinearTerms } from "../../forms/terms.js";
import { parameterAt } from "../../geometry/basis.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { SolverOptions } from "../solver.js";
import type { Discretisation } from "../system.js";
import { piecesOf } from "./primals.js";
import type { Tearing } from "./tearing.js";

/** The trace of the coefficient of the gradients, near the centre of each patch. It is 1 for a form without any. */
function coefficients(ws: Workspace, { space, form }: Discretisation, { subdomains }: Tearing): number[] {
  const terms = form
    .flatMap(({ integrand, regions }) => (regions?.[0]?.face === undefined ? bilinearTerms(integrand) : []))
    .filter(
      ({ test, trial }) =>
        test.derivative.length > 0 &&
        `${test.component} ${test.derivative}` === `${trial?.component} ${trial?.derivative}`,
    );
  if (terms.length === 0) return subdomains.map(() => 1);
  const regions = subdomains.map(({ index, block }) => ({
    block: index,
    rules: block.bases.map((basis) => ({
      points: Float64Array.of(parameterAt(basis, 0.49)),
      weights: Float64Array.of(1),
    })),
  }));
  const samples = finish(samplesOf(ws, space, [sum(terms.map(({ coefficient }) => coefficient))], regions));
  return samples.map(([[value]]) => Math.abs(value) || 1);
}

/** The shares as a torn vector, given the diagonals of the patches as one. Hanging and fixed entries have none. */
export function sharesOf(
  ws: Workspace,
  discretisation: Discretisation,
  tearing: Tearing,
  free: Uint8Array,
  diagonal: Float64Array,
  scaling: NonNullable<SolverOptions["scaling"]>,
): Float64Array {
  const rho = scaling === "multiplicity" ? new Float64Array(tearing.length).fill(1) : diagonal.slice();
  if (scaling === "coefficient") {
    const values = coefficients(ws, discretisation, tearing);
    rho.set(tearing.patchOf.map((patch) => values[patch]));
  }
  if (scaling === "modified-stiffness") {
    for (const { entries } of tearing.subdomains.flatMap(piecesOf)) {
      // The median does not depend on the direction in which a patch runs through the piece.
      const median = Float64Array.from(entries, ([entry]) => diagonal[entry]).sort()[entries.length >> 1];
      for (const [entry] of entries) rho[entry] = median;
    }
  }
  const shares = new Float64Array(tearing.length);
  for (const [unknown, entries] of tearing.copies) {
    const total = sumOf(entries.map((entry) => rho[entry]));
    if (free[unknown]) for (const entry of entries) shares[entry] = rho[entry] / total;
  }
  return shares;
}
