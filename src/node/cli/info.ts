import type { Command } from "commander";
import { listOf, short } from "../../base/wording.js";
import { boundaryNames, facetsOf } from "../../geometry/boundary.js";
import { type BoundingBox, boxAround } from "../../geometry/box.js";
import { tightBox } from "../../geometry/extent.js";
import { facetVertices } from "../../geometry/facets.js";
import type { Geometry } from "../../geometry/geometry.js";
import { vertexAt } from "../../geometry/mesh.js";
import { type PatchGeometry, type PatchSide, sideOfFacet } from "../../geometry/multipatch.js";
import { geometryInfo } from "../../problem/geometry/info.js";
import { loadGeometry } from "../../problem/geometry/resolve.js";
import { printJson, printTable } from "./terminal.js";

const boxText = ({ min, max }: BoundingBox, digits: number) =>
  [min, max].map((corner) => `[${corner.map((x) => short(x, digits)).join(", ")}]`).join(" to ");

/** Each named part of the boundary, and each side of a patch that has no name, as `on` takes it and with a box around it. */
function sidesOf(geometry: Geometry): ({ on: string | PatchSide } & BoundingBox)[] {
  const named = boundaryNames(geometry).map((on) => ({ on, facets: facetsOf(geometry, on) }));
  const taken = new Set(named.flatMap(({ facets }) => facets));
  const others =
    geometry.kind === "patches"
      ? geometry.outerFacets.flatMap((facet) =>
          taken.has(facet) ? [] : { on: sideOfFacet(geometry, facet), facets: [facet] },
        )
      : [];
  const boxOf = (facets: readonly number[]) =>
    geometry.kind === "mesh"
      ? boxAround(facets.flatMap((facet) => facetVertices(geometry, facet).map((vertex) => vertexAt(geometry, vertex))))
      : tightBox(facets.map((facet) => (geometry as PatchGeometry).sides[facet].shape));
  return [...named, ...others].flatMap(({ on, facets }) => (facets.length > 0 ? { on, ...boxOf(facets) } : []));
}

function unnamedText({ kind, outerFacets }: Geometry): string {
  if (kind === "trimmed") return "none named";
  if (outerFacets.length === 0) return "none: it is closed";
  return `none named. Select by "all" or { "where": "x == 0" }${kind === "patches" ? ", or see --sides" : ""}`;
}

async function info(path: string, flags: { json?: boolean; sides?: boolean }): Promise<void> {
  const geometry = await loadGeometry(path);
  const facts = geometryInfo(geometry);
  const sides = flags.sides ? sidesOf(geometry) : undefined;
  if (flags.json) return printJson({ ...facts, sides });
  const { boundaries, subdomains, measure, boundingBox, warnings, ...counts } = facts;
  const member = geometry.kind === "mesh" ? "region" : "patch";
  printTable(
    {
      ...counts,
      boundaries: listOf(boundaries, 200) || unnamedText(geometry),
      subdomains:
        subdomains &&
        listOf(Object.entries(subdomains).map(([name, list]) => `${name} (${member} ${listOf(list, 8)})`)),
      measure: measure && short(measure, 9),
      boundingBox: boundingBox && boxText(boundingBox, 8),
    },
    warnings,
  );
  if (!sides?.length) return;
  console.log();
  printTable(Object.fromEntries(sides.map((side) => [JSON.stringify(side.on), boxText(side, 6)])), []);
}

export function addInfoCommand(program: Command): void {
  program
    .command("info")
    .description("describe a geometry file")
    .argument("<geometry>", "an IGES, STEP, Rhino, G+Smo, GeoPDEs, MFEM, Gmsh, OBJ, OFF, .iga or JSON file")
    .option("--sides", "also list where each part of the boundary lies")
    .option("--json", "print the facts as JSON")
    .action(info);
}
