// G+Smo's hierarchical splines. Functions are numbered level by level, and within one as in the tensor basis. A `<box>`
// gives its two corners in cells of its level.
import { boxIndices, forEachIndex, productOf, sumOf, tabulate } from "../../base/arrays.js";
import { excerpt, grouped } from "../../base/wording.js";
import { basisRange, breaksOf, checkedBasis, type SplineBasis } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { DIRECTIONS, type GivenHierarchy, inBases, netSizes, type Patch, patch } from "../../geometry/patch.js";
import { parameterOf } from "../../spaces/tree/forest.js";
import { fileGeometry, type Format } from "../format.js";
import { attribute, childrenOf, descendants, type XmlElement, XmlFile } from "../xml.js";
import { gismo, gismoGeometry, readTensorPatch } from "./gismo.js";

/** The shape is held on the whole of the finest level, which may have this many control points. */
const MOST_POINTS = 4e6;

interface Box {
  readonly level: number;
  readonly corners: readonly number[];
}

interface Levels {
  readonly bases: readonly (readonly SplineBasis[])[];
  readonly boxes: readonly Box[];
}

function halved(basis: SplineBasis): SplineBasis {
  const breaks = breaksOf(basis);
  const middles = breaks.slice(1).map((end, i) => (breaks[i] + end) / 2);
  return { degree: basis.degree, knots: Float64Array.from([...basis.knots, ...middles]).sort() };
}

function readLevels(xml: XmlFile, element: XmlElement): Levels {
  if (attribute(element, "manualLevels") === "true")
    xml.fail(element, "only hierarchies whose levels halve the knot spans can be read, not manualLevels.");
  const direction = (vector: XmlElement) => Number(attribute(vector.parent as XmlElement, "index"));
  const vectors = descendants(element, "KnotVector").sort((a, b) => direction(a) - direction(b) || 0);
  const d = vectors.length;
  if (d < 1 || d > 4) xml.fail(element, `expected 1 to 4 knot vectors, but found ${d}.`);
  const first = vectors.map((vector, k) => {
    const knots = xml.numbers(vector);
    const basis = xml.located(vector, "<KnotVector>", () =>
      checkedBasis(Number(attribute(vector, "degree")), knots, DIRECTIONS[k]),
    );
    if (`${basisRange(basis)}` !== `${[knots[0], knots.at(-1)]}`)
      xml.fail(vector, `a hierarchy needs its first and last knot ${basis.degree + 1} times.`);
    return basis;
  });
  const bases = [first];
  const counts = first.map((basis) => breaksOf(basis).length - 1);
  const boxes = childrenOf(element, "box").map((box) => {
    const level = Number(attribute(box, "level"));
    const corners = xml.numbers(box);
    if (corners.length !== 2 * d || ![level, ...corners].every((x) => Number.isInteger(x) && x >= 0))
      xml.fail(box, `a <box> needs a level and ${2 * d} whole numbers from 0.`);
    if (corners.some((x, i) => x > counts[i % d] * 2 ** level || (i < d && x > corners[i + d])))
      xml.fail(
        box,
        `this <box> is not within the ${counts.map((count) => count * 2 ** level).join(" x ")} cells of level ${level}.`,
      );
    const points = productOf(counts.map((count, k) => count * 2 ** level + first[k].degree));
    if (points > MOST_POINTS)
      xml.fail(
        box,
        `level ${level} has ${grouped(points)} functions in all, and at most ${grouped(MOST_POINTS)} can be read. Use fewer levels.`,
      );
    while (bases.length <= level) bases.push(bases[bases.length - 1].map(halved));
    return { level, corners };
  });
  return {
    bases,
    boxes: boxes.filter(({ level, corners }) => level > 0 && corners.slice(0, d).every((x, k) => x < corners[k + d])),
  };
}

/** The flat indices of the B-splines of a level that are switched on. */
function activeOn({ bases, boxes }: Levels, level: number): number[] {
  const breaks = bases[level].map(breaksOf);
  const d = breaks.length;
  const counts = breaks.map(({ length }) => length - 1);
  // 1 for the cells of this level that exist, and 2 for those that are split. A box splits every cell that it overlaps.
  const states = new Uint8Array(productOf(counts)).fill(Number(level === 0));
  for (const [state, size] of [
    [1, 2],
    [2, 1],
  ]) {
    for (const box of boxes.filter((item) => item.level >= level + state - 1 && (state > 1 || level > 0))) {
      const scale = size * 2 ** (box.level - level);
      const low = tabulate(d, (k) => size * Math.floor(box.corners[k] / scale));
      for (const cell of boxIndices(
        counts,
        low,
        low.map((x, k) => size * Math.ceil(box.corners[k + d] / scale) - x),
      ))
        states[cell] = state;
    }
  }
  const places = bases[level].map(({ knots }, k) => {
    let place = 0;
    return Array.from(knots, (knot) => (knot > breaks[k][place] ? ++place : place));
  });
  const active: number[] = [];
  forEachIndex(netSizes({ bases: bases[level] }), (index, flat) => {
    const low = index.map((i, k) => places[k][i]);
    if (states[low.reduceRight((sum, x, k) => sum * counts[k] + x, 0)] === 0) return;
    const support = boxIndices(
      counts,
      low,
      index.map((i, k) => places[k][i + bases[level][k].degree + 1] - low[k]),
    );
    if (support.every((cell) => states[cell] > 0) && support.some((cell) => states[cell] === 1)) active.push(flat);
  });
  return active;
}

/** The patch on level 0 with these control points. */
function firstPatch({ bases: [bases] }: Levels, pointOf: (index: readonly number[]) => number[]): Patch {
  const points: number[][] = [];
  forEachIndex(netSizes({ bases }), (index) => points.push(pointOf(index)));
  return patch({ degree: bases.map(({ degree }) => degree), knots: bases.map(({ knots }) => [...knots]), points });
}

/** Refines level by level. An active function's coefficient replaces that of its B-spline if truncated, and else adds to it. */
function readShape(xml: XmlFile, element: XmlElement, index: number, levels: Levels, truncated: boolean): Patch {
  const [coefs] = childrenOf(element, "coefs");
  if (!coefs) xml.fail(element, `patch ${index} has no <coefs>.`);
  const points = xml.rows(coefs, Number(attribute(coefs, "geoDim")));
  const active = levels.bases.map((_, level) => activeOn(levels, level));
  const count = sumOf(active.map(({ length }) => length));
  if (points.length !== count)
    xml.fail(coefs, `patch ${index} has ${points.length} control points, but its hierarchy has ${count} functions.`);
  let shape = xml.located(element, `patch ${index}`, () => firstPatch(levels, () => points[0].map(() => 0)));
  let next = 0;
  for (const [level, functions] of active.entries()) {
    if (level > 0) shape = inBases(shape, levels.bases[level]);
    const { net } = shape;
    const size = productOf(netSizes(shape));
    for (const flat of functions)
      for (const [k, x] of points[next++].entries()) net[k * size + flat] = x + (truncated ? 0 : net[k * size + flat]);
  }
  return shape;
}

function hierarchyOf({ bases: [bases], boxes }: Levels): GivenHierarchy {
  const d = bases.length;
  const breaks = bases.map(breaksOf);
  return {
    bases,
    boxes: boxes.map(({ level, corners }) => {
      const parameters = corners.map((x, i) => parameterOf(breaks[i % d], x / 2 ** level));
      return { level, from: parameters.slice(0, d), to: parameters.slice(d) };
    }),
  };
}

/** A basis alone lives on its parameter domain, which the Greville points map to itself. */
function readBasis(xml: XmlFile): { geometry: PatchGeometry; levels: Levels } {
  const element = childrenOf(xml.root, "Basis").find((basis) =>
    /^T?HBSplineBasis/i.test(attribute(basis, "type") ?? ""),
  );
  if (!element) xml.fail(xml.root, "there is no <Geometry> or hierarchical <Basis> in this file.");
  const levels = readLevels(xml, element);
  const shape = firstPatch(levels, (index) =>
    levels.bases[0].map(({ degree, knots }, k) => sumOf(knots.subarray(index[k] + 1, index[k] + 1 + degree)) / degree),
  );
  const warnings = ["The file has a basis and no geometry, so the domain is that of its parameters."];
  return { geometry: fileGeometry(xml.name, [shape], { format: "gismo", warnings }), levels };
}

function read(xml: XmlFile): PatchGeometry {
  const all: (Levels | undefined)[] = [];
  const readPatch = (_: XmlFile, element: XmlElement, index: number) => {
    const type = attribute(element, "type") ?? "";
    if (!/HBSpline/i.test(type)) return readTensorPatch(xml, element, index);
    const [basis] = childrenOf(element, "Basis");
    if (!/^T?HBSpline[1-4]$/i.test(type) || !basis || descendants(element, "weights").length > 0)
      xml.fail(
        element,
        `patch ${index} has the type "${excerpt(type)}". Of hierarchical splines, THBSpline and HBSpline with a <Basis> and no weights can be read.`,
      );
    return readShape(xml, element, index, (all[index] = readLevels(xml, basis)), /^T/i.test(type));
  };
  const alone = childrenOf(xml.root, "Geometry").length === 0 ? readBasis(xml) : undefined;
  const geometry = alone?.geometry ?? gismoGeometry(xml, readPatch);
  const patches = geometry.patches.map((shape, index) => {
    const levels = alone?.levels ?? all[index];
    return levels && (alone || levels.boxes.length > 0) ? { ...shape, hierarchy: hierarchyOf(levels) } : shape;
  });
  return { ...geometry, patches };
}

export const gismoThb: Format = {
  title: gismo.title,
  recognises: (file) => gismo.recognises(file) && /type\s*=\s*["']\s*T?HBSpline/i.test(file.text),
  read: (file) => read(new XmlFile(file)),
};
