// Adaptive quadrature splits a panel into boxes. This file measures boxes, and chooses their Gauss rules.
// prettier-ignore
import {
  CURLS, DENSITY, JOB_DIMENSION, JOB_LEAST, JOB_PANELS, JOB_PRECISION, JOB_RULES, MOST_POINTS, MOST_SURFACE_POINTS,
  PANEL_BEND, PANEL_SIZE, ROOM_BOXES, ROOM_TEST, ROOM_TRIAL, ROW_FUNCTIONS, ROW_U, ROW_V, ROW_WEIGHT, SIDE_DEGREE,
  SIDE_LOAD, SIDE_MODE, STRIDE,
} from "../../src/kernels/panelLayout";
import { D } from "../memory";
import { evaluate } from "./rows";

// A box is a list of doubles that starts with the number of its panel.
/** The centre and the half-widths of the box, each in u and v. */
export const BOX_CENTRE = 1;
export const BOX_HALF = 3;
/** Half of its physical length in u and in v. */
export const BOX_LENGTH = 5;
export const BOX_RADIUS = 7;
export const BOX_BEND = 8;
/** A box shorter than BOX_SMALL may lose accuracy by the factor (BOX_SMALL / length) ^ BOX_FADING, which ends the splitting. */
export const BOX_SMALL = 9;
export const BOX_FADING = 10;
/** The corners, the middles of the sides and the centre, as a grid of 3 x 3 points. */
export const BOX_SAMPLES = 11;
export const BOX_MIDDLE = 23;

export function panelAt(job: usize, panel: i32): usize {
  return D.at(usize(D.get(job, JOB_PANELS)), panel * PANEL_SIZE);
}

export function ruleAt(job: usize, points: i32): usize {
  return D.at(usize(D.get(job, JOB_RULES)), 3 * points * MOST_POINTS);
}

/** The number of functions on a panel. */
export function functionsOf(job: usize, side: usize): i32 {
  const across = i32(D.get(side, SIDE_DEGREE)) + 1;
  if (D.get(side, SIDE_MODE) == DENSITY) return 1;
  return D.get(job, JOB_DIMENSION) == 1 ? across : across * across;
}

export function componentsOf(job: usize, side: usize): i32 {
  return D.get(side, SIDE_MODE) == CURLS && D.get(job, JOB_DIMENSION) == 2 ? 3 : 1;
}

export function distance(a: usize, b: usize): f64 {
  const x = D.get(a, 0) - D.get(b, 0);
  const y = D.get(a, 1) - D.get(b, 1);
  const z = D.get(a, 2) - D.get(b, 2);
  return Math.sqrt(x * x + y * y + z * z);
}

export function sampleOf(box: usize, index: i32): usize {
  return D.at(box, BOX_SAMPLES + 3 * index);
}

export function setPoint(points: usize, index: i32, u: f64, v: f64, weight: f64): void {
  D.set(points, ROW_U * STRIDE + index, u);
  D.set(points, ROW_V * STRIDE + index, v);
  D.set(points, ROW_WEIGHT * STRIDE + index, weight);
}

function measure(job: usize, box: usize, origin: usize, room: usize): void {
  const points = D.at(room, ROOM_TEST);
  for (let j = 0; j < 3; j++) {
    const v = D.get(box, BOX_CENTRE + 1) + f64(j - 1) * D.get(box, BOX_HALF + 1);
    for (let i = 0; i < 3; i++)
      setPoint(points, 3 * j + i, D.get(box, BOX_CENTRE) + f64(i - 1) * D.get(box, BOX_HALF), v, 0);
  }
  evaluate(job, 0, i32(D.get(box, 0)), 9, points, origin);
  for (let i = 0; i < 9; i++)
    for (let k = 0; k < 3; k++) D.set(box, BOX_SAMPLES + 3 * i + k, D.get(points, k * STRIDE + i));
  let radius: f64 = 0;
  for (let i = 0; i < 9; i++) radius = max(radius, distance(sampleOf(box, i), sampleOf(box, 4)));
  D.set(box, BOX_RADIUS, radius);
  for (let k = 0; k < 2; k++) {
    const step = k ? 3 : 1;
    let length: f64 = 0;
    for (let line = 0; line < 3; line++) {
      const middle = 4 + (line - 1) * (4 - step);
      const before = distance(sampleOf(box, middle - step), sampleOf(box, middle));
      length = max(length, 0.5 * (before + distance(sampleOf(box, middle + step), sampleOf(box, middle))));
    }
    D.set(box, BOX_LENGTH + k, length);
  }
}

export function longest(box: usize): f64 {
  return max(D.get(box, BOX_LENGTH), D.get(box, BOX_LENGTH + 1));
}

export function shortest(box: usize): f64 {
  return D.get(box, BOX_HALF + 1) == 0
    ? D.get(box, BOX_LENGTH)
    : min(D.get(box, BOX_LENGTH), D.get(box, BOX_LENGTH + 1));
}

/** Initialises `box` as a whole panel. Its samples are relative to the point at the address `origin`, unless that is 0. */
export function wholePanel(job: usize, panel: i32, box: usize, origin: usize, room: usize): void {
  D.set(box, 0, f64(panel));
  D.set(box, BOX_CENTRE, 0);
  D.set(box, BOX_CENTRE + 1, 0);
  D.set(box, BOX_HALF, 1);
  D.set(box, BOX_HALF + 1, D.get(job, JOB_DIMENSION) - 1);
  D.set(box, BOX_BEND, D.get(panelAt(job, panel), PANEL_BEND));
  measure(job, box, origin, room);
  // At a pole the splitting would never end, but the error there falls with the volume of the box. Elsewhere it ends by itself,
  // unless patches cross or have sides that do not match.
  const curve = D.get(job, JOB_DIMENSION) == 1;
  const first = min(distance(sampleOf(box, 0), sampleOf(box, 2)), distance(sampleOf(box, 6), sampleOf(box, 8)));
  const second = min(distance(sampleOf(box, 0), sampleOf(box, 6)), distance(sampleOf(box, 2), sampleOf(box, 8)));
  const hasPole = !curve && min(first, second) < 0.01 * shortest(box);
  const divisor = curve ? 1024.0 : 64.0;
  D.set(box, BOX_SMALL, shortest(box) / (hasPole ? 1.0 : divisor));
  D.set(box, BOX_FADING, hasPole ? 1.0 : 2.0);
}

/** Makes `half` the lower (-1) or upper (1) half of a box, cut across its longer direction. */
export function halve(job: usize, box: usize, which: f64, half: usize, origin: usize, room: usize): void {
  const k = D.get(box, BOX_LENGTH + 1) > 1.001 * D.get(box, BOX_LENGTH) ? 1 : 0;
  for (let i = 0; i < BOX_SAMPLES; i++) D.set(half, i, D.get(box, i));
  D.set(half, BOX_HALF + k, 0.5 * D.get(box, BOX_HALF + k));
  D.add(half, BOX_CENTRE + k, which * D.get(half, BOX_HALF + k));
  measure(job, half, origin, room);
}

/** How far the map of a box stays analytic in a direction, in half-lengths from its centre. */
export function smoothReach(box: usize, k: i32): f64 {
  return 1 + 1 / (D.get(box, BOX_BEND) * D.get(box, BOX_HALF + k) + 1e-30);
}

/**
 * The number of Gauss points for a polynomial of degree `load` times a function that is analytic up to `reach` half-lengths from
 * the centre. The error of n points falls like rho^(load - 2 n), with rho = reach + sqrt(reach^2 - 1).
 */
export function pointsFor(job: usize, precision: f64, reach: f64, load: f64): i32 {
  const z = max(reach, 1.05);
  // A lower precision is only asked of small boxes, where the higher powers of the polynomial are small too.
  const degree = (load * precision) / D.get(job, JOB_PRECISION);
  const needed = Math.ceil(0.5 * (precision / Math.log(z + Math.sqrt(z * z - 1)) + degree) - 0.01);
  return i32(min(max(needed, 1), f64(D.get(job, JOB_DIMENSION) == 1 ? MOST_POINTS : MOST_SURFACE_POINTS)));
}

/** Evaluates a Gauss rule on a box whose centre is `gap` from the nearest singularity. Returns the number of points. */
export function gaussPoints(
  job: usize,
  side: usize,
  box: usize,
  gap: f64,
  precision: f64,
  points: usize,
  origin: usize,
): i32 {
  const load = D.get(side, SIDE_LOAD);
  const least = max(i32(D.get(job, JOB_LEAST)), (i32(D.get(side, SIDE_DEGREE)) >> 1) + 1);
  const curve = D.get(job, JOB_DIMENSION) == 1;
  const m = max(least, pointsFor(job, precision, min(gap / D.get(box, BOX_LENGTH), smoothReach(box, 0)), load));
  const n = curve
    ? 1
    : max(least, pointsFor(job, precision, min(gap / D.get(box, BOX_LENGTH + 1), smoothReach(box, 1)), load));
  return tensorPoints(job, side, box, m, n, points, origin);
}

export function tensorPoints(job: usize, side: usize, box: usize, m: i32, n: i32, points: usize, origin: usize): i32 {
  const first = ruleAt(job, m);
  const second = ruleAt(job, n);
  const area = areaOf(box);
  for (let j = 0; j < n; j++) {
    const v = D.get(box, BOX_CENTRE + 1) + (2 * D.get(second, j) - 1) * D.get(box, BOX_HALF + 1);
    for (let i = 0; i < m; i++) {
      const u = D.get(box, BOX_CENTRE) + (2 * D.get(first, i) - 1) * D.get(box, BOX_HALF);
      setPoint(points, j * m + i, u, v, area * D.get(first, m + i) * D.get(second, n + j));
    }
  }
  evaluate(job, side, i32(D.get(box, 0)), m * n, points, origin);
  return m * n;
}

/** The area of a box in the coordinates u and v of its panel. */
export function areaOf(box: usize): f64 {
  return 2 * D.get(box, BOX_HALF) * (D.get(box, BOX_HALF + 1) == 0 ? 1 : 2 * D.get(box, BOX_HALF + 1));
}

/**
 * Writes n Gauss points per direction on each of the panels from `first` to `end` into a table of points with the
 * given stride, with the functions that the job describes at `side`.
 */
export function panelPoints(
  job: usize,
  side: i32,
  first: i32,
  end: i32,
  n: i32,
  table: usize,
  stride: i32,
  room: usize,
): void {
  const functions = D.at(job, side);
  const rows = ROW_FUNCTIONS + functionsOf(job, functions) * componentsOf(job, functions);
  const box = D.at(room, ROOM_BOXES);
  const points = D.at(room, ROOM_TRIAL);
  for (let panel = first; panel < end; panel++) {
    wholePanel(job, panel, box, 0, room);
    const count = tensorPoints(job, functions, box, n, D.get(job, JOB_DIMENSION) == 1 ? 1 : n, points, 0);
    for (let row = 0; row < rows; row++)
      for (let k = 0; k < count; k++) D.set(table, row * stride + panel * count + k, D.get(points, row * STRIDE + k));
  }
}
