// Cutting a simplex by planes, in any dimension.
import type { Point } from "../box.js";

/** A simplex within another, with the share of that one's measure that it has. */
export interface SimplexPiece {
  readonly corners: readonly Point[];
  readonly share: number;
}

/** Heights below this count as zero. */
const ON_PLANE = 1e-10;

/** The pieces on which an affine function is not negative. An edge that crosses its zeros is cut, until none does. */
function clippedByPlane(piece: SimplexPiece, heights: readonly number[]): SimplexPiece[] {
  const below = heights.findIndex((height) => height < -ON_PLANE);
  if (below < 0) return [piece];
  const above = heights.findIndex((height) => height > ON_PLANE);
  if (above < 0) return [];
  const { corners, share } = piece;
  const t = heights[above] / (heights[above] - heights[below]);
  const crossing = corners[above].map((x, k) => x + t * (corners[below][k] - x));
  return [
    ...clippedByPlane({ corners: corners.with(below, crossing), share: t * share }, heights.with(below, 0)),
    ...clippedByPlane({ corners: corners.with(above, crossing), share: (1 - t) * share }, heights.with(above, 0)),
  ];
}

/** The part of a simplex in a convex polytope, as simplices. `heightsAt` gives affine functions that are of the order 1, and not negative inside. */
export function clipped(simplex: SimplexPiece, heightsAt: (point: Point) => readonly number[]): SimplexPiece[] {
  const planes = heightsAt(simplex.corners[0]).length;
  let pieces = [simplex];
  for (let plane = 0; plane < planes; plane++)
    pieces = pieces.flatMap((piece) =>
      clippedByPlane(
        piece,
        piece.corners.map((corner) => heightsAt(corner)[plane]),
      ),
    );
  return pieces;
}

/** The simplices of Kuhn's triangulation of the box that runs from a corner by 1 along some axes. */
export function kuhnSimplices(corner: Point, axes: readonly number[]): Point[][] {
  if (axes.length === 0) return [[corner]];
  return axes.flatMap((axis, i) =>
    kuhnSimplices(corner.with(axis, corner[axis] + 1), axes.toSpliced(i, 1)).map((rest) => [corner, ...rest]),
  );
}
