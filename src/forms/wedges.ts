// The shape of the boundary around a peak: the vertices that it lies at, and the angles between the faces that meet there.
import { largest, productOf, sumOf, tabulate } from "../base/arrays.js";
import type { Steps } from "../base/steps.js";
import { type Expr, leaf } from "../formula/expression.js";
import { COORDINATE, NORMAL } from "../formula/frame.js";
import { diameterOf, type Point } from "../geometry/box.js";
import { untrimmed } from "../geometry/geometry.js";
import { pointOf, type SimplexMesh, vertexCount } from "../geometry/simplex/mesh.js";
import type { Workspace } from "../kernels/workspace.js";
import { distance, dotSmall } from "../linalg/small.js";
import { isSimplices, type Region } from "../spaces/blocks.js";
import type { Space } from "../spaces/space.js";
import { samplesOf } from "./assemble.js";
import { type LocatedPeak, MARGIN } from "./extrema.js";
import { batchesOf, evenGrid, regionOf } from "./pieces.js";

/** A face of an element, at one of its vertices. */
export interface Flank {
  readonly normal: Point;
  /** The unit vector from the vertex into the face, in space alone. */
  readonly inward: Point;
  /** The values there of the expressions that were asked for. */
  readonly values: readonly number[];
}

const coordinatesOf = ({ geometry }: Space) => tabulate(geometry.physicalDimension, (k) => leaf(COORDINATE, k));

/** The vertices of a mesh that are within 0.8 of the width of a simplex from its middle, at the times of its corners. */
function verticesNear({ geometry }: Space, mesh: SimplexMesh, corners: readonly Point[]): Point[] {
  const inSpace = untrimmed(geometry).physicalDimension;
  const middle = tabulate(inSpace, (k) => sumOf(corners.map((corner) => corner[k])) / corners.length);
  const width = largest(corners.flatMap((a) => corners.map((b) => distance(a.slice(0, inSpace), b))));
  const hasTimeOfCorner = (vertex: Point) =>
    vertex.length === inSpace ||
    corners.some((corner) => Math.abs(corner[inSpace] - vertex[inSpace]) <= 1e-9 * vertex[inSpace]);
  const near: Point[] = [];
  for (let index = 0; index < vertexCount(mesh); index++) {
    const vertex = pointOf(mesh, index);
    if (distance(middle, vertex) <= 0.8 * width && hasTimeOfCorner(vertex)) near.push(vertex);
  }
  return near;
}

/**
 * The vertices of the piece that holds a peak of `expr`, and those among them that the peak lies at: the one that it is close to, or
 * any at which the value is the same. If `alongEdges`, a peak anywhere on an edge lies at the nearer end. A value that is
 * constant on a simplex often peaks in the cell next to a singular vertex, so there the vertices nearby count too.
 */
export function* verticesAround(
  ws: Workspace,
  space: Space,
  expr: Expr,
  { piece, point, value }: LocatedPeak,
  alongEdges: boolean,
): Steps<{ all: Point[]; touched: Point[] }> {
  const grid = evenGrid(space, piece, 1);
  const [coordinates] = yield* samplesOf(ws, space, coordinatesOf(space), [regionOf(space, piece, grid, 0)]);
  const [[values]] = yield* samplesOf(ws, space, [expr], [regionOf(space, piece, grid, MARGIN)]);
  /** The linear or multilinear function of a vertex, at the peak. */
  const weightOf = (vertex: readonly number[]) => {
    if (!isSimplices(space.blocks[piece.block])) return productOf(vertex.map((x, k) => 1 - Math.abs(x - point[k])));
    return vertex.includes(1) ? dotSmall(vertex, point) : 1 - sumOf(point);
  };
  const isTouched = (q: number) =>
    weightOf(grid.points[q]) > (alongEdges ? 0.45 : 0.6) || Math.abs(values[q] - value) <= 1e-9 * Math.abs(value);
  const all = grid.points.map((_, q) => coordinates.map((list) => list[q]));
  const touched = all.filter((_, q) => isTouched(q));
  const isFlat = space.simplices && touched.length === all.length;
  return { all, touched: isFlat ? verticesNear(space, space.simplices, all) : touched };
}

/** For each of some vertices, the faces of some regions that have it. */
export function* flanksAt(
  ws: Workspace,
  space: Space,
  vertices: readonly Point[],
  regions: readonly Region[],
  exprs: readonly Expr[] = [],
): Steps<Flank[][]> {
  const { geometry } = space;
  const { physicalDimension: inSpace, boundingBox } = untrimmed(geometry);
  const coordinates = coordinatesOf(space);
  const tolerances = coordinates.map(
    (_, k) => 1e-6 * (k < inSpace ? diameterOf(boundingBox) : geometry.boundingBox.max[k]),
  );
  const wanted = [...coordinates.slice(0, inSpace), ...tabulate(inSpace, (k) => leaf(NORMAL, k)), ...exprs];
  const flanks = vertices.map((): Flank[] => []);
  for (const region of regions) {
    const grid = evenGrid(space, region, 1);
    for (const { region: where, count, offsets, startOf, pieceAt } of batchesOf(space, region, grid, 0)) {
      const [positions] = yield* samplesOf(ws, space, coordinates, [where]);
      for (let i = 0; i < count; i++) {
        const start = startOf(i);
        for (const [v, vertex] of vertices.entries()) {
          const isVertex = (offset: number) =>
            vertex.every((x, k) => Math.abs(positions[k][start + offset] - x) <= tolerances[k]);
          const q = offsets.findIndex(isVertex);
          if (q < 0) continue;
          const [samples] = yield* samplesOf(ws, space, wanted, [regionOf(space, pieceAt(i), grid, 1e-4)]);
          const beside = samples.map((list) => list[q]);
          const step = tabulate(inSpace, (k) => beside[k] - positions[k][start + offsets[q]]);
          flanks[v].push({
            inward: step.map((x) => x / Math.hypot(...step)),
            normal: beside.slice(inSpace, 2 * inSpace),
            values: beside.slice(2 * inSpace),
          });
        }
      }
    }
  }
  return flanks;
}

/** The angle between two flanks in degrees, on the side that their normals point away from. It is 360 at the tip of a crack. */
export function angleBetween(a: Flank, b: Flank): number {
  const turn = (Math.acos(Math.max(-1, Math.min(1, dotSmall(a.normal, b.normal)))) * 180) / Math.PI;
  const foldsBack = dotSmall(a.normal, b.inward) > 1e-6 && dotSmall(b.normal, a.inward) > 1e-6;
  return foldsBack || turn > 179.9 ? 180 + turn : 180 - turn;
}
