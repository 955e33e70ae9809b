// The text format of GeoPDEs, version 2.1.
import { productOf, tabulate } from "../../base/arrays.js";
import { atPlace } from "../../base/errors.js";
import { type PatchGeometry, patchGeometry, type PatchSide } from "../../geometry/multipatch.js";
import { type Patch, patch } from "../../geometry/patch.js";
import type { Format, SourceFile } from "../format.js";
import { Lines } from "../lines.js";

function readPatch(lines: Lines, index: number, dimension: number, physicalDimension: number): Patch {
  const own = `patch ${index}`;
  if (!/^patch/i.test(lines.words(own)[0])) lines.fail(`expected a line that starts with PATCH.`);
  const start = lines.last;
  const degree = lines.counts(`the degrees of ${own}`, dimension);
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
  const [dimension, physicalDimension, patchCount = 1, interfaceCount = 0] = header;
  if (
    header.length > 5 ||
    !(dimension >= 1 && dimension <= physicalDimension && physicalDimension <= 3 && patchCount >= 1)
  ) {
    lines.fail(
      "expected the header of format 2.1: the parametric and physical dimensions, and the numbers of patches, interfaces and subdomains.",
    );
  }
  const patches = tabulate(patchCount, (index) => readPatch(lines, index, dimension, physicalDimension));
  const side = (): PatchSide => {
    const [number, which] = lines.counts("a patch and its side", 2);
    if (number < 1 || number > patchCount || which < 1 || which > 2 * dimension)
      lines.fail(`there is no side ${which} of a patch numbered ${number}.`);
    return { patch: number - 1, side: which };
  };
  const [interfaces, boundaries]: [[PatchSide, PatchSide][], PatchSide[][]] = [[], []];
  while (!lines.done) {
    const keyword = lines.words("a record")[0].toUpperCase();
    if (keyword.startsWith("INTERFACE")) {
      interfaces.push([side(), side()]);
      if (dimension > 1) lines.numbers("the orientation of an interface", 2 * dimension - 3);
    } else if (keyword.startsWith("SUBDOMAIN")) lines.counts("the patches of a subdomain");
    else if (keyword.startsWith("BOUNDARY"))
      boundaries.push(tabulate(lines.counts("the number of sides of a boundary", 1)[0], side));
    else lines.fail("expected INTERFACE, SUBDOMAIN or BOUNDARY.");
  }
  if (interfaces.length < interfaceCount)
    lines.fail(
      `the header promises ${interfaceCount} interfaces, but there are ${interfaces.length}. Is the file cut short?`,
    );
  const names = Object.fromEntries(boundaries.map((sides, k) => [k + 1, sides]));
  return atPlace(file.name, () =>
    patchGeometry(patches, {
      format: "geopdes",
      boundaries: names,
      declared: { interfaces, boundary: boundaries.flat() },
    }),
  );
}

export const geopdes: Format = {
  title: "GeoPDEs",
  recognises: ({ head }) => /^[\s\d]+$/.test(head.split(/[#\n]/, 1)[0]),
  read,
};
