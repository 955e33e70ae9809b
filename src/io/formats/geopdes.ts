// The text format of GeoPDEs: versions 0.6, 0.7 and 2.1, and the one that Bembel writes.
import { productOf, tabulate } from "../../base/arrays.js";
import type { PatchGeometry, PatchSide } from "../../geometry/multipatch.js";
import { type Patch, patch } from "../../geometry/patch.js";
import { fileGeometry, type Format, type SourceFile } from "../format.js";
import { parseJson } from "../json.js";
import { Lines } from "../lines.js";

function readPatch(lines: Lines, index: number, dimension: number, physicalDimension: number): Patch {
  const own = `patch ${index}`;
  const title = /^[^\d+.-]/.test(lines.peek()) && lines.line(own) && lines.last;
  const degree = lines.counts(`the degrees of ${own}`, dimension);
  const start = title || lines.last;
  const sizes = lines.counts(`the numbers of control points of ${own}`, dimension);
  const knots = sizes.map((size, k) => lines.numbers(`the knots of ${own}`, size + degree[k] + 1));
  const coordinates = tabulate(physicalDimension, () =>
    lines.numbers(`the control points of ${own}`, productOf(sizes)),
  );
  const weights = lines.numbers(`the weights of ${own}`, productOf(sizes));
  const points = weights.map((weight, i) => coordinates.map((values) => values[i] / weight));
  return lines.located(start, own, () => patch({ degree, knots, points, weights }));
}

function read(file: SourceFile): PatchGeometry {
  const lines = new Lines(file);
  const header = lines.counts("the header");
  // Before version 2, the header has at most 4 numbers and no physical dimension, and patches need no title.
  const version = [...file.text.slice(0, lines.last).matchAll(/nurbs \w+ v\.? *(\d)\.\d/gi)].at(-1)?.[1];
  const stated = version === undefined ? header.length === 3 && lines.peek().startsWith("patch") : version >= "2";
  const modern = header.length >= 5 || (stated && header[1] >= header[0]);
  const [dimension, physicalDimension = dimension, patchCount = 1, interfaceCount = 0, subdomainCount = 0] = modern
    ? header
    : [header[0], ...header];
  if (
    header.length > 5 ||
    !(dimension >= 1 && dimension <= physicalDimension && physicalDimension <= 3 && patchCount >= 1)
  ) {
    lines.fail(
      "expected the header of a GeoPDEs file: the parametric and physical dimensions, and the numbers of patches, interfaces and subdomains.",
    );
  }
  const patches = tabulate(lines.bounded(patchCount, "the patches"), (index) =>
    readPatch(lines, index, dimension, physicalDimension),
  );
  const indexOf = (number: number) =>
    number >= 1 && number <= patchCount ? number - 1 : lines.fail(`there is no patch numbered ${number}.`);
  const side = (): PatchSide => {
    const [number, which] = lines.counts("a patch and its side", 2);
    if (which < 1 || which > 2 * dimension) lines.fail(`there is no side ${which}. They are 1 to ${2 * dimension}.`);
    return { patch: indexOf(number), side: which };
  };
  const interfaces: [PatchSide, PatchSide][] = [];
  const subdomains: [string, number[]][] = [];
  const boundaries: [string, PatchSide[]][] = [];
  while (!lines.done) {
    // The title of a record is free text. Records are numbered by their order, unless the title ends in a quoted name.
    const title = lines.line("a record");
    const quoted = /^\w+\s+\d+\s+(".*")$/.exec(title)?.[1];
    const name = (before: number) =>
      quoted ? `${lines.located(lines.last, "a name", () => parseJson(quoted, "text"))}` : `${before + 1}`;
    const nextInOrder = () => {
      if (interfaces.length < interfaceCount) return "interface";
      return subdomains.length < subdomainCount ? "subdomain" : "boundary";
    };
    const keyword = /^(interface|subdomain|boundary)/i.exec(title)?.[0].toLowerCase() ?? nextInOrder();
    if (/^[\d+.-]/.test(title))
      lines.fail("expected INTERFACE, SUBDOMAIN or BOUNDARY. Check the counts in the header.");
    if (keyword === "interface") {
      interfaces.push([side(), side()]);
      if (/^[\d+-]/.test(lines.peek()) || dimension > 1) lines.numbers("the orientation of an interface");
    } else if (keyword === "subdomain")
      subdomains.push([name(subdomains.length), lines.counts("the patches of a subdomain").map(indexOf)]);
    else boundaries.push([name(boundaries.length), tabulate(lines.count("the sides of a boundary"), side)]);
  }
  if (interfaces.length < interfaceCount)
    lines.fail(
      `the header promises ${interfaceCount} interfaces, but there are ${interfaces.length}. Is the file cut short?`,
    );
  return fileGeometry(file.name, patches, {
    format: "geopdes",
    boundaries: Object.fromEntries(boundaries.filter(([name]) => name !== "")),
    subdomains: Object.fromEntries(subdomains),
    declared: { interfaces, boundary: boundaries.flatMap(([, sides]) => sides) },
  });
}

export const geopdes: Format = {
  title: "GeoPDEs",
  recognises: ({ head }) => /^[\s\d]+$/.test(head.split(/[#\n]/, 1)[0]),
  read,
};
