// Rules for two boxes that touch: Duffy maps whose Jacobians cancel the singularity (Sauter and Schwab, "Boundary
// Element Methods", 2011). On curves the radial variable a leaves log a, which shifted kernel values integrate.
// prettier-ignore
import {
  BATCH, JOB_DIMENSION, JOB_KERNEL, JOB_TEST, JOB_TRIAL, MOST_POINTS, ROOM_KERNEL, ROOM_PRODUCTS, ROOM_TEST, ROOM_TRIAL,
  ROW_FUNCTIONS, SIDE_LOAD, SINGLE, STRIDE,
} from "../../src/kernels/panelLayout";
import { clear } from "../dense/vector";
import { D } from "../memory";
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
} from "./boxes";
import { addProducts, evaluate, kernelRow, scaleRows } from "./rows";

/** Adds the integrals between all test points and all trial points in the room to `out`. */
export function addCrossed(job: usize, m: i32, n: i32, out: usize, room: usize): void {
  const test = D.at(room, ROOM_TEST);
  const trial = D.at(room, ROOM_TRIAL);
  const values = D.at(room, ROOM_KERNEL);
  const products = D.at(room, ROOM_PRODUCTS);
  const rows = functionsOf(job, D.at(job, JOB_TEST));
  const columns = functionsOf(job, D.at(job, JOB_TRIAL));
  const ld = (n + 1) & ~1;
  for (let i = 0; i < m; i++)
    kernelRow(job, i32(D.get(job, JOB_KERNEL)), D.at(test, i), STRIDE, false, trial, STRIDE, n, D.at(values, i * ld));
  for (let c = 0; c < componentsOf(job, D.at(job, JOB_TEST)); c++) {
    clear(columns * m, products);
    addProducts(columns, m, n, D.at(trial, (ROW_FUNCTIONS + c * columns) * STRIDE), STRIDE, values, ld, products, m);
    addProducts(rows, columns, m, D.at(test, (ROW_FUNCTIONS + c * rows) * STRIDE), STRIDE, products, m, out, columns);
  }
}

/** Adds the integrals between each test point and the trial point of the same number to `out`. */
function addPaired(job: usize, a: usize, b: usize, count: i32, origin: usize, out: usize, room: usize): void {
  const test = D.at(room, ROOM_TEST);
  const trial = D.at(room, ROOM_TRIAL);
  const values = D.at(room, ROOM_KERNEL);
  const rows = functionsOf(job, D.at(job, JOB_TEST));
  const columns = functionsOf(job, D.at(job, JOB_TRIAL));
  const components = componentsOf(job, D.at(job, JOB_TEST));
  const kernel = i32(D.get(job, JOB_KERNEL));
  evaluate(job, D.at(job, JOB_TEST), i32(D.get(a, 0)), count, test, origin);
  evaluate(job, D.at(job, JOB_TRIAL), i32(D.get(b, 0)), count, trial, origin);
  kernelRow(job, kernel, test, STRIDE, true, trial, STRIDE, count, values);
  if (kernel == SINGLE && D.get(job, JOB_DIMENSION) == 1)
    for (let k = 0; k < count; k++) D.add(values, k, -D.get(room, ROOM_PRODUCTS + k) / (2 * Math.PI));
  scaleRows(columns * components, count, values, D.at(trial, ROW_FUNCTIONS * STRIDE));
  for (let c = 0; c < components; c++) {
    const left = D.at(test, (ROW_FUNCTIONS + c * rows) * STRIDE);
    addProducts(
      rows,
      columns,
      count,
      left,
      STRIDE,
      D.at(trial, (ROW_FUNCTIONS + c * columns) * STRIDE),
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
function place(points: usize, index: i32, box: usize, frame: i32, s: f64, t: f64, weight: f64): void {
  const u = (2 * (frame & 4 ? t : s) - 1) * D.get(box, BOX_HALF);
  const v = (2 * (frame & 4 ? s : t) - 1) * D.get(box, BOX_HALF + 1);
  setPoint(
    points,
    index,
    D.get(box, BOX_CENTRE) + (frame & 1 ? -u : u),
    D.get(box, BOX_CENTRE + 1) + (frame & 2 ? -v : v),
    weight,
  );
}

/** The number of Gauss points that the maps of two boxes need, along a direction in which the kernel is smooth. */
function smoothPoints(job: usize, a: usize, b: usize, precision: f64, load: f64): i32 {
  const reach = min(min(smoothReach(a, 0), smoothReach(a, 1)), min(smoothReach(b, 0), smoothReach(b, 1)));
  return pointsFor(job, precision, reach, load);
}

function loadOf(job: usize): f64 {
  return D.get(job, JOB_TEST + SIDE_LOAD) + D.get(job, JOB_TRIAL + SIDE_LOAD);
}

/** The singular rule for two intervals that coincide, or that meet at the starts of their frames. */
export function curveRule(
  job: usize,
  a: usize,
  b: usize,
  same: bool,
  frameA: i32,
  frameB: i32,
  angular: i32,
  precision: f64,
  origin: usize,
  out: usize,
  room: usize,
): void {
  const smooth = smoothPoints(job, a, b, precision, loadOf(job) + 1);
  const m = min(2 * smooth + 1, MOST_POINTS);
  const n = same ? smooth : max(smooth, angular);
  const radial = ruleAt(job, m);
  const other = ruleAt(job, n);
  for (let i = 0; i < m; i++) {
    const r = D.get(radial, i);
    for (let k = 0; k < 2 * n; k++) {
      const x = D.get(other, k >> 1);
      const high = same ? r + (1 - r) * x : r;
      const low = same ? (1 - r) * x : r * x;
      const weight = (same ? 1 - r : r) * D.get(radial, m + i) * D.get(other, n + (k >> 1));
      place(D.at(room, ROOM_TEST), k, a, frameA, k & 1 ? high : low, 0, weight * areaOf(a));
      place(D.at(room, ROOM_TRIAL), k, b, frameB, k & 1 ? low : high, 0, areaOf(b));
      D.set(room, ROOM_PRODUCTS + k, D.get(radial, 2 * m + i));
    }
    addPaired(job, a, b, 2 * n, origin, out, room);
  }
}

/** The singular rule for a box with itself: eight pieces, by the signs of z = y - x and by which of its entries is the larger. */
export function identicalRule(
  job: usize,
  box: usize,
  n: i32,
  precision: f64,
  origin: usize,
  out: usize,
  room: usize,
): void {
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
        const r = D.get(radial, i);
        const z = r * D.get(angular, j);
        const weight = r * (1 - r) * (1 - z) * D.get(radial, m + i) * D.get(angular, n + j) * area;
        if (count + l * l > BATCH) {
          addPaired(job, box, box, count, origin, out, room);
          count = 0;
        }
        for (let k = 0; k < l; k++) {
          for (let e = 0; e < l; e++) {
            const s = (1 - r) * D.get(sliding, k);
            const t = (1 - z) * D.get(sliding, e);
            place(D.at(room, ROOM_TEST), count, box, frame, s, t, weight * D.get(sliding, l + k));
            place(D.at(room, ROOM_TRIAL), count++, box, frame, s + r, t + z, area * D.get(sliding, l + e));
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
  job: usize,
  a: usize,
  b: usize,
  frameA: i32,
  frameB: i32,
  n: i32,
  precision: f64,
  origin: usize,
  out: usize,
  room: usize,
): void {
  const m = smoothPoints(job, a, b, precision, 1.5 * loadOf(job) + 2);
  const l = smoothPoints(job, a, b, precision, loadOf(job));
  const radial = ruleAt(job, m);
  const angular = ruleAt(job, n);
  const sliding = ruleAt(job, l);
  const area = areaOf(a) * areaOf(b);
  let count = 0;
  for (let piece = 0; piece < 6; piece++) {
    for (let i = 0; i < m; i++) {
      const r = D.get(radial, i);
      for (let j = 0; j < n; j++) {
        if (count + n * l > BATCH) {
          addPaired(job, a, b, count, origin, out, room);
          count = 0;
        }
        for (let k = 0; k < n; k++) {
          const first = r * D.get(angular, j);
          const second = r * D.get(angular, k);
          const z = piece < 2 ? r : first;
          const middleOrLast = piece < 4 ? r : second;
          const ta = piece < 2 ? first : middleOrLast;
          const tb = piece < 4 ? second : r;
          const weight = area * r * r * (1 - z) * D.get(radial, m + i) * D.get(angular, n + j) * D.get(angular, n + k);
          for (let e = 0; e < l; e++) {
            const s = (1 - z) * D.get(sliding, e);
            place(D.at(room, ROOM_TEST), count, a, frameA, piece & 1 ? s + z : s, ta, weight);
            place(D.at(room, ROOM_TRIAL), count++, b, frameB, piece & 1 ? s : s + z, tb, D.get(sliding, l + e));
          }
        }
      }
    }
  }
  addPaired(job, a, b, count, origin, out, room);
}

/** Evaluates the points of a box whose larger coordinate is r, if `rim`, and else those in which both are below r. */
function cornerPoints(
  job: usize,
  side: i32,
  box: usize,
  frame: i32,
  rim: bool,
  r: f64,
  scale: f64,
  n: i32,
  points: usize,
  origin: usize,
): i32 {
  const rule = ruleAt(job, n);
  let count = 0;
  for (let j = 0, lines = rim ? 2 : n; j < lines; j++) {
    for (let i = 0; i < n; i++) {
      const weight = scale * areaOf(box) * D.get(rule, n + i) * (rim ? 1 : D.get(rule, n + j));
      place(
        points,
        count++,
        box,
        rim ? frame + 4 * j : frame,
        r * D.get(rule, i),
        rim ? r : r * D.get(rule, j),
        weight,
      );
    }
  }
  evaluate(job, D.at(job, side), i32(D.get(box, 0)), count, points, origin);
  return count;
}

/** The singular rule for boxes that share the corner of their frames. For each radius, the pieces are products of points on the two. */
export function vertexRule(
  job: usize,
  a: usize,
  b: usize,
  frameA: i32,
  frameB: i32,
  n: i32,
  precision: f64,
  origin: usize,
  out: usize,
  room: usize,
): void {
  const m = smoothPoints(job, a, b, precision, 1.5 * loadOf(job) + 2);
  const radial = ruleAt(job, m);
  for (let i = 0; i < 2 * m; i++) {
    const r = D.get(radial, i >> 1);
    const scale = r * r * r * D.get(radial, m + (i >> 1));
    const tests = cornerPoints(job, JOB_TEST, a, frameA, (i & 1) == 0, r, scale, n, D.at(room, ROOM_TEST), origin);
    const trials = cornerPoints(job, JOB_TRIAL, b, frameB, (i & 1) == 1, r, 1, n, D.at(room, ROOM_TRIAL), origin);
    addCrossed(job, tests, trials, out, room);
  }
}
