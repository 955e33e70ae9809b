import { withRoom } from "../../base/arrays.js";

/** Numbers pairs of vertices in the order in which they are first met. Each vertex has a chain of those with higher partners. */
export class EdgeTable {
  count = 0;
  private ends: Int32Array;
  private next: Int32Array;
  /** One more than the first pair of each chain. */
  private heads: Int32Array;

  constructor(vertices: number, expected: number) {
    this.heads = new Int32Array(vertices);
    this.ends = new Int32Array(2 * Math.ceil(expected));
    this.next = new Int32Array(Math.ceil(expected));
  }

  /** The number of a pair, or -1. */
  find(a: number, b: number): number {
    const { heads, ends, next } = this;
    const low = a < b ? a : b;
    const high = a + b - low;
    let edge = low < heads.length ? heads[low] - 1 : -1;
    while (edge >= 0 && ends[2 * edge + 1] !== high) edge = next[edge];
    return edge;
  }

  /** The number of a pair, which is added if it is new. */
  number(a: number, b: number): number {
    const known = this.find(a, b);
    if (known >= 0) return known;
    const edge = this.count++;
    const low = a < b ? a : b;
    if (low >= this.heads.length) this.heads = withRoom(this.heads, low + 1);
    if (edge >= this.next.length) {
      this.next = withRoom(this.next, edge + 1);
      this.ends = withRoom(this.ends, 2 * this.next.length);
    }
    this.ends[2 * edge] = low;
    this.ends[2 * edge + 1] = a + b - low;
    this.next[edge] = this.heads[low] - 1;
    this.heads[low] = edge + 1;
    return edge;
  }

  /** The two vertices of each pair, the lower first. */
  pairs(): Int32Array {
    return this.ends.slice(0, 2 * this.count);
  }
}
