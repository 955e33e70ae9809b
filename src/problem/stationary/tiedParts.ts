// Periodic parts on any space: the trace on one is the L2 projection of that on the other, turned with it. On matching meshes this
// pairs the coefficients one to one. On others it is the mortar method.
import { largestSize, sumOf, tabulate } from "../../base/arrays.js";
import { refuse } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { pointText } from "../../base/wording.js";
import { matrixOf } from "../../forms/assemble.js";
import { forEachPoint, PointCollector } from "../../forms/points/regions.js";
import { rulesFor } from "../../forms/quadrature.js";
import { type Expr, leaf, mul } from "../../formula/expression.js";
import { across, TEST, TRIAL } from "../../formula/frame.js";
import type { Point } from "../../geometry/box.js";
import { minus } from "../../geometry/build/vectors.js";
import { properFacets } from "../../geometry/domain.js";
import type { Workspace } from "../../kernels/workspace.js";
import { inverseOf } from "../../linalg/direct/factor.js";
import { analyseMatrix, factorise } from "../../linalg/direct/factorise.js";
import { dotSmall } from "../../linalg/small.js";
import type { Region } from "../../spaces/blocks.js";
import { cellsOf, functionsAt, pointOfLocation, traceFunctions } from "../../spaces/functions.js";
import { type Space, withComponents } from "../../spaces/space.js";
import type { TiedParts } from "../conditions.js";
import { imageOf } from "../periodic.js";
import type { Restraint } from "./restraint.js";

/** Smaller entries of the projection are rounding errors. */
const NEGLIGIBLE = 1e-9;

/** Gauss points on a part, each with the point of the opposite part that it is taken to. */
function pairedPoints(space: Space, { index, facets, map }: TiedParts, onOpposite: ReadonlySet<number>) {
  const collector = new PointCollector();
  const pairs: { point: Point; image: Point; bodies: number[] }[] = [];
  for (const region of space.boundary(properFacets(space.geometry, facets))) {
    const block = space.blocks[region.block];
    const rules = rulesFor([space], [], region, {});
    for (const cell of block.kind === "cells" ? cellsOf(block, region) : [undefined]) {
      forEachPoint(rules, (parameter, weight) => {
        const location = { block: region.block, cell, parameter, face: region.face };
        const point = pointOfLocation(space, location);
        const image = imageOf(map, point);
        const partner = space.locate(image);
        const { indices, weights } = partner ? functionsAt(space, partner) : { indices: [], weights: [] };
        const inside = sumOf(weights.filter((_, k) => !onOpposite.has(indices[k])).map(Math.abs));
        if (!partner || inside > 0.1 * largestSize(weights))
          refuse(
            `boundary[${index}].periodic`,
            `no translation or rotation takes one part to the other: ${pointText(point)} would come to ${pointText(image)}, which is not on it. The two must have one shape.`,
          );
        collector.add(location, weight, partner);
        pairs.push({ point, image, bodies: [region.block, partner.block].map((own) => space.bodies[own]) });
      });
    }
  }
  return { regions: collector.regions(), pairs };
}

/** For each function on the part, the functions on the opposite one whose traces it has a share of. */
function projectionOf(
  outer: Workspace,
  space: Space,
  regions: readonly Region[],
  own: ReadonlySet<number>,
  opposite: ReadonlySet<number>,
) {
  return outer.scopeSteps(function* (ws) {
    const scalar = withComponents(space, 1);
    const matrixWith = (integrand: Expr) => matrixOf(ws, scalar, scalar, [{ integrand, regions }]);
    const mass = yield* matrixWith(mul(leaf(TRIAL), leaf(TEST)));
    const mixed = yield* matrixWith(mul(leaf(TRIAL), across(leaf(TEST))));
    const free = new Uint8Array(space.size);
    for (const index of own) free[index] = 1;
    const { apply } = inverseOf(ws, yield* factorise(ws, mass, analyseMatrix(ws, mass, free, true), true));
    const load = ws.rawDoubles(space.size);
    const projected = ws.rawDoubles(space.size);
    const shares = new Map(Array.from(own, (index) => [index, new Map<number, number>()]));
    for (const leader of opposite) {
      load.fill(0);
      for (let k = mixed.rowStart[leader]; k < mixed.rowStart[leader + 1]; k++)
        load[mixed.columnIndices[k]] = mixed.values[k];
      apply(load, projected);
      for (const [index, row] of shares) if (Math.abs(projected[index]) > NEGLIGIBLE) row.set(leader, projected[index]);
    }
    return shares;
  });
}

export function* tieRestraint(ws: Workspace, space: Space, parts: TiedParts): Steps<Restraint> {
  const { components, size, geometry } = space;
  const functionsOn = (facets: readonly number[]) =>
    new Set(space.boundary(properFacets(geometry, facets)).flatMap((region) => traceFunctions(space, region)));
  const opposite = functionsOn(parts.opposite);
  const { regions, pairs } = pairedPoints(space, parts, opposite);
  const shares = yield* projectionOf(ws, space, regions, functionsOn(parts.facets), opposite);
  // Only a vector with one component for each direction turns: u(x) = R^T u(R x).
  const all = tabulate(components, (c) => c);
  const turned =
    components === geometry.physicalDimension ? parts.map.rotation : all.map((c) => all.map((k) => Number(c === k)));
  const conditions = [...shares].flatMap(([index, row]) =>
    all.map((c) => {
      const factors = new Map([[c * size + index, 1]]);
      for (const [leader, share] of row)
        for (const k of all)
          factors.set(k * size + leader, (factors.get(k * size + leader) ?? 0) - share * turned[k][c]);
      return { factors, value: 0 };
    }),
  );
  // On an axis of rotation a function is tied to itself, and what is left of that is rounding.
  const binding = conditions.filter(({ factors }) => largestSize([...factors.values()]) > 1e-7);
  const some = pairs.filter((_, k) => k % Math.ceil(pairs.length / 101) === 0);
  return {
    index: parts.index,
    kind: "tie",
    facets: [...parts.facets, ...parts.opposite],
    bodies: [...new Set(pairs.flatMap(({ bodies }) => bodies))],
    conditions: binding,
    violations: (motion) =>
      some.flatMap(({ point, image }) =>
        minus(
          motion(image),
          turned.map((row) => dotSmall(row, motion(point))),
        ),
      ),
  };
}
