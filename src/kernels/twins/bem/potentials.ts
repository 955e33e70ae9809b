// The potential of a density on one panel, at points near it or on it.
// prettier-ignore
import { heap } from "../../heap.js";
import {
  BATCH,
  BOX_SIZE,
  JOB_DIMENSION,
  JOB_KERNEL,
  JOB_PANELS,
  JOB_PRECISION,
  JOB_TRIAL,
  MOST_DEPTH,
  MOST_POINTS,
  MOST_SURFACE_POINTS,
  PANEL_SIZE,
  ROOM_BOXES,
  ROOM_KERNEL,
  ROOM_LISTS,
  ROOM_TEST,
  ROOM_TRIAL,
  ROW_FUNCTIONS,
  ROW_U,
  ROW_V,
  SIDE_DEGREE,
  SIDE_LOAD,
  SINGLE,
  STRIDE,
} from "../../panelLayout.js";
import { dot } from "../vector.js";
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
} from "./boxes.js";
import { evaluate, kernelRow } from "./rows.js";

/** The potential of the `count` trial points in the scratch `room` at one target. The kernel values stay in `room`. */
function potentialAt(job: number, target: number, stride: number, count: number, room: number): number {
  const { f64 } = heap();
  const sources = room + 8 * ROOM_TRIAL;
  kernelRow(
    job,
    f64[(job >>> 3) + JOB_KERNEL] | 0,
    target,
    stride,
    false,
    sources,
    STRIDE,
    count,
    room + 8 * ROOM_KERNEL,
  );
  return dot(count, room + 8 * ROOM_KERNEL, sources + 8 * (ROW_FUNCTIONS * STRIDE));
}

/** Adds the potential of a box at the targets listed for this depth. Distant ones share one rule; the rest recurse into its halves. */
function addBox(
  job: number,
  depth: number,
  listed: number,
  targets: number,
  stride: number,
  out: number,
  room: number,
): void {
  const { f64, i32 } = heap();
  const box = room + 8 * (ROOM_BOXES + depth * BOX_SIZE);
  const list = room + 8 * (ROOM_LISTS + depth * BATCH);
  const next = list + 8 * BATCH;
  const enough = depth === MOST_DEPTH ? 0 : f64[(box >>> 3) + BOX_RADIUS] + 0.8 * longest(box);
  let gap = Infinity;
  let near = 0;
  let far = 0;
  for (let k = 0; k < listed; k++) {
    const i = i32[(list >>> 2) + k];
    const x = f64[(targets >>> 3) + i] - f64[(box >>> 3) + BOX_MIDDLE];
    const y = f64[(targets >>> 3) + stride + i] - f64[(box >>> 3) + BOX_MIDDLE + 1];
    const z = f64[(targets >>> 3) + 2 * stride + i] - f64[(box >>> 3) + BOX_MIDDLE + 2];
    const between = Math.sqrt(x * x + y * y + z * z);
    if (between < enough) i32[(next >>> 2) + near++] = i;
    else {
      i32[(list >>> 2) + BATCH + far++] = i;
      gap = Math.min(gap, between);
    }
  }
  if (far > 0) {
    const count = gaussPoints(
      job,
      job + 8 * JOB_TRIAL,
      box,
      gap,
      f64[(job >>> 3) + JOB_PRECISION],
      room + 8 * ROOM_TRIAL,
      0,
    );
    for (let k = 0; k < far; k++) {
      const i = i32[(list >>> 2) + BATCH + k];
      f64[(out >>> 3) + i] += potentialAt(job, targets + 8 * i, stride, count, room);
    }
  }
  for (let which = -1; near > 0 && which <= 1; which += 2) {
    halve(job, box, which, box + 8 * BOX_SIZE, 0, room);
    addBox(job, depth + 1, near, targets, stride, out, room);
  }
}

/** Adds to `out` the potential of a panel at up to `BATCH` points that are not on it. */
export function panelPotential(
  job: number,
  panel: number,
  count: number,
  targets: number,
  stride: number,
  out: number,
  room: number,
): void {
  const { i32 } = heap();
  for (let i = 0; i < count; i++) i32[((room + 8 * ROOM_LISTS) >>> 2) + i] = i;
  wholePanel(job, panel, room + 8 * ROOM_BOXES, 0, room);
  addBox(job, 0, count, targets, stride, out, room);
}

/** The potential of a curved panel at a point on it, as the sum over the intervals on either side of the point. */
function ownCurve(job: number, panel: number, u: number, smooth: number, origin: number, room: number): number {
  const { f64 } = heap();
  const sources = room + 8 * ROOM_TRIAL;
  const logarithmic = f64[(job >>> 3) + JOB_KERNEL] === SINGLE;
  const n = Math.min(logarithmic ? 2 * smooth : smooth, MOST_POINTS);
  const rule = ruleAt(job, n);
  for (let k = 0; k < 2 * n; k++) {
    const span = (k & 1 ? 1 : -1) - u;
    setPoint(
      sources,
      k,
      u + span * f64[(rule >>> 3) + (k >> 1)],
      0,
      Math.abs(span) * f64[(rule >>> 3) + (n + (k >> 1))],
    );
  }
  evaluate(job, job + 8 * JOB_TRIAL, panel, 2 * n, sources, origin);
  let sum = potentialAt(job, room + 8 * ROOM_TEST, STRIDE, 2 * n, room);
  for (let k = 0; logarithmic && k < 2 * n; k++)
    sum -= (f64[(rule >>> 3) + (2 * n + (k >> 1))] * f64[(sources >>> 3) + ROW_FUNCTIONS * STRIDE + k]) / (2 * Math.PI);
  return sum;
}

function arcSinh(x: number): number {
  return (x < 0 ? -1 : 1) * Math.log(Math.abs(x) + Math.sqrt(1 + x * x));
}

/**
 * The potential of a surface panel at a point on it, as the sum over four triangles between the point and the sides. Along a
 * side, the substitution t = height sinh s makes 1 / r constant, however close the point is to it.
 */
function ownSurface(job: number, panel: number, u: number, v: number, m: number, origin: number, room: number): number {
  const { f64 } = heap();
  const sources = room + 8 * ROOM_TRIAL;
  const box = room + 8 * ROOM_BOXES;
  const radial = ruleAt(job, m);
  let sum = 0;
  for (let side = 0; side < 4; side++) {
    const k = side >> 1;
    const span = (side & 1 ? 1 : -1) - (k ? v : u);
    const foot = k ? u : v;
    const height = (Math.abs(span) * f64[(box >>> 3) + BOX_LENGTH + k]) / f64[(box >>> 3) + BOX_LENGTH + 1 - k];
    const low = arcSinh((-1 - foot) / height);
    const range = arcSinh((1 - foot) / height) - low;
    const n = Math.min(m + 1 + (Math.ceil(0.7 * range) | 0), MOST_SURFACE_POINTS);
    const angular = ruleAt(job, n);
    for (let j = 0; j < n; j++) {
      const growth = Math.exp(low + range * f64[(angular >>> 3) + j]);
      const t = 0.5 * height * (growth - 1 / growth);
      const weight = 0.5 * height * (growth + 1 / growth) * range * f64[(angular >>> 3) + n + j] * Math.abs(span);
      for (let i = 0; i < m; i++) {
        const r = f64[(radial >>> 3) + i];
        setPoint(
          sources,
          j * m + i,
          u + r * (k ? t : span),
          v + r * (k ? span : t),
          weight * r * f64[(radial >>> 3) + m + i],
        );
      }
    }
    evaluate(job, job + 8 * JOB_TRIAL, panel, m * n, sources, origin);
    sum += potentialAt(job, room + 8 * ROOM_TEST, STRIDE, m * n, room);
  }
  return sum;
}

/** Adds to `out` the potential of a panel at points inside it, which are known by their u and v. */
export function ownPotential(
  job: number,
  panel: number,
  count: number,
  targets: number,
  stride: number,
  out: number,
  room: number,
): void {
  const { f64 } = heap();
  const box = room + 8 * ROOM_BOXES;
  const origin = (f64[(job >>> 3) + JOB_PANELS] >>> 0) + 8 * (panel * PANEL_SIZE);
  wholePanel(job, panel, box, origin, room);
  const load =
    f64[(job >>> 3) + JOB_TRIAL + SIDE_DEGREE] +
    f64[(job >>> 3) + JOB_TRIAL + SIDE_LOAD] * (f64[(job >>> 3) + JOB_DIMENSION] - 1);
  const smooth = pointsFor(job, f64[(job >>> 3) + JOB_PRECISION], smoothReach(box, 0), load + 1);
  for (let i = 0; i < count; i++) {
    const u = f64[(targets >>> 3) + ROW_U * stride + i];
    const v = f64[(targets >>> 3) + ROW_V * stride + i];
    setPoint(room + 8 * ROOM_TEST, 0, u, v, 0);
    evaluate(job, job + 8 * JOB_TRIAL, panel, 1, room + 8 * ROOM_TEST, origin);
    if (f64[(job >>> 3) + JOB_DIMENSION] === 1) f64[(out >>> 3) + i] += ownCurve(job, panel, u, smooth, origin, room);
    else f64[(out >>> 3) + i] += ownSurface(job, panel, u, v, smooth, origin, room);
  }
}
