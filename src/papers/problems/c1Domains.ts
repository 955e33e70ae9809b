// The domains of the experiments with C1 splines, as bilinear patches.
import { patchGeometry, type PatchGeometry } from "../../geometry/multipatch.js";

/** The corners of each patch go round. */
function quadrilaterals(vertices: readonly number[][], patches: readonly number[][]): PatchGeometry {
  const knots = [0, 0, 1, 1];
  return patchGeometry(
    patches.map(([a, b, c, d]) => ({ degree: 1, knots: [knots, knots], points: [a, b, d, c].map((k) => vertices[k]) })),
  );
}

export const INNER_VERTEX = [17 / 3, 2];

export const threePatches = () =>
  quadrilaterals(
    [INNER_VERTEX, [5, -3 / 2], [10, 0], [37 / 4, 24 / 7], [13 / 2, 13 / 2], [7 / 3, 17 / 4], [0, 0]],
    [
      [0, 1, 2, 3],
      [0, 3, 4, 5],
      [0, 5, 6, 1],
    ],
  );

export const sixPatches = () =>
  quadrilaterals(
    [
      [0, 0],
      [5, 0],
      [10, 0.5],
      [13, 7.5],
      [13, 13],
      [7.5, 13],
      [0.5, 10],
      [0, 5],
      [3.5, 3.5],
      [6.5, 6.5],
      [9, 9],
    ],
    [
      [0, 1, 8, 7],
      [1, 2, 9, 8],
      [2, 3, 10, 9],
      [3, 4, 5, 10],
      [5, 6, 9, 10],
      [6, 7, 8, 9],
    ],
  );

const L_OUTLINE = [
  [0, 0],
  [1, 0],
  [1, 1],
  [-1, 1],
  [-1, -1],
  [0, -1],
];
const L_THIRDS = [
  [-1, 1],
  [2, 1],
  [2, 2],
  [-2, 2],
  [-2, -2],
  [-1, -2],
];

export const eightPatches = () =>
  quadrilaterals(
    [...L_OUTLINE, ...L_THIRDS.map((point) => point.map((x) => x / 3))],
    [
      [0, 1, 7, 6],
      [1, 2, 8, 7],
      [2, 3, 9, 8],
      [3, 4, 10, 9],
      [4, 5, 11, 10],
      [5, 0, 6, 11],
      [6, 7, 8, 9],
      [6, 9, 10, 11],
    ],
  );
