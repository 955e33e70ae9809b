// Matrix blocks and potentials between two clusters of panels, computed from their Gauss points.
// prettier-ignore
import { heap } from "../../heap.js";
import {
  ADJOINT,
  CLUSTER_DOFS,
  CLUSTER_EACH,
  CLUSTER_END,
  CLUSTER_FIRST,
  CLUSTER_POINTS,
  CLUSTER_SLOTS,
  CLUSTER_STRIDE,
  DOUBLE,
  JOB_DOF_START,
  JOB_EXTRACTION,
  JOB_KERNEL,
  JOB_TEST,
  ROOM_BLOCK,
  ROOM_PRODUCTS,
  ROW_FUNCTIONS,
  SINGLE,
} from "../../panelLayout.js";
import { clear, dot } from "../vector.js";
import { componentsOf, functionsOf } from "./boxes.js";
import { ownPotential, panelPotential } from "./potentials.js";
import { addProducts, addRows, kernelRow } from "./rows.js";

function pointsOf(cluster: number): number {
  const { i32 } = heap();
  return i32[(cluster >>> 2) + CLUSTER_POINTS] >>> 0;
}

function countOf(cluster: number): number {
  const { i32 } = heap();
  return (
    (i32[(cluster >>> 2) + CLUSTER_END] - i32[(cluster >>> 2) + CLUSTER_FIRST]) * i32[(cluster >>> 2) + CLUSTER_EACH]
  );
}

function largestAt(count: number, values: number): number {
  const { f64 } = heap();
  let best = 0;
  let most = 0;
  for (let i = 0; i < count; i++) {
    if (Math.abs(f64[(values >>> 3) + i]) <= most) continue;
    most = Math.abs(f64[(values >>> 3) + i]);
    best = i;
  }
  return best;
}

/** Row i of the kernel matrix between two clusters, minus the rank-one terms found so far. It is stored after those of `to`. */
function residual(
  job: number,
  kernel: number,
  from: number,
  to: number,
  i: number,
  rank: number,
  left: number,
  right: number,
): number {
  const { i32 } = heap();
  const n = countOf(to);
  const ld = (n + 1) & ~1;
  const row = right + 8 * (rank * ld);
  kernelRow(
    job,
    kernel,
    pointsOf(from) + 8 * i,
    i32[(from >>> 2) + CLUSTER_STRIDE],
    false,
    pointsOf(to),
    i32[(to >>> 2) + CLUSTER_STRIDE],
    n,
    row,
  );
  addRows(rank, n, -1, left + 8 * i, (countOf(from) + 1) & ~1, right, ld, row);
  return row;
}

/**
 * Adaptive cross approximation (ACA) with partial pivoting (Bebendorf 2000). It writes the kernel matrix between the points of
 * two clusters as a sum of rank-one terms ("crosses"), whose factors are the rows of `left` and `right`. Returns the rank, or -1
 * if it would exceed `most`.
 *
 * Partial pivoting can miss part of a block, as where the double layer vanishes within a plane. So some scattered rows and
 * columns are checked before it stops.
 */
function crosses(
  job: number,
  rows: number,
  columns: number,
  tolerance: number,
  typical: number,
  most: number,
  left: number,
  right: number,
): number {
  const { f64 } = heap();
  const kernel = f64[(job >>> 3) + JOB_KERNEL] | 0;
  const swapped = kernel === SINGLE ? SINGLE : DOUBLE + ADJOINT - kernel;
  const m = countOf(rows);
  const n = countOf(columns);
  let total = typical * typical * m * n;
  const checks = kernel === SINGLE ? 3 : 5;
  let rank = 0;
  let agreed = 0;
  let scatter = 0;
  for (let i = 0; agreed < checks;) {
    const row = residual(job, kernel, rows, columns, i, rank, left, right);
    const square = dot(n, row, row);
    if (square * m <= tolerance * tolerance * total) {
      scatter = (scatter + 0.6180339887) % 1;
      if (agreed++ & 1) i = Math.floor(scatter * m) | 0;
      else i = largestAt(m, residual(job, swapped, columns, rows, Math.floor(scatter * n) | 0, rank, right, left));
      continue;
    }
    if (rank === most) return -1;
    const j = largestAt(n, row);
    const column = residual(job, swapped, columns, rows, j, rank, right, left);
    const inverse = 1 / f64[(row >>> 3) + j];
    for (let k = 0; k < n; k++) f64[(row >>> 3) + k] = inverse * f64[(row >>> 3) + k];
    total += square * inverse * inverse * dot(m, column, column);
    const pivot = f64[(column >>> 3) + i];
    f64[(column >>> 3) + i] = 0;
    const next = largestAt(m, column);
    f64[(column >>> 3) + i] = pivot;
    i = next;
    agreed = 0;
    rank++;
  }
  return rank;
}

/** Converts integrals against the monomials of a panel, `columns` for each, to integrals against its dofs, and adds them to `out`. */
function addToDofs(
  job: number,
  cluster: number,
  panel: number,
  columns: number,
  moments: number,
  out: number,
  ld: number,
): void {
  const { f64, i32 } = heap();
  const functions = functionsOf(job, job + 8 * JOB_TEST);
  const starts = f64[(job >>> 3) + JOB_DOF_START] >>> 0;
  const first = i32[(starts >>> 2) + i32[(cluster >>> 2) + CLUSTER_FIRST]];
  for (let k = i32[(starts >>> 2) + panel]; k !== i32[(starts >>> 2) + panel + 1]; k++) {
    const row = out + 8 * (i32[((i32[(cluster >>> 2) + CLUSTER_SLOTS] >>> 0) >>> 2) + k - first] * ld);
    addRows(
      functions,
      columns,
      1,
      (f64[(job >>> 3) + JOB_EXTRACTION] >>> 0) + 8 * (k * functions),
      1,
      moments,
      columns,
      row,
    );
  }
}

/** Integrates rows of values at the points of a cluster against one component of its dofs, and adds that to `out`. */
function project(
  job: number,
  cluster: number,
  component: number,
  columns: number,
  values: number,
  out: number,
  ld: number,
  room: number,
): void {
  const { i32 } = heap();
  const functions = functionsOf(job, job + 8 * JOB_TEST);
  const stride = i32[(cluster >>> 2) + CLUSTER_STRIDE];
  const each = i32[(cluster >>> 2) + CLUSTER_EACH];
  const table = pointsOf(cluster) + 8 * ((ROW_FUNCTIONS + component * functions) * stride);
  const moments = room + 8 * ROOM_PRODUCTS;
  const step = (countOf(cluster) + 1) & ~1;
  for (
    let panel = i32[(cluster >>> 2) + CLUSTER_FIRST], at = 0;
    panel !== i32[(cluster >>> 2) + CLUSTER_END];
    panel++, at += each
  ) {
    clear(functions * columns, moments);
    addProducts(functions, columns, each, table + 8 * at, stride, values + 8 * at, step, moments, columns);
    addToDofs(job, cluster, panel, columns, moments, out, ld);
  }
}

/**
 * The matrix between the dofs of two clusters in the low-rank form U V^T. `out` gets the rank, or -1 if it would exceed `most`,
 * followed by U and V by rows. The scratch `room` must hold `most` + 1 rows over the points of both clusters.
 */
export function lowRankBlock(
  job: number,
  rows: number,
  columns: number,
  tolerance: number,
  typical: number,
  most: number,
  out: number,
  room: number,
): void {
  const { f64, i32 } = heap();
  const left = room + 8 * ROOM_BLOCK;
  const right = left + 8 * ((most + 1) * (countOf(rows) + 1));
  const found = crosses(job, rows, columns, tolerance, typical, most, left, right);
  const components = componentsOf(job, job + 8 * JOB_TEST);
  const rank = found * components;
  f64[out >>> 3] = found < 0 ? -1 : rank;
  if (found < 0) return;
  clear((i32[(rows >>> 2) + CLUSTER_DOFS] + i32[(columns >>> 2) + CLUSTER_DOFS]) * rank, out + 8 * 1);
  for (let c = 0; c < components; c++) {
    project(job, rows, c, found, left, out + 8 * (1 + c * found), rank, room);
    project(
      job,
      columns,
      c,
      found,
      right,
      out + 8 * (1 + i32[(rows >>> 2) + CLUSTER_DOFS] * rank + c * found),
      rank,
      room,
    );
  }
}

/** Adds the matrix of a near pair, times the polynomials of the second panel's dofs, to the moments of the first. */
function addNear(job: number, columns: number, panel: number, factor: number, matrix: number, moments: number): void {
  const { f64, i32 } = heap();
  const functions = functionsOf(job, job + 8 * JOB_TEST);
  const starts = f64[(job >>> 3) + JOB_DOF_START] >>> 0;
  const first = i32[(starts >>> 2) + i32[(columns >>> 2) + CLUSTER_FIRST]];
  for (let k = i32[(starts >>> 2) + panel]; k !== i32[(starts >>> 2) + panel + 1]; k++) {
    const slot = i32[((i32[(columns >>> 2) + CLUSTER_SLOTS] >>> 0) >>> 2) + k - first];
    const polynomial = (f64[(job >>> 3) + JOB_EXTRACTION] >>> 0) + 8 * (k * functions);
    for (let i = 0; i < functions; i++)
      f64[(moments >>> 3) + (i * i32[(columns >>> 2) + CLUSTER_DOFS] + slot)] +=
        factor * dot(functions, matrix + 8 * (i * functions), polynomial);
  }
}

/**
 * The dense matrix between the dofs of two clusters, by rows. `pairs` lists `count` near pairs in ascending order, whose
 * integrals are given in `matrices`. For a diagonal block it computes a half H, such that H + H^T is the block.
 */
export function denseBlock(
  job: number,
  rows: number,
  columns: number,
  count: number,
  pairs: number,
  matrices: number,
  out: number,
  room: number,
): void {
  const { f64, i32 } = heap();
  const functions = functionsOf(job, job + 8 * JOB_TEST);
  const each = i32[(rows >>> 2) + CLUSTER_EACH];
  const stride = i32[(rows >>> 2) + CLUSTER_STRIDE];
  const other = i32[(columns >>> 2) + CLUSTER_EACH];
  const first = i32[(columns >>> 2) + CLUSTER_FIRST];
  const dofs = i32[(columns >>> 2) + CLUSTER_DOFS];
  const n = countOf(columns);
  const ld = (n + 1) & ~1;
  const values = room + 8 * ROOM_BLOCK;
  const halfway = values + 8 * (each * ld);
  const moments = halfway + 8 * (dofs * each);
  clear(i32[(rows >>> 2) + CLUSTER_DOFS] * dofs, out);
  for (let panel = i32[(rows >>> 2) + CLUSTER_FIRST], k = 0; panel !== i32[(rows >>> 2) + CLUSTER_END]; panel++) {
    const points = pointsOf(rows) + 8 * ((panel - i32[(rows >>> 2) + CLUSTER_FIRST]) * each);
    const skipped = i32[(rows >>> 2) + CLUSTER_FIRST] === first ? (panel - first) * other : 0;
    for (let i = 0; i < each; i++) {
      kernelRow(
        job,
        SINGLE,
        points + 8 * i,
        stride,
        false,
        pointsOf(columns),
        i32[(columns >>> 2) + CLUSTER_STRIDE],
        n,
        values + 8 * (i * ld),
      );
      if (skipped > 0) clear(skipped, values + 8 * (i * ld));
    }
    clear(functions * dofs, moments);
    for (; k < count && i32[(pairs >>> 2) + 2 * k] === panel; k++) {
      const near = i32[(pairs >>> 2) + 2 * k + 1];
      for (let i = 0; i < each; i++)
        for (let j = 0; j < other; j++) f64[(values >>> 3) + i * ld + (near - first) * other + j] = 0;
      addNear(job, columns, near, near === panel ? 0.5 : 1, matrices + 8 * (k * functions * functions), moments);
    }
    for (let c = 0; c < componentsOf(job, job + 8 * JOB_TEST); c++) {
      clear(dofs * each, halfway);
      project(job, columns, c, each, values, halfway, each, room);
      addProducts(
        functions,
        dofs,
        each,
        points + 8 * ((ROW_FUNCTIONS + c * functions) * stride),
        stride,
        halfway,
        each,
        moments,
        dofs,
      );
    }
    addToDofs(job, rows, panel, dofs, moments, out, dofs);
  }
}

/**
 * The potential of the density on one cluster at the points of another: by ACA if the rank stays within `most`, and otherwise
 * point by point. The listed near pairs are integrated if `whole` is 1, and left out if it is 0.
 */
export function blockPotential(
  job: number,
  rows: number,
  columns: number,
  tolerance: number,
  typical: number,
  most: number,
  count: number,
  pairs: number,
  whole: number,
  out: number,
  room: number,
): void {
  const { f64, i32 } = heap();
  const m = countOf(rows);
  const n = countOf(columns);
  const density = pointsOf(columns) + 8 * (ROW_FUNCTIONS * i32[(columns >>> 2) + CLUSTER_STRIDE]);
  const left = room + 8 * ROOM_BLOCK;
  const right = left + 8 * ((most + 1) * (m + 1));
  const rank = most > 0 ? crosses(job, rows, columns, tolerance, typical, most, left, right) : -1;
  clear(m, out);
  if (rank >= 0) {
    const factors = room + 8 * ROOM_PRODUCTS;
    clear(rank, factors);
    addProducts(1, rank, n, density, 0, right, (n + 1) & ~1, factors, 0);
    addRows(rank, m, 1, factors, 1, left, (m + 1) & ~1, out);
    return;
  }
  const each = i32[(rows >>> 2) + CLUSTER_EACH];
  const stride = i32[(rows >>> 2) + CLUSTER_STRIDE];
  const other = i32[(columns >>> 2) + CLUSTER_EACH];
  for (let panel = i32[(rows >>> 2) + CLUSTER_FIRST], at = 0, k = 0; at < m; panel++, at += each) {
    const points = pointsOf(rows) + 8 * at;
    for (let j = 0; j < n; j++) f64[(right >>> 3) + j] = f64[(density >>> 3) + j];
    for (; k < count && i32[(pairs >>> 2) + 2 * k] === panel; k++) {
      const near = i32[(pairs >>> 2) + 2 * k + 1];
      clear(other, right + 8 * ((near - i32[(columns >>> 2) + CLUSTER_FIRST]) * other));
      if (whole && near === panel) ownPotential(job, near, each, points, stride, out + 8 * at, room);
      else if (whole) panelPotential(job, near, each, points, stride, out + 8 * at, room);
    }
    const values = right + 8 * n;
    for (let i = 0; i < each; i++) {
      kernelRow(
        job,
        f64[(job >>> 3) + JOB_KERNEL] | 0,
        points + 8 * i,
        stride,
        false,
        pointsOf(columns),
        i32[(columns >>> 2) + CLUSTER_STRIDE],
        n,
        values,
      );
      f64[(out >>> 3) + at + i] += dot(n, values, right);
    }
  }
}
