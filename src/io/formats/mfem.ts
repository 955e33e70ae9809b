// NURBS meshes of MFEM, versions 1.0 and 1.1: patch by patch, or as one vector of control points.
import { productOf, remembered, tabulate } from "../../base/arrays.js";
import { excerpt } from "../../base/wording.js";
import type { PatchGeometry, PatchSide } from "../../geometry/multipatch.js";
import { type Patch, patch } from "../../geometry/patch.js";
import { fileGeometry, type Format, type SourceFile } from "../format.js";
import { Lines } from "../lines.js";
import { type KnotVector, keyOf, numberControlPoints, sideCorners, type Topology } from "./mfemNumbering.js";

/** The code of the box of each dimension. */
const BOX_CODES = [0, 1, 3, 5];

function readBoxes(lines: Lines, section: string, dimension: number) {
  lines.expect(section);
  return tabulate(lines.count(section), () => {
    const attribute = lines.integer("an attribute");
    const start = lines.last;
    if (lines.integer("a geometry type") !== BOX_CODES[dimension])
      lines.fail(`${section}: expected the geometry type ${BOX_CODES[dimension]}.`);
    return { attribute, start, vertices: tabulate(2 ** dimension, () => lines.integer("a vertex")) };
  });
}

function readKnotVectors(lines: Lines): KnotVector[] {
  lines.expect("knotvectors");
  return tabulate(lines.count("the knot vectors"), () => {
    const degree = lines.count("a degree");
    const size = lines.count("a number of control points");
    if (size < 2) lines.fail("a knot vector needs at least 2 control points.");
    return { degree, size, knots: tabulate(size + degree + 1, () => lines.number("the knots")) };
  });
}

function patchOn(vectors: readonly KnotVector[], points: number[][], weights?: number[]): Patch {
  return patch({
    degree: vectors.map(({ degree }) => degree),
    knots: vectors.map(({ knots }) => knots),
    points,
    weights,
  });
}

function readPatch(lines: Lines, index: number, dimension: number): Patch {
  const vectors = readKnotVectors(lines);
  const start = lines.last;
  if (vectors.length !== dimension)
    lines.fail(`patch ${index} has ${vectors.length} knot vectors, but needs ${dimension}.`);
  lines.expect("dimension");
  const n = lines.count("the dimension");
  const kind =
    /^controlpoints(_homogeneous|_cartesian)?$/i.exec(lines.word("controlpoints")) ??
    lines.fail("expected controlpoints.");
  const count = lines.bounded(productOf(vectors.map(({ size }) => size)), "the control points", 2 * n + 2);
  const rows = tabulate(count, () => tabulate(n + 1, () => lines.number("the control points")));
  const points = rows.map((row) => row.slice(0, n).map((x) => (/cartesian/i.test(kind[0]) ? x : x / row[n])));
  return lines.located(start, `patch ${index}`, () =>
    patchOn(
      vectors,
      points,
      rows.map((row) => row[n]),
    ),
  );
}

function readGlobalForm(lines: Lines, topology: Topology, warnings: string[]): Patch[] {
  const vectors = readKnotVectors(lines);
  // What comes between says how MFEM is to refine the mesh.
  while (!/^(|(unit|auto)?weights)$/.test(lines.peek())) {
    const word = lines.word("weights").toLowerCase();
    if (word === "mesh_elements") lines.fail("this is one part of a parallel mesh. Save the mesh in serial.");
    if (word === "periodic")
      warnings.push('The periodic boundaries of the file are not joined. Use "periodic" conditions.');
  }
  const { count, patches } = numberControlPoints(lines, topology, vectors);
  const weights =
    lines.word("weights").toLowerCase() === "weights" ? tabulate(count, () => lines.number("the weights")) : undefined;
  lines.expect("FiniteElementSpace");
  const [, n, ordering] = ["FiniteElementCollection", "VDim", "Ordering"].map((key) => {
    const [found, value] = lines.line(key).split(/\s*[:#]\s*/);
    return found.toLowerCase() === key.toLowerCase()
      ? Number(value)
      : lines.fail(`expected ${key}, but found "${excerpt(found, 40)}".`);
  });
  if (![1, 2, 3].includes(n) || ![0, 1].includes(ordering))
    lines.fail("expected a VDim from 1 to 3, and an Ordering of 0 or 1.");
  const values = tabulate(lines.bounded(n * count, "the coordinates"), () => lines.number("the control points"));
  return patches.map(({ own, numbers }, index) =>
    lines.located(topology.elements[index].start, `patch ${index}`, () =>
      patchOn(
        own,
        numbers.map((i) => tabulate(n, (k) => values[ordering ? i * n + k : k * count + i])),
        weights && numbers.map((i) => weights[i]),
      ),
    ),
  );
}

function read(file: SourceFile): PatchGeometry {
  const lines = new Lines(file);
  const title = lines.words("the title").join(" ");
  if (!/^MFEM NURBS mesh v1\.[01]( |$)/i.test(title))
    lines.fail(
      `"${excerpt(title)}" cannot be read, only "MFEM NURBS mesh" v1.0 and v1.1. Save a mesh of straight cells in the format of Gmsh.`,
    );
  lines.expect("dimension");
  const dimension = lines.integer("the dimension");
  if (dimension < 1 || dimension > 3) lines.fail("expected a dimension from 1 to 3.");
  const elements = readBoxes(lines, "elements", dimension);
  const boundary = readBoxes(lines, "boundary", dimension - 1);
  lines.expect("edges");
  const edges = tabulate(lines.count("the edges"), () => tabulate(3, () => lines.integer("an edge")));
  lines.expect("vertices");
  const vertexCount = lines.count("the vertices");
  const stray = elements.find(({ vertices }) =>
    vertices.some((vertex, k) => vertex < 0 || vertex >= vertexCount || vertices.indexOf(vertex) < k),
  );
  if (stray) lines.fail(`an element needs different vertices from 0 to ${vertexCount - 1}.`, stray.start);
  const warnings: string[] = [];
  const patches =
    lines.peek() === "patches" && lines.word("patches")
      ? elements.map((_, index) => readPatch(lines, index, dimension))
      : readGlobalForm(lines, { dimension, elements, edges, vertexCount }, warnings);
  if (/^[\d+.-]/.test(lines.peek())) lines.fail("there are more numbers than the knot vectors call for.", lines.at);

  const sides = new Map<string, PatchSide[]>();
  const subdomains = new Map<number, number[]>();
  for (const [index, { attribute, vertices }] of elements.entries()) {
    remembered(subdomains, attribute, () => []).push(index);
    for (let side = 0; side < 2 * dimension; side++)
      remembered(sides, keyOf(sideCorners(vertices, side)), () => []).push({ patch: index, side: side + 1 });
  }
  const lists = [...sides.values()];
  const outer = lists.filter((list) => list.length === 1).flat();
  // Without a list of boundary elements, MFEM gives the whole boundary the attribute 1.
  const boundaries = new Map<number, PatchSide[]>(boundary.length === 0 ? [[1, outer]] : []);
  for (const { attribute, vertices, start } of boundary) {
    const [side] = sides.get(keyOf(vertices)) ?? lines.fail("this boundary element is no side of an element.", start);
    remembered(boundaries, attribute, () => []).push(side);
  }
  return fileGeometry(file.name, patches, {
    format: "mfem",
    warnings,
    boundaries: Object.fromEntries(boundaries),
    subdomains: Object.fromEntries(subdomains),
    declared: { interfaces: lists.flatMap(([a, b]) => (b ? [[a, b] as const] : [])), boundary: outer },
  });
}

export const mfem: Format = { title: "MFEM NURBS", recognises: ({ head }) => /^\s*MFEM\s/i.test(head), read };
