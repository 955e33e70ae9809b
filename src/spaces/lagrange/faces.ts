// The faces of a mesh as regions of its blocks.
import { remembered, sequence, tabulate } from "../../base/arrays.js";
import { FacetTable } from "../../geometry/facets.js";
import { cellCount, partOf, type SimplexMesh } from "../../geometry/simplex/mesh.js";
import type { Region } from "../blocks.js";
import type { SharedFaces } from "../capabilities.js";
import { ruleOf, weightedPoints } from "./rules.js";

export function boundaryRegions(mesh: SimplexMesh, facets: readonly number[]): Region[] {
  const wanted = new Set(facets);
  const corners = mesh.dimension + 1;
  const groups = new Map<number, number[]>();
  for (const [i, face] of mesh.boundary.faces.entries()) {
    if (!wanted.has(mesh.boundary.facets[i])) continue;
    const cell = Math.floor(face / corners);
    const block = partOf(mesh, cell);
    remembered(groups, block * corners + (face % corners), () => []).push(cell - mesh.parts[block].first);
  }
  return Array.from(groups, ([key, cells]) => ({
    block: Math.floor(key / corners),
    face: key % corners,
    cells: Int32Array.from(cells),
  }));
}

/** For each face the one that faces it, or a negative number. */
export function neighboursOf(mesh: SimplexMesh): Int32Array {
  const cellStart = sequence(cellCount(mesh) + 1).map((cell) => cell * (mesh.dimension + 1));
  return new FacetTable({ cellType: "simplex", cells: mesh.cells, cellStart }, mesh.dimension).neighbours;
}

/** The inner faces, with a rule of a degree, in groups that meet in the same way. */
export function innerFaces(mesh: SimplexMesh, degree: number): SharedFaces[] {
  const { cells, dimension, parts } = mesh;
  const corners = dimension + 1;
  const neighbours = neighboursOf(mesh);
  const groups = new Map<number, { faces: number[]; blocks: number[]; order: number[]; lists: number[][] }>();
  const order = tabulate(dimension, () => 0);
  for (let here = 0; here < cells.length; here++) {
    const there = neighbours[here];
    if (there < here) continue;
    const face = here % corners;
    const other = there % corners;
    const cell = (here - face) / corners;
    const facing = (there - other) / corners;
    const block = partOf(mesh, cell);
    const beyond = partOf(mesh, facing);
    let key = ((block * parts.length + beyond) * corners + face) * corners + other;
    // Vertex j of the second face is vertex order[j] of the first.
    for (let j = 0; j < dimension; j++) {
      const i = cells.indexOf(cells[there - other + j + Number(j >= other)], here - face) - (here - face);
      key = key * dimension + (order[j] = i - Number(i > face));
    }
    let group = groups.get(key);
    if (!group)
      groups.set(key, (group = { faces: [face, other], blocks: [block, beyond], order: [...order], lists: [[], []] }));
    group.lists[0].push(cell - parts[block].first);
    group.lists[1].push(facing - parts[beyond].first);
  }
  const points = weightedPoints(dimension - 1, degree);
  return Array.from(groups.values(), ({ faces, blocks, lists, order: turn }) => {
    const turned = points.map(({ shares, weight }) => ({ shares: turn.map((i) => shares[i]), weight }));
    const [first, second] = [points, turned].map((own, k) => ({
      block: blocks[k],
      face: faces[k],
      cells: Int32Array.from(lists[k]),
      rules: [ruleOf(own, faces[k])],
    }));
    return { sides: [first, second], facing: sequence(points.length) };
  });
}
