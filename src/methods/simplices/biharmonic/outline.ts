// The boundary of a planar triangulation, as sides between corners.
import { remembered } from "../../../base/arrays.js";
import type { Point } from "../../../geometry/box.js";
import { pointOf, type SimplexMesh } from "../../../geometry/simplex/mesh.js";

export interface Corner {
  readonly vertex: number;
  readonly point: Point;
  /** The angle inside the domain, and the unit vector that halves it. */
  readonly angle: number;
  readonly middle: Point;
}

export interface Outline {
  /** The corners of the boundary. A smooth loop gets one, with an angle near pi. */
  readonly corners: readonly Corner[];
  /** The vertices of each side in order, with the corners at its ends. */
  readonly sides: readonly (readonly number[])[];
}

/** A boundary that turns by less than this at a vertex is taken for a curve. */
const CORNER_TURN = 0.3;

export const isReentrant = ({ angle }: Corner): boolean => angle > Math.PI + CORNER_TURN;

export function outlineOf(mesh: SimplexMesh): Outline {
  const { cells } = mesh;
  const around = (place: number, step: number) => cells[place - (place % 3) + ((place + step) % 3)];
  const direction = (from: number, to: number) => {
    const a = pointOf(mesh, from);
    const b = pointOf(mesh, to);
    return Math.atan2(b[1] - a[1], b[0] - a[0]);
  };
  /** The signed angle at a vertex, from a second to a third. */
  const turn = (at: number, from: number, to: number) => {
    const angle = direction(at, to) - direction(at, from);
    return Math.atan2(Math.sin(angle), Math.cos(angle));
  };
  // Each edge runs with the domain on its left.
  const next = new Map<number, number>();
  const angles = new Map<number, number>();
  for (const face of mesh.boundary.faces) {
    const a = around(face, 1);
    const b = around(face, 2);
    if (turn(a, b, cells[face]) > 0) next.set(a, b);
    else next.set(b, a);
  }
  for (let place = 0; place < cells.length; place++) {
    const vertex = cells[place];
    if (next.has(vertex))
      angles.set(vertex, (angles.get(vertex) ?? 0) + Math.abs(turn(vertex, around(place, 1), around(place, 2))));
  }
  const corners = new Map<number, Corner>();
  const sides: number[][] = [];
  const seen = new Set<number>();
  const isCorner = (vertex: number) => Math.abs((angles.get(vertex) as number) - Math.PI) > CORNER_TURN;
  for (const start of [...[...next.keys()].filter(isCorner), ...next.keys()]) {
    if (seen.has(start)) continue;
    const side = [start];
    do {
      seen.add(side[side.length - 1]);
      side.push(next.get(side[side.length - 1]) as number);
    } while (!seen.has(side[side.length - 1]) && !isCorner(side[side.length - 1]));
    sides.push(side);
    remembered(corners, start, () => {
      const angle = angles.get(start) as number;
      const middle = direction(start, side[1]) + angle / 2;
      return { vertex: start, point: pointOf(mesh, start), angle, middle: [Math.cos(middle), Math.sin(middle)] };
    });
  }
  return { corners: [...corners.values()], sides };
}
