// The blocks that spaces are made of, and places within them.
import type { SplineBasis } from "../geometry/basis.js";
import type { BoundingBox, Point } from "../geometry/box.js";
import type { Patch } from "../geometry/patch.js";
import type { Seam } from "../geometry/seams.js";
import type { SparseMatrix } from "../linalg/sparse.js";

/** Points and weights in one factor of a reference domain: an interval of a box, or a whole simplex. */
export interface Rule {
  /** The coordinates of one point after the other. On an axis of a tensor block they ascend. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** A whole patch with tensor-product B-splines, the first direction fastest. It is assembled by sum factorisation. */
export interface TensorBlock {
  readonly kind: "tensor";
  readonly patchIndex: number;
  readonly patch: Patch;
  /** On the parameter ranges of the patch. */
  readonly bases: readonly SplineBasis[];
  /** Whether the B-splines are divided by the weight function of the patch. */
  readonly rational: boolean;
  /** From the coefficients of the space (columns) to those of the B-splines (rows). Absent if they are the same. */
  readonly extraction?: SparseMatrix;
  /** The number of the block's first element. The others follow, the first direction fastest. */
  readonly firstElement: number;
}

/** Polynomials on one factor of a reference cell. */
export interface LocalBasis {
  readonly dimension: number;
  readonly degree: number;
  readonly size: number;
  /** For a nodal basis on a simplex: the barycentric coordinates of its nodes. Function i is 1 at node i, and 0 at the others. */
  readonly nodes?: readonly (readonly number[])[];
  /** A derivative, given by its directions within the factor, of each function at each point, as [point, function]. It may be shared. */
  values(points: Float64Array, derivative: readonly number[]): Float64Array;
}

/** Which functions live on each cell, as combinations of one local basis that all the cells share. */
export interface CellDofs {
  /** The local basis has as many functions as the product of these sizes. */
  readonly factors: readonly { readonly size: number }[];
  /** Cell c has the functions `dofs[dofStart[c]]` up to `dofs[dofStart[c + 1]]`, however many those are. */
  readonly dofStart: Int32Array;
  readonly dofs: Int32Array;
  /**
   * The function `dofs[k]` has its local coefficients from `values[rows[k]]` on. Any functions on any cells may share
   * them. Without it the functions are the local basis.
   */
  readonly extraction?: { readonly rows: Int32Array; readonly values: Float64Array };
}

/** Functions on cells, with their local basis. */
export interface CellFunctions extends CellDofs {
  /** The local basis is the product of these, the first fastest: one per direction on a box, one in all on a simplex. */
  readonly factors: readonly LocalBasis[];
}

/** A reference cell. */
export interface CellShape {
  readonly name: "box" | "simplex";
  readonly dimension: number;
  /** A rule for each factor, on the cell or on one of its faces, as exact as `points[k]` Gauss points in direction k. */
  rules(points: readonly number[], face?: number): Rule[];
  /** The outward normal of a face, whose length is the face's measure over the sum of the weights of its rule. */
  faceNormal(face: number): number[];
  /** For drawing: points that cut each edge into `parts`, and the corners of the linear pieces between them. */
  lattice(parts: number): { rules: Rule[]; corners: Int32Array };
}

/** Cells of one shape and local basis on one patch or region. They are assembled in batches. */
export interface CellBlock {
  readonly kind: "cells";
  readonly patchIndex: number;
  readonly shape: CellShape;
  /** The element that each cell is, or is a polynomial piece of. */
  readonly elements: Int32Array;
  readonly functions: CellFunctions;
  /** Whether the functions are divided by the weight function of the map. */
  readonly rational: boolean;
  /** The map from the reference cell. `net` has the layout of a patch's, with one entry per function of `functions`. */
  readonly map: { readonly functions: CellFunctions; readonly net: Float64Array; readonly rational: boolean };
  /** If the cells are boxes in the parameters of their patch: the box of one. */
  parameterBox?(cell: number): BoundingBox;
}

export type Block = TensorBlock | CellBlock;

/** Points in one block. Those of one element should follow each other, since they are assembled together. */
export interface BlockPoints {
  /** In a cell block: the cell of each point. */
  readonly cells?: Int32Array;
  /** The coordinates of one point after the other: parameters of a tensor block, or coordinates in the reference cell. */
  readonly parameters: Float64Array;
}

/** A quadrature rule of any points. Its weights and normals are those of the reference domain, and are pulled back. */
export interface PointList extends BlockPoints {
  readonly weights: Float64Array;
  /** On a surface that is no face of the cells: the unit normal at one point after the other. */
  readonly normals?: Float64Array;
  /** For each point its partner: across a seam, or in the trial space if that has another mesh. */
  readonly partner?: BlockPoints & { readonly block: number; readonly face?: number };
}

/** Where to integrate or sample: a block, or some of its cells, or one face of those, or a list of points. */
export interface Region {
  readonly block: number;
  /** A side of a tensor block, or a face of the reference cell. */
  readonly face?: number;
  /** In a cell block: the cells that are meant. All by default. */
  readonly cells?: Int32Array;
  /** Custom quadrature: a rule for each axis of a tensor block, or for each factor of the reference cell. */
  readonly rules?: readonly Rule[];
  /** A list of points, instead of `cells` and `rules`. With a `face`, all points lie on that. */
  readonly points?: PointList;
  /** If the face is coupled to others. `jump` and `avg` have a value there, and assembly turns it into points. */
  readonly seam?: Seam;
}

export type PointRegion = Region & { readonly points: PointList };

/** A point by its parameter in a tensor block, or by a cell and its coordinates in the reference cell. */
export interface Location {
  readonly block: number;
  readonly cell?: number;
  readonly parameter: Point;
}

export function isSimplices(block: Block): boolean {
  return block.kind === "cells" && block.shape.name === "simplex";
}

/** The polynomial degree in each direction. */
export function degreesOf(block: Block): number[] {
  if (block.kind === "tensor") return block.bases.map(({ degree }) => degree);
  return block.functions.factors.flatMap(({ degree, dimension }) => Array.from({ length: dimension }, () => degree));
}
