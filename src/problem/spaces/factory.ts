// What builds a space from the keys of a problem.
import { KnotspanError } from "../../base/errors.js";
import type { Scope } from "../../formula/scope.js";
import type { Geometry } from "../../geometry/geometry.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import type { Interface } from "../../geometry/topology.js";
import type { Space } from "../../spaces/space.js";
import type { SpaceSpec } from "../schema/space.js";

/** What the rest of a problem asks of its space. */
export interface SpaceNeeds {
  readonly components: number;
  /** The highest derivative in the weak form. */
  readonly order: number;
  /** Pairs of sides to join. */
  readonly periodic: readonly Interface[];
  /** Whether its mesh will be refined locally. */
  readonly adaptive: boolean;
  /** Whether it will be refined patch by patch. */
  readonly patchwise?: boolean;
  /** The names for formulas. */
  readonly scope: Scope;
}

/** Builds a space. Its errors start with the key within `space` that they are about. */
export type SpaceFactory = (geometry: Geometry, spec: SpaceSpec, needs: SpaceNeeds) => Space;

export function patchesOf(geometry: Geometry): PatchGeometry {
  if (geometry.kind === "patches") return geometry;
  throw new KnotspanError("unsupported", "type: spline spaces need a geometry of patches, and this one is a mesh.");
}
