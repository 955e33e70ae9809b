// Conforming meshes of simplices of one to four dimensions. Face k of a cell lies opposite its vertex k.
import { tabulate } from "../../base/arrays.js";
import { grouped } from "../../base/wording.js";
import { requireMemory } from "../../kernels/workspace.js";
import type { PatchGeometry } from "../multipatch.js";

/** Consecutive cells of one patch or region, and of one connected body. */
export interface MeshPart {
  readonly first: number;
  readonly end: number;
  readonly patch: number;
  readonly body: number;
}

/** How a mesh was refined from another. */
export interface Origin {
  readonly mesh: SimplexMesh;
  /**
   * The two parents of each vertex, which lies halfway between them. An old vertex has the same one twice. Numbers below the
   * coarse mesh's count are its vertices; the others are earlier vertices of this mesh.
   */
  readonly parents: Int32Array;
  /** The first child of each coarse cell, and then the number of cells. Absent if each has 2^dimension children. */
  readonly firstChild?: Int32Array;
}

export interface SimplexMesh {
  readonly dimension: number;
  readonly physicalDimension: number;
  /** The first coordinate of all vertices, then the second, and so on. */
  readonly vertices: Float64Array;
  /** The vertices of one cell after the other. Without `tags`, all cells list the vertices that they share in one order. */
  readonly cells: Int32Array;
  readonly parts: readonly MeshPart[];
  /** The faces on the boundary, each as the place in `cells` of the opposite vertex, and the facet of the geometry that each is on. */
  readonly boundary: { readonly faces: Int32Array; readonly facets: Int32Array };
  /** After bisection: each cell is next cut between its vertex 0 and this one. */
  readonly tags?: Uint8Array;
  /** How often each cell has been bisected. */
  readonly levels?: Uint8Array;
  /** On curved patches, the parameters of each entry of `cells`. */
  readonly chart?: { readonly geometry: PatchGeometry; readonly parameters: Float64Array };
  readonly origin?: Origin;
}

export function vertexCount({
  vertices,
  physicalDimension,
}: Pick<SimplexMesh, "vertices" | "physicalDimension">): number {
  return vertices.length / physicalDimension;
}

export function cellCount({ cells, dimension }: Pick<SimplexMesh, "cells" | "dimension">): number {
  return cells.length / (dimension + 1);
}

export function pointOf(mesh: Pick<SimplexMesh, "vertices" | "physicalDimension">, vertex: number): number[] {
  const count = vertexCount(mesh);
  return tabulate(mesh.physicalDimension, (k) => mesh.vertices[k * count + vertex]);
}

export function cornersOf(mesh: SimplexMesh, cell: number): number[][] {
  return tabulate(mesh.dimension + 1, (i) => pointOf(mesh, mesh.cells[cell * (mesh.dimension + 1) + i]));
}

/** The first of the children of a coarse cell. They end where those of the next begin. */
export function firstChildOf({ mesh, firstChild }: Origin, cell: number): number {
  return firstChild ? firstChild[cell] : cell * 2 ** mesh.dimension;
}

/** The index of the part that holds a cell. */
export function partOf({ parts }: SimplexMesh, cell: number): number {
  let low = 0;
  let high = parts.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (parts[middle].end <= cell) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Refuses a mesh on which not even a matrix could be assembled. */
export function requireCells(count: number, dimension: number): void {
  const bytes = count * [120, 120, 100, 100][dimension - 1];
  requireMemory(bytes, `a mesh of ${grouped(count)} simplices`, "Use fewer subdivisions, refinements or time steps.");
}

/** Collects faces for `SimplexMesh.boundary`. */
export class BoundaryList {
  private readonly faces: number[] = [];
  private readonly facets: number[] = [];

  add(face: number, facet: number): void {
    this.faces.push(face);
    this.facets.push(facet);
  }

  finish(): SimplexMesh["boundary"] {
    return { faces: Int32Array.from(this.faces), facets: Int32Array.from(this.facets) };
  }
}

/** The same mesh with the vertices of each cell in another order. `order` gets them, and gives their old places. */
export function reordered(mesh: SimplexMesh, order: (vertices: Int32Array) => readonly number[]): SimplexMesh {
  const corners = mesh.dimension + 1;
  const from = new Int32Array(mesh.cells.length);
  const to = new Int32Array(mesh.cells.length);
  for (let first = 0; first < from.length; first += corners) {
    for (const [i, old] of order(mesh.cells.subarray(first, first + corners)).entries()) {
      from[first + i] = first + old;
      to[first + old] = first + i;
    }
  }
  const { chart, boundary } = mesh;
  const width = chart?.geometry.parametricDimension ?? 0;
  return {
    ...mesh,
    cells: from.map((place) => mesh.cells[place]),
    boundary: { faces: boundary.faces.map((face) => to[face]), facets: boundary.facets },
    chart: chart && {
      geometry: chart.geometry,
      parameters: chart.parameters.map((_, i) => chart.parameters[from[Math.floor(i / width)] * width + (i % width)]),
    },
  };
}

export function ascending(vertices: Int32Array): number[] {
  return tabulate(vertices.length, (i) => i).sort((i, j) => vertices[i] - vertices[j]);
}

/** The mesh with one order on the vertices that cells share, which bisection does not keep. */
export function inCommonOrder(mesh: SimplexMesh): SimplexMesh {
  return mesh.tags ? { ...reordered(mesh, ascending), tags: undefined } : mesh;
}
