// The geometry of an IGES 5.3 file. Entity types are called by their numbers, as in the standard.
import { productOf, remembered, tabulate } from "../../base/arrays.js";
import { basisRange } from "../../geometry/basis.js";
import { ellipticArc, polyline } from "../../geometry/build/curves.js";
import { restricted } from "../../geometry/build/pieces.js";
import { type Affine, composed, mapPatch, scaling } from "../../geometry/build/transform.js";
import type { Geometry } from "../../geometry/geometry.js";
import { type Patch, patch } from "../../geometry/patch.js";
import { type CadItem, CadModel, followsSides } from "../cad.js";
import type { Format, SourceFile } from "../format.js";
import { type Entity, type EntityParameters, readRecords } from "./igesRecords.js";

/** By the unit flag, from 1. Flag 3 stands for a unit that is given by its name. */
export const IGES_UNITS = ["in", "mm", "", "ft", "mi", "m", "km", "mil", "um", "cm", "uin"];
const CURVES = [100, 102, 104, 110, 112, 126, 130];
const FACES = [114, 118, 120, 122, 128, 140, 143, 144, 190, 192, 194, 196, 198, 510];
/** Solids of constructive geometry, which have no faces to count. */
const SOLIDS = [150, 152, 154, 156, 158, 160, 162, 164, 168];
const IDENTITY = scaling(1);

const rowsOf = (numbers: number[], length: number) =>
  tabulate(numbers.length / length, (i) => numbers.slice(i * length, (i + 1) * length));
const isPath = ({ type, form }: Entity) => type === 106 && [11, 12, 63].includes(form);

/** Entities 126 and 128, on the parameter ranges that they state. */
function splineOf(data: EntityParameters, dimension: number): Patch {
  const sizes = data.numbers(1, dimension).map((last) => last + 1);
  const degree = data.numbers(1 + dimension, dimension);
  let at = dimension === 1 ? 7 : 10;
  const take = (count: number) => data.numbers((at += count) - count, count);
  const knots = sizes.map((size, k) => take(size + degree[k] + 1));
  const weights = take(productOf(sizes));
  const points = rowsOf(take(3 * productOf(sizes)), 3);
  const ranges = tabulate(dimension, (k) => [data.number(at + 2 * k), data.number(at + 2 * k + 1)]);
  return data.located(() =>
    ranges.reduce(
      (shape, [from, to], k) => (from < to ? restricted(shape, k, from, to) : shape),
      patch({ degree, knots, points, weights }),
    ),
  );
}

function curveOf(entity: Entity): Patch | undefined {
  const { type, form, parameters: data } = entity;
  if (type === 126) return splineOf(data, 1);
  if (type === 110 && form === 0) return polyline(rowsOf(data.numbers(1, 6), 3));
  if (isPath(entity)) {
    const flat = data.number(1) === 1;
    const count = data.number(2);
    const points = flat
      ? rowsOf(data.numbers(4, 2 * count), 2).map((pair) => [...pair, data.number(3)])
      : rowsOf(data.numbers(3, 3 * count), 3);
    return points.length > 1 ? polyline(points) : data.fail("a path needs 2 points.");
  }
  if (type !== 100) return undefined;
  const [z, x, y, ...ends] = data.numbers(1, 7);
  const [start, end] = rowsOf(ends, 2).map((point) => (Math.atan2(point[1] - y, point[0] - x) * 180) / Math.PI);
  const radius = Math.hypot(ends[0] - x, ends[1] - y);
  const angle = (end - start + 360) % 360;
  return data.located(() => ellipticArc([x, y, z], [radius, 0, 0], [0, radius, 0], start, angle < 1e-7 ? 360 : angle));
}

/** The entities that one is made of. */
function partsOf({ type, parameters: data }: Entity): number[] {
  if (type === 102) return data.list(1);
  if (type === 141) return boundaryCurves(data).flat();
  if (type === 308) return data.list(3);
  if (type === 514) return data.list(1, 2).filter((_, i) => i % 2 === 0);
  if (type === 186) return [data.number(1), ...data.list(3, 2).filter((_, i) => i % 2 === 0)];
  if (type === 504) return data.list(1, 5).filter((_, i) => i % 5 === 0);
  const places = {
    118: [1, 2],
    120: [1, 2],
    122: [1],
    130: [1],
    140: [5],
    142: [2, 3, 4],
    143: [2],
    144: [1],
    408: [1],
    510: [1],
  }[type];
  return (places ?? []).map((index) => data.number(index));
}

/** For each piece of an entity 141, its curve in space and then those in the parameter space. */
function boundaryCurves(data: EntityParameters): number[][] {
  let at = 5;
  return data.list(4).map(() => {
    const pieces = [data.number(at), ...data.list(at + 2)];
    at += 2 + pieces.length;
    return pieces;
  });
}

function read(file: SourceFile): Geometry {
  const { global, entities } = readRecords(file);
  const model = new CadModel(file.name);
  const get = (pointer: number, from: Entity) =>
    entities.get(pointer) ?? from.parameters.fail(`it points to the entity ${pointer}, which does not exist.`);

  function placementOf(entity: Entity, depth = 0): Affine {
    if (entity.transformation === 0) return IDENTITY;
    model.visit(depth);
    const matrix = get(entity.transformation, entity);
    if (matrix.type !== 124) entity.parameters.fail("its transformation is no entity 124.");
    return composed(placementOf(matrix, depth + 1), rowsOf(matrix.parameters.numbers(1, 12), 4));
  }

  function curvesOf(entity: Entity, depth = 0): (Patch | undefined)[] {
    model.visit(depth);
    const curves =
      entity.type === 102
        ? partsOf(entity).flatMap((part) => curvesOf(get(part, entity), depth + 1))
        : [curveOf(entity)];
    return entity.transformation === 0 ? curves : curves.map((curve) => curve && mapPatch(curve, placementOf(entity)));
  }

  /** Whether an entity 141, 142 or 508 leaves all of a surface. */
  function keepsWhole(surface: Patch, loop: Entity): boolean {
    const data = loop.parameters;
    const curves = (pointers: number[]) => pointers.flatMap((pointer) => curvesOf(get(pointer, loop)));
    const inSpace = (pointers: number[]) => followsSides(surface, curves(pointers), global.number(19));
    if (loop.type === 141) return inSpace(boundaryCurves(data).map(([pointer]) => pointer));
    if (loop.type === 508) {
      let at = 2;
      const edges = data.list(1).flatMap(() => {
        const [isVertex, list, index, , count] = data.numbers(at, 5);
        at += 5 + 2 * Math.abs(count);
        return isVertex ? [] : [get(list, loop).parameters.number(5 * index - 3)];
      });
      return inSpace(edges);
    }
    if (loop.type !== 142) data.fail("expected a curve on a surface.");
    if (data.number(4) !== 0) return inSpace([data.number(4)]);
    const [us, vs] = surface.bases.map(basisRange);
    const points = vs.flatMap((v) => us.map((u) => [u, v, 0]));
    return followsSides(
      patch({ degree: 1, knots: [us, vs].map(([a, b]) => [a, a, b, b]), points }),
      curves([data.number(3)]),
    );
  }

  function faceOf(entity: Entity): CadItem {
    const { type, parameters: data } = entity;
    const base = [143, 144, 510].includes(type) ? get(partsOf(entity)[0], entity) : entity;
    if (base.type !== 128) return { kind: "face" };
    const surface = splineOf(base.parameters, 2);
    if (base === entity) return { kind: "face", shape: surface };
    const shape = mapPatch(surface, placementOf(base));
    let loops: number[] = [];
    if (type === 143) loops = data.list(3);
    else if (type === 510) loops = data.numbers(4, data.number(2));
    else if (data.number(2) !== 0) loops = [data.number(4)];
    const holed = type === 144 && data.number(3) > 0;
    return { kind: "face", shape, trimmed: holed || !loops.every((loop) => keepsWhole(shape, get(loop, entity))) };
  }

  const faces = new Map<Entity, CadItem>();
  const isFace = ({ type, form }: Entity) =>
    FACES.includes(type) || SOLIDS.includes(type) || (type === 108 && form === 1);
  const isCurve = (entity: Entity) => CURVES.includes(entity.type) || isPath(entity);
  function place(entity: Entity, outer: Affine, depth: number): void {
    model.visit(depth);
    const { type, parameters: data } = entity;
    if (isCurve(entity)) return curvesOf(entity).forEach((shape) => model.add({ kind: "curve", shape }, outer));
    let placement = composed(outer, placementOf(entity));
    if (isFace(entity))
      return model.add(
        remembered(faces, entity, () => faceOf(entity)),
        placement,
      );
    if (type === 408)
      placement = composed(
        placement,
        scaling(
          data.number(5, 1),
          [2, 3, 4].map((k) => data.number(k)),
        ),
      );
    if ([186, 308, 408, 514].includes(type))
      for (const part of partsOf(entity)) place(get(part, entity), placement, depth + 1);
  }

  const all = [...entities.values()];
  const used = new Set(all.flatMap(partsOf));
  const grouped = new Set(
    all.flatMap(({ type, form, parameters }) =>
      type === 402 && [1, 7, 14, 15].includes(form) ? parameters.list(1) : [],
    ),
  );
  const scale = global.number(13, 1) || 1;
  for (const [pointer, entity] of entities) {
    const free = isCurve(entity)
      ? !entity.dependent || grouped.has(pointer)
      : isFace(entity) || [186, 408, 514].includes(entity.type);
    if (free && !used.has(pointer)) place(entity, scaling(1 / scale), 0);
  }
  return model.geometry(
    "iges",
    IGES_UNITS[global.number(14, 1) - 1] || global.words[15]?.trim().toLowerCase() || undefined,
  );
}

export const iges: Format = {
  title: "IGES",
  // The first line of the start or the global section.
  recognises: ({ head }) => /^(.{64,80}|.*\t *)(S|G)( {6}|0{6}|\t *)1/im.test(head.split("\n", 100).join("\n")),
  read,
};
