// The potential of a density on one panel, at points near it or on it.
// prettier-ignore
import {
  BATCH, BOX_SIZE, JOB_DIMENSION, JOB_KERNEL, JOB_PANELS, JOB_PRECISION, JOB_TRIAL, MOST_DEPTH, MOST_POINTS,
  MOST_SURFACE_POINTS, PANEL_SIZE, ROOM_BOXES, ROOM_KERNEL, ROOM_LISTS, ROOM_TEST, ROOM_TRIAL, ROW_FUNCTIONS, ROW_U,
  ROW_V, SIDE_DEGREE, SIDE_LOAD, SINGLE, STRIDE,
} from "../../src/kernels/panelLayout";
import { dot } from "../dense/vector";
import { D, I } from "../memory";
import {
  BOX_LENGTH,
  BOX_MIDDLE,
  BOX_RADIUS,
  gaussPoints,
  halve,
  longest,
  pointsFor,
  ruleAt,
  setPoint,
  smoothReach,
  wholePanel,
} from "./boxes";
import { evaluate, kernelRow } from "./rows";

/** The potential of the `count` trial points in the scratch `room` at one target. The kernel values stay in `room`. */
function potentialAt(job: usize, target: usize, stride: i32, count: i32, room: usize): f64 {
  const sources = D.at(room, ROOM_TRIAL);
  kernelRow(job, i32(D.get(job, JOB_KERNEL)), target, stride, false, sources, STRIDE, count, D.at(room, ROOM_KERNEL));
  return dot(count, D.at(room, ROOM_KERNEL), D.at(sources, ROW_FUNCTIONS * STRIDE));
}

/** Adds the potential of a box at the targets listed for this depth. Distant ones share one rule; the rest recurse into its halves. */
function addBox(job: usize, depth: i32, listed: i32, targets: usize, stride: i32, out: usize, room: usize): void {
  const box = D.at(room, ROOM_BOXES + depth * BOX_SIZE);
  const list = D.at(room, ROOM_LISTS + depth * BATCH);
  const next = D.at(list, BATCH);
  const enough = depth == MOST_DEPTH ? 0 : D.get(box, BOX_RADIUS) + 0.8 * longest(box);
  let gap: f64 = Infinity;
  let near = 0;
  let far = 0;
  for (let k = 0; k < listed; k++) {
    const i = I.get(list, k);
    const x = D.get(targets, i) - D.get(box, BOX_MIDDLE);
    const y = D.get(targets, stride + i) - D.get(box, BOX_MIDDLE + 1);
    const z = D.get(targets, 2 * stride + i) - D.get(box, BOX_MIDDLE + 2);
    const between = Math.sqrt(x * x + y * y + z * z);
    if (between < enough) I.set(next, near++, i);
    else {
      I.set(list, BATCH + far++, i);
      gap = min(gap, between);
    }
  }
  if (far > 0) {
    const count = gaussPoints(
      job,
      D.at(job, JOB_TRIAL),
      box,
      gap,
      D.get(job, JOB_PRECISION),
      D.at(room, ROOM_TRIAL),
      0,
    );
    for (let k = 0; k < far; k++) {
      const i = I.get(list, BATCH + k);
      D.add(out, i, potentialAt(job, D.at(targets, i), stride, count, room));
    }
  }
  for (let which: f64 = -1; near > 0 && which <= 1; which += 2) {
    halve(job, box, which, D.at(box, BOX_SIZE), 0, room);
    addBox(job, depth + 1, near, targets, stride, out, room);
  }
}

/** Adds to `out` the potential of a panel at up to `BATCH` points that are not on it. */
export function panelPotential(
  job: usize,
  panel: i32,
  count: i32,
  targets: usize,
  stride: i32,
  out: usize,
  room: usize,
): void {
  for (let i = 0; i < count; i++) I.set(D.at(room, ROOM_LISTS), i, i);
  wholePanel(job, panel, D.at(room, ROOM_BOXES), 0, room);
  addBox(job, 0, count, targets, stride, out, room);
}

/** The potential of a curved panel at a point on it, as the sum over the intervals on either side of the point. */
function ownCurve(job: usize, panel: i32, u: f64, smooth: i32, origin: usize, room: usize): f64 {
  const sources = D.at(room, ROOM_TRIAL);
  const logarithmic = D.get(job, JOB_KERNEL) == SINGLE;
  const n = min(logarithmic ? 2 * smooth : smooth, MOST_POINTS);
  const rule = ruleAt(job, n);
  for (let k = 0; k < 2 * n; k++) {
    const span = (k & 1 ? 1 : -1) - u;
    setPoint(sources, k, u + span * D.get(rule, k >> 1), 0, abs(span) * D.get(rule, n + (k >> 1)));
  }
  evaluate(job, D.at(job, JOB_TRIAL), panel, 2 * n, sources, origin);
  let sum = potentialAt(job, D.at(room, ROOM_TEST), STRIDE, 2 * n, room);
  for (let k = 0; logarithmic && k < 2 * n; k++)
    sum -= (D.get(rule, 2 * n + (k >> 1)) * D.get(sources, ROW_FUNCTIONS * STRIDE + k)) / (2 * Math.PI);
  return sum;
}

function arcSinh(x: f64): f64 {
  return (x < 0 ? -1.0 : 1.0) * Math.log(abs(x) + Math.sqrt(1 + x * x));
}

/**
 * The potential of a surface panel at a point on it, as the sum over four triangles between the point and the sides. Along a
 * side, the substitution t = height sinh s makes 1 / r constant, however close the point is to it.
 */
function ownSurface(job: usize, panel: i32, u: f64, v: f64, m: i32, origin: usize, room: usize): f64 {
  const sources = D.at(room, ROOM_TRIAL);
  const box = D.at(room, ROOM_BOXES);
  const radial = ruleAt(job, m);
  let sum: f64 = 0;
  for (let side = 0; side < 4; side++) {
    const k = side >> 1;
    const span = (side & 1 ? 1 : -1) - (k ? v : u);
    const foot = k ? u : v;
    const height = (abs(span) * D.get(box, BOX_LENGTH + k)) / D.get(box, BOX_LENGTH + 1 - k);
    const low = arcSinh((-1 - foot) / height);
    const range = arcSinh((1 - foot) / height) - low;
    const n = min(m + 1 + i32(Math.ceil(0.7 * range)), MOST_SURFACE_POINTS);
    const angular = ruleAt(job, n);
    for (let j = 0; j < n; j++) {
      const growth = Math.exp(low + range * D.get(angular, j));
      const t = 0.5 * height * (growth - 1 / growth);
      const weight = 0.5 * height * (growth + 1 / growth) * range * D.get(angular, n + j) * abs(span);
      for (let i = 0; i < m; i++) {
        const r = D.get(radial, i);
        setPoint(sources, j * m + i, u + r * (k ? t : span), v + r * (k ? span : t), weight * r * D.get(radial, m + i));
      }
    }
    evaluate(job, D.at(job, JOB_TRIAL), panel, m * n, sources, origin);
    sum += potentialAt(job, D.at(room, ROOM_TEST), STRIDE, m * n, room);
  }
  return sum;
}

/** Adds to `out` the potential of a panel at points inside it, which are known by their u and v. */
export function ownPotential(
  job: usize,
  panel: i32,
  count: i32,
  targets: usize,
  stride: i32,
  out: usize,
  room: usize,
): void {
  const box = D.at(room, ROOM_BOXES);
  const origin = D.at(usize(D.get(job, JOB_PANELS)), panel * PANEL_SIZE);
  wholePanel(job, panel, box, origin, room);
  const load =
    D.get(job, JOB_TRIAL + SIDE_DEGREE) + D.get(job, JOB_TRIAL + SIDE_LOAD) * (D.get(job, JOB_DIMENSION) - 1);
  const smooth = pointsFor(job, D.get(job, JOB_PRECISION), smoothReach(box, 0), load + 1);
  for (let i = 0; i < count; i++) {
    const u = D.get(targets, ROW_U * stride + i);
    const v = D.get(targets, ROW_V * stride + i);
    setPoint(D.at(room, ROOM_TEST), 0, u, v, 0);
    evaluate(job, D.at(job, JOB_TRIAL), panel, 1, D.at(room, ROOM_TEST), origin);
    if (D.get(job, JOB_DIMENSION) == 1) D.add(out, i, ownCurve(job, panel, u, smooth, origin, room));
    else D.add(out, i, ownSurface(job, panel, u, v, smooth, origin, room));
  }
}
