import { KnotspanError } from "../base/errors.js";
import { constant, mul } from "../formula/expression.js";
import { withWorkspace } from "../kernels/workspace.js";
import { borrowMatrix, detachMatrix, findEntry, multiply, type SparseMatrix } from "../linalg/sparse.js";
import { combine, transpose } from "../linalg/sparseAlgebra.js";
import type { Discretisation } from "../solvers/system.js";

/** A copy of a user's vector, which must have the given length and be finite. */
export function checkedVector(vector: ArrayLike<number>, length: number, name: string): Float64Array {
  if (vector?.length !== length)
    throw new KnotspanError("invalid-argument", `${name}: expected ${length} entries, but got ${vector?.length}.`);
  const copy = Float64Array.from(vector);
  for (let i = 0; i < length; i++)
    if (!Number.isFinite(copy[i])) throw new KnotspanError("not-finite", `${name}: entry ${i} is not finite.`);
  return copy;
}

/** A matrix in compressed sparse row form. The entries of row i are those from `rowStart[i]` up to `rowStart[i + 1]`. */
export interface CsrArrays {
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  readonly columnIndices: Int32Array;
  readonly values: Float64Array;
}

function scaledForm(given: Discretisation | undefined, factor: number): Discretisation | undefined {
  if (!Number.isFinite(factor))
    throw new KnotspanError("invalid-argument", `factor: expected a finite number, but got ${factor}.`);
  return (
    given && {
      ...given,
      form: given.form.map((integral) => ({ ...integral, integrand: mul(constant(factor), integral.integrand) })),
    }
  );
}

/** An immutable sparse matrix. The garbage collector frees its memory. */
export class Matrix {
  readonly rows: number;
  readonly columns: number;
  /** The number of stored entries. */
  readonly nonZeros: number;
  readonly symmetric: boolean;
  /** @internal */
  readonly data: SparseMatrix;
  /** @internal The space and form that it was assembled from, so that solvers can use their structure. */
  readonly discretisation?: Discretisation;

  /** @internal `data` must be in ordinary arrays that nobody else changes. */
  constructor(data: SparseMatrix, symmetric: boolean, discretisation?: Discretisation) {
    this.rows = data.rows;
    this.columns = data.columns;
    this.nonZeros = data.values.length;
    this.symmetric = symmetric;
    this.data = data;
    this.discretisation = discretisation;
  }

  /** One entry, which is 0 if it is not stored. Rows and columns count from 0. */
  get(row: number, column: number): number {
    if (
      ![row, column].every(
        (index, k) => Number.isInteger(index) && index >= 0 && index < (k ? this.columns : this.rows),
      )
    ) {
      throw new KnotspanError(
        "invalid-argument",
        `there is no entry (${row}, ${column}) in a matrix of ${this.rows} x ${this.columns}.`,
      );
    }
    return this.data.values[findEntry(this.data, row, column)] ?? 0;
  }

  /** The product with a vector. */
  multiply(vector: ArrayLike<number>): Float64Array {
    const x = checkedVector(vector, this.columns, "vector");
    return withWorkspace({}, (ws) => {
      const y = ws.rawDoubles(this.rows);
      multiply(ws, borrowMatrix(ws, this.data), ws.copy(x), y);
      return y.slice();
    });
  }

  /** This matrix plus a multiple of another. */
  plus(other: Matrix, factor = 1): Matrix {
    if (!(other instanceof Matrix) || other.rows !== this.rows || other.columns !== this.columns) {
      throw new KnotspanError("invalid-argument", `other: expected a matrix of ${this.rows} x ${this.columns}.`);
    }
    const own = this.discretisation;
    const added = scaledForm(other.discretisation, factor);
    const data = withWorkspace({}, (ws) => detachMatrix(combine(ws, 1, this.data, factor, other.data)));
    const discretisation =
      own && own.space === added?.space ? { ...own, form: [...own.form, ...added.form] } : undefined;
    return new Matrix(
      { ...data, runs: data.values.length === this.nonZeros ? this.data.runs : undefined },
      this.symmetric && other.symmetric,
      discretisation,
    );
  }

  /** A multiple of this matrix. */
  scaled(factor: number): Matrix {
    const discretisation = scaledForm(this.discretisation, factor);
    return new Matrix(
      { ...this.data, values: this.data.values.map((value) => factor * value) },
      this.symmetric,
      discretisation,
    );
  }

  /** The transpose. */
  transposed(): Matrix {
    return this.symmetric
      ? this
      : new Matrix(
          withWorkspace({}, (ws) => detachMatrix(transpose(ws, this.data))),
          false,
        );
  }

  /** A copy of the entries, with ascending columns in each row. */
  toCsr(): CsrArrays {
    const { rows, columns, rowStart, columnIndices, values } = this.data;
    return { rows, columns, rowStart: rowStart.slice(), columnIndices: columnIndices.slice(), values: values.slice() };
  }
}
