// What can be known about a coefficient everywhere, and not only at quadrature points.
import { forEachIndex, largest, remembered } from "../../base/arrays.js";
import { evaluate, type Expr, isSwitch, leavesOf, nodesOf } from "../../formula/expression.js";
import { COORDINATE } from "../../formula/frame.js";
import { rangeOf } from "../../formula/interval.js";
import { breakpointsOf, breaksOf, openBasis } from "../../geometry/basis.js";
import { type BoundingBox, diameterOf, type Point } from "../../geometry/box.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { hullOf, inBases, type Patch, pointAt, subdivide } from "../../geometry/patch.js";
import { bezierPatches } from "../../geometry/refinement.js";
import { atShares } from "../../geometry/topology.js";
import { distance } from "../../linalg/small.js";

/** Boxes, or sample points, for the whole geometry. */
const BUDGET = 600;

const partsPerPatch = ({ patches, parametricDimension }: PatchGeometry) =>
  Math.max(2, Math.round((BUDGET / patches.length) ** (1 / parametricDimension)));
const covers = new WeakMap<Patch, BoundingBox[]>();

/** Small boxes that together hold a patch. */
function coverOf(shape: Patch, parts: number): BoundingBox[] {
  return remembered(covers, shape, () => {
    const bases = shape.bases.map((basis) => {
      const own = new Map(breakpointsOf(basis).map(({ at, multiplicity }) => [at, multiplicity]));
      return openBasis(
        basis.degree,
        subdivide(breaksOf(basis), Math.ceil(parts / (own.size - 1))).map((at) => ({
          at,
          multiplicity: own.get(at) ?? 1,
        })),
      );
    });
    return bezierPatches(inBases(shape, bases)).map(hullOf);
  });
}

/** A number that an expression is nowhere below, by interval arithmetic. It is -Infinity if that finds none. */
export function lowerBoundOf(geometry: PatchGeometry, expr: Expr): number {
  const varies = leavesOf([expr]).length > 0;
  let least = Infinity;
  for (const [patch, shape] of geometry.patches.entries()) {
    for (const { min, max } of varies ? coverOf(shape, partsPerPatch(geometry)) : [hullOf(shape)]) {
      const [low] = rangeOf(
        expr,
        ({ source, component }) => (source === COORDINATE ? [min[component], max[component]] : [-Infinity, Infinity]),
        patch,
      );
      least = Math.min(least, low);
    }
  }
  return least;
}

/**
 * Whether an expression may jump. Between sample points at which its comparisons or branches differ, the switch is
 * found by bisection, and the values on its two sides are compared. A callback or `byPatch` may always jump.
 */
export function mayJump(geometry: PatchGeometry, expr: Expr): boolean {
  const nodes = nodesOf([expr]);
  if (nodes.some((node) => node.op === "byPatch" || (node.op === "leaf" && node.source !== COORDINATE))) return true;
  const switches = nodes.filter(isSwitch);
  if (switches.length === 0) return false;
  const parts = partsPerPatch(geometry);
  let size = 0;
  let widest = 0;
  for (const shape of geometry.patches) {
    const probe = (shares: Point) => {
      const point = pointAt(shape, atShares(shape, shares));
      const known = new Map<number, number>();
      const [value] = evaluate([expr], ({ component }) => point[component], 0, known);
      return {
        shares,
        value,
        state: `${switches.map(({ op, hash }) => (op === "atan2" ? Math.sign(known.get(hash) ?? 0) : known.get(hash)))}`,
      };
    };
    const at = (index: readonly number[]) => probe(index.map((i) => 1e-6 + (i / parts) * (1 - 2e-6)));
    forEachIndex(
      shape.bases.map(() => parts + 1),
      (index) => {
        const here = at(index);
        size = Math.max(size, Math.abs(here.value));
        for (const [k, i] of index.entries()) {
          let low = here;
          let high = i < parts ? at(index.with(k, i + 1)) : here;
          if (low.state === high.state) continue;
          for (let step = 0; step < 40; step++) {
            const middle = probe(low.shares.with(k, (low.shares[k] + high.shares[k]) / 2));
            [low, high] = middle.state === low.state ? [middle, high] : [low, middle];
          }
          widest = Math.max(widest, Math.abs(high.value - low.value));
        }
      },
    );
  }
  return !(widest <= 1e-6 * size);
}

/** Whether formulas in the coordinates, each on its own sides, differ at sample points that those sides share. */
export function differWhereTheyMeet(
  geometry: PatchGeometry,
  data: readonly { facets: readonly number[]; value: Expr }[],
): boolean {
  const samples: { point: Point; value: number; datum: number }[] = [];
  for (const [datum, { facets, value }] of data.entries()) {
    for (const { shape } of data.length > 1 ? facets.map((facet) => geometry.sides[facet]) : []) {
      forEachIndex(
        shape.bases.map(() => 6),
        (index) => {
          const point = pointAt(
            shape,
            atShares(
              shape,
              index.map((i) => i / 5),
            ),
          );
          samples.push({ point, value: evaluate([value], ({ component }) => point[component])[0], datum });
        },
      );
    }
  }
  const near = 1e-6 * diameterOf(geometry.boundingBox);
  const size = largest(samples.map(({ value }) => Math.abs(value)));
  return samples.some((a) =>
    samples.some(
      (b) => a.datum < b.datum && distance(a.point, b.point) <= near && !(Math.abs(a.value - b.value) <= 1e-9 * size),
    ),
  );
}
