// The representations of a STEP file, their units, and their places in assemblies.
import { remembered } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { type Affine, composed, scaling } from "../../geometry/build/transform.js";
import type { Geometry } from "../../geometry/geometry.js";
import { type CadItem, CadModel, unitName } from "../cad.js";
import type { Format, SourceFile } from "../format.js";
import { type Instance, readInstances, type StepValue } from "./stepRecords.js";
import { type Context, curvesOf, edgeOf, faceOf, placementOf } from "./stepShapes.js";

const PREFIXES: Record<string, number> = {
  KILO: 1e3,
  HECTO: 100,
  DECA: 10,
  DECI: 0.1,
  CENTI: 0.01,
  MILLI: 1e-3,
  MICRO: 1e-6,
  NANO: 1e-9,
};
const CONTAINER = /\w*(_BREP|_SHELL|_MODEL|_SET)|BREP_WITH_VOIDS|ORIENTED_FACE/;
const FACE = /\w*(SURFACE|FACE)|\w+_SURFACE_WITH_KNOTS|SURFACE_OF_\w+|\w+_SOLID|TESSELLATED_\w+/;
const CURVE = /\w*CURVE(_WITH_KNOTS|_3D)?|POLYLINE|CIRCLE|ELLIPSE/;

/** The size of a unit, in metres or radians. */
function sizeOf(unit: Instance, depth = 0): number {
  if (unit.parts.has("SI_UNIT")) return PREFIXES[`${unit.own("SI_UNIT", 1)[0]}`.slice(1, -1)] ?? 1;
  if (depth > 10) unit.fail("the unit is defined by itself.");
  const measure = unit.get(unit.own("CONVERSION_BASED_UNIT", 1)[1]);
  const [value, base] = measure.own("MEASURE_WITH_UNIT", 0);
  return measure.number(value) > 0
    ? measure.number(value) * sizeOf(measure.get(base), depth + 1)
    : measure.fail("a unit must be positive.");
}

function contextOf(representation: Instance): Context {
  const context = representation.get(representation.own("REPRESENTATION", 0)[2]);
  const listed = (type: string) => context.getAll(context.parts.get(`GLOBAL_${type}_ASSIGNED_CONTEXT`)?.at(-1) ?? []);
  const [length, angle] = ["LENGTH_UNIT", "PLANE_ANGLE_UNIT"].map((type) =>
    listed("UNIT").find(({ parts }) => parts.has(type)),
  );
  const tolerance = listed("UNCERTAINTY")[0]?.own("MEASURE_WITH_UNIT", 0)[0];
  return {
    length: length && 1000 * sizeOf(length),
    angle: ((angle ? sizeOf(angle) : 1) * 180) / Math.PI,
    tolerance: typeof tolerance === "number" ? tolerance : 0,
  };
}

/** A representation within another: the frame `from` in the child comes to lie on the frame `to` in the parent. */
interface Link {
  readonly parent: Instance;
  readonly child: Instance;
  readonly from: Instance;
  readonly to: Instance;
}

function pointers(values: readonly StepValue[]): StepValue[] {
  return values.flatMap((value) => {
    if (Array.isArray(value)) return pointers(value);
    return typeof value === "object" ? [value] : [];
  });
}

/** Representations that are related without a transformation make one part. */
function assemblyOf(instances: readonly Instance[]) {
  const having = (pattern: RegExp) => instances.filter((item) => item.type(pattern));
  const attribute = (item: Instance, index: number) => item.get(item.own("", 0)[index]);
  const representations = having(/\w*SHAPE_REPRESENTATION/).filter(
    ({ parts }) => !parts.has("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"),
  );
  const indices = new Map(representations.map((item, index) => [item, index]));
  const sets = new DisjointSets(representations.length);
  const partOf = (item: Instance) => sets.find(indices.get(item) ?? item.fail("expected a shape representation."));
  const links = new Map<Instance, Link>();
  for (const relation of having(/SHAPE_REPRESENTATION_RELATIONSHIP|REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION/)) {
    const pair = relation.getAll(relation.own("REPRESENTATION_RELATIONSHIP", 0).slice(2, 4));
    if (pair.length < 2 || !pair.every((item) => indices.has(item))) continue;
    const moved = relation.parts.get("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION")?.at(-1);
    const motion = moved === undefined ? undefined : relation.get(moved);
    if (motion && !motion.parts.has("ITEM_DEFINED_TRANSFORMATION"))
      motion.fail("only placements by two frames are read.");
    if (motion)
      links.set(relation, { child: pair[0], parent: pair[1], from: attribute(motion, 2), to: attribute(motion, 3) });
    else sets.join(partOf(pair[0]), partOf(pair[1]));
  }
  // Some programs name the parent first. The product structure tells.
  const products = new Map<Instance, number>();
  for (const item of having(/SHAPE_DEFINITION_REPRESENTATION/))
    if (indices.has(attribute(item, 1)) && attribute(item, 0).parts.has("PRODUCT_DEFINITION_SHAPE"))
      products.set(attribute(attribute(item, 0), 2), partOf(attribute(item, 1)));
  for (const item of having(/CONTEXT_DEPENDENT_SHAPE_REPRESENTATION/)) {
    const link = links.get(attribute(item, 0));
    const usage = attribute(attribute(item, 1), 2);
    if (
      link &&
      usage.parts.has("NEXT_ASSEMBLY_USAGE_OCCURRENCE") &&
      products.get(attribute(usage, 3)) === partOf(link.child)
    )
      links.set(attribute(item, 0), { parent: link.child, child: link.parent, from: link.to, to: link.from });
  }
  const itemsOf = (item: Instance) => item.getAll(item.own("REPRESENTATION", 0)[1]);
  const parts = new Map<number, { members: Instance[]; links: Link[] }>();
  const part = (item: Instance) => remembered(parts, partOf(item), () => ({ members: [], links: [] }));
  for (const parent of representations) {
    part(parent).members.push(parent);
    for (const item of itemsOf(parent).filter((own) => own.parts.has("MAPPED_ITEM"))) {
      const source = attribute(item, 1);
      links.set(item, { parent, child: attribute(source, 1), from: attribute(source, 0), to: attribute(item, 2) });
    }
  }
  for (const link of links.values()) part(link.parent).links.push(link);
  const children = new Set([...links.values()].map(({ child }) => part(child)));
  return { part, itemsOf, roots: [...parts.values()].filter((own) => !children.has(own)) };
}

function read(file: SourceFile): Geometry {
  const instances = readInstances(file);
  const model = new CadModel(file.name);
  const { part, itemsOf, roots } = assemblyOf(instances);
  const known = new Map<Instance, CadItem[]>();

  /** `seen` keeps a face that several representations of one part share from counting twice. */
  function add(item: Instance, context: Context, placement: Affine, seen: Set<Instance>, depth: number): void {
    if (seen.has(item)) return;
    seen.add(item);
    model.visit(depth);
    if (item.type(CONTAINER)) {
      for (const value of pointers([...item.parts.values()])) add(item.get(value), context, placement, seen, depth + 1);
      return;
    }
    const shapes = remembered(known, item, (): CadItem[] => {
      if (item.type(FACE)) return [faceOf(item, context)];
      const ownCurves = () => (item.type(CURVE) ? curvesOf(item, context) : []);
      const curves = item.parts.has("EDGE_CURVE") ? edgeOf(item, context) : ownCurves();
      return curves.map((shape) => ({ kind: "curve", shape }));
    });
    for (const shape of shapes) model.add(shape, placement);
  }

  // Placements act on coordinates in the unit of the first top representation.
  const length = roots.length > 0 ? contextOf(roots[0].members[0]).length : undefined;
  const factorOf = (representation: Instance) => (contextOf(representation).length ?? length ?? 1) / (length ?? 1);
  function place({ members, links }: (typeof roots)[number], placement: Affine, depth: number): void {
    model.visit(depth);
    const seen = new Set<Instance>();
    for (const member of members) {
      const context = contextOf(member);
      const scaled = composed(placement, scaling(factorOf(member)));
      for (const item of itemsOf(member)) add(item, context, scaled, seen, depth);
    }
    for (const { parent, child, from, to } of links) {
      const steps = [
        scaling(factorOf(parent)),
        placementOf(to).outward,
        scaling(factorOf(child) / factorOf(parent)),
        placementOf(from).inward,
        scaling(1 / factorOf(child)),
      ];
      place(
        part(child),
        steps.reduce((outer, inner) => composed(outer, inner), placement),
        depth + 1,
      );
    }
  }
  for (const root of roots) place(root, scaling(1), 0);
  if (roots.length === 0) {
    // A file of bare geometry: what nothing refers to stands for itself.
    const used = new Set(
      instances.flatMap((item) => pointers([...item.parts.values()]).map((value) => item.get(value))),
    );
    const seen = new Set<Instance>();
    for (const item of instances)
      if (!used.has(item)) add(item, { angle: 180 / Math.PI, tolerance: 0 }, scaling(1), seen, 0);
  }
  const linked = instances.some(
    ({ parts }) => parts.has("DOCUMENT_FILE") || parts.has("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"),
  );
  const notes = linked ? ["Parts that are kept in other files are not read. Export the assembly as one file."] : [];
  return model.geometry("step", length === undefined ? undefined : unitName(length), notes);
}

export const step: Format = {
  title: "STEP",
  recognises: ({ head }) => /^\s*(\/\*[^]*\*\/\s*)?ISO-10303-21\s*;/i.test(head),
  read,
};
