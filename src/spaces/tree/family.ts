// One kind of splines on forests: what it must give for `treeSpace` to build its spaces.
import { bernstein } from "../boxCell.js";
import type { SplineSpace } from "../tensor/splineSpace.js";
import type { Duals, Pieces } from "./duals.js";
import type { GradientJumps } from "./faces.js";
import type { Forest } from "./forest.js";
import type { Neighbourhood } from "./grading.js";

/** The basis on one mesh, for the cells of all patches together. */
export interface TreeBasis {
  readonly size: number;
  /** The leaves on which the functions are polynomials, and the element that each is a part of. */
  readonly cells: Forest;
  readonly elements: Int32Array;
  /** As in `CellFunctions`, onto Bernstein polynomials. */
  readonly dofStart: Int32Array;
  readonly dofs: Int32Array;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  readonly duals: Duals;
  /** The coefficients of the polynomial 1, if they are not all 1. */
  readonly unity?: Float64Array;
}

/** One kind of splines, on all the meshes that grow from one grid. */
export interface Family {
  readonly type: string;
  /** Identifies the family. Those on one geometry with the same signature have nested spaces on nested meshes. */
  readonly signature: string;
  /** The space on the grid. */
  readonly tensor: SplineSpace;
  /** The coarsest mesh on whose cells the map is smooth. */
  readonly coarsest: Forest;
  /** The smoothness across new grid lines. */
  readonly continuity: number;
  readonly gradientMayJump: GradientJumps;
  readonly neighbourhood: Neighbourhood;
  basisOn(mesh: Forest): TreeBasis;
  /** Whether a space of this family can also be refined by repeating a knot. */
  readonly raisesMultiplicity?: boolean;
  /** Refuses a grid that is too coarse to be refined locally. */
  checkRefinable?(): void;
  /** The family of a higher degree on the same grid: with the highest continuity if `smooth`, and else with the same. */
  elevated?(by: number, smooth: boolean): Family;
}

/** The `signature` of splines that extend a tensor space, with `rest` for all else that defines them. */
export function signatureOf({ type, blocks, joints }: SplineSpace, ...rest: unknown[]): string {
  return JSON.stringify([type, blocks.map(({ bases }) => bases.map(({ knots }) => `${knots}`)), joints, rest]);
}

/** The functions of a basis, patch by patch. */
export function piecesOf({ tensor }: Family, basis: TreeBasis): Pieces {
  const { size, cells, duals, dofStart, values } = basis;
  const blocks = tensor.blocks.map(({ bases }, patch) => {
    const first = cells.firstLeaf[patch];
    const end = cells.firstLeaf[patch + 1];
    const functions = {
      factors: bases.map(({ degree }) => bernstein(degree)),
      dofStart: dofStart.subarray(first, end + 1).map((at) => at - dofStart[first]),
      dofs: basis.dofs.subarray(dofStart[first], dofStart[end]),
      extraction: { rows: basis.rows.subarray(dofStart[first], dofStart[end]), values },
    };
    return { functions };
  });
  return { size, cells, blocks, duals };
}
