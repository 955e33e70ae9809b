// Galerkin integrals of two panels. The larger is halved until the parts are apart, the same, or meet in a whole side or
// a corner. That is read off their positions, so hanging nodes, thin cells and collapsed sides need no case of their own.
// prettier-ignore
import { heap } from "../../heap.js";
import {
  BOX_SIZE,
  JOB_DIMENSION,
  JOB_PRECISION,
  JOB_SEAM,
  JOB_TEST,
  JOB_TRIAL,
  MOST_DEPTH,
  MOST_SURFACE_POINTS,
  ROOM_BOXES,
  ROOM_TEST,
  ROOM_TRIAL,
  SIDE_LOAD,
} from "../../panelLayout.js";
import { clear } from "../vector.js";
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
} from "./boxes.js";
import { addCrossed, curveRule, edgeRule, identicalRule, vertexRule } from "./singular.js";

/** Two boxes get plain Gauss rules if each centre is at least this many of its half-lengths from the other box. */
const APART = 2;

function cornerSample(corner: number): number {
  return 2 * (corner & 1) + 3 * (corner & 2);
}

/** The sample in column i and row j, counted from the corner of the box that `frame` names (see `place` in singular.ts). */
function framedSample(box: number, frame: number, i: number, j: number): number {
  const u = frame & 4 ? j : i;
  const v = frame & 4 ? i : j;
  return sampleOf(box, (frame & 1 ? 2 - u : u) + 3 * (frame & 2 ? 2 - v : v));
}

/**
 * The least distance between samples of two boxes on the outer faces of their Duffy pieces, which is how close the
 * singularity comes to the angular variables. The boxes share 2 directions, 1 or none.
 */
function clearance(a: number, b: number, frameA: number, frameB: number, shared: number, rows: number): number {
  let least = Infinity;
  for (let j = 0; j < rows; j++) {
    for (let l = 0; l < rows; l++) {
      for (let i = 0; i < 3; i++) {
        for (let k = 0; k < 3; k++) {
          const along = shared > 0 ? Math.abs(i - k) : Math.max(i, k);
          const across = shared > 1 ? Math.abs(j - l) : Math.max(j, l);
          if (Math.max(along, across) === 2)
            least = Math.min(least, distance(framedSample(a, frameA, i, j), framedSample(b, frameB, k, l)));
        }
      }
    }
  }
  return least;
}

/** Integrates over two boxes by a singular rule, if they coincide or share a side or a corner. Returns whether they do. */
function addTouching(
  job: number,
  a: number,
  b: number,
  precision: number,
  origin: number,
  out: number,
  room: number,
): boolean {
  const { f64 } = heap();
  const curve = f64[(job >>> 3) + JOB_DIMENSION] === 1;
  const smallest = Math.min(shortest(a), shortest(b));
  const largest = Math.max(longest(a), longest(b));
  const tolerance = Math.min(f64[(job >>> 3) + JOB_SEAM], 0.01 * smallest);
  let same = f64[a >>> 3] === f64[b >>> 3];
  for (let k = BOX_CENTRE; k < BOX_HALF + 2; k++) if (f64[(a >>> 3) + k] !== f64[(b >>> 3) + k]) same = false;
  const corners = curve ? 2 : 4;
  let frameA = 0;
  let frameB = 0;
  let matches = 0;
  for (let i = 0; !same && i < corners; i++) {
    for (let j = 0; j < corners; j++) {
      if (distance(sampleOf(a, cornerSample(i)), sampleOf(b, cornerSample(j))) > tolerance) continue;
      if (matches++ === 0) {
        frameA = i;
        frameB = j;
      } else if (curve || matches > 2 || (i ^ frameA) % 3 === 0 || (j ^ frameB) % 3 === 0) return false;
      else {
        frameA += 2 * ((i ^ frameA) & 2);
        frameB += 2 * ((j ^ frameB) & 2);
      }
    }
  }
  if (!same && matches === 0) return false;
  if (matches === 2 && distance(framedSample(a, frameA, 1, 0), framedSample(b, frameB, 1, 0)) > tolerance) return false;
  // Splitting does not open a sharp angle between two boxes, so such a pair gets more points instead.
  const quality = clearance(a, b, frameA, frameB, same ? 2 : matches - 1, curve ? 1 : 3) / largest;
  const wanted = largest > 1.9 * smallest ? 0.9 : 0.02;
  if (quality < wanted) return false;
  const bend = Math.min(Math.min(smoothReach(a, 0), smoothReach(a, 1)), Math.min(smoothReach(b, 0), smoothReach(b, 1)));
  if (bend < APART) return false;
  const load = Math.max(f64[(job >>> 3) + JOB_TEST + SIDE_LOAD], f64[(job >>> 3) + JOB_TRIAL + SIDE_LOAD]);
  const n = pointsFor(job, precision, Math.min(Math.sqrt(1 + quality * quality), bend), load);
  if (curve) curveRule(job, a, b, same, frameA, frameB, n, precision, origin, out, room);
  else if (same) identicalRule(job, a, Math.min(n + 1, MOST_SURFACE_POINTS), precision, origin, out, room);
  else if (matches === 2) edgeRule(job, a, b, frameA, frameB, n, precision, origin, out, room);
  else vertexRule(job, a, b, frameA, frameB, n, precision, origin, out, room);
  return true;
}

function fading(box: number): number {
  const { f64 } = heap();
  const share = longest(box) / f64[(box >>> 3) + BOX_SMALL];
  return share >= 1 ? 0 : f64[(box >>> 3) + BOX_FADING] * Math.log(share);
}

function addPair(job: number, a: number, b: number, depth: number, origin: number, out: number, room: number): void {
  const { f64 } = heap();
  const precision = f64[(job >>> 3) + JOB_PRECISION] + fading(a) + fading(b);
  const isNegligible = precision < Math.min(4, 0.29 * f64[(job >>> 3) + JOB_PRECISION]);
  const between = distance(a + 8 * BOX_MIDDLE, b + 8 * BOX_MIDDLE);
  const gapA = between - f64[(b >>> 3) + BOX_RADIUS];
  const gapB = between - f64[(a >>> 3) + BOX_RADIUS];
  if ((gapA >= APART * longest(a) && gapB >= APART * longest(b)) || isNegligible || depth === MOST_DEPTH) {
    const m = gaussPoints(
      job,
      job + 8 * JOB_TEST,
      a,
      Math.max(gapA, APART * longest(a)),
      precision,
      room + 8 * ROOM_TEST,
      origin,
    );
    const n = gaussPoints(
      job,
      job + 8 * JOB_TRIAL,
      b,
      Math.max(gapB, APART * longest(b)),
      precision,
      room + 8 * ROOM_TRIAL,
      origin,
    );
    addCrossed(job, m, n, out, room);
    return;
  }
  if (addTouching(job, a, b, precision, origin, out, room)) return;
  const half = room + 8 * (ROOM_BOXES + (depth + 2) * BOX_SIZE);
  const first = f64[(a >>> 3) + BOX_RADIUS] > 0.999 * f64[(b >>> 3) + BOX_RADIUS];
  for (let which = -1; which <= 1; which += 2) {
    halve(job, first ? a : b, which, half, origin, room);
    addPair(job, first ? half : a, first ? b : half, depth + 1, origin, out, room);
  }
}

/** For each of `count` pairs of a test panel and a trial panel, the matrix of their functions' integrals, by rows. */
export function panelPairs(job: number, count: number, pairs: number, out: number, room: number): void {
  const { f64, i32 } = heap();
  const size = functionsOf(job, job + 8 * JOB_TEST) * functionsOf(job, job + 8 * JOB_TRIAL);
  const a = room + 8 * ROOM_BOXES;
  const b = a + 8 * BOX_SIZE;
  clear(count * size, out);
  for (let k = 0; k < count; k++) {
    const origin = panelAt(job, i32[(pairs >>> 2) + 2 * k]);
    wholePanel(job, i32[(pairs >>> 2) + 2 * k], a, origin, room);
    wholePanel(job, i32[(pairs >>> 2) + 2 * k + 1], b, origin, room);
    const small = Math.min(f64[(a >>> 3) + BOX_SMALL], f64[(b >>> 3) + BOX_SMALL]);
    if (f64[(a >>> 3) + BOX_FADING] > 1) f64[(a >>> 3) + BOX_SMALL] = small;
    if (f64[(b >>> 3) + BOX_FADING] > 1) f64[(b >>> 3) + BOX_SMALL] = small;
    addPair(job, a, b, 0, origin, out + 8 * (k * size), room);
  }
}
