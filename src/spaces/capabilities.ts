// What only some spaces can do. A space declares each as a member, and code above this layer asks for that member,
// never for the type of the space. S stands for a space.
import type { Workspace } from "../kernels/workspace.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Region, Rule } from "./blocks.js";

/** Faces that cells share. Cell i of one side meets cell i of the other, at the same physical points. */
export interface SharedFaces {
  /** The first side has whole faces and the usual rules; the second may have parts of larger ones. */
  readonly sides: readonly [FaceSide, FaceSide];
  /** For each point of the first side's rules, the same point among those of the second's. */
  readonly facing: Int32Array;
}

export type FaceSide = Region & { readonly face: number; readonly cells: Int32Array; readonly rules: readonly Rule[] };

/** Local refinement, which is all that the adaptive loop needs. */
export interface Refinement<S> {
  /** Elements of this level are too small for floating-point numbers to split. */
  readonly deepest: number;
  /** The scalar space after splitting these elements, and those that must be split with them. */
  refined(marked: ArrayLike<number>): S;
  /** The scalar space after halving every edge, if splitting every element does not do that. */
  halved?(): S;
  /** The coefficients of a function of a space from which this one was refined. */
  transfer(from: S, coefficients: Float64Array): Float64Array;
  /** A function that builds the scalar space again, and holds far less memory than it. */
  recipe(): () => S;
  /** The inner faces across which gradients may jump, or `all`, with degree + `extra` Gauss points. */
  sharedFaces(extra: number, all: boolean): SharedFaces[];
  /** Interfaces whose jumps are not among those faces, but integrated as seams. */
  readonly seams?: readonly Region[];
  /** If elements are marked and split in groups of consecutive ones: the first element of each group. */
  readonly groupStart?: readonly number[];
  /** Facets of the boundary that the space joins, as for periodic conditions. */
  readonly joinedFacets: ReadonlySet<number>;
}

/** A sequence of ever coarser spaces, for geometric multigrid. */
export interface CoarserSpaces {
  /** The preconditioner that works on them. */
  readonly preconditioner: "multigrid" | "multilevel";
  /** Whether the coarsest is much smaller than the space, and Gauss-Seidel smooths well on all of them. */
  readonly efficient: boolean;
  /** For one component: the prolongation to the space from the next coarser one, then to that one, and so on. */
  prolongations(ws: Workspace): Iterator<SparseMatrix, undefined>;
}

/** Polynomials whose coefficients are their values at the nodes of each cell, followed by the heights of any bubbles. */
export interface NodalElement {
  /** 1 or 2, or 0 for bubbles alone. */
  readonly degree: number;
  readonly bubbles: boolean;
}
