import { KnotspanError } from "../base/errors.js";
import { boxAround } from "./box.js";
import type { Domain } from "./domain.js";
import { hullOf, type Patch } from "./patch.js";

/** A CAD model with faces that are no whole spline surfaces. It can be described, but is no domain to solve on. */
export interface TrimmedGeometry extends Domain {
  readonly kind: "trimmed";
  /** The faces that are whole surfaces. */
  readonly patches: readonly Patch[];
  /** For each trimmed face, the surface that it is cut from. */
  readonly trimmed: readonly Patch[];
  /** The number of faces on other kinds of surface. */
  readonly unsupported: number;
}

/** Why a model with trimmed faces cannot be solved on, and the cure. */
export function trimmedFault({
  patches,
  trimmed,
  unsupported,
}: Pick<TrimmedGeometry, "patches" | "trimmed" | "unsupported">) {
  const verb = (count: number) => `${count} ${count === 1 ? "is" : "are"}`;
  const counts = [
    trimmed.length > 0 && `${verb(trimmed.length)} trimmed`,
    unsupported > 0 && `${verb(unsupported)} of an unsupported kind`,
  ].filter(Boolean);
  const total = patches.length + trimmed.length + unsupported;
  return (
    `Of the ${total} ${total === 1 ? "face" : "faces"}, ${counts.join(" and ")}, so this is no domain to solve on. ` +
    "Rebuild each face as untrimmed four-sided NURBS surfaces in the CAD program, and export it again."
  );
}

export function trimmedGeometry(
  model: Pick<TrimmedGeometry, "patches" | "trimmed" | "unsupported" | "format" | "unit" | "warnings">,
): TrimmedGeometry {
  const corners = [...model.patches, ...model.trimmed].flatMap((shape) => [hullOf(shape).min, hullOf(shape).max]);
  const refuse = (): never => {
    throw new KnotspanError("unsupported", trimmedFault(model));
  };
  return {
    ...model,
    kind: "trimmed",
    parametricDimension: 2,
    physicalDimension: 3,
    boundingBox: boxAround(corners.length > 0 ? corners : [[0, 0, 0]]),
    boundaries: new Map(),
    warnings: [trimmedFault(model), ...model.warnings],
    patchCount: model.patches.length,
    outerFacets: [],
    collapsedFacets: new Set(),
    facetPoints: refuse,
    facetName: refuse,
    innerPoint: refuse,
  };
}
