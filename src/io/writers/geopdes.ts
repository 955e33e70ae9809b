import { productOf, tabulate } from "../../base/arrays.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { netSizes } from "../../geometry/patch.js";

/** Version 2.1 of the format of GeoPDEs. It numbers records by their order, and takes their titles as free text. */
export function geopdesText(geometry: PatchGeometry): string {
  const { patches, interfaces, parametricDimension: dimension, physicalDimension } = geometry;
  const side = (facet: number) => `${Math.floor(facet / (2 * dimension)) + 1} ${(facet % (2 * dimension)) + 1}`;
  const title = (keyword: string, k: number, name: string) =>
    `${keyword} ${k + 1}${name === `${k + 1}` ? "" : ` ${JSON.stringify(name)}`}`;
  const named = new Set([...geometry.boundaries.values()].flat());
  const rest = geometry.outerFacets.filter((facet) => !named.has(facet));
  const boundaries = [
    ...geometry.boundaries,
    ...(rest.length > 0 && (patches.length > 1 || named.size > 0) ? [["", rest] as const] : []),
  ];
  const subdomains = [...(geometry.subdomains ?? [])].filter(([, list]) => list.length > 0);
  return [
    "# nurbs mesh v.2.1",
    [dimension, physicalDimension, patches.length, interfaces.length, subdomains.length].join(" "),
    ...patches.flatMap((shape, index) => {
      const count = productOf(netSizes(shape));
      const rows = tabulate(physicalDimension + 1, (k) =>
        k < physicalDimension || shape.rational
          ? shape.net.subarray(k * count, (k + 1) * count)
          : new Float64Array(count).fill(1),
      );
      const lines = [
        shape.bases.map(({ degree }) => degree),
        netSizes(shape),
        ...shape.bases.map(({ knots }) => knots),
        ...rows,
      ];
      return [`PATCH ${index + 1}`, ...lines.map((numbers) => numbers.join(" "))];
    }),
    ...interfaces.flatMap(({ facets, directions, reversed }, k) => {
      const flags = [...(dimension === 3 ? [directions[0] !== 0] : []), ...(dimension === 1 ? [false] : reversed)];
      return [`INTERFACE ${k + 1}`, ...facets.map(side), flags.map((flag) => (flag ? -1 : 1)).join(" ")];
    }),
    ...subdomains.flatMap(([name, list], k) => [title("SUBDOMAIN", k, name), list.map((index) => index + 1).join(" ")]),
    ...boundaries.flatMap(([name, facets], k) => [title("BOUNDARY", k, name), facets.length, ...facets.map(side)]),
    "",
  ].join("\n");
}
