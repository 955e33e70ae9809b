// Where the vertices of a refined mesh lie.
import { tabulate } from "../../base/arrays.js";
import { basisRange } from "../basis.js";
import type { PatchGeometry } from "../multipatch.js";
import { pointAt } from "../patch.js";
import { firstChildOf, type Origin, type SimplexMesh, vertexCount } from "./mesh.js";

/** Halfway between two parameters. A point on a collapsed side has any parameter along it, and takes that of the other. */
function halfway({ sides, patches }: PatchGeometry, patch: number): (a: number[], b: number[]) => number[] {
  const ranges = patches[patch].bases.map(basisRange);
  const poles = tabulate(2 * ranges.length, (side) => ({
    across: side >> 1,
    at: ranges[side >> 1][side & 1],
    along: sides[2 * ranges.length * patch + side].collapsed,
  })).filter(({ along }) => along.length > 0);
  const isFree = (x: number[], k: number) =>
    poles.some(({ across, at, along }) => x[across] === at && along.includes(k));
  return (a, b) =>
    a.map((x, k) => {
      if (poles.length === 0 || isFree(a, k) === isFree(b, k)) return (x + b[k]) / 2;
      return isFree(a, k) ? b[k] : x;
    });
}

/** Moves each new vertex to the image of its parameter, inside the domain too, so that no cell turns over. */
function ontoPatches(origin: Origin, cells: Int32Array, vertices: Float64Array): SimplexMesh["chart"] {
  const { mesh, parents } = origin;
  if (!mesh.chart) return undefined;
  const { geometry, parameters: coarse } = mesh.chart;
  const corners = mesh.dimension + 1;
  const width = geometry.parametricDimension;
  const count = parents.length / 2;
  const parameters = new Float64Array(cells.length * width);
  const placed = new Uint8Array(count);
  const old = new Map<number, number[]>();
  const made = new Map<number, number[]>();
  for (const { first, end, patch } of mesh.parts) {
    const between = halfway(geometry, patch);
    const parameterOf = (vertex: number): number[] => {
      let parameter = made.get(vertex);
      if (parameter) return parameter;
      const [a, b] = [0, 1].map((i) => old.get(parents[2 * vertex + i]) ?? parameterOf(parents[2 * vertex + i]));
      made.set(vertex, (parameter = a === b ? a : between(a, b)));
      if (a !== b && !placed[vertex])
        for (const [k, x] of pointAt(geometry.patches[patch], parameter).entries()) vertices[k * count + vertex] = x;
      placed[vertex] = 1;
      return parameter;
    };
    for (let cell = first; cell < end; cell++) {
      for (const known of [old, made]) known.clear();
      for (let at = cell * corners; at < (cell + 1) * corners; at++)
        old.set(
          mesh.cells[at],
          tabulate(width, (k) => coarse[at * width + k]),
        );
      for (let at = firstChildOf(origin, cell) * corners; at < firstChildOf(origin, cell + 1) * corners; at++)
        parameters.set(parameterOf(cells[at]), at * width);
    }
  }
  return { geometry, parameters };
}

/** Builds a refined mesh, except for its boundary, from its cells and its origin. */
export function refinedFrom(origin: Origin, cells: Int32Array): Omit<SimplexMesh, "boundary"> {
  const { mesh, parents } = origin;
  const { dimension, physicalDimension } = mesh;
  const coarse = vertexCount(mesh);
  const count = parents.length / 2;
  const vertices = new Float64Array(physicalDimension * count);
  for (let k = 0; k < physicalDimension; k++) {
    const at = (vertex: number) =>
      vertex < coarse ? mesh.vertices[k * coarse + vertex] : vertices[k * count + vertex];
    for (let vertex = 0; vertex < count; vertex++)
      vertices[k * count + vertex] = (at(parents[2 * vertex]) + at(parents[2 * vertex + 1])) / 2;
  }
  return {
    dimension,
    physicalDimension,
    vertices,
    cells,
    parts: mesh.parts.map((part) => ({
      ...part,
      first: firstChildOf(origin, part.first),
      end: firstChildOf(origin, part.end),
    })),
    chart: ontoPatches(origin, cells, vertices),
    origin,
  };
}
