// The spaces in which fluxes and the minorant's test functions are sought.
import { tabulate } from "../../base/arrays.js";
import { KnotspanError, refuse, unsupported } from "../../base/errors.js";
import { type Breakpoint, breakpointsOf, elevatedBasis, openBasis, type SplineBasis } from "../../geometry/basis.js";
import { degreesOf } from "../../spaces/blocks.js";
import { highestDegree } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import { planBases } from "../../spaces/tensor/knotPlan.js";
import { hasTensorStructure, spaceOnBases } from "../../spaces/tensor/splineSpace.js";

/** Refuses a space of which no flux space can be made. */
export function checkBoundable(space: Space, place: string): void {
  if (hasTensorStructure(space) || space.elevated) return;
  if (space.nodal) refuse(place, "there are error bounds on splines only. Use adapt with its default estimator.");
  const onSubdomains = !space.broken && space.blocks[0].kind === "tensor";
  const what = onSubdomains ? "subdomains with meshes of their own" : `the space "${space.type}"`;
  unsupported(
    place,
    `error bounds need tensor-product or hierarchical splines, not ${what}. Use adapt with its default estimator.`,
  );
}

/** A hierarchical space of a higher degree on the same mesh, with the same continuity or the highest. */
function elevatedHierarchy(space: Space, by: number, smooth: boolean): Space {
  checkBoundable(space, "bounds");
  return space.elevated?.(by, smooth) as Space;
}

/** About every `factor`-th of the points between two others, chosen alike from either end. */
function thinned(points: readonly Breakpoint[], factor: number): Breakpoint[] {
  const spans = points.length + 1;
  const wanted = Math.ceil(spans / factor);
  const count = wanted + Number(spans % 2 === 1 && wanted % 2 === 0);
  const place = (i: number): number => (2 * i <= count ? Math.round((i * spans) / count) : spans - place(count - i));
  return tabulate(count - 1, (i) => ({ at: points[place(i + 1) - 1].at, multiplicity: 1 }));
}

/**
 * A basis with the degree and the geometry's knots of `frame`, and every `factor`-th knot of `fine`. Knots that `fine` repeats
 * more often than the rest are kept too.
 */
function coarsened(fine: SplineBasis, frame: SplineBasis, factor: number): SplineBasis {
  const fixed = new Map(breakpointsOf(frame).map((point) => [point.at, point]));
  const all = breakpointsOf(fine);
  const usual = all.reduce(
    (least, { at, multiplicity }) => (fixed.has(at) ? least : Math.min(least, multiplicity)),
    Infinity,
  );
  const kept: Breakpoint[] = [];
  const between: Breakpoint[] = [];
  for (const point of all) {
    const repeated =
      point.multiplicity > usual ? { at: point.at, multiplicity: Math.ceil(point.multiplicity / factor) } : undefined;
    const anchor = fixed.get(point.at) ?? repeated;
    if (!anchor) between.push(point);
    else for (const own of [...thinned(between.splice(0), factor), anchor]) kept.push(own);
  }
  return openBasis(frame.degree, kept);
}

/** A scalar space of B-splines, `elevation` degrees higher in each direction, on a mesh `coarsening` times coarser. */
export function fluxSpace(space: Space, coarsening: number, elevation: readonly number[]): Space {
  if (!hasTensorStructure(space)) {
    if (coarsening > 1 || elevation.some((by) => by !== elevation[0])) {
      throw new KnotspanError(
        "unsupported",
        `bounds: on a hierarchical mesh, the flux has "coarsening" 1 and one "elevation" for all directions.`,
      );
    }
    return elevatedHierarchy(space, elevation[0], true);
  }
  const { geometry, blocks, joints } = space;
  // Directions that patches share must have one degree, so with joints all get the highest.
  const degrees = joints.length > 0 ? elevation.map(() => highestDegree(space)) : degreesOf(blocks[0]);
  const frames = planBases(
    geometry.patches,
    joints,
    { degree: degrees.map((degree, k) => degree + elevation[k]), subdivisions: 1 },
    1,
  );
  return spaceOnBases(
    geometry,
    blocks.map(({ bases }, patch) => bases.map((basis, k) => coarsened(basis, frames[patch][k], coarsening))),
    joints,
    "bspline",
  );
}

/** The space after one degree elevation, which contains it. */
export function enrichedSpace(space: Space): Space {
  if (!hasTensorStructure(space)) return elevatedHierarchy(space, 1, false);

  return spaceOnBases(
    space.geometry,
    space.blocks.map(({ bases }) => bases.map((basis) => elevatedBasis(basis, 1))),
    space.joints,
    space.type as "bspline" | "nurbs",
  );
}
