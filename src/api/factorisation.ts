import * as v from "valibot";
import { KnotspanError } from "../base/errors.js";
import { finish } from "../base/steps.js";
import type { Constraints } from "../forms/dirichlet.js";
import { type ComputeOptions, withWorkspace } from "../kernels/workspace.js";
import { detachFactor, type Factor, inverseOf } from "../linalg/direct/factor.js";
import { part } from "../linalg/vector.js";
import { computeEntries } from "../problem/schema/solver.js";
import { validate } from "../problem/schema/validate.js";
import { factorOf, solverWith } from "../solvers/direct.js";
import { withConstraints } from "../solvers/linear.js";
import type { Pattern } from "../solvers/system.js";
import { checkedConstraints, checkedSquare, fixedOption, systemOf } from "./linear.js";
import { checkedVector, type Matrix } from "./matrix.js";

/** The options of `factorise`. */
export interface FactoriseOptions extends ComputeOptions {
  /** Unknowns with given values, such as `dirichlet` gives. */
  readonly fixed?: Constraints;
}

const optionsSchema = v.strictObject({ ...computeEntries, fixed: fixedOption });
const same = (a: Int32Array, b: Int32Array) => a.length === b.length && a.every((value, i) => value === b[i]);

/** The factors of a matrix, for solving many times. The garbage collector frees their memory. */
export class Factorisation {
  readonly method: "cholesky" | "ldlt" | "lu";
  readonly #matrix: Matrix;
  readonly #fixed: Constraints;
  readonly #compute: ComputeOptions;
  readonly #pattern: Pattern;
  readonly #factor: Factor;

  /** @internal */
  constructor(matrix: Matrix, fixed: Constraints, compute: ComputeOptions, pattern: Pattern) {
    this.#factor = withWorkspace(compute, (ws) =>
      detachFactor(finish(factorOf(ws, systemOf(ws, matrix, fixed.dofs, pattern)))),
    );
    this.method = this.#factor.method;
    this.#matrix = matrix;
    this.#fixed = fixed;
    this.#compute = compute;
    this.#pattern = pattern;
  }

  /** Solves for one load. `fixed` may give other values to the same unknowns. */
  solve(load: ArrayLike<number>, { fixed }: Pick<FactoriseOptions, "fixed"> = {}): Float64Array {
    const { rows } = this.#matrix;
    const b = checkedVector(load, rows, "load");
    const { dofs, values } = fixed ? checkedConstraints(rows, fixed) : this.#fixed;
    if (!same(dofs, this.#fixed.dofs))
      throw new KnotspanError(
        "invalid-argument",
        "options.fixed: the matrix was factorised with other unknowns fixed. Factorise it again.",
      );
    return withWorkspace(this.#compute, (ws) => {
      const system = systemOf(ws, this.#matrix, dofs);
      const x = ws.doubles(rows);
      finish(withConstraints(ws, system, finish(solverWith(ws, system, this.#factor, {})))(ws.copy(b), values, x));
      return x.slice();
    });
  }

  /** Solves for several loads at once, which is faster than one by one, and does no iterative refinement. */
  solveMany(loads: readonly ArrayLike<number>[]): Float64Array[] {
    const { rows } = this.#matrix;
    const lift = this.solve(new Float64Array(rows));
    return withWorkspace(this.#compute, (ws) => {
      const b = ws.rawDoubles(rows * loads.length);
      const x = ws.rawDoubles(rows * loads.length);
      for (const [c, load] of loads.entries()) b.set(checkedVector(load, rows, `loads[${c}]`), c * rows);
      inverseOf(ws, this.#factor).applyMany(loads.length, b, x);
      return loads.map((_, c) => part(x, c, rows).map((value, i) => value + lift[i]));
    });
  }

  /** The factors of another matrix with the same fixed unknowns. If its pattern is the same, the symbolic analysis is reused. */
  refactorise(matrix: Matrix): Factorisation {
    const own = this.#matrix;
    const other = checkedSquare(matrix);
    const alike =
      own.symmetric === other.symmetric &&
      same(own.data.rowStart, other.data.rowStart) &&
      same(own.data.columnIndices, other.data.columnIndices);
    return new Factorisation(
      other,
      checkedConstraints(other.rows, this.#fixed),
      this.#compute,
      alike ? this.#pattern : {},
    );
  }
}

/** Factorises a matrix: by Cholesky's method, by LDL^T if it is symmetric but not definite, and otherwise by LU. */
export function factorise(matrix: Matrix, options: FactoriseOptions = {}): Factorisation {
  const { fixed, ...compute } = validate(optionsSchema, options, "options");
  return new Factorisation(matrix, checkedConstraints(checkedSquare(matrix).rows, fixed), compute, {});
}
