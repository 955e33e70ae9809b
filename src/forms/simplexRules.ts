// Quadrature on simplices. Their maps are affine, so many integrands are polynomials and need few points.
import { largest } from "../base/arrays.js";
import { type Expr, fold, type Leaf } from "../formula/expression.js";
import { diameterOf } from "../geometry/box.js";
import { cellsNear } from "../geometry/simplex/locate.js";
import type { SimplexMesh } from "../geometry/simplex/mesh.js";
import type { CellBlock, Region, Rule } from "../spaces/blocks.js";
import { onCorners, ruleOf, type WeightedPoint, weightedPoints } from "../spaces/lagrange/rules.js";
import type { Space } from "../spaces/space.js";
import { gradedRule, regionsByTarget, type Singularities } from "./graded.js";

/** The degree of each expression as a polynomial on a cell, or Infinity. */
export function polynomialDegrees(exprs: readonly Expr[], degreeOf: (leaf: Leaf) => number): number[] {
  return fold<number>(exprs, (node, degrees) => {
    if (node.op === "leaf") return degreeOf(node);
    if (degrees.every((degree) => degree === 0)) return 0;
    const [a, b] = degrees;
    if (node.op === "mul") return a + b;
    if (["add", "sub", "neg", "label"].includes(node.op) || (node.op === "select" && a === 0)) return largest(degrees);
    if (node.op === "div" && b === 0) return a;
    const exponent = node.op === "pow" && node.args[1].op === "const" ? node.args[1].value : NaN;
    return Number.isInteger(exponent) && exponent > 0 ? a * exponent : Infinity;
  });
}

/** A rule on the cones from a point over the faces of a simplex, graded towards that point (0) or those faces (1). */
function conicalRule(apex: readonly number[], count: number, target: 0 | 1, face?: number): Rule {
  const dimension = apex.length - 1;
  const base = weightedPoints(dimension - 1, 2 * count + 1);
  const radial = gradedRule(count, [0, 1], [target]);
  const cone = Array.from(radial.points).flatMap((s, q) =>
    base.map(({ shares, weight }): WeightedPoint => ({
      shares: [1 - s, ...shares.map((share) => s * share)],
      weight: weight * radial.weights[q] * dimension * s ** (dimension - 1),
    })),
  );
  const corners = apex.map((_, i) => apex.map((_, j) => Number(i === j)));
  return ruleOf(
    apex.flatMap((share, i) => (share > 1e-9 ? onCorners(cone, [apex, ...corners.toSpliced(i, 1)], share) : [])),
    face,
  );
}

/** A region, with the cells that touch a singular point or have a singular face in regions of their own. */
export function gradedSimplices(
  space: Space,
  mesh: SimplexMesh,
  region: Region,
  count: number,
  singular: Singularities,
): Region[] {
  const { geometry } = space;
  const { first, end } = mesh.parts[region.block];
  const { face } = region;
  if (mesh.dimension === 1 && face !== undefined) return [region];
  const targets = new Map<number, [apex: number[], target: 0 | 1]>();
  for (const { block, face: side, cells = [] } of face === undefined ? space.boundary(singular.facets) : []) {
    const apex = Array.from({ length: mesh.dimension + 1 }, (_, i) => Number(i === side));
    for (const cell of block === region.block ? cells : []) targets.set(cell, [apex, 1]);
  }
  const reach = 1e-12 * diameterOf(geometry.boundingBox);
  for (const point of singular.points) {
    cellsNear(mesh, point, reach, ({ cell, shares }) => {
      if (cell >= first && cell < end && (face === undefined || shares[face] < 1e-9))
        targets.set(cell - first, [face === undefined ? shares : shares.toSpliced(face, 1), 0]);
      return reach;
    });
  }
  return regionsByTarget(space.blocks[region.block] as CellBlock, region, targets, ([apex, target]) => [
    conicalRule(apex, count, target, face),
  ]);
}
