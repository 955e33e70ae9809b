import { atPlace, KnotspanError } from "../base/errors.js";
import type { Data } from "../forms/coefficient.js";
import type { Quadrature } from "../forms/quadrature.js";
import { facetsOf } from "../geometry/boundary.js";
import { locatePoint } from "../geometry/multipatch.js";
import { isPoint, type QuadratureSpec } from "./schema/quadrature.js";

export function quadratureFor(spec: QuadratureSpec | undefined, { geometry, scope }: Data): Quadrature {
  if (typeof spec !== "object" || "length" in spec) return { points: spec };
  const { points, singular = [] } = spec;
  if (singular.length === 0) return { points };
  const facets = singular.flatMap((item, k) =>
    atPlace(`quadrature.singular[${k}]`, () => {
      if (geometry.kind !== "patches")
        throw new KnotspanError("unsupported", "rules are graded on spline patches only. Leave it out.");
      if (!isPoint(item)) return facetsOf(geometry, item, scope);
      if (item.length === geometry.physicalDimension && locatePoint(geometry, item)) return [];
      throw new KnotspanError(
        "outside-domain",
        `[${item.join(", ")}] is not a point of the domain. Give the ${geometry.physicalDimension} coordinates of one that is.`,
      );
    }),
  );
  return { points, singular: { points: singular.filter(isPoint), facets } };
}
