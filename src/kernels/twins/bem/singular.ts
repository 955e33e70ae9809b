// Rules for two boxes that touch: Duffy maps whose Jacobians cancel the singularity (Sauter and Schwab, "Boundary
// Element Methods", 2011). On curves the radial variable a leaves log a, which shifted kernel values integrate.
// prettier-ignore
import { heap } from "../../heap.js";
import {
  BATCH,
  JOB_DIMENSION,
  JOB_KERNEL,
  JOB_TEST,
  JOB_TRIAL,
  MOST_POINTS,
  ROOM_KERNEL,
  ROOM_PRODUCTS,
  ROOM_TEST,
  ROOM_TRIAL,
  ROW_FUNCTIONS,
  SIDE_LOAD,
  SINGLE,
  STRIDE,
} from "../../panelLayout.js";
import { clear } from "../vector.js";
import {
  areaOf,
  BOX_CENTRE,
  BOX_HALF,
  componentsOf,
  functionsOf,
  pointsFor,
  ruleAt,
  setPoint,
  smoothReach,
} from "./boxes.js";
import { addProducts, evaluate, kernelRow, scaleRows } from "./rows.js";

/** Adds the integrals between all test points and all trial points in the room to `out`. */
export function addCrossed(job: number, m: number, n: number, out: number, room: number): void {
  const { f64 } = heap();
  const test = room + 8 * ROOM_TEST;
  const trial = room + 8 * ROOM_TRIAL;
  const values = room + 8 * ROOM_KERNEL;
  const products = room + 8 * ROOM_PRODUCTS;
  const rows = functionsOf(job, job + 8 * JOB_TEST);
  const columns = functionsOf(job, job + 8 * JOB_TRIAL);
  const ld = (n + 1) & ~1;
  for (let i = 0; i < m; i++)
    kernelRow(
      job,
      f64[(job >>> 3) + JOB_KERNEL] | 0,
      test + 8 * i,
      STRIDE,
      false,
      trial,
      STRIDE,
      n,
      values + 8 * (i * ld),
    );
  for (let c = 0; c < componentsOf(job, job + 8 * JOB_TEST); c++) {
    clear(columns * m, products);
    addProducts(columns, m, n, trial + 8 * ((ROW_FUNCTIONS + c * columns) * STRIDE), STRIDE, values, ld, products, m);
    addProducts(rows, columns, m, test + 8 * ((ROW_FUNCTIONS + c * rows) * STRIDE), STRIDE, products, m, out, columns);
  }
}

/** Adds the integrals between each test point and the trial point of the same number to `out`. */
function addPaired(job: number, a: number, b: number, count: number, origin: number, out: number, room: number): void {
  const { f64 } = heap();
  const test = room + 8 * ROOM_TEST;
  const trial = room + 8 * ROOM_TRIAL;
  const values = room + 8 * ROOM_KERNEL;
  const rows = functionsOf(job, job + 8 * JOB_TEST);
  const columns = functionsOf(job, job + 8 * JOB_TRIAL);
  const components = componentsOf(job, job + 8 * JOB_TEST);
  const kernel = f64[(job >>> 3) + JOB_KERNEL] | 0;
  evaluate(job, job + 8 * JOB_TEST, f64[a >>> 3] | 0, count, test, origin);
  evaluate(job, job + 8 * JOB_TRIAL, f64[b >>> 3] | 0, count, trial, origin);
  kernelRow(job, kernel, test, STRIDE, true, trial, STRIDE, count, values);
  if (kernel === SINGLE && f64[(job >>> 3) + JOB_DIMENSION] === 1)
    for (let k = 0; k < count; k++) f64[(values >>> 3) + k] += -f64[(room >>> 3) + ROOM_PRODUCTS + k] / (2 * Math.PI);
  scaleRows(columns * components, count, values, trial + 8 * (ROW_FUNCTIONS * STRIDE));
  for (let c = 0; c < components; c++) {
    const left = test + 8 * ((ROW_FUNCTIONS + c * rows) * STRIDE);
    addProducts(
      rows,
      columns,
      count,
      left,
      STRIDE,
      trial + 8 * ((ROW_FUNCTIONS + c * columns) * STRIDE),
      STRIDE,
      out,
      columns,
    );
  }
}

/**
 * Sets a point by coordinates from 0 to 1 that start at a corner of a box. The bits of `frame` say whether the corner
 * is high in u (1) and in v (2), and whether s runs along v (4).
 */
function place(points: number, index: number, box: number, frame: number, s: number, t: number, weight: number): void {
  const { f64 } = heap();
  const u = (2 * (frame & 4 ? t : s) - 1) * f64[(box >>> 3) + BOX_HALF];
  const v = (2 * (frame & 4 ? s : t) - 1) * f64[(box >>> 3) + BOX_HALF + 1];
  setPoint(
    points,
    index,
    f64[(box >>> 3) + BOX_CENTRE] + (frame & 1 ? -u : u),
    f64[(box >>> 3) + BOX_CENTRE + 1] + (frame & 2 ? -v : v),
    weight,
  );
}

/** The number of Gauss points that the maps of two boxes need, along a direction in which the kernel is smooth. */
function smoothPoints(job: number, a: number, b: number, precision: number, load: number): number {
  const reach = Math.min(
    Math.min(smoothReach(a, 0), smoothReach(a, 1)),
    Math.min(smoothReach(b, 0), smoothReach(b, 1)),
  );
  return pointsFor(job, precision, reach, load);
}

function loadOf(job: number): number {
  const { f64 } = heap();
  return f64[(job >>> 3) + JOB_TEST + SIDE_LOAD] + f64[(job >>> 3) + JOB_TRIAL + SIDE_LOAD];
}

/** The singular rule for two intervals that coincide, or that meet at the starts of their frames. */
export function curveRule(
  job: number,
  a: number,
  b: number,
  same: boolean,
  frameA: number,
  frameB: number,
  angular: number,
  precision: number,
  origin: number,
  out: number,
  room: number,
): void {
  const { f64 } = heap();
  const smooth = smoothPoints(job, a, b, precision, loadOf(job) + 1);
  const m = Math.min(2 * smooth + 1, MOST_POINTS);
  const n = same ? smooth : Math.max(smooth, angular);
  const radial = ruleAt(job, m);
  const other = ruleAt(job, n);
  for (let i = 0; i < m; i++) {
    const r = f64[(radial >>> 3) + i];
    for (let k = 0; k < 2 * n; k++) {
      const x = f64[(other >>> 3) + (k >> 1)];
      const high = same ? r + (1 - r) * x : r;
      const low = same ? (1 - r) * x : r * x;
      const weight = (same ? 1 - r : r) * f64[(radial >>> 3) + m + i] * f64[(other >>> 3) + (n + (k >> 1))];
      place(room + 8 * ROOM_TEST, k, a, frameA, k & 1 ? high : low, 0, weight * areaOf(a));
      place(room + 8 * ROOM_TRIAL, k, b, frameB, k & 1 ? low : high, 0, areaOf(b));
      f64[(room >>> 3) + ROOM_PRODUCTS + k] = f64[(radial >>> 3) + 2 * m + i];
    }
    addPaired(job, a, b, 2 * n, origin, out, room);
  }
}

/** The singular rule for a box with itself: eight pieces, by the signs of z = y - x and by which of its entries is the larger. */
export function identicalRule(
  job: number,
  box: number,
  n: number,
  precision: number,
  origin: number,
  out: number,
  room: number,
): void {
  const { f64 } = heap();
  const m = smoothPoints(job, box, box, precision, 1.5 * loadOf(job) + 2);
  const l = smoothPoints(job, box, box, precision, loadOf(job));
  const radial = ruleAt(job, m);
  const angular = ruleAt(job, n);
  const sliding = ruleAt(job, l);
  const area = areaOf(box);
  let count = 0;
  for (let frame = 0; frame < 8; frame++) {
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < n; j++) {
        const r = f64[(radial >>> 3) + i];
        const z = r * f64[(angular >>> 3) + j];
        const weight = r * (1 - r) * (1 - z) * f64[(radial >>> 3) + m + i] * f64[(angular >>> 3) + n + j] * area;
        if (count + l * l > BATCH) {
          addPaired(job, box, box, count, origin, out, room);
          count = 0;
        }
        for (let k = 0; k < l; k++) {
          for (let e = 0; e < l; e++) {
            const s = (1 - r) * f64[(sliding >>> 3) + k];
            const t = (1 - z) * f64[(sliding >>> 3) + e];
            place(room + 8 * ROOM_TEST, count, box, frame, s, t, weight * f64[(sliding >>> 3) + l + k]);
            place(room + 8 * ROOM_TRIAL, count++, box, frame, s + r, t + z, area * f64[(sliding >>> 3) + l + e]);
          }
        }
      }
    }
  }
  addPaired(job, box, box, count, origin, out, room);
}

/**
 * The singular rule for boxes that share the side t = 0 of their frames: six pieces, by the sign of z and the largest of |z| and
 * both t.
 */
export function edgeRule(
  job: number,
  a: number,
  b: number,
  frameA: number,
  frameB: number,
  n: number,
  precision: number,
  origin: number,
  out: number,
  room: number,
): void {
  const { f64 } = heap();
  const m = smoothPoints(job, a, b, precision, 1.5 * loadOf(job) + 2);
  const l = smoothPoints(job, a, b, precision, loadOf(job));
  const radial = ruleAt(job, m);
  const angular = ruleAt(job, n);
  const sliding = ruleAt(job, l);
  const area = areaOf(a) * areaOf(b);
  let count = 0;
  for (let piece = 0; piece < 6; piece++) {
    for (let i = 0; i < m; i++) {
      const r = f64[(radial >>> 3) + i];
      for (let j = 0; j < n; j++) {
        if (count + n * l > BATCH) {
          addPaired(job, a, b, count, origin, out, room);
          count = 0;
        }
        for (let k = 0; k < n; k++) {
          const first = r * f64[(angular >>> 3) + j];
          const second = r * f64[(angular >>> 3) + k];
          const z = piece < 2 ? r : first;
          const middleOrLast = piece < 4 ? r : second;
          const ta = piece < 2 ? first : middleOrLast;
          const tb = piece < 4 ? second : r;
          const weight =
            area *
            r *
            r *
            (1 - z) *
            f64[(radial >>> 3) + m + i] *
            f64[(angular >>> 3) + n + j] *
            f64[(angular >>> 3) + n + k];
          for (let e = 0; e < l; e++) {
            const s = (1 - z) * f64[(sliding >>> 3) + e];
            place(room + 8 * ROOM_TEST, count, a, frameA, piece & 1 ? s + z : s, ta, weight);
            place(room + 8 * ROOM_TRIAL, count++, b, frameB, piece & 1 ? s : s + z, tb, f64[(sliding >>> 3) + l + e]);
          }
        }
      }
    }
  }
  addPaired(job, a, b, count, origin, out, room);
}

/** Evaluates the points of a box whose larger coordinate is r, if `rim`, and else those in which both are below r. */
function cornerPoints(
  job: number,
  side: number,
  box: number,
  frame: number,
  rim: boolean,
  r: number,
  scale: number,
  n: number,
  points: number,
  origin: number,
): number {
  const { f64 } = heap();
  const rule = ruleAt(job, n);
  let count = 0;
  for (let j = 0, lines = rim ? 2 : n; j < lines; j++) {
    for (let i = 0; i < n; i++) {
      const weight = scale * areaOf(box) * f64[(rule >>> 3) + n + i] * (rim ? 1 : f64[(rule >>> 3) + n + j]);
      place(
        points,
        count++,
        box,
        rim ? frame + 4 * j : frame,
        r * f64[(rule >>> 3) + i],
        rim ? r : r * f64[(rule >>> 3) + j],
        weight,
      );
    }
  }
  evaluate(job, job + 8 * side, f64[box >>> 3] | 0, count, points, origin);
  return count;
}

/** The singular rule for boxes that share the corner of their frames. For each radius, the pieces are products of points on the two. */
export function vertexRule(
  job: number,
  a: number,
  b: number,
  frameA: number,
  frameB: number,
  n: number,
  precision: number,
  origin: number,
  out: number,
  room: number,
): void {
  const { f64 } = heap();
  const m = smoothPoints(job, a, b, precision, 1.5 * loadOf(job) + 2);
  const radial = ruleAt(job, m);
  for (let i = 0; i < 2 * m; i++) {
    const r = f64[(radial >>> 3) + (i >> 1)];
    const scale = r * r * r * f64[(radial >>> 3) + (m + (i >> 1))];
    const tests = cornerPoints(job, JOB_TEST, a, frameA, (i & 1) === 0, r, scale, n, room + 8 * ROOM_TEST, origin);
    const trials = cornerPoints(job, JOB_TRIAL, b, frameB, (i & 1) === 1, r, 1, n, room + 8 * ROOM_TRIAL, origin);
    addCrossed(job, tests, trials, out, room);
  }
}
