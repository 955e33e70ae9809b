import { finish } from "../../base/steps.js";
import { integralsOf } from "../../forms/assemble.js";
import { ONE } from "../../formula/expression.js";
import { breaksOf } from "../../geometry/basis.js";
import { boundaryNames } from "../../geometry/boundary.js";
import type { BoundingBox } from "../../geometry/box.js";
import { tightBox } from "../../geometry/extent.js";
import type { Geometry } from "../../geometry/geometry.js";
import { meshMeasure } from "../../geometry/mesh.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { subdivide } from "../../geometry/patch.js";
import { withWorkspace } from "../../kernels/workspace.js";
import { compositeRule, gaussRule } from "../../spaces/gauss.js";
import { spaceOnBases } from "../../spaces/tensor/splineSpace.js";

/** The facts about a geometry that `knotspan info` prints. */
export interface GeometryInfo {
  readonly format?: string;
  readonly parametricDimension: number;
  readonly physicalDimension: number;
  readonly unit?: string;
  /** In a CAD model with trimmed faces, those that are whole. */
  readonly patches?: number;
  readonly interfaces?: number;
  readonly trimmedFaces?: number;
  readonly unsupportedFaces?: number;
  readonly cells?: number;
  readonly cellType?: "simplex" | "polygon";
  readonly vertices?: number;
  /** The names by which conditions can call parts of the boundary. */
  readonly boundaries: readonly string[];
  /** The patches or regions of each subdomain, as `byPatch` counts them. */
  readonly subdomains?: Readonly<Record<string, readonly number[]>>;
  /** The length, area or volume. It is not known for a model with trimmed faces. */
  readonly measure?: number;
  /** For trimmed faces, that of the surfaces that they are cut from. It is not known if no face can be read. */
  readonly boundingBox?: BoundingBox;
  readonly warnings: readonly string[];
}

/** Integrates 1 with ever finer rules, patch by patch, until ten digits stand or a patch has millions of points. */
function measureOf(geometry: PatchGeometry): number {
  const space = spaceOnBases(
    geometry,
    geometry.patches.map(({ bases }) => bases),
    [],
    "bspline",
  );
  return withWorkspace({}, (ws) => {
    let total = 0;
    let open = geometry.patches.map((_, block) => ({ block, value: NaN }));
    for (let parts = 1; open.length > 0; parts *= 2) {
      open = open.flatMap(({ block, value: before }) => {
        const { bases } = geometry.patches[block];
        const rules = bases.map((basis) =>
          compositeRule(gaussRule(2 * basis.degree + 3), subdivide(breaksOf(basis), parts)),
        );
        const [value] = finish(integralsOf(ws, space, [ONE], [{ block, rules }]));
        const finest =
          rules.reduce((points, { weights }) => points * weights.length, 1) > [1e5, 4e6, 4e6, 4e6][bases.length - 1];
        if (!(Math.abs(value - before) <= 1e-10 * value) && !finest) return [{ block, value }];
        total += value;
        return [];
      });
    }
    return total;
  });
}

function factsOf(geometry: Geometry): Partial<GeometryInfo> {
  if (geometry.kind === "space-time") {
    const { measure = 0, ...facts } = factsOf(geometry.base);
    return { ...facts, measure: measure * geometry.end, boundingBox: geometry.boundingBox };
  }
  if (geometry.kind === "mesh") {
    const { cellNumbers, cellType, vertexNumbers, boundingBox } = geometry;
    return {
      cells: cellNumbers.length,
      cellType,
      vertices: vertexNumbers.length,
      measure: meshMeasure(geometry),
      boundingBox,
    };
  }
  const { patches } = geometry;
  if (geometry.kind === "patches") {
    const interfaces = geometry.interfaces.length;
    return { patches: patches.length, interfaces, measure: measureOf(geometry), boundingBox: tightBox(patches) };
  }
  const surfaces = [...patches, ...geometry.trimmed];
  return {
    patches: patches.length,
    trimmedFaces: geometry.trimmed.length,
    unsupportedFaces: geometry.unsupported,
    ...(surfaces.length > 0 && { boundingBox: tightBox(surfaces) }),
  };
}

/** The facts about a geometry that `knotspan info` prints. */
export function geometryInfo(geometry: Geometry): GeometryInfo {
  const { format, parametricDimension, physicalDimension, unit, subdomains, warnings } = geometry;
  return {
    format,
    parametricDimension,
    physicalDimension,
    ...(unit !== undefined && { unit }),
    ...factsOf(geometry),
    boundaries: boundaryNames(geometry),
    ...(subdomains && subdomains.size > 0 && { subdomains: Object.fromEntries(subdomains) }),
    warnings,
  };
}
