// The sides of the boundary on which a condition holds.
import { remembered } from "../../base/arrays.js";
import { fail } from "../../base/errors.js";
import { type BoundingBox, boxAround, type Point } from "../box.js";
import { boxTree, type BoxTree } from "../boxTree.js";
import { facetVertices } from "../facets.js";
import { type Geometry, untrimmed } from "../geometry.js";
import { vertexAt } from "../mesh.js";
import { decimalPlaces, type PointCondition } from "./condition.js";
import { toleranceAt } from "./tolerance.js";

/** The points at which a facet is tested, and what a condition needs to know of the facet. */
interface Samples {
  readonly points: readonly Point[];
  readonly corners?: readonly Point[];
  readonly tolerances: readonly number[];
}

function samplesOf(geometry: Geometry, facet: number, places: readonly number[]): Samples {
  const base = untrimmed(geometry);
  const tolerance = toleranceAt(base, facet);
  return {
    points: geometry.facetPoints(facet),
    corners: base.kind === "mesh" ? facetVertices(base, facet).map((vertex) => vertexAt(base, vertex)) : undefined,
    tolerances: places.map((count, k) => Math.max(10 ** -count, k < base.physicalDimension ? tolerance : 0)),
  };
}

/** The corners in space, at the time of a point if it has one. */
const cornersAt = ({ corners }: Samples, point: Point) =>
  corners?.map((corner) => [...corner, ...point.slice(corner.length)]);

function boxOf(samples: Samples): BoundingBox {
  const { points, tolerances } = samples;
  const { min, max } = boxAround([...points, ...(cornersAt(samples, points[0]) ?? [])]);
  return { min: min.map((x, k) => x - 4 * tolerances[k]), max: max.map((x, k) => x + 4 * tolerances[k]) };
}

/** Kept with a geometry, so that each further condition costs only as much as the facets near those that it selects. */
const surveys = new WeakMap<Geometry, { samples: readonly Samples[]; search: BoxTree }>();

function candidatesFor(geometry: Geometry, condition: PointCondition): { facet: number; samples: Samples }[] {
  const { outerFacets } = geometry;
  if (outerFacets.length === 0) return [];
  const { samples, search } = remembered(surveys, geometry, () => {
    const places = decimalPlaces(geometry);
    const all = outerFacets.map((facet) => samplesOf(geometry, facet, places));
    return { samples: all, search: boxTree(all.map(boxOf)) };
  });
  return search(condition.mayHold)
    .sort((a, b) => a - b)
    .map((index) => ({ facet: outerFacets[index], samples: samples[index] }));
}

export function facetsWhere(geometry: Geometry, condition: PointCondition): number[] {
  const selected = candidatesFor(geometry, condition).filter(({ facet, samples }) => {
    const { points, tolerances } = samples;
    const answers = points.map((point) => condition.holds(point, { tolerances, corners: cornersAt(samples, point) }));
    if (answers.includes(true) && answers.includes(false)) {
      fail(
        "invalid-problem",
        `the condition holds on a part of ${geometry.facetName(facet)} only. It must select whole sides: change it, or split the patch there.`,
      );
    }
    return answers[0];
  });
  if (selected.length > 0) return selected.map(({ facet }) => facet);
  return fail(
    "invalid-problem",
    "the condition holds on no side of the boundary. `knotspan info FILE --sides` tells where they lie.",
  );
}
