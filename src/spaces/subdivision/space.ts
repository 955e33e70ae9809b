// The functions of tuned hybrid non-uniform subdivision, on the surface that they make of a mesh.
import { largest, sumOf } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { KnotspanError } from "../../base/errors.js";
import { grouped } from "../../base/wording.js";
import { diameterOf } from "../../geometry/box.js";
import type { Geometry } from "../../geometry/geometry.js";
import { type MeshGeometry, meshGeometry, meshMeasure } from "../../geometry/mesh.js";
import { transformNet } from "../../geometry/net.js";
import { requireMemory } from "../../kernels/workspace.js";
import type { CellBlock } from "../blocks.js";
import { type Space, withComponents } from "../space.js";
import { cellsOn } from "./cells.js";
import { next } from "./faces.js";
import { controlPointsOf, type Hybrid, hybridOf, intervalsAlong, refinedHybrid, stencilAt } from "./hybrid.js";
import { type EdgeInterval, intervalsOn } from "./intervals.js";
import { locator } from "./locate.js";
import { prepared } from "./preparation.js";
import { bezierRows, gathered, limitWeights, polygonRule, refinedNet } from "./rules.js";

/** The options of `subdivisionSpace`. */
export interface SubdivisionSpaceOptions {
  /** How many times each element is cut in four. By default, enough for a decent picture. */
  readonly refinements?: number;
  /** The factor by which the elements at an extraordinary vertex shrink in each step, between 1/4 and 1; 0.26 by default. */
  readonly lambda?: number;
  readonly intervals?: readonly EdgeInterval[];
  /** At extraordinary vertices, `full` (the default) integrates ring by ring, and `reduced` with one rule on each element.  */
  readonly integration?: "full" | "reduced";
  /** 1 by default. */
  readonly components?: number;
}

/** Bicubic functions on the limit surface of a mesh. */
export interface SubdivisionSpace extends Space {
  readonly geometry: MeshGeometry;
  /** @internal */
  readonly blocks: readonly CellBlock[];
  /** @internal */
  readonly surface: { readonly mesh: Hybrid; readonly net: Float64Array; readonly lambda: number };
}

/** Tiles go on until they are this share of the coordinates. Smaller ones have no area that counts, and no digits left. */
const SMALLEST = 1e-8;
const DECENT_ELEMENTS = 200;

/** Whether an element has two extraordinary corners. */
function isCrowded({ spokes }: Hybrid): boolean {
  const corners = [...spokes.values()].flat();
  return new Set(corners.map((h) => h >> 2)).size < corners.length;
}

function meshOf(geometry: Geometry): MeshGeometry {
  if (geometry.kind === "mesh" && geometry.parametricDimension === 2) return geometry;
  throw new KnotspanError(
    "unsupported",
    `type: "subdivision" needs a mesh of quads or other polygons, such as an OBJ file holds.`,
  );
}

/** Builds the space. With `rings`, the surface ends after that many rings around each extraordinary vertex. */
export function subdividedSpace(given: Geometry, options: SubdivisionSpaceOptions, rings?: number): SubdivisionSpace {
  const { lambda = 0.26, intervals = [], integration, components = 1 } = options;
  const geometry = meshOf(given);
  const { faces, points, warnings } = prepared(geometry);
  const bodies = new DisjointSets(geometry.regions.length);
  for (const [h, twin] of faces.twins.entries())
    if (twin >= 0) bodies.join(faces.cells[h >> 2], faces.cells[twin >> 2]);
  let mesh = hybridOf(faces, intervalsOn(geometry, faces, intervals));
  let net = controlPointsOf(mesh, points);
  const separation = Number(isCrowded(mesh));
  const decent = Math.max(0, Math.ceil(Math.log(DECENT_ELEMENTS / faces.cells.length) / Math.log(4)) - separation);
  const steps = separation + (options.refinements ?? decent);
  const elements = faces.cells.length * 4 ** steps;
  requireMemory(1000 * components * elements, `a space of ${grouped(elements)} elements`, "Use fewer refinements.");
  for (let step = 0; step < steps; step++) {
    const fine = refinedHybrid(mesh);
    net = refinedNet(mesh, fine, net, lambda);
    mesh = fine;
  }
  const { boundingBox, physicalDimension, regions } = geometry;
  const reach = diameterOf(boundingBox) + largest([...boundingBox.min, ...boundingBox.max].map(Math.abs));
  const edge = Math.sqrt(meshMeasure(geometry) / regions.length);
  const ringsTo = (share: number) => Math.ceil(Math.log((share * reach) / edge) / Math.log(lambda)) - steps;
  const depth = rings ?? Math.min(400, Math.max(6, ringsTo(SMALLEST)));
  const { cells } = mesh.faces;
  const { reduced, outerRings, ...parts } = cellsOn(mesh, net, {
    lambda,
    depth,
    placeOf: (face) => [regions[cells[face]], bodies.find(cells[face])],
  });
  const numbers = [...new Set(parts.bodies)];
  // Users know the mesh and not its limit, so a point near a surface stands for the nearest one on it.
  const margin = physicalDimension > 2 ? edge : 1e-6 * diameterOf(boundingBox);
  const space: SubdivisionSpace = {
    ...parts,
    type: "subdivision",
    geometry,
    components: 1,
    size: mesh.size,
    dofs: mesh.size,
    elements,
    continuity: 1,
    bodies: parts.bodies.map((body) => numbers.indexOf(body)),
    warnings,
    finer: () => subdividedSpace(given, { ...options, components: 1, refinements: steps - separation + 1 }),
    assembledOn(block, counts, order) {
      if (integration === "reduced") return reduced(block, counts);
      // With second derivatives, rounding in a tile acts like a spring that grows as one over its area.
      return order < 2 ? [{ block }] : outerRings(block, Math.max(2, ringsTo(Math.sqrt(SMALLEST))));
    },
    locate: locator(parts.blocks, physicalDimension, margin, 1e-13 * reach),
    surface: { mesh, net, lambda },
  };
  return withComponents(space, components);
}

/** The elements as a mesh of quads whose vertices lie on the surface. The vertices of the given mesh come first. */
export function limitMesh({ geometry, surface: { mesh, net, lambda } }: SubdivisionSpace): MeshGeometry {
  const { corners, start, vertexCount, facets, cells } = mesh.faces;
  const { physicalDimension: n, subdomains, unit } = geometry;
  const vertices = new Float64Array(n * vertexCount);
  const done = new Uint8Array(vertexCount);
  vertices.set(geometry.vertices);
  for (const [h, vertex] of corners.entries()) {
    if (done[vertex]) continue;
    done[vertex] = 1;
    const spokes = mesh.spokes.get(vertex);
    const weights =
      spokes &&
      limitWeights(
        polygonRule(
          spokes.map((own) => mesh.intervals[own]),
          lambda,
        ),
      );
    const rows = [h, next(h)].map((along) => bezierRows(intervalsAlong(mesh, along)).slice(0, 1));
    vertices.set(transformNet(gathered(net, mesh.size, stencilAt(mesh, h)), [4, 4], rows), n * vertex);
    for (let k = 0; spokes && weights && k < n; k++)
      vertices[n * vertex + k] = sumOf(spokes.map((own, i) => weights[i] * net[k * mesh.size + mesh.inner[own]]));
  }
  const rim = [...mesh.outer.keys()];
  const parts = [...geometry.boundaries].map(([name, own]) => {
    const named = new Set(own);
    return [name, rim.flatMap((h) => (named.has(facets[h]) ? [corners[h], corners[next(h)]] : []))] as const;
  });
  const regions = cells.map((cell) => geometry.regions[cell]);
  return meshGeometry({
    cellType: "polygon",
    cells: corners,
    cellStart: start,
    vertices,
    physicalDimension: n,
    regions,
    subdomains,
    unit,
    parts: new Map(parts),
  });
}
