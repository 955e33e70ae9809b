// Functions that are given by their Bezier extraction alone, such as T-splines from CAD. Each element is a patch.
import { largest, randomNumbers, sequence, sumOf, tabulate } from "../base/arrays.js";
import { DisjointSets } from "../base/disjointSets.js";
import { KnotspanError } from "../base/errors.js";
import { basisRange } from "../geometry/basis.js";
import { closestPoint } from "../geometry/inversion.js";
import { type Extraction, locatePoint, type PatchGeometry } from "../geometry/multipatch.js";
import { type Patch, tangentsAt } from "../geometry/patch.js";
import { distance, leastSquares } from "../linalg/small.js";
import type { CellBlock } from "./blocks.js";
import { boxShape } from "./boxCell.js";
import type { Space } from "./space.js";
import { bezierMap } from "./tree/cellMap.js";

/** Refuses a geometry whose patches only its own functions hold together. */
export function checkConforming(geometry: PatchGeometry): void {
  if (!geometry.extraction?.seams.length) return;
  throw new KnotspanError(
    "unsupported",
    "type: the elements of this file meet at T-junctions, so only its own T-splines are continuous on it. Leave out the keys of the space and adapt, or use extractedSpace().",
  );
}

/** How far vectors are from the span of some others, relative to their length. */
function outOfSpan(span: readonly number[][], vectors: readonly number[][]): number {
  const misses = vectors.map((vector) => {
    const factors = leastSquares(span, vector, 0);
    const nearest = vector.map((_, k) => sumOf(span.map((own, j) => factors[j] * own[k])));
    return distance(vector, nearest) / Math.hypot(...vector);
  });
  return largest(misses);
}

/** Whether the graph of a random function has one tangent plane in the middle of each side that two elements share. */
function isSmooth(
  { patches, sides, parametricDimension }: PatchGeometry,
  { size, elements }: Extraction,
  pairs: Extraction["seams"],
): boolean {
  const coefficients = tabulate(size, randomNumbers(1));
  const tangents = (facet: number, point: readonly number[]) => {
    const index = Math.floor(facet / (2 * parametricDimension));
    const shape = patches[index];
    const { dofs, values } = elements[index];
    const locals = values.length / dofs.length;
    const { parameter, distance: gap } = closestPoint(shape, point);
    const scale = Math.hypot(...tangentsAt(patches[0], [0.5, 0.5, 0.5]).tangents[0]);
    const heights = tabulate(
      locals,
      (a) => scale * dofs.reduce((sum, dof, i) => sum + coefficients[dof] * values[i * locals + a], 0),
    );
    const graph: Patch = {
      ...shape,
      physicalDimension: shape.physicalDimension + 1,
      net: Float64Array.from([...heights, ...shape.net]),
    };
    return gap <= sides[facet].tolerance ? tangentsAt(graph, parameter).tangents : undefined;
  };
  return pairs.every((pair) =>
    pair.every((facet, k) => {
      const [own, other] = [facet, pair[1 - k]].map((side) => tangents(side, sides[facet].centre));
      return !own || !other || outOfSpan(own, other) < 1e-6;
    }),
  );
}

export function spaceOfExtraction(geometry: PatchGeometry, extraction: Extraction): Space {
  const { size, elements, seams } = extraction;
  const { patches, parametricDimension: d } = geometry;
  const sets = new DisjointSets(patches.length + size);
  const blocks = patches.map(({ bases, net, rational }, index): CellBlock => {
    const { dofs, values } = elements[index];
    for (const dof of dofs) sets.join(index, patches.length + dof);
    const map = bezierMap(
      bases.map(({ degree }) => degree),
      1,
      net,
      rational,
    );
    const functions = {
      factors: map.functions.factors,
      dofStart: Int32Array.of(0, dofs.length),
      dofs,
      extraction: { rows: dofs.map((_, i) => i * map.functions.dofs.length), values },
    };
    return {
      kind: "cells",
      patchIndex: index,
      shape: boxShape(d),
      elements: sequence(1, index),
      functions,
      rational,
      map,
      parameterBox: () => ({
        min: bases.map((basis) => basisRange(basis)[0]),
        max: bases.map((basis) => basisRange(basis)[1]),
      }),
    };
  });
  const pairs = [...geometry.interfaces.map(({ facets }) => facets), ...seams];
  return {
    type: "extracted",
    geometry,
    components: 1,
    size,
    dofs: size,
    elements: patches.length,
    continuity: pairs.length === 0 ? Infinity : Number(isSmooth(geometry, extraction, pairs)),
    blocks,
    bodies: sets.classes().classOf.slice(0, patches.length),
    boundary: (facets) =>
      facets.map((facet) => ({ block: Math.floor(facet / (2 * d)), face: facet % (2 * d), cells: Int32Array.of(0) })),
    locate(point) {
      const found = locatePoint(geometry, point);
      return found && { block: found.patch, cell: 0, parameter: found.parameter };
    },
  };
}
