// Bezier extraction files, as the T-splines plug-in for Rhino writes them: control points, and for each element its
// functions with their Bernstein coefficients.
import { productOf, sumOf, tabulate } from "../../base/arrays.js";
import { excerpt } from "../../base/wording.js";
import { bernsteinBasis, HIGHEST_DEGREE } from "../../geometry/basis.js";
import type { Extraction, PatchGeometry } from "../../geometry/multipatch.js";
import { netSizes, type Patch, patch, sideIndices } from "../../geometry/patch.js";
import { nearSides } from "../../geometry/topology.js";
import { fileGeometry, type Format, type SourceFile } from "../format.js";
import { Lines } from "../lines.js";

const DIMENSIONS: Readonly<Record<string, number>> = { plane: 2, surface: 2, volume: 3 };
const SIDES = ["left", "right", "bottom", "top"];

type Element = Extraction["elements"][number] & { readonly shape: Patch };

function indexBelow(lines: Lines, count: number, what: string): number {
  const index = lines.integer(what);
  return index >= 0 && index < count
    ? index
    : lines.fail(`there is no ${what} ${index}. They count from 0 to ${count - 1}.`);
}

/** Nodes are x, y, z and the weight. Each function is its row times its weight, over the sum of all those. */
function readElement(lines: Lines, nodes: readonly number[][], dimension: number, index: number): Element {
  lines.expect("belem");
  const start = lines.last;
  const count = lines.count("the number of functions");
  const degrees = tabulate(dimension, () => lines.integer("a degree"));
  if (count < 1 || degrees.some((degree) => degree < 1 || degree > HIGHEST_DEGREE))
    lines.fail(`element ${index} needs at least one function, and degrees from 1 to ${HIGHEST_DEGREE}.`);
  const locals = productOf(degrees.map((degree) => degree + 1));
  const dofs = Int32Array.from(tabulate(count, () => indexBelow(lines, nodes.length, "node")));
  const values = new Float64Array(lines.bounded(count * locals, "extraction coefficients")).map(
    (_, i) => lines.number("an extraction coefficient") * nodes[dofs[Math.floor(i / locals)]][3],
  );
  const combined = (a: number, valueOf: (node: number[]) => number) =>
    sumOf(Array.from(dofs, (dof, i) => values[i * locals + a] * valueOf(nodes[dof])));
  const weights = tabulate(locals, (a) => combined(a, () => 1));
  const points = weights.map((weight, a) => tabulate(3, (k) => combined(a, (node) => node[k]) / weight));
  const knots = degrees.map((degree) => [...bernsteinBasis(degree).knots]);
  const shape = lines.located(start, `element ${index}`, () => patch({ degree: degrees, knots, points, weights }));
  return { shape, dofs, values: shape.rational ? values : values.map((value) => value / weights[0]) };
}

/** The sides on which only functions of a set of nodes live. */
function sidesWithin(elements: readonly Element[], nodes: ReadonlySet<number>): { patch: number; side: number }[] {
  return elements.flatMap(({ shape, dofs, values }, index) =>
    tabulate(2 * shape.bases.length, (side) => ({ patch: index, side: side + 1 })).filter(({ side }) =>
      sideIndices(netSizes(shape), side - 1).every((a) =>
        dofs.every((dof, i) => nodes.has(dof) || Math.abs(values[(i * values.length) / dofs.length + a]) < 1e-12),
      ),
    ),
  );
}

function readSets(lines: Lines, elements: readonly Element[], nodes: number, dimension: number) {
  const boundaries = new Map<string, { patch: number; side: number }[]>();
  const subdomains = new Map<string, number[]>();
  const warnings: string[] = [];
  while (lines.peek() === "set") {
    lines.expect("set");
    const count = lines.count("the size of a set");
    const kind = lines.word("the kind of a set").toLowerCase();
    const name = lines.word("the name of a set");
    const element = () => indexBelow(lines, elements.length, "element");
    if (kind === "node")
      boundaries.set(name, sidesWithin(elements, new Set(tabulate(count, () => indexBelow(lines, nodes, "node")))));
    else if (kind.startsWith("elem")) subdomains.set(name, tabulate(count, element));
    else if (kind !== "side")
      lines.fail(`expected a set of the kind node, side or elem, but found "${excerpt(kind)}".`);
    else if (dimension === 3) {
      tabulate(2 * count, () => lines.word("a side"));
      warnings.push(`The side set ${name} is left out, as the sides of volumes are not read. Name them with "where".`);
    } else {
      const side = () =>
        SIDES.indexOf(lines.word("a side").toLowerCase()) + 1 || lines.fail("expected LEFT, RIGHT, BOTTOM or TOP.");
      boundaries.set(
        name,
        tabulate(count, () => ({ patch: element(), side: side() })),
      );
    }
  }
  // What may follow is a partition for parallel solvers.
  if (!["", "domain"].includes(lines.peek()))
    lines.fail(
      `expected "set" or the end after ${elements.length} elements, but found "${excerpt(lines.word("a word"))}".`,
    );
  return { boundaries: Object.fromEntries(boundaries), subdomains: Object.fromEntries(subdomains), warnings };
}

function read(file: SourceFile): PatchGeometry {
  const lines = new Lines(file);
  lines.expect("type");
  const type = lines.word("the type").toLowerCase();
  if (!Object.hasOwn(DIMENSIONS, type))
    lines.fail(`the type "${excerpt(type)}" cannot be read. Export a plane, a surface or a volume.`);
  const dimension = DIMENSIONS[type];
  lines.expect("nodeN");
  const nodeCount = lines.count("nodeN");
  lines.expect("elemN");
  const elementCount = lines.count("elemN");
  const nodes = tabulate(nodeCount, () => {
    lines.expect("node");
    return tabulate(4, () => lines.number("a coordinate or weight"));
  });
  const elements = tabulate(elementCount, (index) => readElement(lines, nodes, dimension, index));
  const apart = fileGeometry(
    file.name,
    elements.map(({ shape }) => shape),
    { format: "iga", ...readSets(lines, elements, nodeCount, dimension) },
  );

  const open = apart.outerFacets.filter((facet) => !apart.collapsedFacets.has(facet));
  const seams = nearSides(open.map((facet) => apart.sides[facet])).flatMap(({ facets: [a, b], width }) =>
    width > 0 ? [] : [[a, b] as const],
  );
  const inner = new Set(seams.flat());
  const outer = (facets: readonly number[]) => facets.filter((facet) => !inner.has(facet));
  const geometry = {
    ...apart,
    outerFacets: outer(apart.outerFacets),
    boundaries: new Map([...apart.boundaries].map(([name, facets]) => [name, outer(facets)])),
    warnings: apart.warnings.filter((warning) => !warning.startsWith("Some sides touch")),
  };
  // Nodes that no element uses get no function.
  const numbers = new Map(
    [...new Set(elements.flatMap(({ dofs }) => [...dofs]))].sort((a, b) => a - b).map((node, k) => [node, k]),
  );
  const renumbered = elements.map(({ dofs, values }) => ({
    dofs: dofs.map((node) => numbers.get(node) as number),
    values,
  }));
  return { ...geometry, extraction: { size: numbers.size, elements: renumbered, seams } };
}

export const iga: Format = {
  title: "Bezier extraction (.iga)",
  recognises: ({ head }) => /^\s*type\s+(plane|surface|thickened_surface|volume)\s/i.test(head),
  read,
};
