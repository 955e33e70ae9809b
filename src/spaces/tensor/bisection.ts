// Tensor-product adaptivity: the knot spans of a marked element are halved across the whole patch, and on through its interfaces.
import { forEachIndex, largest } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { breakpointsOf, halvedBasis, type SplineBasis, twoScale } from "../../geometry/basis.js";
import { transformNet } from "../../geometry/net.js";
import { netSizes } from "../../geometry/patch.js";
import { timesEach } from "../../linalg/sparse.js";
import type { TensorBlock } from "../blocks.js";
import type { Refinement } from "../capabilities.js";
import type { Refinable, Space } from "../space.js";
import { MOST_HALVINGS } from "../tree/forest.js";
import { alongSide } from "./knotPlan.js";
import { spaceOnBases, type SplineSpace } from "./splineSpace.js";

/** By patch and direction, a number for each span. */
type PerSpan = readonly (readonly (readonly number[])[])[];

/** Which spans to halve: those of the marked elements, and all that run along them. */
function spansToHalve({ blocks, joints, geometry }: SplineSpace, depths: PerSpan, marked: ArrayLike<number>): PerSpan {
  const halve = depths.map((axes) => axes.map((spans) => spans.map(() => 0)));
  const isMarked = new Set(Array.from(marked));
  for (const [patch, { firstElement }] of blocks.entries()) {
    forEachIndex(
      depths[patch].map(({ length }) => length),
      (index, e) => {
        if (isMarked.has(firstElement + e)) for (const [k, i] of index.entries()) halve[patch][k][i] = 1;
      },
    );
  }
  for (let spreading = true; spreading;) {
    spreading = false;
    for (const { facets, directions, reversed } of joints) {
      for (const [k, other] of directions.entries()) {
        const [a, b] = [k, other]
          .map((within, side) => alongSide(facets[side], within, geometry.parametricDimension))
          .map(({ patch, direction }) => halve[patch][direction]);
        for (let i = 0; i < a.length; i++) {
          const j = reversed[k] ? a.length - 1 - i : i;
          if (a[i] !== b[j]) {
            a[i] = 1;
            b[j] = 1;
            spreading = true;
          }
        }
      }
    }
  }
  return halve;
}

/** New knots are repeated as often as the least repeated inner one. */
function halved(basis: SplineBasis, spans: readonly number[]): SplineBasis {
  const points = breakpointsOf(basis);
  const multiplicity = points
    .slice(1, -1)
    .reduce((least, point) => Math.min(least, point.multiplicity), points.length > 2 ? Infinity : 1);
  return halvedBasis(basis, multiplicity, (i) => spans[i] === 1);
}

/** The coefficients of a function in a space of tensor blocks that contains it, block by block. */
export function transferOnPatches(from: Space, to: Space, coefficients: Float64Array): Float64Array {
  const components = coefficients.length / from.size;
  const result = new Float64Array(components * to.size);
  for (const [patch, coarse] of (from.blocks as TensorBlock[]).entries()) {
    const { extraction, bases } = to.blocks[patch] as TensorBlock;
    const own = coarse.extraction;
    const matrices = coarse.bases.map((basis, k) => twoScale(basis, bases[k]));
    for (let c = 0; c < components; c++) {
      const given = coefficients.subarray(c * from.size, (c + 1) * from.size);
      const local = own ? timesEach(own, given) : given;
      for (const [i, value] of transformNet(local, netSizes(coarse), matrices).entries()) {
        const at = extraction?.rowStart[i] ?? i;
        // A B-spline at a hanging knot follows others.
        if (extraction && extraction.rowStart[i + 1] > at + 1) continue;
        result[c * to.size + (extraction?.columnIndices[at] ?? i)] = value / (extraction?.values[at] ?? 1);
      }
    }
  }
  return result;
}

/** A scalar tensor space that the adaptive loop can refine. `depths` counts the halvings that made each span. */
export function bisecting(
  space: SplineSpace,
  depths: PerSpan = space.blocks.map(({ bases }) =>
    bases.map((basis) =>
      breakpointsOf(basis)
        .slice(1)
        .map(() => 0),
    ),
  ),
): Refinable {
  const levels = new Uint8Array(space.elements);
  for (const [patch, { firstElement }] of space.blocks.entries()) {
    forEachIndex(
      depths[patch].map(({ length }) => length),
      (index, e) => (levels[firstElement + e] = largest(index.map((i, k) => depths[patch][k][i]))),
    );
  }
  const refinement: Refinement<Refinable> = {
    deepest: MOST_HALVINGS,
    joinedFacets: new Set(space.joints.flatMap(({ facets }) => facets)),
    refined(marked) {
      const halve = spansToHalve(space, depths, marked);
      const bases = space.blocks.map((block, patch) => block.bases.map((basis, k) => halved(basis, halve[patch][k])));
      const deeper = depths.map((axes, patch) =>
        axes.map((spans, k) => spans.flatMap((depth, i) => (halve[patch][k][i] ? [depth + 1, depth + 1] : [depth]))),
      );
      return bisecting(spaceOnBases(space.geometry, bases, space.joints, space.type as "bspline" | "nurbs"), deeper);
    },
    transfer: (from, coefficients) => transferOnPatches(from, space, coefficients),
    recipe: () => () => refinable,
    sharedFaces(_extra, all) {
      if (space.continuity >= 1 && !all) return [];
      throw new KnotspanError(
        "unsupported",
        `adapt.refinement: where gradients may jump, "tensor" needs the estimator "majorant".`,
      );
    },
  };
  const refinable = { ...space, levels, refinement };
  return refinable;
}
