// Patchwise adaptivity: all elements of a marked patch are halved. In 2D its neighbours keep their knots.
import { remembered } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { smoothness } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { matchingSeams } from "../../geometry/seams.js";
import type { Region, TensorBlock } from "../blocks.js";
import type { Refinement } from "../capabilities.js";
import { elementCounts } from "../functions.js";
import { type Refinable, withComponents } from "../space.js";
import { MOST_HALVINGS } from "../tree/forest.js";
import { transferOnPatches } from "./bisection.js";
import { planAxes } from "./knotPlan.js";
import type { SplineSpaceOptions } from "./splineSpace.js";
import { spaceOnSubdomains } from "./substructuredSpace.js";

export function patchwiseSpace(geometry: PatchGeometry, options: SplineSpaceOptions): Refinable {
  const sides = 2 * geometry.parametricDimension;
  const counts = planAxes(geometry.patches, [], options, 1).map((axes, patch) => {
    const spans = elementCounts(geometry.patches[patch]);
    return elementCounts({ bases: axes.map(({ basis }) => basis) }).map((count, k) => count / spans[k]);
  });
  const seams = geometry.interfaces
    .flatMap((joint) => matchingSeams(geometry, joint))
    .map((seam): Region => ({ block: Math.floor(seam.facet / sides), face: seam.facet % sides, seam }));
  const build = (depths: readonly number[]): Refinable => {
    const patches = depths.map((depth, k) => [
      k,
      { ...options.patches?.[k], subdivisions: counts[k].map((count) => count << depth) },
    ]);
    const space = spaceOnSubdomains(geometry, { ...options, components: 1, patches: Object.fromEntries(patches) });
    const blocks = space.blocks as readonly TensorBlock[];
    const starts = blocks.map(({ firstElement }) => firstElement);
    const levels = new Uint8Array(space.elements);
    for (const [k, start] of starts.entries()) levels.fill(depths[k], start, starts[k + 1]);
    const refinement: Refinement<Refinable> = {
      deepest: MOST_HALVINGS,
      groupStart: starts,
      seams,
      joinedFacets: new Set(),
      refined(marked) {
        const deeper = new Map<number, number>();
        for (const element of Array.from(marked)) {
          const patch = starts.findLastIndex((start) => start <= element);
          remembered(deeper, patch, () => depths[patch] + 1);
        }
        return build(depths.map((depth, k) => deeper.get(k) ?? depth));
      },
      transfer: (from, coefficients) => transferOnPatches(from, space, coefficients),
      recipe: () => () => build(depths),
      sharedFaces() {
        if (blocks.every(({ bases }) => bases.every((basis) => smoothness(basis) >= 1))) return [];
        throw new KnotspanError(
          "unsupported",
          `adapt.refinement: "patches" needs splines that are C1 within each patch. Raise the degree, split the geometry at its repeated knots, or use "local".`,
        );
      },
    };
    return { ...space, levels, refinement };
  };
  return withComponents(build(counts.map(() => 0)), options.components ?? 1);
}
