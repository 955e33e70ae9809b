// At a re-entrant corner of angle w, the harmonic function r^(-pi/w) sin(pi theta/w) is in L2 and has no trace, so
// no norm on the boundary sees it. S1 = S0 + U MN^-1 U^T adds these, cut off, by the formula of Woodbury.
import { sequence, tabulate } from "../../../base/arrays.js";
import type { Steps } from "../../../base/steps.js";
import { integralsOf, vectorOf } from "../../../forms/assemble.js";
import { Data } from "../../../forms/data.js";
import { constant, type Expr, leaf, mul } from "../../../formula/expression.js";
import { TEST } from "../../../formula/frame.js";
import type { Point } from "../../../geometry/box.js";
import { pointOf, vertexCount } from "../../../geometry/simplex/mesh.js";
import type { Workspace } from "../../../kernels/workspace.js";
import type { LinearOperator } from "../../../linalg/operator.js";
import { distance, dotSmall, solveSmall } from "../../../linalg/small.js";
import { axpy, dot } from "../../../linalg/vector.js";
import type { Region } from "../../../spaces/blocks.js";
import type { LagrangeSpace } from "../../../spaces/lagrange/space.js";
import { type Corner, isReentrant, type Outline } from "./outline.js";

function distanceToSegment(point: Point, a: Point, b: Point): number {
  const [along, offset] = [b, point].map((x) => [x[0] - a[0], x[1] - a[1]]);
  const share = Math.min(1, Math.max(0, dotSmall(along, offset) / dotSmall(along, along)));
  return distance(
    offset,
    along.map((x) => share * x),
  );
}

/** The distance to the sides that do not end at a corner, and at most that to the farthest point of either that does. */
function radiusOf({ simplices }: LagrangeSpace, { sides }: Outline, { vertex, point }: Corner): number {
  return sides.reduce((least, side) => {
    const points = side.map((own) => pointOf(simplices, own));
    if (side[0] === vertex || side.at(-1) === vertex)
      return Math.min(
        least,
        points.reduce((most, own) => Math.max(most, distance(own, point)), 0),
      );
    return points.slice(1).reduce((near, own, i) => Math.min(near, distanceToSegment(point, points[i], own)), least);
  }, Infinity);
}

/** The cells with a vertex nearer than `radius`. */
function regionsNear({ simplices: mesh }: LagrangeSpace, [x, y]: Point, radius: number): Region[] {
  const { vertices, cells } = mesh;
  const count = vertexCount(mesh);
  const isNear = (place: number) =>
    (vertices[cells[place]] - x) ** 2 + (vertices[count + cells[place]] - y) ** 2 < radius ** 2;
  return mesh.parts.map(({ first, end }, block) => ({
    block,
    cells: sequence(end - first).filter(
      (cell) => isNear(3 * (first + cell)) || isNear(3 * (first + cell) + 1) || isNear(3 * (first + cell) + 2),
    ),
  }));
}

/** `restrict` is E^T, from loads on all vertices to those on the boundary. The domain is scaled down by `length`. */
export function* withCorners(
  ws: Workspace,
  space: LagrangeSpace,
  outline: Outline,
  { plain, restrict, size, length }: { plain: LinearOperator; restrict: LinearOperator; size: number; length: number },
): Steps<LinearOperator> {
  const { scope } = new Data(space.geometry);
  const singular = outline.corners.filter(isReentrant).map((corner) => {
    const radius = radiusOf(space, outline, corner);
    const at = corner.point.map(constant);
    const middle = corner.middle.map(constant);
    const d = scope.builtIn("([x, y] - at) / radius", { at, radius: constant(radius) });
    const names = {
      d,
      middle,
      power: constant(Math.PI / corner.angle),
      s: scope.builtIn("min(1, max(0, 2 * norm(d) - 1))", { d }),
    };
    const value = scope.builtIn(
      "(1 - 3 * s^2 + 2 * s^3) * norm(d)^-power * cos(power * atan2(cross(middle, d), dot(middle, d)))",
      names,
    ) as Expr;
    return { ...corner, radius, value };
  });
  if (singular.length === 0) return plain;
  const loads: Float64Array[] = [];
  const images: Float64Array[] = [];
  const gram: number[][] = [];
  for (const { point, radius, value } of singular) {
    const regions = regionsNear(space, point, radius);
    const quadrature = { singular: { points: [point], facets: [] } };
    const load = ws.rawDoubles(size);
    const image = ws.rawDoubles(size);
    yield* ws.scopeSteps(function* (scratch) {
      restrict(yield* vectorOf(scratch, space, [{ integrand: mul(value, leaf(TEST)), regions }], quadrature), load);
    });
    plain(load, image);
    loads.push(load);
    images.push(image);
    const products = singular
      .slice(0, loads.length)
      .map((other) => mul(value, distance(other.point, point) < radius + other.radius ? other.value : constant(0)));
    gram.push(yield* integralsOf(ws, space, products, regions, quadrature));
  }
  const matrix = loads.map((load, i) =>
    images.map((image, j) => length ** 2 * gram[Math.max(i, j)][Math.min(i, j)] + dot(ws, load, image)),
  );
  const inverse = solveSmall(
    matrix,
    tabulate(loads.length, (i) => loads.map((_, j) => Number(i === j))),
  ) as number[][];
  return (r, z) => {
    plain(r, z);
    const shares = images.map((image) => dot(ws, image, r));
    for (const [i, image] of images.entries()) axpy(ws, -dotSmall(inverse[i], shares), image, z);
  };
}
