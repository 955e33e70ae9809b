// The boundary of a mesh, or a mesh of a curve or surface, as straight pieces of something that may be curved.
import { largest, once, remembered, sumOf, tabulate } from "../base/arrays.js";
import { dotSmall, leastSquares } from "../linalg/small.js";
import { type BoundingBox, boxAround, nearestItems, type Point } from "./box.js";
import { minus } from "./build/vectors.js";
import { FacetTable, facetVertices } from "./facets.js";
import { type MeshGeometry, vertexAt } from "./mesh.js";
import { nearestInSimplex } from "./simplex/locate.js";

/** Simplices of fewer dimensions than the space that they lie in. Two neighbours meet in a ridge. */
export interface Sheet {
  /** The number of corners of each simplex. */
  readonly size: number;
  /** For corner k of simplex s, at `s * size + k`: the place of the corner that faces it across the opposite ridge, or below 0. */
  readonly neighbours: Int32Array;
  cornersOf(simplex: number): Point[];
  boxes(): readonly BoundingBox[];
}

/** Neighbours that turn by more than 30 degrees meet at a crease. The margin covers the rounded vertices of a regular 12-gon. */
export const CREASE = (30.01 * Math.PI) / 180;

function sheetOf(mesh: MeshGeometry, vertices: Int32Array, size: number, neighbours: Int32Array): Sheet {
  const cornersOf = (simplex: number) => tabulate(size, (k) => vertexAt(mesh, vertices[simplex * size + k]));
  const boxes = once(() => tabulate(vertices.length / size, (simplex) => boxAround(cornersOf(simplex))));
  return { size, neighbours, cornersOf, boxes };
}

const boundarySheets = new WeakMap<MeshGeometry, Sheet>();
const cellSheets = new WeakMap<MeshGeometry, Sheet>();

/** Its simplices are the `outerFacets`, in their order. */
export function boundarySheet(mesh: MeshGeometry): Sheet {
  return remembered(boundarySheets, mesh, () => {
    const { outerFacets, parametricDimension: size } = mesh;
    const cells = Int32Array.from(outerFacets.flatMap((facet) => facetVertices(mesh, facet)));
    if (size === 1) return sheetOf(mesh, cells, size, new Int32Array(cells.length).fill(-1));
    const cellStart = new Int32Array(outerFacets.length + 1).map((_, simplex) => simplex * size);
    return sheetOf(mesh, cells, size, new FacetTable({ cellType: "simplex", cells, cellStart }, size - 1).neighbours);
  });
}

/** The simplices that are nearest to a point, as `nearestItems` finds them. */
export function nearestSimplices(sheet: Sheet, point: Point, toleranceOf: (simplex: number) => number): number[] {
  const distanceTo = (simplex: number) => nearestInSimplex(sheet.cornersOf(simplex), point).distance;
  return nearestItems(sheet.boxes(), point, distanceTo, toleranceOf);
}

/** The vector from a ridge to the opposite corner, at right angles to the ridge. */
function altitudeTo(sheet: Sheet, place: number): number[] {
  const corners = sheet.cornersOf(Math.floor(place / sheet.size));
  const [apex] = corners.splice(place % sheet.size, 1);
  const edges = corners.slice(1).map((corner) => minus(corner, corners[0]));
  const slant = minus(apex, corners[0]);
  const shares = leastSquares(edges, slant, 0);
  return slant.map((x, k) => x - sumOf(edges.map((edge, i) => shares[i] * edge[k])));
}

/** How a sheet goes on from a simplex to a neighbour. */
interface Bend {
  readonly neighbour: number;
  readonly angle: number;
  /** Points to the hollow side. */
  readonly inwards: Point;
  /** The heights of the simplex and of its neighbour over their ridge. */
  readonly height: number;
  readonly nextHeight: number;
}

/** The bends from a simplex to those neighbours that no crease parts it from. */
function smoothBends(sheet: Sheet, simplex: number): Bend[] {
  const places = tabulate(sheet.size, (k) => simplex * sheet.size + k).filter((place) => sheet.neighbours[place] >= 0);
  const bends = places.map((place): Bend => {
    const own = altitudeTo(sheet, place);
    const next = altitudeTo(sheet, sheet.neighbours[place]);
    const height = Math.hypot(...own);
    const nextHeight = Math.hypot(...next);
    const inwards = own.map((x, k) => x / height + next[k] / nextHeight);
    const angle = 2 * Math.asin(Math.min(1, Math.hypot(...inwards) / 2));
    return { neighbour: Math.floor(sheet.neighbours[place] / sheet.size), angle, inwards, height, nextHeight };
  });
  return bends.filter(({ angle }) => angle <= CREASE);
}

/** The simplices that can be reached from one without crossing a crease. The given one comes first. */
export function smoothRegion(sheet: Sheet, seed: number): Set<number> {
  const region = new Set([seed]);
  for (const simplex of region) for (const { neighbour } of smoothBends(sheet, simplex)) region.add(neighbour);
  return region;
}

/**
 * An arc of curvature c lies c h^2 / 8 above a chord of length h. The curvature is the angle between two simplices over the
 * distance of their centres. The result is two to four times the true sag, to allow for uneven meshes.
 */
function sagAt({ size }: Sheet, { angle, height, nextHeight }: Bend): number {
  const curvature = (angle * size) / (height + nextHeight);
  // A side that is far longer than its neighbour is a straight one, which a fillet joins.
  const chord = Math.min(height, 3 * nextHeight);
  return (size * curvature * chord ** 2) / 8;
}

/** How far the curved shape that a mesh stands for may bulge out of it near a point, in the direction `outwards`. */
export function sagNear(mesh: MeshGeometry, point: Point, outwards: Point): number {
  const { cells, neighbours, parametricDimension, physicalDimension } = mesh;
  const sheets = mesh.outerFacets.length > 0 ? [boundarySheet(mesh)] : [];
  if (mesh.cellType === "simplex" && parametricDimension < physicalDimension)
    sheets.push(remembered(cellSheets, mesh, () => sheetOf(mesh, cells, parametricDimension + 1, neighbours)));
  const length = Math.hypot(...outwards);
  const sags = sheets.flatMap((sheet) =>
    nearestSimplices(sheet, point, () => 1e-6 * length)
      .flatMap((simplex) => smoothBends(sheet, simplex))
      .filter(({ inwards, angle }) => dotSmall(inwards, outwards) < -0.5 * angle * length)
      .map((bend) => sagAt(sheet, bend)),
  );
  return largest([0, ...sags]);
}
