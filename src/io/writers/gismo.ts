import { tabulate } from "../../base/arrays.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { type Patch, patchData } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";
import { escapeXml } from "../xml.js";

function geometryElement(shape: Patch, id: number): string {
  const { degree, knots, points, weights } = patchData(shape);
  const [prefix, suffix] = degree.length > 1 ? ["Tensor", degree.length] : ["", ""];
  const basis = (type: string, content: string[], index = "") => [
    `<Basis type="${type}"${index}>`,
    ...content.map((line) => `  ${line}`),
    "</Basis>",
  ];
  const factors = knots.flatMap((vector, k) =>
    basis(
      "BSplineBasis",
      [`<KnotVector degree="${degree[k]}">${vector.join(" ")}</KnotVector>`],
      prefix && ` index="${k}"`,
    ),
  );
  const polynomial = prefix ? basis(`TensorBSplineBasis${suffix}`, factors) : factors;
  const whole = weights
    ? basis(`${prefix}NurbsBasis${suffix}`, [...polynomial, `<weights>${weights.join(" ")}</weights>`])
    : polynomial;
  const content = [
    ...whole,
    `<coefs geoDim="${shape.physicalDimension}">`,
    ...points.map((point) => `  ${point.join(" ")}`),
    "</coefs>",
  ];
  return `  <Geometry type="${prefix}${weights ? "Nurbs" : "BSpline"}${suffix}" id="${id}">\n    ${content.join("\n    ")}\n  </Geometry>`;
}

/** For each direction of the first patch, the one of the second that it becomes, and then whether it keeps its sense. */
function directionMap({ facets, directions, reversed }: Interface, dimension: number): number[] {
  const [own, other] = facets.map((facet) => facet % (2 * dimension));
  const within = (k: number) => k - Number(k > own >> 1);
  return [
    ...tabulate(dimension, (k) =>
      k === own >> 1 ? other >> 1 : directions[within(k)] + Number(directions[within(k)] >= other >> 1),
    ),
    ...tabulate(dimension, (k) => Number(k === own >> 1 ? (own & 1) !== (other & 1) : !reversed[within(k)])),
  ];
}

/** The XML of G+Smo, with the topology and the names of the boundary. */
export function gismoText({
  patches,
  interfaces,
  boundaries,
  outerFacets,
  parametricDimension: dimension,
}: PatchGeometry): string {
  const side = (facet: number) => `${Math.floor(facet / (2 * dimension))} ${(facet % (2 * dimension)) + 1}`;
  const list = (tag: string, rows: string[], attributes = "") =>
    rows.length > 0 ? [`    <${tag}${attributes}>\n      ${rows.join("\n      ")}\n    </${tag}>`] : [];
  const named = new Set([...boundaries.values()].flat());
  return [
    '<?xml version="1.0" encoding="UTF-8"?>\n<xml>',
    ...patches.map(geometryElement),
    `  <MultiPatch parDim="${dimension}" id="${patches.length}">`,
    `    <patches type="id_range">0 ${patches.length - 1}</patches>`,
    ...list(
      "interfaces",
      interfaces.map((joint) => [...joint.facets.map(side), ...directionMap(joint, dimension)].join(" ")),
    ),
    ...[...boundaries].flatMap(([name, facets]) => list("boundary", facets.map(side), ` name="${escapeXml(name)}"`)),
    ...list("boundary", outerFacets.filter((facet) => !named.has(facet)).map(side)),
    "  </MultiPatch>\n</xml>\n",
  ].join("\n");
}
