import type { MeshData } from "./mesh.js";

/** Collects cells one by one, with the named groups that each is in. Cells in the same groups make a region. */
export class CellList {
  readonly cells: number[] = [];
  readonly numbers: number[] = [];
  readonly start = [0];
  /** The names of the groups of each cell. Cells should share these lists. */
  readonly groups: (readonly string[])[] = [];

  /** Ends the cell whose vertices have been pushed to `cells`. */
  close(number: number, groups: readonly string[]): void {
    this.start.push(this.cells.length);
    this.numbers.push(number);
    this.groups.push(groups);
  }

  data(): Pick<MeshData, "cells" | "cellStart" | "cellNumbers" | "regions" | "subdomains"> {
    const known = new Map<string, number>();
    const subdomains = new Map<string, number[]>();
    const regions = new Int32Array(this.groups.length);
    for (const [c, names] of this.groups.entries()) {
      const key = names === this.groups[c - 1] ? undefined : JSON.stringify(names);
      if (key !== undefined && !known.has(key)) {
        for (const name of names) {
          if (!subdomains.get(name)?.push(known.size)) subdomains.set(name, [known.size]);
        }
        known.set(key, known.size);
      }
      regions[c] = key === undefined ? regions[c - 1] : (known.get(key) as number);
    }
    const cells = new Int32Array(this.cells);
    const cellStart = new Int32Array(this.start);
    const cellNumbers = new Int32Array(this.numbers);
    return { cells, cellStart, cellNumbers, regions, subdomains };
  }

  /** For each name, the vertices of its cells, as `MeshData.parts` takes them. */
  parts(): Map<string, number[]> {
    const parts = new Map<string, number[]>();
    for (const [c, names] of this.groups.entries()) {
      const own = this.cells.slice(this.start[c], this.start[c + 1]);
      for (const name of names) if (!parts.get(name)?.push(...own)) parts.set(name, [...own]);
    }
    return parts;
  }
}
