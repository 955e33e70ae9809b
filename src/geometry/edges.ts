// The edges of a solid.
import { largest, smallest, tabulate } from "../base/arrays.js";
import { fail } from "../base/errors.js";
import { pointText } from "../base/wording.js";
import { distance, dotSmall } from "../linalg/small.js";
import { diameterOf, type Point } from "./box.js";
import { line } from "./build/curves.js";
import { cross, minus, times, unit } from "./build/vectors.js";
import { properFacets } from "./domain.js";
import { facetVertices } from "./facets.js";
import type { Geometry } from "./geometry.js";
import { closestPoint } from "./inversion.js";
import type { MeshGeometry } from "./mesh.js";
import type { PatchGeometry } from "./multipatch.js";
import { hullOf, type Patch, pointAt, sidePatch, tangentsAt } from "./patch.js";
import { CREASE } from "./sheet.js";
import { atShares } from "./topology.js";

/** A piece of an edge: one of a patch, or of a cell of a mesh. */
export interface EdgePiece {
  readonly curve: Patch;
  /** A facet of the boundary that ends in it. */
  readonly facet: number;
}

/** Sides that meet at more than 30 degrees make an edge, and an edge that turns by more has a corner. */
export const CREASE_COSINE = Math.cos(CREASE);

function patchEdges(geometry: PatchGeometry): EdgePiece[] {
  return properFacets(geometry).flatMap((facet) => {
    const { shape, tolerance } = geometry.sides[facet];
    const curves = tabulate(4, (side) => sidePatch(shape, side));
    return curves.filter((curve) => diameterOf(hullOf(curve)) > tolerance).map((curve) => ({ curve, facet }));
  });
}

function meshEdges(mesh: MeshGeometry): EdgePiece[] {
  const pointOf = (vertex: number) => [...mesh.vertices.subarray(3 * vertex, 3 * vertex + 3)];
  // Each edge of the surface is met twice. Its two faces are flat if their directions away from it are opposite.
  const inward = new Map<string, Point>();
  const pieces: EdgePiece[] = [];
  for (const facet of mesh.outerFacets) {
    const vertices = facetVertices(mesh, facet).sort((a, b) => a - b);
    for (const [k, apex] of vertices.entries()) {
      const ends = vertices.toSpliced(k, 1);
      const [from, to] = ends.map(pointOf);
      const along = minus(to, from);
      const away = unit(cross(cross(along, minus(pointOf(apex), from)), along));
      const other = inward.get(`${ends}`);
      if (other && -dotSmall(away, other) < CREASE_COSINE) pieces.push({ curve: line(from, to), facet });
      inward.set(`${ends}`, away);
    }
  }
  return pieces;
}

/** The two ends of a curve, each with the unit tangent that points out of it. */
function endsOf(curve: Patch): { point: Point; outward: Point }[] {
  return [0, 1].map((share) => {
    const { point, tangents } = tangentsAt(curve, atShares(curve, [share]));
    return { point, outward: unit(times(tangents[0], 2 * share - 1)) };
  });
}

/** The edge of a solid that is nearest to a point. It runs on, from piece to piece, up to its corners. */
export function nearestEdge(geometry: Geometry, point: Point): EdgePiece[] {
  if (geometry.parametricDimension !== 3 || (geometry.kind !== "patches" && geometry.kind !== "mesh"))
    fail("invalid-problem", `only a solid has edges. Use { "near": ... } for a side, or { "point": ... }.`);
  if (point.length !== 3) fail("invalid-problem", `expected a point of 3 coordinates, but got ${point.length}.`);
  const pieces = geometry.kind === "patches" ? patchEdges(geometry) : meshEdges(geometry);
  if (pieces.length === 0) fail("invalid-problem", "this solid has no edge: its surface is smooth.");
  const tolerance = 1e-6 * diameterOf(geometry.boundingBox);
  const ends = pieces.map(({ curve }) => endsOf(curve));
  const gaps = pieces.map(({ curve }) => closestPoint(curve, point).distance);
  const least = smallest(gaps);

  const chain = [gaps.indexOf(least)];
  const isInChain = (k: number) => {
    const { curve } = pieces[k];
    const middle = pointAt(curve, atShares(curve, [0.5]));
    return chain.some((own) => closestPoint(pieces[own].curve, middle).distance <= tolerance);
  };
  for (const own of chain) {
    for (const end of ends[own]) {
      const straightness = ends.map((both) =>
        largest(
          both.map((other) =>
            distance(other.point, end.point) <= tolerance ? -dotSmall(other.outward, end.outward) : -1,
          ),
        ),
      );
      const next = straightness.indexOf(largest(straightness));
      if (straightness[next] >= CREASE_COSINE && !chain.includes(next) && !isInChain(next)) chain.push(next);
    }
  }
  if (gaps.some((gap, k) => gap <= least + tolerance && !isInChain(k)))
    fail(
      "invalid-problem",
      `the point ${pointText(point)} is equally near to two edges. Move it towards the middle of one.`,
    );
  return chain.map((k) => pieces[k]);
}
