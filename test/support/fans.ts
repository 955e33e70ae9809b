import { tabulate } from "../../src/base/arrays.js";
import { patchGeometry, type PatchGeometry } from "../../src/geometry/multipatch.js";

const KNOTS = [
  [0, 0, 1, 1],
  [0, 0, 1, 1],
];

/** The same bilinear patch with its corners, which go round, counted from another one, and perhaps the other way. */
export function turnedPatch(corners: readonly number[][], turn: number) {
  const own = tabulate(4, (k) => corners[(turn + (turn < 4 ? k : 4 - k)) % 4]);
  return { degree: 1, knots: KNOTS, points: [own[0], own[1], own[3], own[2]] };
}

/** The corners of irregular quadrilaterals around the origin, over a share of the full turn. */
export function fanCorners(valence: number, random: () => number, share = 1): number[][][] {
  const spokes = tabulate(valence + 1, (k) => {
    const angle = (2 * Math.PI * share * (k + (k % valence ? 0.2 * (random() - 0.5) : 0))) / valence;
    const radius = 0.8 + 0.4 * random();
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  if (share === 1) spokes[valence] = spokes[0];
  return tabulate(valence, (k) => {
    const factors = [0, 1].map(() => 0.85 + 0.3 * random());
    return [
      [0, 0],
      spokes[k],
      [0, 1].map((c) => factors[0] * spokes[k][c] + factors[1] * spokes[k + 1][c]),
      spokes[k + 1],
    ];
  });
}

/** Bilinear patches around the origin. Unless they are `turned` at random, it is the first corner of each. */
export function fan(valence: number, random: () => number, share = 1, turned = true): PatchGeometry {
  return patchGeometry(
    fanCorners(valence, random, share).map((corners) => turnedPatch(corners, turned ? Math.floor(8 * random()) : 0)),
  );
}

/** Two trapezoids under a quadratic map, which keeps them analysis-suitable unless a control point is moved by `defect`. */
export function bentPair(defect = 0): PatchGeometry {
  const knots = [0, 0, 0, 1, 1, 1];
  return patchGeometry(
    [
      [-1, -1.3, 0.1],
      [0.8, 1.4, -0.2],
    ].map(([bottom, top, lift]) => {
      const at = (u: number, v: number) => {
        const x = u * (bottom + v * (top - bottom));
        const y = v + lift * u * v;
        return [x + 0.2 * y * y, y + 0.1 * x * x];
      };
      // From the values at 0, 1/2 and 1 to Bernstein coefficients.
      const rows = [
        [1, 0, 0],
        [-0.5, 2, -0.5],
        [0, 0, 1],
      ];
      const points = tabulate(9, (i) =>
        [0, 1].map((c) =>
          tabulate(
            9,
            (j) =>
              rows[i % 3][j % 3] *
              rows[Math.floor(i / 3)][Math.floor(j / 3)] *
              at((j % 3) / 2, Math.floor(j / 3) / 2)[c],
          ).reduce((a, b) => a + b),
        ),
      );
      if (bottom > 0) points[4][0] += defect;
      return { degree: 2, knots: [knots, knots], points };
    }),
  );
}
