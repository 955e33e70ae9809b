import { atPlace, KnotspanError } from "../base/errors.js";
import type { Data } from "../forms/data.js";
import type { Quadrature } from "../forms/quadrature.js";
import { facetsOf } from "../geometry/boundary.js";
import { boxHolds, diameterOf, type Point } from "../geometry/box.js";
import { untrimmed } from "../geometry/geometry.js";
import { locatePoint } from "../geometry/multipatch.js";
import { givenMesh } from "../geometry/simplex/given.js";
import { nearestCell } from "../geometry/simplex/locate.js";
import { isPoint, type QuadratureSpec } from "./schema/quadrature.js";

export function quadratureFor(spec: QuadratureSpec | undefined, { geometry, scope }: Data): Quadrature {
  if (typeof spec !== "object" || "length" in spec) return { points: spec };
  const { points, subdivisions, singular = [] } = spec;
  if ((subdivisions ?? 1) ** geometry.parametricDimension > 4096)
    throw new KnotspanError(
      "invalid-problem",
      "quadrature.subdivisions: an element may have at most 4096 pieces. Use fewer.",
    );
  if (singular.length === 0) return { points, subdivisions };
  const base = untrimmed(geometry);
  const holds = (point: Point) => {
    const spatial = point.slice(0, base.physicalDimension);
    const reach = 1e-6 * diameterOf(geometry.boundingBox);
    if (point.length !== geometry.physicalDimension || !boxHolds(geometry.boundingBox, point, reach)) return false;
    return base.kind === "patches" ? locatePoint(base, spatial) : nearestCell(givenMesh(base).mesh, spatial, reach);
  };
  const facets = singular.flatMap((item, k) =>
    atPlace(`quadrature.singular[${k}]`, () => {
      if (base.kind === "mesh" && base.cellType !== "simplex")
        throw new KnotspanError("unsupported", "rules are graded on spline patches and simplices only. Leave it out.");
      if (!isPoint(item)) return facetsOf(geometry, item, scope);
      if (holds(item)) return [];
      throw new KnotspanError(
        "outside-domain",
        `[${item.join(", ")}] is not a point of the domain. Give the ${geometry.physicalDimension} coordinates of one that is.`,
      );
    }),
  );
  return { points, subdivisions, singular: { points: singular.filter(isPoint), facets } };
}
