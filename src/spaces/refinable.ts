// What the adaptive loop asks of a space.
import type { Region, Rule, Space } from "./space.js";

/** Faces that cells share. Cell i of one side meets cell i of the other, at the same physical points. */
export interface SharedFaces {
  /** The first side has whole faces and the usual rules; the second may have parts of larger ones. */
  readonly sides: readonly [FaceSide, FaceSide];
  /** For each point of the first side's rules, the same point among those of the second's. */
  readonly facing: Int32Array;
}

export type FaceSide = Region & { readonly face: number; readonly cells: Int32Array; readonly rules: readonly Rule[] };

/** A space whose mesh can be refined in places. */
export interface Refinable extends Space {
  /** For each element, how many times an element of the first mesh was split to make it. */
  readonly levels: Uint8Array;
  /** @internal Elements of this level are too small for floating-point numbers to split. */
  readonly deepest: number;
  /** @internal The scalar space after splitting these elements, and those that must be split with them. */
  refined(marked: ArrayLike<number>): Refinable;
  /** @internal The coefficients of a function of a space from which this one was refined. */
  transfer(from: Refinable, coefficients: Float64Array): Float64Array;
  /** @internal A function that builds the scalar space again, and holds far less memory than it. */
  recipe(): () => Refinable;
  /** @internal The inner faces across which gradients may jump, or `all`, with degree + `extra` Gauss points. */
  sharedFaces(extra: number, all: boolean): SharedFaces[];
  /** @internal Interfaces whose jumps are not among those faces, but integrated as seams. */
  readonly seams?: readonly Region[];
  /** @internal If elements are marked and split in runs: the first of each. */
  readonly groupStart?: readonly number[];
  /** @internal Facets of the boundary that the space joins, as for periodic conditions. */
  readonly joinedFacets: ReadonlySet<number>;
}

export function isRefinable(space: Space): space is Refinable {
  return "refined" in space;
}
