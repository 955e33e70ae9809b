// Tagged bisection (Maubach 1995). Any mesh whose cells agree on an order of their vertices can start it: every face
// is then cut alike from both sides, and d rounds halve every edge, so the closure ends.
import { largest, sequence, tabulate, withRoom } from "../../base/arrays.js";
import { distance } from "../../linalg/small.js";
import { EdgeTable } from "./edges.js";
import { BoundaryList, cellCount, pointOf, reordered, requireCells, type SimplexMesh, vertexCount } from "./mesh.js";
import { refinedFrom } from "./midpoints.js";

/** The label of a face that is inside the domain, and so on no facet. */
const INNER = -(2 ** 31);

/** Cells of this level are too small for floating-point numbers to split. */
export function deepestLevel({ dimension }: SimplexMesh): number {
  return 36 * dimension;
}

/** Triangles may start from any edge, and their longest gives the best shapes. */
function withLongestEdges(mesh: SimplexMesh): SimplexMesh {
  return reordered(mesh, (vertices) => {
    const [a, b, c] = tabulate(3, (i) => pointOf(mesh, vertices[i]));
    const lengths = [distance(a, c) * (1 + 1e-9), distance(a, b), distance(b, c)];
    return [
      [0, 1, 2],
      [0, 2, 1],
      [1, 0, 2],
    ][lengths.indexOf(largest(lengths))];
  });
}

/** The cells while they are cut. The first child takes the place of its parent, and the second goes to the end. */
class Cutting {
  count: number;
  cells: Int32Array;
  /** The facet that each face is on. */
  labels: Int32Array;
  tags: Uint8Array;
  levels: Uint8Array;
  /** The cell of the given mesh that each lies in. */
  roots: Int32Array;
  /** For each vertex, the last pass in which one of its edges was halved. */
  touched: Int32Array;
  pass = 1;
  readonly halved: EdgeTable;
  private readonly corners: number;
  private readonly vertices: number;

  constructor(mesh: SimplexMesh) {
    this.count = cellCount(mesh);
    this.corners = mesh.dimension + 1;
    this.vertices = vertexCount(mesh);
    this.cells = mesh.cells.slice();
    this.labels = new Int32Array(mesh.cells.length).fill(INNER);
    for (const [i, face] of mesh.boundary.faces.entries()) this.labels[face] = mesh.boundary.facets[i];
    this.tags = mesh.tags?.slice() ?? new Uint8Array(this.count).fill(mesh.dimension);
    this.levels = mesh.levels?.slice() ?? new Uint8Array(this.count);
    this.roots = sequence(this.count);
    this.touched = new Int32Array(this.vertices);
    this.halved = new EdgeTable(this.vertices, 64);
  }

  private makeRoom(): void {
    requireCells(this.count, this.corners - 1);
    this.roots = withRoom(this.roots, this.count);
    const room = this.roots.length;
    this.tags = withRoom(this.tags, room);
    this.levels = withRoom(this.levels, room);
    [this.cells, this.labels] = [this.cells, this.labels].map((array) => withRoom(array, room * this.corners));
  }

  /** With the midpoint z of x0 and xk, the children are (x0 .. x(k-1), z, x(k+1) ..) and (x1 .. xk, z, x(k+1) ..). */
  bisect(cell: number): void {
    const twin = this.count++;
    if (twin >= this.roots.length) this.makeRoom();
    const { cells, labels, tags, corners, halved } = this;
    const own = cell * corners;
    const other = twin * corners;
    const k = tags[cell];
    const before = halved.count;
    const middle = this.vertices + halved.number(cells[own], cells[own + k]);
    if (halved.count > before) {
      this.touched = withRoom(this.touched, middle + 1);
      this.touched[cells[own]] = this.touched[cells[own + k]] = this.pass;
    }
    for (let i = 0; i < corners; i++) {
      // The first k + 1 vertices turn by one place.
      const from = own + (i <= k ? (i + 1) % (k + 1) : i);
      cells[other + i] = cells[from];
      labels[other + i] = labels[from];
    }
    cells[own + k] = cells[other + k] = middle;
    labels[own] = labels[other + k - 1] = INNER;
    tags[cell] = tags[twin] = k > 1 ? k - 1 : corners - 1;
    this.levels[twin] = this.levels[cell] = Math.min(255, this.levels[cell] + 1);
    this.roots[twin] = this.roots[cell];
  }

  /** Whether an edge of a cell has a midpoint. Only vertices that were touched from the pass `since` on are looked at. */
  hangs(cell: number, since: number): boolean {
    const { cells, touched, corners } = this;
    for (let i = cell * corners, end = i + corners; i < end; i++) {
      if (touched[cells[i]] < since) continue;
      for (let j = i + 1; j < end; j++)
        if (touched[cells[j]] >= since && this.halved.find(cells[i], cells[j]) >= 0) return true;
    }
    return false;
  }
}

/** Bisects the marked cells once, and others as often as keeps the mesh conforming. */
export function bisected(coarse: SimplexMesh, marked: ArrayLike<number>): SimplexMesh {
  const mesh = coarse.dimension === 2 && !coarse.tags ? withLongestEdges(coarse) : coarse;
  const corners = mesh.dimension + 1;
  const roots = cellCount(mesh);
  const vertices = vertexCount(mesh);
  const work = new Cutting(mesh);
  for (const cell of new Set(Array.from(marked))) work.bisect(cell);
  for (let before = 0; work.count > before; work.pass++) {
    before = work.count;
    for (let cell = 0; cell < work.count; cell++) {
      const recent = cell < before ? Math.max(1, work.pass - 1) : 1;
      for (let since = recent; work.hangs(cell, since); since = 1) work.bisect(cell);
    }
  }

  // Children follow each other in the order of their roots.
  const firstChild = new Int32Array(roots + 1);
  for (let cell = 0; cell < work.count; cell++) firstChild[work.roots[cell] + 1]++;
  for (let root = 0; root < roots; root++) firstChild[root + 1] += firstChild[root];
  const next = firstChild.slice();
  const cells = new Int32Array(work.count * corners);
  const boundary = new BoundaryList();
  const tags = new Uint8Array(work.count);
  const levels = new Uint8Array(work.count);
  for (let cell = 0; cell < work.count; cell++) {
    const place = next[work.roots[cell]]++;
    tags[place] = work.tags[cell];
    levels[place] = work.levels[cell];
    for (let i = 0; i < corners; i++) {
      cells[place * corners + i] = work.cells[cell * corners + i];
      if (work.labels[cell * corners + i] !== INNER) boundary.add(place * corners + i, work.labels[cell * corners + i]);
    }
  }
  const parents = new Int32Array(2 * (vertices + work.halved.count));
  for (let i = 0; i < 2 * vertices; i++) parents[i] = i >> 1;
  parents.set(work.halved.pairs(), 2 * vertices);
  return {
    ...refinedFrom({ mesh, parents, firstChild }, cells),
    origin: { mesh: coarse, parents, firstChild },
    boundary: boundary.finish(),
    tags,
    levels,
  };
}
