// Which facets of the cells of a mesh have the same vertices.

export interface Cells {
  /** Simplices of one dimension, or polygons, whose vertices go round. */
  readonly cellType: "simplex" | "polygon";
  /** Cell c has the vertices `cells[cellStart[c]]` up to `cells[cellStart[c + 1]]`. */
  readonly cellStart: Int32Array;
  readonly cells: Int32Array;
}

export const NO_NEIGHBOUR = -1;
export const MANY_NEIGHBOURS = -2;

export function cellOfFacet({ cellType, cellStart }: Cells, facet: number): number {
  if (cellType === "simplex") return Math.floor(facet / cellStart[1]);
  let low = 0;
  let high = cellStart.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (cellStart[middle] <= facet) low = middle;
    else high = middle;
  }
  return low;
}

/** The vertices of a facet, in the cyclic order that they have in their cell. */
export function facetVertices(mesh: Cells, facet: number, cell = cellOfFacet(mesh, facet)): number[] {
  const first = mesh.cellStart[cell];
  const size = mesh.cellStart[cell + 1] - first;
  const found: number[] = [];
  for (let k = Number(mesh.cellType === "simplex"), end = k ? size : 2; k < end; k++)
    found.push(mesh.cells[first + ((facet - first + k) % size)]);
  return found;
}

/** A hash table of facets by their vertices, with open addressing. */
export class FacetTable {
  /** For each facet the one that faces it, `NO_NEIGHBOUR` or `MANY_NEIGHBOURS`. */
  readonly neighbours: Int32Array;
  /** The number of places where more than two cells meet. */
  crowded = 0;
  /** The vertices of each facet, in ascending order. */
  private readonly keys: Int32Array;
  private readonly slots: Int32Array;

  constructor(
    mesh: Cells,
    private readonly width: number,
  ) {
    const count = mesh.cells.length;
    const neighbours = (this.neighbours = new Int32Array(count).fill(NO_NEIGHBOUR));
    this.keys = new Int32Array((count + 1) * width);
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(1.5 * count))).fill(-1);
    for (let facet = 0, cell = 0; facet < count; facet++) {
      if (facet === mesh.cellStart[cell + 1]) cell++;
      const slot = this.slotOf(facet, facetVertices(mesh, facet, cell));
      const first = this.slots[slot];
      if (first < 0) this.slots[slot] = facet;
      else if (neighbours[first] === NO_NEIGHBOUR) {
        neighbours[first] = facet;
        neighbours[facet] = first;
      } else {
        if (neighbours[first] >= 0) {
          neighbours[neighbours[first]] = MANY_NEIGHBOURS;
          this.crowded++;
        }
        neighbours[first] = neighbours[facet] = MANY_NEIGHBOURS;
      }
    }
  }

  /** Stores the key of a facet, and finds the slot that holds that key or is free for it. */
  private slotOf(facet: number, vertices: readonly number[]): number {
    const { keys, slots, width } = this;
    const own = facet * width;
    for (let k = 0; k < width; k++) {
      let at = own + k;
      for (; at > own && keys[at - 1] > vertices[k]; at--) keys[at] = keys[at - 1];
      keys[at] = vertices[k];
    }
    let hash = 0;
    for (let k = 0; k < width; k++) hash = Math.imul(hash ^ (hash >>> 15) ^ keys[own + k], 0x9e3779b1);
    for (let slot = hash ^ (hash >>> 16); ; slot++) {
      const other = slots[(slot &= slots.length - 1)];
      let k = 0;
      while (other >= 0 && k < width && keys[other * width + k] === keys[own + k]) k++;
      if (other < 0 || k === width) return slot;
    }
  }

  /** The first facet with these vertices, or -1. */
  find(vertices: readonly number[]): number {
    return this.slots[this.slotOf(this.neighbours.length, vertices)];
  }
}

/**
 * For each polygon 1, or -1 if it must be turned to agree with the first of its connected piece. Where no turning
 * makes all agree, `clash` has two neighbours that do not.
 */
export function orientingSigns(mesh: Cells, neighbours: Int32Array): { signs: Int8Array; clash?: [number, number] } {
  const { cells, cellStart } = mesh;
  const signs = new Int8Array(cellStart.length - 1);
  let clash: [number, number] | undefined;
  for (let seed = 0; seed < signs.length; seed++) {
    if (signs[seed] !== 0) continue;
    signs[seed] = 1;
    for (const stack = [seed]; stack.length > 0;) {
      const cell = stack.pop() as number;
      for (let facet = cellStart[cell]; facet < cellStart[cell + 1]; facet++) {
        if (neighbours[facet] < 0) continue;
        const other = cellOfFacet(mesh, neighbours[facet]);
        const sign = cells[facet] === cells[neighbours[facet]] ? -signs[cell] : signs[cell];
        if (signs[other] === -sign) clash ??= [cell, other];
        if (signs[other] !== 0) continue;
        signs[other] = sign;
        stack.push(other);
      }
    }
  }
  return { signs, clash };
}
