// Adaptive quadrature splits a panel into boxes. This file measures boxes, and chooses their Gauss rules.
// prettier-ignore
import { heap } from "../../heap.js";
import {
  CURLS,
  DENSITY,
  JOB_DIMENSION,
  JOB_LEAST,
  JOB_PANELS,
  JOB_PRECISION,
  JOB_RULES,
  MOST_POINTS,
  MOST_SURFACE_POINTS,
  PANEL_BEND,
  PANEL_SIZE,
  ROOM_BOXES,
  ROOM_TEST,
  ROOM_TRIAL,
  ROW_FUNCTIONS,
  ROW_U,
  ROW_V,
  ROW_WEIGHT,
  SIDE_DEGREE,
  SIDE_LOAD,
  SIDE_MODE,
  STRIDE,
} from "../../panelLayout.js";
import { evaluate } from "./rows.js";

// A box is a list of doubles that starts with the number of its panel.
/** The centre and the half-widths of the box, each in u and v. */
export const BOX_CENTRE = 1;
export const BOX_HALF = 3;
/** Half of its physical length in u and in v. */
export const BOX_LENGTH = 5;
export const BOX_RADIUS = 7;
const BOX_BEND = 8;
/** A box shorter than BOX_SMALL may lose accuracy by the factor (BOX_SMALL / length) ^ BOX_FADING, which ends the splitting. */
export const BOX_SMALL = 9;
export const BOX_FADING = 10;
/** The corners, the middles of the sides and the centre, as a grid of 3 x 3 points. */
const BOX_SAMPLES = 11;
export const BOX_MIDDLE = 23;

export function panelAt(job: number, panel: number): number {
  const { f64 } = heap();
  return (f64[(job >>> 3) + JOB_PANELS] >>> 0) + 8 * (panel * PANEL_SIZE);
}

export function ruleAt(job: number, points: number): number {
  const { f64 } = heap();
  return (f64[(job >>> 3) + JOB_RULES] >>> 0) + 8 * (3 * points * MOST_POINTS);
}

/** The number of functions on a panel. */
export function functionsOf(job: number, side: number): number {
  const { f64 } = heap();
  const across = (f64[(side >>> 3) + SIDE_DEGREE] | 0) + 1;
  if (f64[(side >>> 3) + SIDE_MODE] === DENSITY) return 1;
  return f64[(job >>> 3) + JOB_DIMENSION] === 1 ? across : across * across;
}

export function componentsOf(job: number, side: number): number {
  const { f64 } = heap();
  return f64[(side >>> 3) + SIDE_MODE] === CURLS && f64[(job >>> 3) + JOB_DIMENSION] === 2 ? 3 : 1;
}

export function distance(a: number, b: number): number {
  const { f64 } = heap();
  const x = f64[a >>> 3] - f64[b >>> 3];
  const y = f64[(a >>> 3) + 1] - f64[(b >>> 3) + 1];
  const z = f64[(a >>> 3) + 2] - f64[(b >>> 3) + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

export function sampleOf(box: number, index: number): number {
  return box + 8 * (BOX_SAMPLES + 3 * index);
}

export function setPoint(points: number, index: number, u: number, v: number, weight: number): void {
  const { f64 } = heap();
  f64[(points >>> 3) + ROW_U * STRIDE + index] = u;
  f64[(points >>> 3) + ROW_V * STRIDE + index] = v;
  f64[(points >>> 3) + ROW_WEIGHT * STRIDE + index] = weight;
}

function measure(job: number, box: number, origin: number, room: number): void {
  const { f64 } = heap();
  const points = room + 8 * ROOM_TEST;
  for (let j = 0; j < 3; j++) {
    const v = f64[(box >>> 3) + BOX_CENTRE + 1] + (j - 1) * f64[(box >>> 3) + BOX_HALF + 1];
    for (let i = 0; i < 3; i++)
      setPoint(points, 3 * j + i, f64[(box >>> 3) + BOX_CENTRE] + (i - 1) * f64[(box >>> 3) + BOX_HALF], v, 0);
  }
  evaluate(job, 0, f64[box >>> 3] | 0, 9, points, origin);
  for (let i = 0; i < 9; i++)
    for (let k = 0; k < 3; k++) f64[(box >>> 3) + BOX_SAMPLES + 3 * i + k] = f64[(points >>> 3) + k * STRIDE + i];
  let radius = 0;
  for (let i = 0; i < 9; i++) radius = Math.max(radius, distance(sampleOf(box, i), sampleOf(box, 4)));
  f64[(box >>> 3) + BOX_RADIUS] = radius;
  for (let k = 0; k < 2; k++) {
    const step = k ? 3 : 1;
    let length = 0;
    for (let line = 0; line < 3; line++) {
      const middle = 4 + (line - 1) * (4 - step);
      const before = distance(sampleOf(box, middle - step), sampleOf(box, middle));
      length = Math.max(length, 0.5 * (before + distance(sampleOf(box, middle + step), sampleOf(box, middle))));
    }
    f64[(box >>> 3) + BOX_LENGTH + k] = length;
  }
}

export function longest(box: number): number {
  const { f64 } = heap();
  return Math.max(f64[(box >>> 3) + BOX_LENGTH], f64[(box >>> 3) + BOX_LENGTH + 1]);
}

export function shortest(box: number): number {
  const { f64 } = heap();
  return f64[(box >>> 3) + BOX_HALF + 1] === 0
    ? f64[(box >>> 3) + BOX_LENGTH]
    : Math.min(f64[(box >>> 3) + BOX_LENGTH], f64[(box >>> 3) + BOX_LENGTH + 1]);
}

/** Initialises `box` as a whole panel. Its samples are relative to the point at the address `origin`, unless that is 0. */
export function wholePanel(job: number, panel: number, box: number, origin: number, room: number): void {
  const { f64 } = heap();
  f64[box >>> 3] = panel;
  f64[(box >>> 3) + BOX_CENTRE] = 0;
  f64[(box >>> 3) + BOX_CENTRE + 1] = 0;
  f64[(box >>> 3) + BOX_HALF] = 1;
  f64[(box >>> 3) + BOX_HALF + 1] = f64[(job >>> 3) + JOB_DIMENSION] - 1;
  f64[(box >>> 3) + BOX_BEND] = f64[(panelAt(job, panel) >>> 3) + PANEL_BEND];
  measure(job, box, origin, room);
  // At a pole the splitting would never end, but the error there falls with the volume of the box. Elsewhere it ends by itself,
  // unless patches cross or have sides that do not match.
  const curve = f64[(job >>> 3) + JOB_DIMENSION] === 1;
  const first = Math.min(distance(sampleOf(box, 0), sampleOf(box, 2)), distance(sampleOf(box, 6), sampleOf(box, 8)));
  const second = Math.min(distance(sampleOf(box, 0), sampleOf(box, 6)), distance(sampleOf(box, 2), sampleOf(box, 8)));
  const hasPole = !curve && Math.min(first, second) < 0.01 * shortest(box);
  const divisor = curve ? 1024 : 64;
  f64[(box >>> 3) + BOX_SMALL] = shortest(box) / (hasPole ? 1 : divisor);
  f64[(box >>> 3) + BOX_FADING] = hasPole ? 1 : 2;
}

/** Makes `half` the lower (-1) or upper (1) half of a box, cut across its longer direction. */
export function halve(job: number, box: number, which: number, half: number, origin: number, room: number): void {
  const { f64 } = heap();
  const k = f64[(box >>> 3) + BOX_LENGTH + 1] > 1.001 * f64[(box >>> 3) + BOX_LENGTH] ? 1 : 0;
  for (let i = 0; i < BOX_SAMPLES; i++) f64[(half >>> 3) + i] = f64[(box >>> 3) + i];
  f64[(half >>> 3) + BOX_HALF + k] = 0.5 * f64[(box >>> 3) + BOX_HALF + k];
  f64[(half >>> 3) + BOX_CENTRE + k] += which * f64[(half >>> 3) + BOX_HALF + k];
  measure(job, half, origin, room);
}

/** How far the map of a box stays analytic in a direction, in half-lengths from its centre. */
export function smoothReach(box: number, k: number): number {
  const { f64 } = heap();
  return 1 + 1 / (f64[(box >>> 3) + BOX_BEND] * f64[(box >>> 3) + BOX_HALF + k] + 1e-30);
}

/**
 * The number of Gauss points for a polynomial of degree `load` times a function that is analytic up to `reach` half-lengths from
 * the centre. The error of n points falls like rho^(load - 2 n), with rho = reach + sqrt(reach^2 - 1).
 */
export function pointsFor(job: number, precision: number, reach: number, load: number): number {
  const { f64 } = heap();
  const z = Math.max(reach, 1.05);
  // A lower precision is only asked of small boxes, where the higher powers of the polynomial are small too.
  const degree = (load * precision) / f64[(job >>> 3) + JOB_PRECISION];
  const needed = Math.ceil(0.5 * (precision / Math.log(z + Math.sqrt(z * z - 1)) + degree) - 0.01);
  return Math.min(Math.max(needed, 1), f64[(job >>> 3) + JOB_DIMENSION] === 1 ? MOST_POINTS : MOST_SURFACE_POINTS) | 0;
}

/** Evaluates a Gauss rule on a box whose centre is `gap` from the nearest singularity. Returns the number of points. */
export function gaussPoints(
  job: number,
  side: number,
  box: number,
  gap: number,
  precision: number,
  points: number,
  origin: number,
): number {
  const { f64 } = heap();
  const load = f64[(side >>> 3) + SIDE_LOAD];
  const least = Math.max(f64[(job >>> 3) + JOB_LEAST] | 0, ((f64[(side >>> 3) + SIDE_DEGREE] | 0) >> 1) + 1);
  const curve = f64[(job >>> 3) + JOB_DIMENSION] === 1;
  const m = Math.max(
    least,
    pointsFor(job, precision, Math.min(gap / f64[(box >>> 3) + BOX_LENGTH], smoothReach(box, 0)), load),
  );
  const n = curve
    ? 1
    : Math.max(
        least,
        pointsFor(job, precision, Math.min(gap / f64[(box >>> 3) + BOX_LENGTH + 1], smoothReach(box, 1)), load),
      );
  return tensorPoints(job, side, box, m, n, points, origin);
}

function tensorPoints(
  job: number,
  side: number,
  box: number,
  m: number,
  n: number,
  points: number,
  origin: number,
): number {
  const { f64 } = heap();
  const first = ruleAt(job, m);
  const second = ruleAt(job, n);
  const area = areaOf(box);
  for (let j = 0; j < n; j++) {
    const v = f64[(box >>> 3) + BOX_CENTRE + 1] + (2 * f64[(second >>> 3) + j] - 1) * f64[(box >>> 3) + BOX_HALF + 1];
    for (let i = 0; i < m; i++) {
      const u = f64[(box >>> 3) + BOX_CENTRE] + (2 * f64[(first >>> 3) + i] - 1) * f64[(box >>> 3) + BOX_HALF];
      setPoint(points, j * m + i, u, v, area * f64[(first >>> 3) + m + i] * f64[(second >>> 3) + n + j]);
    }
  }
  evaluate(job, side, f64[box >>> 3] | 0, m * n, points, origin);
  return m * n;
}

/** The area of a box in the coordinates u and v of its panel. */
export function areaOf(box: number): number {
  const { f64 } = heap();
  return (
    2 * f64[(box >>> 3) + BOX_HALF] * (f64[(box >>> 3) + BOX_HALF + 1] === 0 ? 1 : 2 * f64[(box >>> 3) + BOX_HALF + 1])
  );
}

/**
 * Writes n Gauss points per direction on each of the panels from `first` to `end` into a table of points with the
 * given stride, with the functions that the job describes at `side`.
 */
export function panelPoints(
  job: number,
  side: number,
  first: number,
  end: number,
  n: number,
  table: number,
  stride: number,
  room: number,
): void {
  const { f64 } = heap();
  const functions = job + 8 * side;
  const rows = ROW_FUNCTIONS + functionsOf(job, functions) * componentsOf(job, functions);
  const box = room + 8 * ROOM_BOXES;
  const points = room + 8 * ROOM_TRIAL;
  for (let panel = first; panel < end; panel++) {
    wholePanel(job, panel, box, 0, room);
    const count = tensorPoints(job, functions, box, n, f64[(job >>> 3) + JOB_DIMENSION] === 1 ? 1 : n, points, 0);
    for (let row = 0; row < rows; row++)
      for (let k = 0; k < count; k++)
        f64[(table >>> 3) + row * stride + panel * count + k] = f64[(points >>> 3) + row * STRIDE + k];
  }
}
