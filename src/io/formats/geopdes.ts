// The text format of GeoPDEs, version 2.1.
import { productOf, tabulate } from "../../base/arrays.js";
import { atPlace } from "../../base/errors.js";
import { type PatchGeometry, patchGeometry, type PatchSide } from "../../geometry/multipatch.js";
import { type Patch, patch } from "../../geometry/patch.js";
import { fileError, notANumber, parseNumber } from "../text.js";

/** The lines of a file that are neither blank nor comments. */
class Lines {
  private readonly lines: { number: number; words: string[] }[];
  private next = 0;

  constructor(
    text: string,
    private readonly name: string,
  ) {
    this.lines = text
      .split("\n")
      .flatMap((line, i) => (/^\s*(#|$)/.test(line) ? [] : [{ number: i + 1, words: line.trim().split(/\s+/) }]));
  }

  get done(): boolean {
    return this.next === this.lines.length;
  }

  /** The file and the line that was read last. */
  get place(): string {
    return `${this.name}, line ${this.lines[this.next - 1].number}`;
  }

  fail(message: string): never {
    throw fileError(this.name, this.lines[this.next - 1]?.number, message);
  }

  words(what: string): string[] {
    return this.done ? this.fail(`the file ends before ${what}. Is it cut short?`) : this.lines[this.next++].words;
  }

  numbers(what: string, count?: number): number[] {
    const numbers = this.words(what).map((word) =>
      Number.isFinite(parseNumber(word)) ? parseNumber(word) : this.fail(`${what}: ${notANumber(word)}`),
    );
    return count === undefined || numbers.length === count
      ? numbers
      : this.fail(`${what}: expected ${count} numbers, but found ${numbers.length}.`);
  }

  counts(what: string, count?: number): number[] {
    const numbers = this.numbers(what, count);
    return numbers.every((n) => Number.isInteger(n) && n >= 0)
      ? numbers
      : this.fail(`${what}: expected whole numbers from 0.`);
  }
}

function readPatch(lines: Lines, index: number, dimension: number, physicalDimension: number): Patch {
  const own = `patch ${index}`;
  if (!/^patch/i.test(lines.words(own)[0])) lines.fail(`expected a line that starts with PATCH.`);
  const { place } = lines;
  const degree = lines.counts(`the degrees of ${own}`, dimension);
  const sizes = lines.counts(`the numbers of control points of ${own}`, dimension);
  const knots = sizes.map((size, k) => lines.numbers(`the knots of ${own}`, size + degree[k] + 1));
  const coordinates = tabulate(physicalDimension, () =>
    lines.numbers(`the control points of ${own}`, productOf(sizes)),
  );
  const weights = lines.numbers(`the weights of ${own}`, productOf(sizes));
  const points = weights.map((weight, i) => coordinates.map((values) => values[i] / weight));
  return atPlace(`${place}: ${own}`, () => patch({ degree, knots, points, weights }));
}

export function readGeopdes(text: string, name: string): PatchGeometry {
  const lines = new Lines(text, name);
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
  return atPlace(name, () =>
    patchGeometry(patches, {
      format: "geopdes",
      boundaries: names,
      declared: { interfaces, boundary: boundaries.flat() },
    }),
  );
}
