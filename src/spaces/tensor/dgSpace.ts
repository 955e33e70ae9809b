// Tensor-product splines on each patch with no coefficient in common. Forms couple them through the seams.
import { largest } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { smoothness } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { bridged, type BridgedGeometry } from "../../geometry/seams.js";
import type { TensorBlock } from "../blocks.js";
import { checkConforming } from "../extracted.js";
import { type Space, withComponents } from "../space.js";
import { type PatchResolutions, planBases } from "./knotPlan.js";
import { spaceOnBases } from "./splineSpace.js";

/** The options of `dgSpace`. */
export interface DgSpaceOptions extends PatchResolutions {
  /** Other values for single patches, by their number. Their neighbours keep their own. */
  readonly patches?: PatchResolutions["patches"];
  /** The widest gap to bridge; 0 by default. */
  readonly gap?: number;
  /** 1 by default. */
  readonly components?: number;
}

/** Splines that may jump between patches. Its `continuity` is that within them. */
export interface DgSpace extends Space {
  /** The given geometry, without the bridged sides in its boundary, and with all seams as the part `interfaces`. */
  readonly geometry: BridgedGeometry;
  /** The widest gap that was found. */
  readonly gap: number;
  /** @internal Block i is patch i. */
  readonly blocks: readonly TensorBlock[];
}

export function brokenSpace(given: PatchGeometry, options: DgSpaceOptions): DgSpace {
  const { gap = 0, components = 1 } = options;
  checkConforming(given);
  const geometry = bridged(given, gap);
  const bases = planBases(geometry.patches, [], options, components);
  const { joints: _joints, ...plain } = spaceOnBases(geometry, bases, [], "bspline");
  const bodies = new DisjointSets(bases.length);
  const sides = 2 * geometry.parametricDimension;
  for (const { facet, contacts } of geometry.seams.values())
    for (const [, facing] of contacts) bodies.join(Math.floor(facet / sides), Math.floor(facing.facet / sides));
  const space: DgSpace = {
    ...plain,
    type: "dg",
    broken: true,
    geometry,
    gap: Math.max(0, largest([...geometry.seams.values()].map(({ width }) => width))),
    continuity: bases.flat().reduce((least, basis) => Math.min(least, smoothness(basis)), Infinity),
    bodies: bodies.classes().classOf,
    boundary: (facets) =>
      plain.boundary(facets).map((region, k) => {
        const seam = geometry.seams.get(facets[k]);
        return seam ? { ...region, seam } : region;
      }),
  };
  return withComponents(space, components);
}
