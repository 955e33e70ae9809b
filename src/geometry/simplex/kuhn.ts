// Grids on patches, cut into simplices. Each box is the cone from its lowest-numbered vertex over the faces opposite,
// which are cut in the same way. That is conforming for any numbering, and Kuhn's mesh for that of a grid.
import { forEachIndex, largest, largestSize, productOf, sequence, stridesOf, sumOf } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { properFacets } from "../domain.js";
import type { PatchGeometry } from "../multipatch.js";
import { controlPoints, type Patch, sampleGrid, sideIndices } from "../patch.js";
import { BoundaryList, type MeshPart, requireCells, type SimplexMesh } from "./mesh.js";

interface PatchGrid {
  /** The parameters of the grid lines in each direction. */
  readonly breaks: readonly (readonly number[])[];
  /** The vertex at each point of the grid. Patches that are joined share theirs. */
  readonly numbers: Int32Array;
  readonly body: number;
}

/** Whether halving straight edges keeps vertices on the patch and its sides. */
function isStraight(shape: Patch): boolean {
  if (shape.rational || shape.bases.some(({ degree }) => degree > 1)) return false;
  if (shape.physicalDimension <= 2 || shape.bases.length === 1) return true;
  const points = controlPoints(shape);
  const size = largestSize(shape.net);
  const isSum = (point: number[], i: number) =>
    point.every((x, k) => Math.abs(points[i & (i - 1)][k] + points[i & -i][k] - points[0][k] - x) <= 1e-14 * size);
  return points.length === 2 ** shape.bases.length && points.every(isSum);
}

/** The grids with the vertices along collapsed sides merged, and the number of vertices. */
function withPolesMerged(geometry: PatchGeometry, grids: readonly PatchGrid[]): [readonly PatchGrid[], number] {
  const count = largest(grids.map(({ numbers }) => largest(numbers))) + 1;
  if (geometry.collapsedFacets.size === 0) return [grids, count];
  const sets = new DisjointSets(count);
  const sides = 2 * geometry.parametricDimension;
  for (const facet of geometry.collapsedFacets) {
    const { breaks, numbers } = grids[Math.floor(facet / sides)];
    const sizes = breaks.map(({ length }) => length);
    const strides = stridesOf(sizes);
    for (const k of geometry.sides[facet].collapsed)
      for (const i of sideIndices(sizes, facet % sides))
        sets.join(numbers[i], numbers[i - (Math.floor(i / strides[k]) % sizes[k]) * strides[k]]);
  }
  const { classOf, count: merged } = sets.classes();
  return [grids.map((grid) => ({ ...grid, numbers: grid.numbers.map((vertex) => classOf[vertex]) })), merged];
}

/** The corners of the simplices of a box whose corners have these vertices. Those that collapse are left out. */
function cutBox(vertices: Int32Array, dimension: number): number[] {
  const found: number[] = [];
  const pull = (free: number, fixed: number, path: readonly number[]) => {
    let apex = fixed;
    for (let bits = free; bits > 0; bits = (bits - 1) & free)
      if (vertices[fixed | bits] < vertices[apex]) apex = fixed | bits;
    if (path.length > 0 && vertices[path[path.length - 1]] === vertices[apex]) return;
    if (free === 0) found.push(...path, apex);
    for (let bit = 1; bit <= free; bit *= 2) if (free & bit) pull(free ^ bit, fixed | (~apex & bit), [...path, apex]);
  };
  pull(2 ** dimension - 1, 0, []);
  return found;
}

/**
 * In two dimensions either diagonal gives a conforming mesh. Returns the triangles on the diagonal that misses the lowest vertex,
 * if that is clearly the shorter.
 */
function acrossSkewed(box: Int32Array, vertices: Float64Array, count: number): number[] | undefined {
  let first = 0;
  let second = 0;
  for (let at = 0; at < vertices.length; at += count) {
    first += (vertices[at + box[3]] - vertices[at + box[0]]) ** 2;
    second += (vertices[at + box[2]] - vertices[at + box[1]]) ** 2;
  }
  const [own, other] =
    box.indexOf(Math.min(box[0], box[1], box[2], box[3])) % 3 === 0 ? [first, second] : [second, first];
  if (other > 0.98 * own || new Set(box).size < 4) return undefined;
  const ends = other === first ? [0, 3] : [1, 2];
  return [0, 1, 2, 3].flatMap((apex) => (ends.includes(apex) ? [] : [...ends, apex].sort((a, b) => box[a] - box[b])));
}

export function kuhnMesh(geometry: PatchGeometry, given: readonly PatchGrid[]): SimplexMesh {
  const { parametricDimension: dimension, physicalDimension, patches } = geometry;
  const corners = dimension + 1;
  const ordered = cutBox(sequence(2 ** dimension), dimension);
  const room = ordered.length * sumOf(given.map(({ breaks }) => productOf(breaks.map(({ length }) => length - 1))));
  requireCells(room / corners, dimension);
  const [grids, count] = withPolesMerged(geometry, given);
  const curved = !patches.every(isStraight);
  const cells = new Int32Array(room);
  const parameters = new Float64Array(curved ? room * dimension : 0);
  const vertices = new Float64Array(count * physicalDimension);
  const boundary = new BoundaryList();
  const parts: MeshPart[] = [];
  const outer = new Set(properFacets(geometry));
  const box = new Int32Array(2 ** dimension);
  let at = 0;
  for (const [patch, { breaks, numbers, body }] of grids.entries()) {
    for (const [k, values] of sampleGrid(patches[patch], breaks).entries())
      for (let i = 0; i < numbers.length; i++) vertices[k * count + numbers[i]] = values[i];
    const strides = stridesOf(breaks.map(({ length }) => length));
    const extent = breaks.map(({ length }) => length - 1);
    const offsets = box.map((_, corner) => sumOf(strides.map((stride, k) => stride * ((corner >> k) & 1))));
    const first = at / corners;
    forEachIndex(extent, (index) => {
      let lowest = 0;
      let rising = true;
      for (let k = 0; k < dimension; k++) lowest += index[k] * strides[k];
      for (let corner = 0; corner < box.length; corner++) {
        box[corner] = numbers[lowest + offsets[corner]];
        rising &&= corner === 0 || box[corner] > box[corner - 1];
      }
      const start = at;
      const turned = dimension === 2 ? acrossSkewed(box, vertices, count) : undefined;
      for (const corner of turned ?? (rising ? ordered : cutBox(box, dimension))) {
        for (let k = 0; curved && k < dimension; k++)
          parameters[at * dimension + k] = breaks[k][index[k] + ((corner >> k) & 1)];
        cells[at++] = box[corner];
      }
      for (let side = 0; side < 2 * dimension; side++) {
        const k = side >> 1;
        const facet = 2 * dimension * patch + side;
        if (index[k] !== (side & 1 ? extent[k] - 1 : 0) || !outer.has(facet)) continue;
        const onSide = box.filter((_, corner) => ((corner >> k) & 1) === (side & 1));
        for (let cell = start; cell < at; cell += corners) {
          let apart = 0;
          let place = 0;
          for (let i = cell; i < cell + corners; i++)
            if (!onSide.includes(cells[i])) {
              apart += 1;
              place = i;
            }
          if (apart === 1) boundary.add(place, facet);
        }
      }
    });
    parts.push({ first, end: at / corners, patch, body });
  }
  return {
    dimension,
    physicalDimension,
    vertices,
    cells: at < room ? cells.slice(0, at) : cells,
    parts,
    boundary: boundary.finish(),
    chart: curved ? { geometry, parameters: parameters.subarray(0, at * dimension) } : undefined,
  };
}
