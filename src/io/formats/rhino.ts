// Rhino's .3dm files, through McNeel's openNURBS module, which the caller provides.
import { remembered, tabulate } from "../../base/arrays.js";
import { atPlace, KnotspanError } from "../../base/errors.js";
import { type Affine, composed, scaling } from "../../geometry/build/transform.js";
import type { Geometry } from "../../geometry/geometry.js";
import { type Patch, patch } from "../../geometry/patch.js";
import { type CadItem, CadModel } from "../cad.js";
import type { Format, SourceFile } from "../format.js";
import { fileError } from "../text.js";

// The few parts of the module that are used.
interface List<T> {
  readonly count: number;
  get(index: number): T;
}
interface Owned {
  delete(): void;
}
interface Surface {
  toNurbsSurface():
    | (Owned & {
        readonly orderU: number;
        readonly orderV: number;
        knotsU(): List<number>;
        knotsV(): List<number>;
        points(): { readonly countU: number; readonly countV: number; get(u: number, v: number): number[] };
      })
    | null;
}
interface Curve {
  toNurbsCurve(): (Owned & { readonly order: number; knots(): List<number>; points(): List<number[]> }) | null;
}
interface Brep extends Owned {
  readonly isSurface: boolean;
  faces(): List<{ underlyingSurface(): Surface; duplicateFace(meshes: boolean): Brep }>;
}
interface Reference {
  readonly parentIdefId: string;
  readonly xform: Record<string, number>;
}
type Shape = Brep | Surface | Curve | Reference | { toBrep(splitKinks: boolean): Brep };
interface Entry {
  attributes(): { readonly id: string; readonly isInstanceDefinitionObject: boolean };
  geometry(): Shape | null;
}
interface Document extends Owned {
  objects(): List<Entry>;
  settings(): { readonly modelUnitSystem: { readonly value: number } };
  instanceDefinitions(): { findId(id: string): { getObjectIds(): string[] } | null };
}

/** By the number of a unit system. */
const UNITS: Record<number, string> = {
  1: "um",
  2: "mm",
  3: "cm",
  4: "m",
  5: "km",
  6: "uin",
  7: "mil",
  8: "in",
  9: "ft",
  10: "mi",
  13: "nm",
  14: "dm",
  19: "yd",
};

const itemsOf = <T>(list: List<T>) => tabulate(list.count, (i) => list.get(i));

/** openNURBS leaves out the first and the last knot, and multiplies points by their weights. */
function splineOf(orders: number[], knots: List<number>[], points: number[][]): Patch {
  return patch({
    degree: orders.map((order) => order - 1),
    knots: knots.map((list) => [list.get(0), ...itemsOf(list), list.get(list.count - 1)]),
    points: points.map((point) => point.slice(0, 3).map((x) => x / point[3])),
    weights: points.map((point) => point[3]),
  });
}

/** Objects that the module makes for its caller stay in its memory until they are deleted. */
function using<O extends Owned, T>(owned: O | null, work: (owned: O) => T): T | undefined {
  try {
    return owned ? work(owned) : undefined;
  } finally {
    owned?.delete();
  }
}

function surfaceOf(surface: Surface): Patch | undefined {
  return using(surface.toNurbsSurface(), (nurbs) => {
    const net = nurbs.points();
    const points = tabulate(net.countU * net.countV, (i) => net.get(i % net.countU, Math.floor(i / net.countU)));
    return splineOf([nurbs.orderU, nurbs.orderV], [nurbs.knotsU(), nurbs.knotsV()], points);
  });
}

function partsOf(shape: Exclude<Shape, Reference>): CadItem[] {
  if ("toBrep" in shape) return using(shape.toBrep(true), partsOf) ?? [{ kind: "face" }];
  if (/Mesh|SubD/.test(shape.constructor.name)) return [{ kind: "face" }];
  if ("faces" in shape) {
    return itemsOf(shape.faces()).map((face) => ({
      kind: "face",
      shape: surfaceOf(face.underlyingSurface()),
      trimmed: !using(face.duplicateFace(false), ({ isSurface }) => isSurface),
    }));
  }
  if ("toNurbsSurface" in shape) return [{ kind: "face", shape: surfaceOf(shape) }];
  if (!("toNurbsCurve" in shape)) return [];
  return [
    {
      kind: "curve",
      shape: using(shape.toNurbsCurve(), (curve) => splineOf([curve.order], [curve.knots()], itemsOf(curve.points()))),
    },
  ];
}

function modelOf(document: Document, name: string): Geometry {
  const model = new CadModel(name);
  const entries = new Map(itemsOf(document.objects()).map((entry) => [entry.attributes().id, entry]));
  const known = new Map<Entry, CadItem[]>();
  function place(entry: Entry | undefined, placement: Affine, depth: number): void {
    model.visit(depth);
    const shape = entry?.geometry();
    if (!entry || !shape) return;
    if (!("parentIdefId" in shape)) {
      for (const item of remembered(known, entry, () => atPlace(name, () => partsOf(shape))))
        model.add(item, placement);
      return;
    }
    const { xform, parentIdefId } = shape;
    const inner = composed(
      placement,
      tabulate(3, (i) => tabulate(4, (j) => xform[`m${i}${j}`])),
    );
    const ids = document.instanceDefinitions().findId(parentIdefId)?.getObjectIds() ?? [];
    // A block that is linked to another file has no objects in this one.
    if (ids.length === 0) model.add({ kind: "face" }, inner);
    for (const id of ids) place(entries.get(id), inner, depth + 1);
  }
  for (const entry of entries.values()) if (!entry.attributes().isInstanceDefinitionObject) place(entry, scaling(1), 0);
  return model.geometry("rhino", UNITS[document.settings().modelUnitSystem.value]);
}

function read({ name, bytes, rhino: library }: SourceFile): Geometry {
  if (!library) {
    throw new KnotspanError(
      "unsupported",
      `${name}: a Rhino file needs McNeel's openNURBS module. Pass it as the option "rhino" of loadGeometry or parseGeometry; docs/formats.md shows how.`,
    );
  }
  const damaged = "the Rhino file is damaged, cut short or too new. Save it again, or export it as STEP.";
  let geometry: Geometry | undefined;
  try {
    geometry = using(library.File3dm.fromByteArray(bytes) as Document | null, (document) => modelOf(document, name));
  } catch (cause) {
    throw cause instanceof KnotspanError ? cause : new KnotspanError("invalid-file", `${name}: ${damaged}`, { cause });
  }
  if (geometry) return geometry;
  throw fileError(name, undefined, damaged);
}

export const rhino: Format = {
  title: "Rhino",
  recognises: ({ head }) => head.startsWith("3D Geometry File Format"),
  read,
};
