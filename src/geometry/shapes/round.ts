// Exact circles and spheres as NURBS.
import { tabulate } from "../../base/arrays.js";
import type { Point } from "../box.js";
import { direction, times } from "../build/vectors.js";
import { demand } from "../checks.js";
import { type PatchGeometry, patchGeometry } from "../multipatch.js";
import type { PatchData } from "../patch.js";
import { linearPatch } from "./box.js";

interface Net {
  readonly degree: number[];
  readonly knots: number[][];
  readonly points: Point[];
  readonly weights: number[];
}

/** An arc of the unit circle in equal quadratic pieces of at most 90 degrees. */
export function unitArc(start: number, angle: number): Net {
  const pieces = Math.max(1, Math.ceil(Math.abs(angle) / 90 - 1e-12));
  const weight = Math.cos((angle * Math.PI) / (360 * pieces));
  const end = (i: number) => direction(start + (angle * i) / pieces);
  return {
    degree: [2],
    knots: [[0, ...tabulate(2 * pieces + 2, (i) => (i >> 1) / pieces), 1]],
    points: tabulate(2 * pieces + 1, (i) =>
      i % 2 ? end(i >> 1).map((x, k) => (x + end((i >> 1) + 1)[k]) / (2 * weight ** 2)) : end(i / 2),
    ),
    weights: tabulate(2 * pieces + 1, (i) => (i % 2 ? weight : 1)),
  };
}

/** The patch between an inner and an outer net of one structure, with that direction first. */
function between(inner: Pick<Net, "points" | "weights">, outer: Net): Net {
  return {
    degree: [1, ...outer.degree],
    knots: [[0, 0, 1, 1], ...outer.knots],
    points: outer.points.flatMap((point, i) => [inner.points[i], point]),
    weights: outer.weights.flatMap((weight, i) => [inner.weights[i], weight]),
  };
}

function sized(net: Net, radius: number): Net {
  return { ...net, points: net.points.map((point) => times(point, radius)) };
}

export function annulus({
  inner = 1,
  outer = 2,
  angle = 360,
  height,
}: {
  inner?: number;
  outer?: number;
  angle?: number;
  height?: number;
}): PatchGeometry {
  demand(
    inner >= 0 && inner < outer,
    `inner must be at least 0 and less than outer, but they are ${inner} and ${outer}.`,
  );
  demand(angle > 0 && angle <= 360, `angle must be above 0 and at most 360 degrees, not ${angle}.`);
  demand(height === undefined || height > 0, "height must be positive.");
  const arc = unitArc(0, angle);
  const ring = between(sized(arc, inner), sized(arc, outer));
  const shape: PatchData =
    height === undefined
      ? ring
      : {
          degree: [...ring.degree, 1],
          knots: [...ring.knots, [0, 0, 1, 1]],
          points: [0, height].flatMap((z) => ring.points.map((point) => [...point, z])),
          weights: [...ring.weights, ...ring.weights],
        };
  const names = ["inner", "outer", "start", "end", "bottom", "top"].slice(0, height === undefined ? 4 : 6);
  return patchGeometry([shape], {
    boundaries: Object.fromEntries(names.map((name, k) => [name, [{ patch: 0, side: k + 1 }]])),
  });
}

/** The biquadratic patch with corners (+-corner, +-corner) whose sides are arcs of twice the given angle. */
function bulgedSquare(corner: number, halfAngle: number): Net {
  const weight = Math.cos(halfAngle);
  const apex = corner * (1 + Math.tan(halfAngle));
  const grid = tabulate(9, (i) => [(i % 3) - 1, Math.floor(i / 3) - 1]);
  const knots = [0, 0, 0, 1, 1, 1];
  return {
    degree: [2, 2],
    knots: [knots, knots],
    points: grid.map(([i, j]) => times([i, j], i * j === 0 ? apex : corner)),
    weights: grid.map(([i, j]) => (i ? 1 : weight) * (j ? 1 : weight)),
  };
}

/** One patch, which is smooth but has a singular Jacobian at four points of the rim, or five patches, which do not. */
export function disk({ radius = 1, patches = 1 }: { radius?: number; patches?: number }): PatchGeometry {
  demand(radius > 0, "radius must be positive.");
  demand(patches === 1 || patches === 5, "a disk has 1 or 5 patches.");
  if (patches === 1) {
    const whole = bulgedSquare(radius * Math.SQRT1_2, Math.PI / 4);
    return patchGeometry([whole], { boundaries: { outer: tabulate(4, (k) => ({ patch: 0, side: k + 1 })) } });
  }
  const corner = (k: number) => times(direction(90 * k), radius / 2);
  const quarters = tabulate(4, (k) => {
    const chord = [corner(k), corner(k).map((x, i) => (x + corner(k + 1)[i]) / 2), corner(k + 1)];
    return between({ points: chord, weights: [1, 1, 1] }, sized(unitArc(90 * k, 90), radius));
  });
  return patchGeometry([linearPatch([0, 1, 3, 2].map(corner)), ...quarters], {
    boundaries: { outer: tabulate(4, (k) => ({ patch: k + 1, side: "u1" })) },
  });
}

/** The coefficients of the product of two biquadratic Bernstein polynomials. */
function bernsteinProduct(a: readonly number[], b: readonly number[]): number[] {
  const two = [1, 2, 1];
  const four = [1, 4, 6, 4, 1];
  const result = tabulate(25, () => 0);
  for (let i = 0; i < 9; i++) {
    for (let j = 0; j < 9; j++) {
      const iu = i % 3;
      const iv = Math.floor(i / 3);
      const ju = j % 3;
      const jv = Math.floor(j / 3);
      result[iu + ju + 5 * (iv + jv)] +=
        (a[i] * b[j] * two[iu] * two[iv] * two[ju] * two[jv]) / (four[iu + ju] * four[iv + jv]);
    }
  }
  return result;
}

/**
 * The sixth of the unit sphere over the top face of a cube. Its stereographic image is a square with circular sides,
 * and projecting that back doubles the degree (Cobb, "Tiling the sphere with rational Bezier patches", 1988).
 */
function sphereTile(): Net {
  const corner = (Math.sqrt(3) - 1) / 2;
  const middle = Math.SQRT2 - 1;
  const { points, weights: w } = bulgedSquare(corner, 2 * Math.atan((middle - corner) / corner));
  const [x, y] = [0, 1].map((k) => points.map((point, i) => point[k] * w[i]));
  const [xx, yy, ww, xw, yw] = [
    [x, x],
    [y, y],
    [w, w],
    [x, w],
    [y, w],
  ].map(([a, b]) => bernsteinProduct(a, b));
  const weights = ww.map((value, i) => value + xx[i] + yy[i]);
  const knots = [0, 0, 0, 0, 0, 1, 1, 1, 1, 1];
  return {
    degree: [4, 4],
    knots: [knots, knots],
    points: weights.map((weight, i) => times([2 * xw[i], 2 * yw[i], ww[i] - xx[i] - yy[i]], 1 / weight)),
    weights: weights.map((weight) => weight / weights[0]),
  };
}

/** Six copies of a net around the top face of a cube, turned to each of its faces. */
function onCubeFaces(net: Net): Net[] {
  const turn = (face: number, [x, y, z]: Point) => {
    const flipped = face % 2 ? [x, -y, -z] : [x, y, z];
    return flipped.map((_, k) => flipped[(k + (face >> 1)) % 3]);
  };
  return tabulate(6, (face) => ({ ...net, points: net.points.map((point) => turn(face, point)) }));
}

/** The surface of a ball, in six patches of degree 4 whose normals point outwards. */
export function sphere({ radius = 1 }: { radius?: number }): PatchGeometry {
  demand(radius > 0, "radius must be positive.");
  return patchGeometry(onCubeFaces(sized(sphereTile(), radius)));
}

/** A cube and the six patches between it and the sphere. */
export function ball({ radius = 1 }: { radius?: number }): PatchGeometry {
  demand(radius > 0, "radius must be positive.");
  const half = 0.3 * radius;
  const face = {
    points: tabulate(25, (i) => times([(i % 5) / 2 - 1, Math.floor(i / 5) / 2 - 1, 1], half)),
    weights: tabulate(25, () => 1),
  };
  const cube = linearPatch(tabulate(8, (corner) => tabulate(3, (k) => ((corner >> k) & 1 ? half : -half))));
  return patchGeometry([cube, ...onCubeFaces(between(face, sized(sphereTile(), radius)))], {
    boundaries: { outer: tabulate(6, (k) => ({ patch: k + 1, side: "u1" })) },
  });
}
