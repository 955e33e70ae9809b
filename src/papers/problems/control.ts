// The control problems that the papers share.
import { forEachIndex, tabulate } from "../../base/arrays.js";
import { cylinderOver, END, START } from "../../geometry/cylinder.js";
import { BoundaryList } from "../../geometry/simplex/mesh.js";
import { shape } from "../../problem/geometry/inline.js";
import type { ControlReport, Result } from "../../problem/result.js";
import type { Problem } from "../../problem/schema/problem.js";
import { lagrangeOn } from "../../spaces/lagrange/space.js";

export type Control = Omit<Extract<Problem["equation"], { type: "control" }>, "type">;

/** On the Kuhn mesh of the box from `low` to 1 with n cubes along each edge, in time too. The state is zero on its sides. */
export function controlOnBox(dimension: number, n: number, equation: Control, low = 0): Problem {
  return {
    geometry: { shape: "box", min: tabulate(dimension, () => low), max: tabulate(dimension, () => 1) },
    space: { type: "lagrange", subdivisions: n },
    ...((equation.state ?? "poisson") !== "poisson" && { time: { end: 1, steps: n } }),
    equation: { type: "control", ...equation },
    boundary: equation.cost === "boundary" ? [] : [{ on: "all", dirichlet: 0 }],
  };
}

/** The six tetrahedra of a cube in the first mesh of the papers on the heat equation, by their corners in x, y and t. */
const SPLIT = [
  "001 101 011 000",
  "110 010 100 111",
  "101 010 011 000",
  "101 010 000 100",
  "101 010 100 111",
  "101 010 111 011",
];

/** A problem on the unit square and the unit interval, moved to that mesh of 4 x 4 x 4 cubes. */
export function onPapersMesh(problem: Problem): Problem {
  const geometry = shape({ shape: "box", min: [0, 0], max: [1, 1] });
  const cells: number[] = [];
  const boundary = new BoundaryList();
  const facets = [0, 1, 2, 3, START, END];
  forEachIndex([4, 4, 4], (cube) => {
    for (const words of SPLIT) {
      const corners = words.split(" ").map((word) => cube.map((at, k) => at + Number(word[k])));
      for (const [side, facet] of facets.entries()) {
        const apart = corners.flatMap((corner, i) => (corner[side >> 1] === 4 * (side & 1) ? [] : [i]));
        if (apart.length === 1) boundary.add(cells.length + apart[0], facet);
      }
      cells.push(...corners.map(([x, y, t]) => x + 5 * y + 25 * t));
    }
  });
  const space = lagrangeOn(cylinderOver(geometry, 1), {
    dimension: 3,
    physicalDimension: 3,
    vertices: new Float64Array(375).map((_, i) => (Math.floor((i % 125) / 5 ** Math.floor(i / 125)) % 5) / 4),
    cells: Int32Array.from(cells),
    parts: [{ first: 0, end: 384, patch: 0, body: 0 }],
    boundary: boundary.finish(),
  });
  return { ...problem, geometry, space, time: undefined };
}

const ANGLE = "(2 * pi / 3 * min(3 / 4, t))";
const front = (side: string) =>
  `1 / (1 + exp((cos${ANGLE} * (${side.replace("s", "x")}) + sin${ANGLE} * (${side.replace("s", "y")})) / sqrt(2)))`;

/** A band that turns by a right angle. */
export const TURNING_WAVE = `${front("70 / 3 - 70 * s")} + ${front("70 * s - 140 / 3")} - 1`;

export const PEAK = "exp(-50 * ((x - 0.2)^2 + (y + 0.1)^2 + (z + 0.3)^2))";

export const controlOf = ({ control }: Result) => control as ControlReport;
