import { productOf, sumOf } from "../base/arrays.js";
import { finish, secondsSince, type Steps } from "../base/steps.js";
import { compileLinearForm, couplingsOf, matrixOf } from "../forms/assemble.js";
import type { FieldSource } from "../forms/fieldSource.js";
import type { Integral } from "../forms/job.js";
import type { Quadrature } from "../forms/quadrature.js";
import { bilinearTerms, isSymmetric } from "../forms/terms.js";
import { leaf, substitute } from "../formula/expression.js";
import { TRIAL } from "../formula/frame.js";
import { basisSize, meanReach } from "../geometry/basis.js";
import { address, memoryLimit, type Workspace } from "../kernels/workspace.js";
import type { Analysis } from "../linalg/direct/analysis.js";
import { type LinearOperator, matrixOperator } from "../linalg/operator.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { highestDegree } from "../spaces/functions.js";
import type { Space } from "../spaces/space.js";

/** A bilinear form on one space. */
export interface Discretisation {
  readonly space: Space;
  readonly form: readonly Integral[];
  readonly quadrature: Quadrature;
}

export function isSymmetricForm(form: readonly Integral[]): boolean {
  return form.every(({ integrand }) => isSymmetric(bilinearTerms(integrand)));
}

/** The entries of a form's matrix, roughly, without assembling it. */
function expectedEntries({ space, form }: Discretisation): number {
  const blocks = sumOf(
    couplingsOf(
      form.flatMap(({ integrand }) => bilinearTerms(integrand)),
      space,
      space,
    ).map((list) => list.length),
  );
  const scalar = space.blocks.map((block) =>
    block.kind === "tensor"
      ? productOf(block.bases.map((basis) => basisSize(basis) * (2 * meanReach(basis) + 1)))
      : 4 * block.functions.dofs.length,
  );
  return blocks * sumOf(scalar);
}

/** What systems with the same pattern and the same fixed unknowns can share. */
export interface Pattern {
  analysis?: Analysis;
}

/** A square system, with the unknowns that are fixed. Its matrix is assembled when it is first asked for. */
export class LinearSystem {
  /** A 1 for each unknown that is not fixed. */
  readonly free: Uint8Array;
  /** The time that assembly took. */
  seconds = 0;
  private matrixFree?: LinearOperator;

  /** Either `discretisation` or `stored`, a matrix in the workspace, must be given. */
  constructor(
    private readonly ws: Workspace,
    readonly size: number,
    readonly symmetric: boolean,
    readonly fixed: Int32Array,
    readonly discretisation?: Discretisation,
    private stored?: SparseMatrix,
    readonly pattern: Pattern = {},
  ) {
    this.free = new Uint8Array(size).fill(1);
    for (const dof of fixed) this.free[dof] = 0;
  }

  static of(ws: Workspace, discretisation: Discretisation, fixed: Int32Array, pattern?: Pattern): LinearSystem {
    return new LinearSystem(
      ws,
      discretisation.space.dofs,
      isSymmetricForm(discretisation.form),
      fixed,
      discretisation,
      undefined,
      pattern,
    );
  }

  /** A system from a matrix in the workspace that belongs to no single form. */
  static ofMatrix(
    ws: Workspace,
    matrix: SparseMatrix,
    symmetric: boolean,
    fixed: Int32Array,
    pattern?: Pattern,
  ): LinearSystem {
    return new LinearSystem(ws, matrix.rows, symmetric, fixed, undefined, matrix, pattern);
  }

  /** The entries of the matrix, or about that many. */
  get entries(): number {
    return this.stored?.values.length ?? expectedEntries(this.discretisation as Discretisation);
  }

  /** The matrix, if it has been assembled. */
  get assembled(): SparseMatrix | undefined {
    return this.stored;
  }

  *matrix(): Steps<SparseMatrix> {
    if (this.stored) return this.stored;
    const { space, form, quadrature } = this.discretisation as Discretisation;
    const start = performance.now();
    this.stored = yield* matrixOf(this.ws, space, space, form, quadrature);
    this.seconds += secondsSince(start);
    return this.stored;
  }

  /**
   * The product with the matrix, on all unknowns. It is matrix-free if that is faster for the expected number of `products`, or
   * if the matrix would not fit.
   */
  *operator(products: number): Steps<LinearOperator> {
    const { discretisation } = this;
    if (this.stored || !discretisation) return matrixOperator(this.ws, yield* this.matrix());
    const { space } = discretisation;
    const bytes = (space.blocks.length > 1 ? 24 : 12) * this.entries + 160 * this.size;
    // Assembly costs about as much as this many matrix-free products.
    const worth =
      1.7 + (space.components * (highestDegree(space) + 1) ** (space.geometry.parametricDimension - 1)) / 10;
    if (products > worth && bytes < 0.7 * memoryLimit()) return matrixOperator(this.ws, yield* this.matrix());
    return (this.matrixFree ??= matrixFreeOperator(this.ws, discretisation));
  }
}

/** A form with a field in place of its trial function. */
export function atField(form: readonly Integral[], u: FieldSource): Integral[] {
  const integrands = substitute(
    form.map(({ integrand }) => integrand),
    (node) => (node.source === TRIAL ? leaf(u, node.component, node.derivative) : node),
  );
  return form.map((integral, k) => ({ ...integral, integrand: integrands[k] }));
}

/** Applies a bilinear form by assembling it as a linear one, with the given vector as its trial function. */
export function matrixFreeOperator(ws: Workspace, { space, form, quadrature }: Discretisation): LinearOperator {
  const u: FieldSource = { kind: "field", space, coefficients: ws.rawDoubles(space.dofs) };
  const addTo = compileLinearForm(ws, space, atField(form, u), quadrature);
  return (x, y) => {
    u.coefficients.set(x);
    ws.kernels.clear(y.length, address(y));
    finish(addTo(y));
  };
}
