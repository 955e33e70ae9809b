// Our own format, which is the inline `geometry` of a problem file.
import { tabulate } from "../../base/arrays.js";
import { facetVertices } from "../../geometry/facets.js";
import { type MeshGeometry, vertexAt, verticesOfCell } from "../../geometry/mesh.js";
import { optionsOf, type PatchGeometry, sideOfFacet } from "../../geometry/multipatch.js";
import { patchData } from "../../geometry/patch.js";
import { findInterfaces } from "../../geometry/topology.js";
import { FORMAT_VERSION } from "../text.js";

function patchesData(geometry: PatchGeometry) {
  const { boundaries, subdomains } = optionsOf(geometry);
  // Only those facts of the topology are written that do not follow from the shapes.
  const [found, kept] = [findInterfaces(geometry.sides), geometry.interfaces].map(
    (list) =>
      new Map(
        list.map(({ facets }) => [facets.toSorted().join(), facets.map((facet) => sideOfFacet(geometry, facet))]),
      ),
  );
  const beyond = (one: typeof found, other: typeof found) =>
    [...one].flatMap(([key, sides]) => (other.has(key) ? [] : [sides]));
  return {
    patches: geometry.patches.map(patchData),
    boundaries,
    subdomains,
    apart: beyond(found, kept).flat(),
    joined: beyond(kept, found),
  };
}

function meshData(mesh: MeshGeometry) {
  const cells = tabulate(mesh.regions.length, (cell) => cell);
  const sides = new Map(mesh.boundaries);
  for (const [name, facets] of mesh.innerParts) sides.set(name, [...(sides.get(name) ?? []), ...facets]);
  const members = (regions: Set<number>) => cells.filter((cell) => regions.has(mesh.regions[cell]));
  return {
    cellType: mesh.cellType,
    vertices: tabulate(mesh.vertexNumbers.length, (vertex) => vertexAt(mesh, vertex)),
    cells: cells.map((cell) => [...verticesOfCell(mesh, cell)]),
    boundaries: Object.fromEntries(
      [...sides].map(([name, facets]) => [name, facets.map((facet) => facetVertices(mesh, facet))]),
    ),
    subdomains: Object.fromEntries(
      [...(mesh.subdomains ?? [])].map(([name, regions]) => [name, members(new Set(regions))]),
    ),
  };
}

/** A geometry as a problem file would describe it. */
export function geometryData(geometry: PatchGeometry | MeshGeometry): Record<string, unknown> {
  const entries = Object.entries(geometry.kind === "mesh" ? meshData(geometry) : patchesData(geometry));
  const filled = entries.filter(([, value]) => Object.keys(value ?? {}).length > 0);
  return { version: FORMAT_VERSION, unit: geometry.unit, ...Object.fromEntries(filled) };
}

/** JSON with a line for each key and each item of the outer three levels, but not for each number. */
export function jsonText(value: unknown, indent = ""): string {
  if (typeof value !== "object" || value === null || indent.length > 4 || typeof (value as unknown[])[0] === "number")
    return JSON.stringify(value);
  const inner = `${indent}  `;
  const [open, close, items] = Array.isArray(value)
    ? ["[", "]", value.map((item) => jsonText(item, inner))]
    : [
        "{",
        "}",
        Object.entries(value).flatMap(([key, item]) =>
          item === undefined ? [] : `${JSON.stringify(key)}: ${jsonText(item, inner)}`,
        ),
      ];
  return items.length === 0 ? open + close : `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
