// Panels are the cells of the boundary mesh in the form that the kernels take, sorted into a cluster tree.
import { productOf, remembered, tabulate } from "../../base/arrays.js";
import { PANEL_BEND, PANEL_DEGREES, PANEL_NET, PANEL_SIZE } from "../../kernels/panelLayout.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import type { LeafSpace } from "../../spaces/boundary/restriction.js";
import { highestDegree } from "../../spaces/functions.js";
import { transformBoxes } from "../../spaces/tree/boxes.js";
import { type Cluster, clusterTree } from "./clusters.js";

/** How well boundary integrals are computed. */
export interface Integration {
  /** The relative error to aim at, in quadrature and in compression. */
  readonly accuracy: number;
  /** On curves the fundamental solution is -log(r / length) / (2 pi). */
  readonly length: number;
  /** The fewest Gauss points per direction. */
  readonly points?: number;
}

export interface Panels {
  readonly space: LeafSpace;
  readonly integration: Integration;
  readonly dimension: number;
  readonly count: number;
  /** The highest degree of the space. */
  readonly degree: number;
  readonly root: Cluster;
  /** For each panel, the number of its cell in the space. */
  readonly cellOf: Int32Array;
  /** The kernels' record of each panel, in the workspace. */
  readonly records: Float64Array;
  /** For each panel: a ball around it, half its length, and how much its tangents vary. */
  readonly centres: Float64Array;
  readonly radii: Float64Array;
  readonly lengths: Float64Array;
  readonly bends: Float64Array;
}

const conversions = new Map<number, Float64Array>();

/** The matrix, by rows, from Bernstein coefficients of a degree on [-1, 1] to monomial coefficients, padded to `size`. */
function bernsteinToPowers(degree: number, size = degree + 1): Float64Array {
  return remembered(conversions, 100 * degree + size, () => {
    const matrix = new Float64Array(size * size);
    // The coefficient of u^i is (degree choose i) times the blossom at i unit steps and degree - i zeros.
    for (let i = 0, choices = 1; i <= degree; choices *= (degree - i) / ++i) {
      let row = [choices];
      for (let k = 0; k < degree; k++)
        row = tabulate(k + 2, (j) => ((row[j - 1] ?? 0) + (k < i ? -1 : 1) * (row[j] ?? 0)) / 2);
      matrix.set(row, i * size);
    }
    return matrix;
  });
}

const GRID = [-1, 0, 1];

/** Evaluates a rational map, given by monomial coefficients, on a grid of 3 x 3 points. */
function sample(net: Float64Array, [p, q = 0]: readonly number[], out: Float64Array): void {
  for (let at = 0; at < 9; at++) {
    let x = 0;
    let y = 0;
    let z = 0;
    let w = 0;
    for (let j = 0, vj = 1, k = 0; j <= q; j++, vj *= GRID[Math.floor(at / 3)]) {
      for (let i = 0, power = vj; i <= p; i++, power *= GRID[at % 3], k += 4) {
        x += power * net[k];
        y += power * net[k + 1];
        z += power * net[k + 2];
        w += power * net[k + 3];
      }
    }
    out[3 * at] = x / w;
    out[3 * at + 1] = y / w;
    out[3 * at + 2] = z / w;
  }
}

/** The radius, the half-length and the bend of a panel, from its samples. */
function shapeOf(samples: Float64Array): [number, number, number] {
  const norm = (a: number, b: number, c = 0, e = 0) => {
    let sum = 0;
    for (let k = 0; k < 3; k++)
      sum += (samples[3 * a + k] - samples[3 * b + k] - samples[3 * c + k] + samples[3 * e + k]) ** 2;
    return Math.sqrt(sum);
  };
  let radius = 0;
  let length = 0;
  let change = 0;
  for (let at = 0; at < 9; at++) radius = Math.max(radius, norm(at, 4));
  for (const step of [1, 3]) {
    for (let middle = step; middle <= 8 - step; middle += 4 - step) {
      length = Math.max(length, (norm(middle - step, middle) + norm(middle + step, middle)) / 2);
      change = Math.max(
        change,
        norm(middle + step, middle, middle, middle - step),
        norm(middle + step, middle, 4 + step, 4),
      );
    }
  }
  // The factor 1.5 allows for the variation of a rational map that three samples in a line do not see.
  return [radius, length, (1.5 * change) / length];
}

export function panelsOf(ws: Workspace, space: LeafSpace, integration: Integration): Panels {
  const { parametricDimension: dimension, physicalDimension } = space.geometry;
  const { leaves, firstLeaf } = space.cells;
  const count = leaves.length;
  const [centres, radii, lengths, bends] = [3, 1, 1, 1].map((each) => new Float64Array(each * count));
  const records = new Float64Array(PANEL_SIZE * count);
  const samples = new Float64Array(27);
  for (const [patch, { map, elements }] of space.blocks.entries()) {
    const degrees = map.functions.factors.map(({ degree }) => degree);
    const sizes = degrees.map((degree) => degree + 1);
    const locals = productOf(sizes);
    const matrices = degrees.map((degree) => bernsteinToPowers(degree));
    const nets = ws.rawDoubles(4 * locals * elements.length);
    const local = new Float64Array(4 * locals);
    for (let own = 0, cell = firstLeaf[patch]; own < elements.length; own++, cell++) {
      const entry = (k: number, a: number) => map.net[(k * elements.length + own) * locals + a];
      const record = records.subarray(PANEL_SIZE * cell);
      for (let a = 0; a < locals; a++) {
        const weight = (local[3 * locals + a] = map.rational ? entry(physicalDimension, a) : 1);
        for (let k = 0; k < 3; k++) {
          if (a === 0 && k < physicalDimension) record[k] = entry(k, 0) / weight;
          local[k * locals + a] = k < physicalDimension ? entry(k, a) - record[k] * weight : 0;
        }
      }
      transformBoxes(local, local.length, sizes, matrices);
      const net = nets.subarray(4 * locals * own);
      for (let a = 0; a < locals; a++) for (let k = 0; k < 4; k++) net[4 * a + k] = local[k * locals + a];
      sample(net, degrees, samples);
      for (let k = 0; k < 3; k++) centres[3 * cell + k] = record[k] + samples[12 + k];
      [radii[cell], lengths[cell], bends[cell]] = shapeOf(samples);
      record[PANEL_BEND] = bends[cell];
      record.set(degrees, PANEL_DEGREES);
      record[PANEL_NET] = address(net);
    }
  }
  const { root, order } = clusterTree(centres, radii);
  const sorted = (values: Float64Array) => {
    const each = values.length / count;
    return values.map((_, i) => values[order[Math.floor(i / each)] * each + (i % each)]);
  };
  return {
    space,
    integration,
    dimension,
    count,
    degree: highestDegree(space),
    root,
    cellOf: order,
    records: ws.copy(sorted(records)),
    centres: sorted(centres),
    radii: sorted(radii),
    lengths: sorted(lengths),
    bends: sorted(bends),
  };
}

/** The functions of the space on each panel. */
export interface Extraction {
  /** Panel k has the entries from `start[k]` to `start[k + 1]`. */
  readonly start: Int32Array;
  readonly dofs: Int32Array;
  /** For each entry, the coefficients of the powers up to the panels' degree. */
  readonly polynomials: Float64Array;
}

export function extractionOf(ws: Workspace, { space, count, cellOf, degree, dimension }: Panels): Extraction {
  const { patch, leaves, firstLeaf } = space.cells;
  const sizes = tabulate(dimension, () => degree + 1);
  const start = ws.ints(count + 1);
  const placeOf = (panel: number) => {
    const block = patch[leaves[cellOf[panel]]];
    const { functions } = space.blocks[block];
    const cell = cellOf[panel] - firstLeaf[block];
    return { functions, from: functions.dofStart[cell], to: functions.dofStart[cell + 1] };
  };
  for (let panel = 0; panel < count; panel++) {
    const { from, to } = placeOf(panel);
    start[panel + 1] = start[panel] + to - from;
  }
  const locals = productOf(sizes);
  const dofs = new Int32Array(start[count]);
  const polynomials = ws.doubles(start[count] * locals);
  for (let panel = 0; panel < count; panel++) {
    const { functions, from, to } = placeOf(panel);
    const { factors, extraction } = functions;
    const across = factors[0].size;
    const up = factors[1]?.size ?? 1;
    const own = polynomials.subarray(start[panel] * locals, start[panel + 1] * locals);
    for (let k = from; k < to; k++) {
      dofs[start[panel] + k - from] = functions.dofs[k];
      for (let a = 0; a < across * up; a++) {
        const value = extraction ? extraction.values[extraction.rows[k] + a] : Number(a === k - from);
        own[(k - from) * locals + Math.floor(a / across) * (degree + 1) + (a % across)] = value;
      }
    }
    transformBoxes(
      own,
      own.length,
      sizes,
      factors.map((factor) => bernsteinToPowers(factor.degree, degree + 1)),
    );
  }
  return { start, dofs, polynomials };
}

/** The patch of each panel. */
export function patchOfPanel({ space: { cells }, cellOf }: Panels, panel: number): number {
  return cells.patch[cells.leaves[cellOf[panel]]];
}
