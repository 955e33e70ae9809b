// The numbers, nodes and element types of a Gmsh file.
import type { Lines } from "../lines.js";

/** The codes of each shape, and the number of nodes that each code has. The corners come first. */
const SHAPES = [
  { dimension: 0, corners: 1, nodes: { 15: 1 } },
  { dimension: 1, corners: 2, nodes: { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6 } },
  { dimension: 2, corners: 3, nodes: { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21 } },
  { dimension: 2, corners: 4, nodes: { 3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36 } },
  { dimension: 3, corners: 4, nodes: { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56 } },
];

export const ELEMENT_TYPES = new Map(
  SHAPES.flatMap((shape) =>
    Object.entries(shape.nodes).map(([code, nodes]) => [Number(code), { ...shape, nodes: nodes as number }]),
  ),
);

/** Reads the types `int`, `size_t` and `double`, from words or from bytes. */
export interface Numbers {
  readonly binary: boolean;
  /** Goes to the start of the data, on the next line. */
  readonly begin: () => void;
  readonly int: (what: string) => number;
  readonly size: (what: string) => number;
  readonly real: (what: string) => number;
}

export function textNumbers(lines: Lines): Numbers {
  const int = (what: string) => lines.integer(what);
  return { binary: false, begin: () => undefined, int, size: int, real: (what) => lines.number(what) };
}

/** `lines` has one character for each byte, and stands before the 1 that shows the byte order. */
export function binaryNumbers(lines: Lines, bytes: Uint8Array, width: number): Numbers {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const take = (length: number, what: string) => {
    lines.last = lines.at;
    if ((lines.at += length) > bytes.length) lines.fail(`the file ends before ${what}. Is it cut short?`);
    return lines.last;
  };
  const begin = () => void (lines.at = lines.text.indexOf("\n", lines.at) + 1 || bytes.length);
  begin();
  const mark = take(4, "the byte order");
  const little = view.getInt32(mark, true) === 1;
  if (view.getInt32(mark, little) !== 1 || (width !== 4 && width !== 8))
    lines.fail("the binary header is damaged. Was the file changed by a text editor?");
  return {
    binary: true,
    begin,
    int: (what) => view.getInt32(take(4, what), little),
    size(what) {
      const at = take(width, what);
      if (width === 4) return view.getUint32(at, little);
      return view.getUint32(little ? at : at + 4, little) + 2 ** 32 * view.getUint32(little ? at + 4 : at, little);
    },
    real(what) {
      const value = view.getFloat64(take(8, what), little);
      return Number.isFinite(value) ? value : lines.fail(`${what}: a coordinate is not finite.`);
    },
  };
}

/** The nodes in the order of the file, by their tags, which need not be dense. */
export class NodeTable {
  readonly tags: number[] = [];
  readonly coordinates: number[] = [];
  /** Engines store it as a plain array while the tags are dense, and as a hash table otherwise. */
  private readonly indices: (number | undefined)[] = [];

  add(tag: number, lines: Lines): void {
    if (tag < 0 || tag >= 2 ** 31 || this.indices[tag] !== undefined)
      lines.fail(`the node ${tag} stands twice, or its number is out of range.`);
    this.indices[tag] = this.tags.push(tag) - 1;
  }

  indexOf(tag: number): number | undefined {
    return this.indices[tag];
  }
}
