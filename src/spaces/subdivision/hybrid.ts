// The hybrid mesh, kept as the quads of positive area alone. The strips of no width along marked edges and the ring along the
// boundary show only in the control points, which are corners of faces, merged across the edges that are not marked.
import { DisjointSets } from "../../base/disjointSets.js";
import { type Faces, next, previous, quartered, valencesOf } from "./faces.js";

export interface Hybrid {
  readonly faces: Faces;
  /** For each half-edge: its knot interval, up to a common factor, and whether it is on a line from an extraordinary vertex. */
  readonly intervals: Float64Array;
  readonly marked: Uint8Array;
  /** For each extraordinary vertex, its half-edges in turn. */
  readonly spokes: ReadonlyMap<number, readonly number[]>;
  /** The number of control points. */
  readonly size: number;
  /** The control point at each corner. */
  readonly inner: Int32Array;
  /** For a half-edge on the boundary: the control points of the ring at its start and its end, and at the domain's corner if it starts at one. */
  readonly outer: ReadonlyMap<number, readonly number[]>;
}

function spokesOf(faces: Faces): Map<number, number[]> {
  const [valences, rims] = valencesOf(faces);
  const spokes = new Map<number, number[]>();
  for (let first = 0; first < faces.corners.length; first++) {
    const vertex = faces.corners[first];
    if (valences[vertex] === 4 || rims[vertex] > 0 || spokes.has(vertex)) continue;
    const list = [first];
    for (let h = faces.twins[previous(first)]; h !== first; h = faces.twins[previous(h)]) list.push(h);
    spokes.set(vertex, list);
  }
  return spokes;
}

export function hybridOf(faces: Faces, intervals: Float64Array): Hybrid {
  const { corners, twins } = faces;
  const spokes = spokesOf(faces);
  const [, rims] = valencesOf(faces);
  const marked = new Uint8Array(corners.length);
  for (const first of [...spokes.values()].flat()) {
    for (let h = first; !marked[h]; h = next(twins[next(h)])) {
      marked[h] = marked[twins[h]] = 1;
      if (rims[corners[next(h)]] > 0 || spokes.has(corners[next(h)])) break;
    }
  }
  const rim = new Map<number, number>();
  for (let h = 0; h < twins.length; h++) if (twins[h] < 0) rim.set(h, corners.length + 2 * rim.size);
  const sets = new DisjointSets(corners.length + 2 * rim.size);
  for (let h = 0; h < twins.length; h++) {
    if (twins[h] < 0 || marked[h]) continue;
    sets.join(h, next(twins[h]));
    if (twins[previous(h)] < 0) sets.join((rim.get(previous(h)) as number) + 1, rim.get(next(twins[h])) as number);
  }
  const { classOf, count } = sets.classes();
  let size = count;
  const outer = new Map(
    [...rim].map(([h, at]) => [h, [classOf[at], classOf[at + 1], twins[previous(h)] < 0 ? size++ : -1]]),
  );
  return { faces, intervals, marked, spokes, size, inner: classOf, outer };
}

/** Each element cut in four, so that element h lies at corner h. */
export function refinedHybrid({ faces, intervals }: Hybrid): Hybrid {
  return hybridOf(
    quartered(faces),
    new Float64Array(4 * intervals.length).map((_, k) => intervals[k & 1 ? previous(k >> 2) : k >> 2]),
  );
}

/** The two intervals that follow outside a half-edge, the nearer first. */
function beyond({ faces: { twins }, intervals, marked }: Hybrid, h: number): [number, number] {
  if (twins[h] < 0) return [0, 0];
  const depth = intervals[next(twins[h])];
  const far = twins[h] ^ 2;
  if (marked[h]) return [0, depth];
  return [depth, twins[far] < 0 || marked[far] ? 0 : intervals[next(twins[far])]];
}

/** The five intervals along a half-edge, its own in the middle, over that one. */
export function intervalsAlong(mesh: Hybrid, h: number): number[] {
  const [near, far] = beyond(mesh, previous(h));
  const [after, last] = beyond(mesh, next(h));
  const own = mesh.intervals[h];
  return [far / own, near / own, 1, after / own, last / own];
}

/** The control point that lies across a half-edge from one of its ends. With `onward`, that across the edge which is met there too. */
function across(mesh: Hybrid, h: number, end: number, onward: boolean): number {
  const twin = mesh.faces.twins[h];
  if (twin < 0) return (mesh.outer.get(h) as number[])[end];
  const side = end ? previous(twin) : next(twin);
  const at = mesh.marked[h] ? end : 1 - end;
  return onward ? across(mesh, side, at, false) : mesh.inner[at ? next(side) : side];
}

/** For each corner in turn: its place among 4 x 4, and those across the edge that leaves it and across the edge that arrives. */
const PLACES = [
  [5, 1, 4],
  [6, 7, 2],
  [10, 14, 11],
  [9, 8, 13],
];

/** The 4 x 4 control points of the element whose first direction runs along h. The one beyond an extraordinary corner is -1. */
export function stencilAt(mesh: Hybrid, first: number, stencil: Int32Array = new Int32Array(16)): Int32Array {
  const { twins, corners } = mesh.faces;
  for (let c = 0, h = first; c < 4; c++, h = next(h)) {
    const places = PLACES[c];
    const back = previous(h);
    stencil[places[0]] = mesh.inner[h];
    stencil[places[1]] = across(mesh, h, 0, false);
    stencil[places[2]] = across(mesh, back, 1, false);
    const diagonal = places[1] + places[2] - places[0];
    if (mesh.marked[h] && mesh.spokes.has(corners[h])) stencil[diagonal] = -1;
    else if (twins[h] >= 0) stencil[diagonal] = across(mesh, h, 0, true);
    else stencil[diagonal] = twins[back] >= 0 ? across(mesh, back, 1, true) : (mesh.outer.get(h) as number[])[2];
  }
  return stencil;
}

/**
 * Along a half-edge, the share of the way at which its two control points lie. At the boundary the ring takes the place of the
 * vertex, which moves in by a third, and at a marked edge the knot is doubled.
 */
function sharesAlong({ faces: { twins }, intervals, marked }: Hybrid, h: number): number[] {
  const sides = [previous(h), next(h)];
  const own = intervals[h];
  const depths = sides.map((side) => (twins[side] < 0 ? 0 : intervals[next(twins[side])]));
  const ringed = sides.map((side) => (twins[side] < 0 ? 1 / 3 : 0));
  const moved = sides.map(
    (side, k) =>
      ringed[k] + (marked[side] ? ((1 - ringed[0] - ringed[1]) * depths[k]) / (depths[0] + own + depths[1]) : 0),
  );
  return [0, moved[0], 1 - moved[1], 1];
}

/** The control points for given vertices. Both hold one coordinate of all after the other. */
export function controlPointsOf(mesh: Hybrid, points: Float64Array): Float64Array {
  const { corners, twins, vertexCount } = mesh.faces;
  const net = new Float64Array((points.length / vertexCount) * mesh.size);
  for (let h = 0; h < corners.length; h += 4) {
    const us = sharesAlong(mesh, h);
    const vs = sharesAlong(mesh, h + 1);
    const stencil = stencilAt(mesh, h);
    for (let j = Number(twins[h] >= 0); j <= 3 - Number(twins[h + 2] >= 0); j++) {
      for (let i = Number(twins[h + 3] >= 0); i <= 3 - Number(twins[h + 1] >= 0); i++) {
        for (let k = 0; k * vertexCount < points.length; k++) {
          const [a, b, c, d] = [0, 1, 2, 3].map((corner) => points[k * vertexCount + corners[h + corner]]);
          net[k * mesh.size + stencil[i + 4 * j]] = (1 - vs[j]) * (a + us[i] * (b - a)) + vs[j] * (d + us[i] * (c - d));
        }
      }
    }
  }
  return net;
}
