import { sequence } from "./arrays.js";

/** Classes of the numbers below a count, each represented by its smallest member. */
export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(count: number) {
    this.parent = sequence(count);
  }

  find(item: number): number {
    const { parent } = this;
    while (parent[item] !== item) item = parent[item] = parent[parent[item]];
    return item;
  }

  join(a: number, b: number): void {
    const first = this.find(a);
    const second = this.find(b);
    this.parent[Math.max(first, second)] = Math.min(first, second);
  }

  /** Numbers the classes from 0, in the order of their smallest members. */
  classes(): { count: number; classOf: Int32Array } {
    const classOf = new Int32Array(this.parent.length);
    let count = 0;
    for (let item = 0; item < classOf.length; item++) {
      const root = this.find(item);
      classOf[item] = root === item ? count++ : classOf[root];
    }
    return { count, classOf };
  }
}
