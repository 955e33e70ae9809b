// What the readers of CAD files share: from faces and curves to a geometry.
import { largest } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { grouped } from "../base/wording.js";
import { breaksOf } from "../geometry/basis.js";
import { boxHolds, diameterOf } from "../geometry/box.js";
import { patchSides } from "../geometry/build/pieces.js";
import { type Affine, mapPatch } from "../geometry/build/transform.js";
import { hasExtent } from "../geometry/folding.js";
import type { Geometry } from "../geometry/geometry.js";
import { closestPoint } from "../geometry/inversion.js";
import { hullOf, type Patch, pointAt, subdivide } from "../geometry/patch.js";
import { trimmedGeometry } from "../geometry/trimmed.js";
import { fileGeometry } from "./format.js";
import { fileError } from "./text.js";

/** The most faces and curves of a model. Nested assemblies can multiply a small file without bound. */
const MOST_ITEMS = 200_000;
const DEEPEST_ASSEMBLY = 100;

/** Units of length in millimetres. */
export const UNITS: Readonly<Record<string, number>> = {
  in: 25.4,
  mm: 1,
  ft: 304.8,
  mi: 1609344,
  m: 1000,
  km: 1e6,
  mil: 0.0254,
  um: 1e-3,
  cm: 10,
  uin: 2.54e-5,
  nm: 1e-6,
  dm: 100,
  yd: 914.4,
};

export function unitName(millimetres: number): string {
  return Object.keys(UNITS).find((name) => Math.abs(UNITS[name] / millimetres - 1) < 1e-6) ?? `${millimetres} mm`;
}

/** A face or a curve. One of a kind that is not read has no shape. */
export interface CadItem {
  readonly kind: "face" | "curve";
  readonly shape?: Patch;
  readonly trimmed?: boolean;
}

/**
 * Whether all edges run along the sides of a surface, so that they cut nothing from it. An edge that could not be read
 * may cut. The file's tolerance counts within 1e-6 to 1e-4 of the size of the surface.
 */
export function followsSides(surface: Patch, edges: readonly (Patch | undefined)[], fileTolerance = 0): boolean {
  const size = diameterOf(hullOf(surface));
  const tolerance = Math.min(1e-4 * size, Math.max(1e-6 * size, fileTolerance));
  const sides = patchSides(surface);
  const isOnSide = (point: number[]) =>
    sides.some((side) => boxHolds(hullOf(side), point, tolerance) && closestPoint(side, point).distance <= tolerance);
  return edges.every((edge) => {
    if (edge?.physicalDimension !== surface.physicalDimension) return false;
    const breaks = breaksOf(edge.bases[0]);
    return subdivide(breaks, Math.max(2, Math.ceil(11 / breaks.length))).every((t) => isOnSide(pointAt(edge, [t])));
  });
}

/** The faces and curves of a file, in their places. */
export class CadModel {
  private readonly items: CadItem[] = [];
  private visits = 0;

  constructor(private readonly name: string) {}

  /** Counts a step of the walk through an assembly. */
  visit(depth: number): void {
    if (depth > DEEPEST_ASSEMBLY)
      throw fileError(
        this.name,
        undefined,
        `parts contain themselves, or are nested over ${DEEPEST_ASSEMBLY} levels deep.`,
      );
    if (++this.visits > MOST_ITEMS)
      throw fileError(this.name, undefined, `the model has over ${grouped(MOST_ITEMS)} items. Export a part of it.`);
  }

  add(item: CadItem, placement: Affine): void {
    const shape = item.shape && mapPatch(item.shape, placement);
    if (shape && !(largest(shape.net.map(Math.abs)) < 1e60))
      throw fileError(this.name, undefined, "a coordinate is beyond 1e60.");
    this.items.push({ ...item, shape });
  }

  /** The faces, or the curves if there are no faces. */
  geometry(format: string, unit: string | undefined, notes: readonly string[] = []): Geometry {
    const [faces, curves] = ["face", "curve"].map((kind) => this.items.filter((item) => item.kind === kind));
    const items = faces.length > 0 ? faces : curves;
    const warnings = [...notes];
    const shapes = (trimmed: boolean) =>
      items.flatMap((item) => (item.shape && Boolean(item.trimmed) === trimmed ? [item.shape] : []));
    const whole = shapes(false);
    const trimmed = shapes(true);
    const unsupported = items.filter(({ shape }) => !shape).length;
    const patches = whole.filter(hasExtent);
    if (items === curves && unsupported > 0) {
      throw new KnotspanError(
        "unsupported",
        `${this.name}: ${unsupported} of the ${curves.length} curves are of an unsupported kind. Export them as B-splines.`,
      );
    }
    if (items === faces && curves.length > 0)
      warnings.push(`Curves that bound no face are left out: ${curves.length}.`);
    if (patches.length < whole.length)
      warnings.push(
        `${items === faces ? "Surfaces without area" : "Curves without length"} are left out: ${whole.length - patches.length}.`,
      );
    if (trimmed.length + unsupported > 0)
      return trimmedGeometry({ patches, trimmed, unsupported, format, unit, warnings });
    if (patches.length === 0)
      throw fileError(this.name, undefined, ["the file has no surfaces and no curves.", ...notes].join(" "));
    return fileGeometry(this.name, patches, { format, unit, warnings });
  }
}
