// Block systems, eigenvalues and nonlinear forms, solved synchronously.
import * as v from "valibot";
import { sumOf } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { finish } from "../base/steps.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape } from "../forms/data.js";
import type { Constraints } from "../forms/dirichlet.js";
import { Field } from "../forms/field.js";
import { weakForm } from "../forms/weakForm.js";
import { withWorkspace } from "../kernels/workspace.js";
import type { NewtonOptions, NewtonReport } from "../linalg/newton.js";
import { borrowMatrix } from "../linalg/sparse.js";
import { part } from "../linalg/vector.js";
import { frequencyOf } from "../problem/report.js";
import { newtonSchema, solverSchema } from "../problem/schema/solver.js";
import { validate } from "../problem/schema/validate.js";
import { coefficient, whole } from "../problem/schema/values.js";
import { firstGuess } from "../problem/stationary/nonlinear.js";
import { lowestModes } from "../solvers/modes.js";
import { solveByNewton } from "../solvers/nonlinear.js";
import type { SolverOptions } from "../solvers/solver.js";
import type { Space } from "../spaces/space.js";
import { type AssemblyOptions, integration, type NamedCoefficients } from "./assembly.js";
import {
  checkedConstraints,
  checkedSquare,
  fixedOption,
  type LinearOptions,
  linearOptionsSchema,
  solveLinear,
  systemOf,
} from "./linear.js";
import { checkedVector, type Matrix } from "./matrix.js";
import { blockMatrix, blockSizes, type MatrixBlocks } from "./matrixAlgebra.js";

/** The options of `solveBlocks`. */
export interface BlockOptions extends Omit<LinearOptions, "fixed"> {
  /** For each field, its unknowns with given values, or `null`. */
  readonly fixed?: readonly (Constraints | null)[];
}

/** Solves a system of several fields, given by blocks and a load for each. `null` is zero. It returns a vector for each field. */
export function solveBlocks(
  blocks: MatrixBlocks,
  loads: readonly (ArrayLike<number> | null)[],
  { fixed, ...options }: BlockOptions = {},
): Float64Array[] {
  const { heights, widths } = blockSizes(blocks);
  if (`${heights}` !== `${widths}`)
    throw new KnotspanError(
      "invalid-argument",
      `blocks: the rows have the sizes ${heights.join(", ")}, but the columns ${widths.join(", ")}.`,
    );
  for (const [name, list] of Object.entries({ loads, "options.fixed": fixed ?? heights })) {
    if (!Array.isArray(list) || list.length !== heights.length)
      throw new KnotspanError(
        "invalid-argument",
        `${name}: expected a list with one entry for each of the ${heights.length} fields.`,
      );
  }
  const offsets = heights.map((_, i) => sumOf(heights.slice(0, i)));
  const load = new Float64Array(sumOf(heights));
  for (const [i, own] of loads.entries()) if (own) load.set(checkedVector(own, heights[i], `loads[${i}]`), offsets[i]);
  const each = heights.map((size, i) => checkedConstraints(size, fixed?.[i] ?? undefined));
  const all = {
    dofs: Int32Array.from(each.flatMap(({ dofs }, i) => Array.from(dofs, (dof) => dof + offsets[i]))),
    values: Float64Array.from(each.flatMap(({ values }) => [...values])),
  };
  const x = solveLinear(blockMatrix(blocks), load, { ...options, fixed: all });
  return heights.map((size, i) => x.slice(offsets[i], offsets[i] + size));
}

/** The options of `solveModes`. */
export interface ModeOptions extends LinearOptions {
  /** How many of the lowest eigenvalues to find. */
  readonly count: number;
}

/** The lowest eigenpairs of K x = lambda M x, with x^T M x = 1 and x zero at the fixed unknowns. */
export function solveModes(
  stiffness: Matrix,
  mass: Matrix,
  options: ModeOptions,
): { eigenvalues: number[]; frequencies: number[]; modes: Float64Array[] } {
  const { count, fixed, onReport, backend, threads, ...solver } = validate(
    v.strictObject({ ...linearOptionsSchema.entries, count: whole(1) }),
    options,
    "options",
  );
  const { rows } = checkedSquare(stiffness, "stiffness");
  if (checkedSquare(mass, "mass").rows !== rows || !mass.symmetric)
    throw new KnotspanError("invalid-argument", `mass: expected a symmetric matrix of ${rows} rows.`);
  return withWorkspace({ backend, threads }, (ws) => {
    // The ordering from the stiffness matrix's space suits the mass matrix only if that is on the same space.
    const alike = stiffness.discretisation?.space === mass.discretisation?.space;
    const system = systemOf(ws, alike ? stiffness : stiffness.plus(mass, 0), checkedConstraints(rows, fixed).dofs);
    const { values, vectors, report } = finish(lowestModes(ws, system, borrowMatrix(ws, mass.data), count, solver));
    onReport?.(report);
    return {
      eigenvalues: [...values],
      frequencies: Array.from(values, frequencyOf),
      modes: Array.from(values, (_, c) => part(vectors, c, rows).slice()),
    };
  });
}

/** The options of `solveNonlinear`. */
export interface NonlinearOptions extends Omit<AssemblyOptions, "on"> {
  /** Unknowns with given values, such as `dirichlet` gives. */
  readonly fixed?: Constraints;
  /** Where Newton's method starts. By default, from a smooth extension of the fixed values. */
  readonly initial?: Coefficient;
  /** A vector that the residual must equal, such as boundary loads. */
  readonly load?: ArrayLike<number>;
  readonly newton?: NewtonOptions;
  readonly solver?: SolverOptions;
}

const nonlinearSchema = v.object({
  fixed: fixedOption,
  initial: v.optional(coefficient),
  newton: v.optional(newtonSchema),
  solver: v.optional(solverSchema),
});

/** Finds the `u` for which a form, linear in `v` only, vanishes. The Jacobian of Newton's method is derived from it. */
export function solveNonlinear(
  space: Space,
  residual: string,
  parameters: NamedCoefficients = {},
  options: NonlinearOptions = {},
): { field: Field; newton: NewtonReport } {
  const { fixed, initial, load, newton, solver, ...rest } = options;
  const checked = validate(nonlinearSchema, { fixed, initial, newton, solver }, "options");
  const { data, compute, quadrature, regions } = integration(space, parameters, rest);
  const { components, dofs: size } = space;
  const form = [
    { integrand: weakForm(data, residual, "residual", "residual", { test: components, trial: components }), regions },
  ];
  const constraints = checkedConstraints(size, fixed);
  return withWorkspace(compute, (ws) => {
    const x = ws.doubles(size);
    const b = load ? ws.copy(checkedVector(load, size, "options.load")) : ws.doubles(size);
    finish(
      firstGuess(
        ws,
        data,
        space,
        initial === undefined ? undefined : data.shaped(initial, "options.initial", componentShape(components)),
        constraints,
        x,
      ),
    );
    const outcome = finish(solveByNewton(ws, { space, form, quadrature }, b, constraints.dofs, x, checked));
    return { field: new Field(space, x.slice()), newton: outcome.newton };
  });
}
