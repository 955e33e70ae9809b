// From physical space to the reference domain, by symbolic differentiation: second derivatives, rational bases,
// surfaces and normals all follow from the chain rule.
import { remembered, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { differentiate } from "../formula/derivative.js";
import {
  constant,
  div,
  type Expr,
  fold,
  type Leaf,
  leaf,
  mul,
  neg,
  ONE,
  rebuild,
  type Source,
  sum,
  unary,
  ZERO,
} from "../formula/expression.js";
import { COORDINATE, NORMAL } from "../formula/frame.js";
import { adjugate, determinantOf } from "../formula/value.js";

/** The homogeneous coordinates of the geometry map. Its last component is the weight, if it is rational. */
export const MAP: Source = { kind: "map" };

/** The ratio of the physical measure to the reference measure: |det J|, or the element of area or length. */
export const JACOBIAN: Source = { kind: "jacobian" };

/** The coordinates of the reference domain. Only their gradients have a value. */
export const PARAMETER: Source = { kind: "parameter" };

/** In a region of points: the normal in the reference domain, which each point brings along. */
export const REFERENCE_NORMAL: Source = { kind: "referenceNormal" };

/** A function as a polynomial on the reference domain, before it is divided by any weight. */
export interface LocalSource extends Source {
  readonly kind: "local";
  readonly of: Source;
}

const locals = new WeakMap<Source, LocalSource>();

export function localSource(of: Source): LocalSource {
  return remembered(locals, of, () => ({ kind: "local", of }));
}

/** What the pull-back needs to know of a region. */
export interface Chart {
  readonly dimension: number;
  readonly physicalDimension: number;
  readonly rationalMap: boolean;
  readonly patch: number;
  /** Whether the measure is that of a body of revolution, with the factor 2 pi x. */
  readonly axisymmetric?: boolean;
  /** On a face, its outward normal in the reference domain. */
  readonly faceNormal?: readonly Expr[];
  isRational(source: Source): boolean;
  /** On a simplex: the degree of the map or of a local function, beyond which its derivatives vanish. */
  readonly degreeOf?: (source: Source) => number;
}

const dotProduct = (a: readonly Expr[], b: readonly Expr[]) => sum(a.map((entry, k) => mul(entry, b[k])));

function along(expr: Expr, direction: number, { degreeOf }: Chart): Expr {
  return differentiate([expr], ({ source, component, derivative }) =>
    source === REFERENCE_NORMAL || derivative.length >= (degreeOf?.(source) ?? Infinity)
      ? ZERO
      : leaf(source, component, [...derivative, direction].sort()),
  )[0];
}

export class Pullback {
  /** The element of length, area or volume of the map. */
  private readonly jacobian: Expr;
  readonly coordinates: readonly Expr[];
  private readonly tangents: Expr[][];
  /** Entry [i][k] is the derivative of reference coordinate i along physical coordinate k. */
  private readonly inverse: Expr[][];
  private readonly conormal?: Expr[];
  private readonly known = new Map<number, Expr>();

  constructor(private readonly chart: Chart) {
    const { dimension, physicalDimension, faceNormal } = chart;
    this.coordinates = tabulate(physicalDimension, (k) => this.weighted(leaf(MAP, k), chart.rationalMap));
    const tangents = (this.tangents = tabulate(dimension, (i) => this.coordinates.map((x) => along(x, i, chart))));
    const column = (rows: Expr[][], k: number) => rows.map((row) => row[k]);
    // The inverse is cofactors / determinant, with J itself if it is square and otherwise with the metric J^T J.
    const square = dimension === physicalDimension;
    const matrix = square
      ? tabulate(dimension, (k) => column(tangents, k))
      : tangents.map((a) => tangents.map((b) => dotProduct(a, b)));
    const determinant = determinantOf(matrix);
    const cofactors = adjugate(matrix).map((row) =>
      square ? row : tabulate(physicalDimension, (k) => dotProduct(row, column(tangents, k))),
    );
    const reciprocal = div(ONE, determinant);
    this.inverse = cofactors.map((row) => row.map((entry) => mul(entry, reciprocal)));
    this.jacobian = unary(square ? "abs" : "sqrt", determinant);
    if (!faceNormal) return;
    // Nanson's formula, in cofactors, so that it holds where the Jacobian is singular.
    const area = tabulate(physicalDimension, (k) => dotProduct(faceNormal, column(cofactors, k)));
    const length = unary("sqrt", dotProduct(area, area));
    this.conormal = area.map((entry) => mul(entry, div(square ? unary("sign", determinant) : ONE, length)));
    this.jacobian = square ? length : div(length, this.jacobian);
  }

  /** The weight of integrals. */
  get measure(): Expr {
    if (!this.chart.axisymmetric) return this.jacobian;
    return mul(mul(constant(2 * Math.PI), unary("abs", this.coordinates[0])), this.jacobian);
  }

  private weighted(polynomial: Expr, rational: boolean): Expr {
    return rational ? div(polynomial, leaf(MAP, this.chart.physicalDimension)) : polynomial;
  }

  private normal(k: number): Expr {
    if (this.conormal) return this.conormal[k];
    if (this.chart.physicalDimension !== this.chart.dimension + 1) {
      throw new KnotspanError(
        "invalid-formula",
        "The normal n, which dn uses too, exists only on a boundary, a surface or a planar curve.",
      );
    }
    const minor = determinantOf(this.tangents.map((tangent) => tangent.toSpliced(k, 1)));
    return div(k % 2 ? neg(minor) : minor, this.jacobian);
  }

  private lowerLeaf(physical: Leaf): Expr {
    const { source, component, derivative } = physical;
    if (source.kind === "callback") return physical;
    if (source === PARAMETER) return this.inverse[component][derivative[0]];
    if (derivative.length > 0) {
      const [inner] = this.lower([leaf(source, component, derivative.slice(0, -1))]);
      return sum(
        this.inverse.map((row, i) => mul(row[derivative[derivative.length - 1]], along(inner, i, this.chart))),
      );
    }
    if (source === COORDINATE) return this.coordinates[component];
    if (source === JACOBIAN) return this.measure;
    if (source === NORMAL) return this.normal(component);
    return this.weighted(leaf(localSource(source), component), this.chart.isRational(source));
  }

  /** The expressions in terms of reference derivatives of the map and of local functions, and of callbacks. */
  lower(roots: readonly Expr[]): Expr[] {
    const visit = (expr: Expr, args: Expr[]) => {
      if (expr.op === "leaf") return this.lowerLeaf(expr);
      return expr.op === "byPatch" ? args[this.chart.patch] : rebuild(expr, args);
    };
    return fold(roots, visit, this.known);
  }
}
