// The quadrature points on a seam, each with its partner on the side that it faces.
import { forEachIndex, largest, tabulate } from "../../base/arrays.js";
import { breaksOf } from "../../geometry/basis.js";
import type { Point } from "../../geometry/box.js";
import { untrimmed } from "../../geometry/geometry.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { facingBreaks, parameterOnSide, type Seam } from "../../geometry/seams.js";
import { part } from "../../linalg/vector.js";
import type { BlockPoints, PointRegion, Region, Rule, TensorBlock } from "../../spaces/blocks.js";
import { compositeRule, gaussRule } from "../../spaces/gauss.js";
import type { Space } from "../../spaces/space.js";
import { gaussCounts, type Quadrature, rulesFor } from "../quadrature.js";
import { type FaceLocation, forEachPoint, PointCollector } from "./regions.js";

/** Finding partners across a gap is slow, so each seam keeps its last points. */
const lastPoints = new WeakMap<Seam, { key: string; regions: PointRegion[] }>();

/** The breaks of a side, with those of the sides that face it unless they are the same up to rounding. */
function mergedBreaks(own: readonly number[], facing: readonly number[]): number[] {
  const all = [...own, ...facing].sort((a, b) => a - b);
  const tolerance = 1e-9 * (all[all.length - 1] - all[0]);
  const isNew = (at: number, i: number) =>
    !(at - all[i - 1] <= tolerance) && own.every((x) => Math.abs(x - at) > tolerance);
  return [...own, ...all.filter(isNew)].sort((a, b) => a - b);
}

/** Gauss points between the knots of both sides, in the directions of space. */
function pointsInSpace(spaces: readonly Space[], seam: Seam, quadrature: Quadrature): PointRegion[] {
  const geometry = untrimmed(spaces[0].geometry) as PatchGeometry;
  const dimension = geometry.parametricDimension;
  const blockOf = (facet: number) => Math.floor(facet / (2 * dimension));
  const faceOf = (facet: number) => facet % (2 * dimension);
  const alongSide = <T>(facet: number, list: readonly T[]) => list.slice(0, dimension).toSpliced(faceOf(facet) >> 1, 1);
  const breaksOn = (facet: number, k: number) => {
    const bases = spaces.map(({ blocks }) => alongSide(facet, (blocks[blockOf(facet)] as TensorBlock).bases)[k]);
    return [...new Set(bases.flatMap(breaksOf))];
  };
  const facets = [seam.facet, ...seam.contacts.map(([, { facet }]) => facet)];
  const count = largest(facets.flatMap((facet) => alongSide(facet, gaussCounts(spaces, blockOf(facet), quadrature))));
  const key = `${count} ${facets.map((facet) => tabulate(dimension - 1, (k) => breaksOn(facet, k)).join(";"))}`;
  const last = lastPoints.get(seam);
  if (last?.key === key) return last.regions;

  const locationOf = (facet: number, parameter: Point): FaceLocation => {
    const block = blockOf(facet);
    const face = faceOf(facet);
    return { block, face, parameter: parameterOnSide(geometry.patches[block], face, parameter) };
  };
  const breaks = facingBreaks(geometry, seam, breaksOn).map((facing, k) =>
    mergedBreaks(breaksOn(seam.facet, k), facing),
  );
  const collector = new PointCollector();
  forEachIndex(
    breaks.map(({ length }) => length - 1),
    (piece) => {
      const rules = piece.map((i, k) => compositeRule(gaussRule(count), breaks[k].slice(i, i + 2)));
      forEachPoint(rules, (parameter, weight) => {
        const partner = seam.partnerOf(parameter);
        collector.add(locationOf(seam.facet, parameter), weight, locationOf(partner.facet, partner.parameter));
      });
    },
  );
  const regions = collector.regions();
  lastPoints.set(seam, { key, regions });
  return regions;
}

/** All points of a region at each point of a rule in time, which becomes their last parameter. */
function atTimes({ points, ...region }: PointRegion, time: Rule): PointRegion {
  const { length } = points.weights;
  const dimension = points.parameters.length / length;
  const withTime = ({ parameters }: BlockPoints) => {
    const all = new Float64Array(time.points.length * length * (dimension + 1));
    for (let q = 0; q < time.points.length * length; q++) {
      all.set(part(parameters, q % length, dimension), q * (dimension + 1));
      all[q * (dimension + 1) + dimension] = time.points[Math.floor(q / length)];
    }
    return all;
  };
  const weights = new Float64Array(time.points.length * length).map(
    (_, q) => points.weights[q % length] * time.weights[Math.floor(q / length)],
  );
  const partner = points.partner && { ...points.partner, parameters: withTime(points.partner) };
  return { ...region, points: { parameters: withTime(points), weights, partner } };
}

/** The points of a face that is a seam. The spaces must have a tensor block for each patch. */
export function seamRegions(
  spaces: readonly Space[],
  region: Region,
  seam: Seam,
  quadrature: Quadrature,
): PointRegion[] {
  const regions = pointsInSpace(spaces, seam, quadrature);
  if (spaces[0].geometry.kind !== "space-time") return regions;
  const time = rulesFor(spaces, [], region, quadrature).at(-1) as Rule;
  return regions.map((own) => atTimes(own, time));
}
