// Galerkin integrals of two panels. The larger is halved until the parts are apart, the same, or meet in a whole side or
// a corner. That is read off their positions, so hanging nodes, thin cells and collapsed sides need no case of their own.
// prettier-ignore
import {
  BOX_SIZE, JOB_DIMENSION, JOB_PRECISION, JOB_SEAM, JOB_TEST, JOB_TRIAL, MOST_DEPTH, MOST_SURFACE_POINTS, ROOM_BOXES,
  ROOM_TEST, ROOM_TRIAL, SIDE_LOAD,
} from "../../src/kernels/panelLayout";
import { clear } from "../dense/vector";
import { D, I } from "../memory";
import {
  BOX_CENTRE,
  BOX_FADING,
  BOX_HALF,
  BOX_MIDDLE,
  BOX_RADIUS,
  BOX_SMALL,
  distance,
  functionsOf,
  gaussPoints,
  halve,
  longest,
  panelAt,
  pointsFor,
  sampleOf,
  shortest,
  smoothReach,
  wholePanel,
} from "./boxes";
import { addCrossed, curveRule, edgeRule, identicalRule, vertexRule } from "./singular";

/** Two boxes get plain Gauss rules if each centre is at least this many of its half-lengths from the other box. */
const APART = 2.0;

function cornerSample(corner: i32): i32 {
  return 2 * (corner & 1) + 3 * (corner & 2);
}

/** The sample in column i and row j, counted from the corner of the box that `frame` names (see `place` in singular.ts). */
function framedSample(box: usize, frame: i32, i: i32, j: i32): usize {
  const u = frame & 4 ? j : i;
  const v = frame & 4 ? i : j;
  return sampleOf(box, (frame & 1 ? 2 - u : u) + 3 * (frame & 2 ? 2 - v : v));
}

/**
 * The least distance between samples of two boxes on the outer faces of their Duffy pieces, which is how close the
 * singularity comes to the angular variables. The boxes share 2 directions, 1 or none.
 */
function clearance(a: usize, b: usize, frameA: i32, frameB: i32, shared: i32, rows: i32): f64 {
  let least: f64 = Infinity;
  for (let j = 0; j < rows; j++) {
    for (let l = 0; l < rows; l++) {
      for (let i = 0; i < 3; i++) {
        for (let k = 0; k < 3; k++) {
          const along = shared > 0 ? abs(i - k) : max(i, k);
          const across = shared > 1 ? abs(j - l) : max(j, l);
          if (max(along, across) == 2)
            least = min(least, distance(framedSample(a, frameA, i, j), framedSample(b, frameB, k, l)));
        }
      }
    }
  }
  return least;
}

/** Integrates over two boxes by a singular rule, if they coincide or share a side or a corner. Returns whether they do. */
function addTouching(job: usize, a: usize, b: usize, precision: f64, origin: usize, out: usize, room: usize): bool {
  const curve = D.get(job, JOB_DIMENSION) == 1;
  const smallest = min(shortest(a), shortest(b));
  const largest = max(longest(a), longest(b));
  const tolerance = min(D.get(job, JOB_SEAM), 0.01 * smallest);
  let same = D.get(a, 0) == D.get(b, 0);
  for (let k = BOX_CENTRE; k < BOX_HALF + 2; k++) if (D.get(a, k) != D.get(b, k)) same = false;
  const corners = curve ? 2 : 4;
  let frameA = 0;
  let frameB = 0;
  let matches = 0;
  for (let i = 0; !same && i < corners; i++) {
    for (let j = 0; j < corners; j++) {
      if (distance(sampleOf(a, cornerSample(i)), sampleOf(b, cornerSample(j))) > tolerance) continue;
      if (matches++ == 0) {
        frameA = i;
        frameB = j;
      } else if (curve || matches > 2 || (i ^ frameA) % 3 == 0 || (j ^ frameB) % 3 == 0) return false;
      else {
        frameA += 2 * ((i ^ frameA) & 2);
        frameB += 2 * ((j ^ frameB) & 2);
      }
    }
  }
  if (!same && matches == 0) return false;
  if (matches == 2 && distance(framedSample(a, frameA, 1, 0), framedSample(b, frameB, 1, 0)) > tolerance) return false;
  // Splitting does not open a sharp angle between two boxes, so such a pair gets more points instead.
  const quality = clearance(a, b, frameA, frameB, same ? 2 : matches - 1, curve ? 1 : 3) / largest;
  const wanted = largest > 1.9 * smallest ? 0.9 : 0.02;
  if (quality < wanted) return false;
  const bend = min(min(smoothReach(a, 0), smoothReach(a, 1)), min(smoothReach(b, 0), smoothReach(b, 1)));
  if (bend < APART) return false;
  const load = max(D.get(job, JOB_TEST + SIDE_LOAD), D.get(job, JOB_TRIAL + SIDE_LOAD));
  const n = pointsFor(job, precision, min(Math.sqrt(1 + quality * quality), bend), load);
  if (curve) curveRule(job, a, b, same, frameA, frameB, n, precision, origin, out, room);
  else if (same) identicalRule(job, a, min(n + 1, MOST_SURFACE_POINTS), precision, origin, out, room);
  else if (matches == 2) edgeRule(job, a, b, frameA, frameB, n, precision, origin, out, room);
  else vertexRule(job, a, b, frameA, frameB, n, precision, origin, out, room);
  return true;
}

function fading(box: usize): f64 {
  const share = longest(box) / D.get(box, BOX_SMALL);
  return share >= 1 ? 0 : D.get(box, BOX_FADING) * Math.log(share);
}

function addPair(job: usize, a: usize, b: usize, depth: i32, origin: usize, out: usize, room: usize): void {
  const precision = D.get(job, JOB_PRECISION) + fading(a) + fading(b);
  const isNegligible = precision < min(4.0, 0.29 * D.get(job, JOB_PRECISION));
  const between = distance(D.at(a, BOX_MIDDLE), D.at(b, BOX_MIDDLE));
  const gapA = between - D.get(b, BOX_RADIUS);
  const gapB = between - D.get(a, BOX_RADIUS);
  if ((gapA >= APART * longest(a) && gapB >= APART * longest(b)) || isNegligible || depth == MOST_DEPTH) {
    const m = gaussPoints(
      job,
      D.at(job, JOB_TEST),
      a,
      max(gapA, APART * longest(a)),
      precision,
      D.at(room, ROOM_TEST),
      origin,
    );
    const n = gaussPoints(
      job,
      D.at(job, JOB_TRIAL),
      b,
      max(gapB, APART * longest(b)),
      precision,
      D.at(room, ROOM_TRIAL),
      origin,
    );
    addCrossed(job, m, n, out, room);
    return;
  }
  if (addTouching(job, a, b, precision, origin, out, room)) return;
  const half = D.at(room, ROOM_BOXES + (depth + 2) * BOX_SIZE);
  const first = D.get(a, BOX_RADIUS) > 0.999 * D.get(b, BOX_RADIUS);
  for (let which: f64 = -1; which <= 1; which += 2) {
    halve(job, first ? a : b, which, half, origin, room);
    addPair(job, first ? half : a, first ? b : half, depth + 1, origin, out, room);
  }
}

/** For each of `count` pairs of a test panel and a trial panel, the matrix of their functions' integrals, by rows. */
export function panelPairs(job: usize, count: i32, pairs: usize, out: usize, room: usize): void {
  const size = functionsOf(job, D.at(job, JOB_TEST)) * functionsOf(job, D.at(job, JOB_TRIAL));
  const a = D.at(room, ROOM_BOXES);
  const b = D.at(a, BOX_SIZE);
  clear(count * size, out);
  for (let k = 0; k < count; k++) {
    const origin = panelAt(job, I.get(pairs, 2 * k));
    wholePanel(job, I.get(pairs, 2 * k), a, origin, room);
    wholePanel(job, I.get(pairs, 2 * k + 1), b, origin, room);
    const small = min(D.get(a, BOX_SMALL), D.get(b, BOX_SMALL));
    if (D.get(a, BOX_FADING) > 1) D.set(a, BOX_SMALL, small);
    if (D.get(b, BOX_FADING) > 1) D.set(b, BOX_SMALL, small);
    addPair(job, a, b, 0, origin, D.at(out, k * size), room);
  }
}
