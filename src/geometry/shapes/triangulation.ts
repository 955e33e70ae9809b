import Constrainautor from "@kninnug/constrainautor";
import Delaunator from "delaunator";
import { tabulate } from "../../base/arrays.js";
import { boxAround, diameterOf, type Point } from "../box.js";
import { demand } from "../checks.js";

interface Triangulation {
  /** The corners of the outline, then those of each hole. */
  readonly vertices: readonly Point[];
  /** Anticlockwise. */
  readonly triangles: readonly (readonly number[])[];
  /** Each edge of the polygon, with the names of the boundary parts that it belongs to. */
  readonly edges: readonly { readonly ends: readonly [number, number]; readonly names: readonly string[] }[];
}

/** Twice the signed area of a triangle. */
export function turn(a: Point, b: Point, c: Point): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

function encloses(ring: readonly Point[], point: Point): boolean {
  const crossings = ring.filter((a, i) => {
    const b = ring[(i + 1) % ring.length];
    return a[1] > point[1] !== b[1] > point[1] && turn(a, b, point) > 0 === b[1] > a[1];
  });
  return crossings.length % 2 === 1;
}

function segmentsMeet(a: Point, b: Point, c: Point, d: Point): boolean {
  const overlap = (k: number) =>
    Math.max(a[k], b[k]) >= Math.min(c[k], d[k]) && Math.max(c[k], d[k]) >= Math.min(a[k], b[k]);
  const parted = (p: number, q: number) => Math.sign(p) * Math.sign(q) <= 0;
  return overlap(0) && overlap(1) && parted(turn(a, b, c), turn(a, b, d)) && parted(turn(c, d, a), turn(c, d, b));
}

/** The constrained Delaunay triangulation of a polygon with holes, on its corners alone. */
export function triangulatePolygon(outline: readonly Point[], holes: readonly (readonly Point[])[]): Triangulation {
  const rings = [outline, ...holes].map((ring) =>
    ring.length > 1 && `${ring[0]}` === `${ring.at(-1)}` ? ring.slice(0, -1) : ring,
  );
  const vertices = rings.flat();
  demand(
    vertices.every((point) => point.length === 2),
    "the points of a polygon have two coordinates.",
  );
  demand(
    rings.every((ring) => ring.length >= 3),
    "a polygon and each of its holes need at least three points.",
  );
  demand(vertices.length <= 10_000, "a polygon may have at most 10,000 points.");
  let first = 0;
  const edges = rings.flatMap((ring, r) => {
    const start = (first += ring.length) - ring.length;
    const names = (i: number) => (r === 0 ? ["outer", `edge${i}`] : ["holes", `hole${r - 1}`]);
    return ring.map((_, i) => ({
      ends: [start + i, start + ((i + 1) % ring.length)] as [number, number],
      names: names(i),
    }));
  });
  for (const [
    i,
    {
      ends: [a, b],
    },
  ] of edges.entries()) {
    for (let j = 0; j < i; j++) {
      const [c, d] = edges[j].ends;
      if (a === d || b === c || !segmentsMeet(vertices[a], vertices[b], vertices[c], vertices[d])) continue;
      demand(
        false,
        `the edges that start at [${vertices[c].join(", ")}] and at [${vertices[a].join(", ")}] touch or cross. List the points in order around the polygon.`,
      );
    }
  }
  for (const [k, hole] of rings.slice(1).entries()) {
    demand(
      rings.every((ring, r) => ring === hole || encloses(ring, hole[0]) === (r === 0)),
      `holes[${k}] must lie inside the polygon and outside the other holes.`,
    );
  }
  const hull = boxAround(vertices);
  const mesh = Delaunator.from(
    vertices.map((point): [number, number] => [
      (point[0] - hull.min[0]) / diameterOf(hull),
      (point[1] - hull.min[1]) / diameterOf(hull),
    ]),
  );
  demand(
    mesh.triangles.length > 0 && new Set(mesh.triangles).size === vertices.length,
    "the polygon has no area, or one of its points twice.",
  );
  new Constrainautor(
    mesh,
    edges.map(({ ends }) => ends),
  );
  const triangles = tabulate(mesh.triangles.length / 3, (t) => [...mesh.triangles.subarray(3 * t, 3 * t + 3)]).flatMap(
    (corners) => {
      const [a, b, c] = corners.map((v) => vertices[v]);
      const centre = a.map((x, k) => (x + b[k] + c[k]) / 3);
      const flat = Math.abs(turn(a, b, c)) <= 1e-14 * diameterOf(hull) ** 2;
      if (flat || !rings.every((ring, r) => encloses(ring, centre) === (r === 0))) return [];
      return [turn(a, b, c) > 0 ? corners : corners.toReversed()];
    },
  );
  return { vertices, triangles, edges };
}
