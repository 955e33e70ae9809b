// The list `refine` of a space.
import { forEachIndex, sequence } from "../../base/arrays.js";
import { atPlace, fail } from "../../base/errors.js";
import { grouped } from "../../base/wording.js";
import type { Scope } from "../../formula/scope.js";
import type { Point } from "../../geometry/box.js";
import type { Geometry } from "../../geometry/geometry.js";
import { pointAt } from "../../geometry/patch.js";
import { pointCondition } from "../../geometry/selection/condition.js";
import { requireMemory } from "../../kernels/workspace.js";
import type { Family } from "../../spaces/tree/family.js";
import { type Forest, parameterOf, widthOf } from "../../spaces/tree/forest.js";
import { refinedMesh } from "../../spaces/tree/grading.js";
import { leafAt, type TreeSpace, treeSpace } from "../../spaces/tree/treeSpace.js";

/** Splits the element at a physical point, or those in which a condition holds. */
export interface LocalRefinement {
  readonly at?: Point;
  /**
   * A condition on the coordinates. It is tested in the middle of each element, and just inside its corners and the middles of
   * its sides.
   */
  readonly where?: string | ((...point: number[]) => boolean | number);
  /** The number of rounds; 1 by default. */
  readonly times?: number;
}

const SHARES = [0.5, 1e-3, 1 - 1e-3];

function elementsWhere({ tensor }: Family, mesh: Forest, holds: (point: Point) => boolean): Int32Array {
  const { dimension: d, breaks } = mesh.grid;
  const sizes = breaks[0].map(() => SHARES.length);
  return sequence(mesh.leaves.length).filter((element) => {
    const node = mesh.leaves[element];
    const patch = mesh.patch[node];
    const parameter = (share: number, k: number) =>
      parameterOf(breaks[patch][k], mesh.low[node * d + k] + SHARES[share] * widthOf(mesh, node, k));
    let found = false;
    forEachIndex(sizes, (index) => (found ||= holds(pointAt(tensor.geometry.patches[patch], index.map(parameter)))));
    return found;
  });
}

/** How to find and split the elements of one kind of mesh. */
interface Splitting<M> {
  /** How many rounds halve an element in all directions. */
  readonly roundsPerHalving: number;
  /** The least memory that an element takes. */
  readonly bytesPerElement: number;
  where(mesh: M, holds: (point: Point) => boolean): ArrayLike<number>;
  at(mesh: M, point: Point): number | undefined;
  split(mesh: M, elements: ArrayLike<number>): M;
}

/** From this many marked elements on, their number grows at a steady rate. */
const STEADY_COUNT = 1000;

/**
 * Refuses rounds that would outgrow the memory, long before they do. The `counts` of the elements that were marked so far tell
 * how fast they multiply: by 2^k for each halving, where the condition holds on a set of k dimensions.
 */
function checkGrowth<M>(counts: readonly number[], times: number, dimension: number, splitting: Splitting<M>): void {
  const { roundsPerHalving, bytesPerElement } = splitting;
  const latest = counts[counts.length - 1];
  const earlier = counts.at(-1 - roundsPerHalving);
  if (earlier === undefined || latest < STEADY_COUNT) return;
  const growth = Math.min(latest / earlier, 2 ** dimension);
  const halvingsLeft = (times - counts.length + 1) / roundsPerHalving;
  const elements = Math.min(latest * growth ** halvingsLeft, 1e300);
  const what = `${times} rounds, which lead to some ${grouped(Number(elements.toPrecision(2)))} elements,`;
  requireMemory(bytesPerElement * elements, what, `Lower "times", or narrow the condition.`);
}

/** A mesh after some refinements. `scope` has the names for formulas. */
export function refinedLocally<M>(
  geometry: Geometry,
  coarsest: M,
  refinements: readonly LocalRefinement[],
  scope: Scope,
  splitting: Splitting<M>,
): M {
  let mesh = coarsest;
  for (const [index, { at, where, times = 1 }] of refinements.entries()) {
    atPlace(`refine[${index}]`, () => {
      if ((at === undefined) === (where === undefined))
        fail("invalid-argument", `expected exactly one of "at" and "where".`);
      const holds = where !== undefined && pointCondition(geometry, where, scope).holds;
      const marked = () => {
        if (holds) return splitting.where(mesh, holds);
        const found = at?.length === geometry.physicalDimension ? splitting.at(mesh, at) : undefined;
        if (found !== undefined) return [found];
        return fail(
          "invalid-argument",
          `[${at?.join(", ")}] is not a point of the domain. Give the ${geometry.physicalDimension} coordinates of one that is.`,
        );
      };
      const counts: number[] = [];
      for (let round = 0; round < times; round++) {
        const elements = marked();
        if (elements.length === 0)
          fail(
            "invalid-argument",
            `the condition holds in no element. Widen it, use more subdivisions, or name a point with "at".`,
          );
        counts.push(elements.length);
        checkGrowth(counts, times, geometry.parametricDimension, splitting);
        mesh = splitting.split(mesh, elements);
      }
    });
  }
  return mesh;
}

/** The space of a family after some refinements of its coarsest mesh. */
export function refinedSpace(family: Family, refinements: readonly LocalRefinement[], scope: Scope): TreeSpace {
  const { geometry } = family.tensor;
  const { children, dimension } = family.coarsest.grid;
  const finest = refinedLocally(geometry, family.coarsest, refinements, scope, {
    roundsPerHalving: children === 2 ? dimension : 1,
    bytesPerElement: 600,
    where: (mesh, holds) => elementsWhere(family, mesh, holds),
    at(mesh, point) {
      const found = leafAt(geometry, mesh, point);
      return found && mesh.leafOf[found.node];
    },
    split: (mesh, elements) => refinedMesh(mesh, family.neighbourhood, elements),
  });
  return treeSpace(family, finest);
}
