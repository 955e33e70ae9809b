// Matrix blocks and potentials between two clusters of panels, computed from their Gauss points.
// prettier-ignore
import {
  ADJOINT, CLUSTER_DOFS, CLUSTER_EACH, CLUSTER_END, CLUSTER_FIRST, CLUSTER_POINTS, CLUSTER_SLOTS, CLUSTER_STRIDE,
  DOUBLE, JOB_DOF_START, JOB_EXTRACTION, JOB_KERNEL, JOB_TEST, ROOM_BLOCK, ROOM_PRODUCTS, ROW_FUNCTIONS, SINGLE,
} from "../../src/kernels/panelLayout";
import { clear, dot } from "../dense/vector";
import { D, I } from "../memory";
import { componentsOf, functionsOf } from "./boxes";
import { ownPotential, panelPotential } from "./potentials";
import { addProducts, addRows, kernelRow } from "./rows";

function pointsOf(cluster: usize): usize {
  return usize(I.get(cluster, CLUSTER_POINTS));
}

function countOf(cluster: usize): i32 {
  return (I.get(cluster, CLUSTER_END) - I.get(cluster, CLUSTER_FIRST)) * I.get(cluster, CLUSTER_EACH);
}

function largestAt(count: i32, values: usize): i32 {
  let best = 0;
  let most: f64 = 0;
  for (let i = 0; i < count; i++) {
    if (abs(D.get(values, i)) <= most) continue;
    most = abs(D.get(values, i));
    best = i;
  }
  return best;
}

/** Row i of the kernel matrix between two clusters, minus the rank-one terms found so far. It is stored after those of `to`. */
function residual(
  job: usize,
  kernel: i32,
  from: usize,
  to: usize,
  i: i32,
  rank: i32,
  left: usize,
  right: usize,
): usize {
  const n = countOf(to);
  const ld = (n + 1) & ~1;
  const row = D.at(right, rank * ld);
  kernelRow(
    job,
    kernel,
    D.at(pointsOf(from), i),
    I.get(from, CLUSTER_STRIDE),
    false,
    pointsOf(to),
    I.get(to, CLUSTER_STRIDE),
    n,
    row,
  );
  addRows(rank, n, -1, D.at(left, i), (countOf(from) + 1) & ~1, right, ld, row);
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
  job: usize,
  rows: usize,
  columns: usize,
  tolerance: f64,
  typical: f64,
  most: i32,
  left: usize,
  right: usize,
): i32 {
  const kernel = i32(D.get(job, JOB_KERNEL));
  const swapped = kernel == SINGLE ? SINGLE : DOUBLE + ADJOINT - kernel;
  const m = countOf(rows);
  const n = countOf(columns);
  let total = typical * typical * f64(m) * f64(n);
  const checks = kernel == SINGLE ? 3 : 5;
  let rank = 0;
  let agreed = 0;
  let scatter: f64 = 0;
  for (let i = 0; agreed < checks;) {
    const row = residual(job, kernel, rows, columns, i, rank, left, right);
    const square = dot(n, row, row);
    if (square * f64(m) <= tolerance * tolerance * total) {
      scatter = (scatter + 0.6180339887) % 1;
      if (agreed++ & 1) i = i32(Math.floor(scatter * f64(m)));
      else
        i = largestAt(m, residual(job, swapped, columns, rows, i32(Math.floor(scatter * f64(n))), rank, right, left));
      continue;
    }
    if (rank == most) return -1;
    const j = largestAt(n, row);
    const column = residual(job, swapped, columns, rows, j, rank, right, left);
    const inverse = 1 / D.get(row, j);
    for (let k = 0; k < n; k++) D.set(row, k, inverse * D.get(row, k));
    total += square * inverse * inverse * dot(m, column, column);
    const pivot = D.get(column, i);
    D.set(column, i, 0);
    const next = largestAt(m, column);
    D.set(column, i, pivot);
    i = next;
    agreed = 0;
    rank++;
  }
  return rank;
}

/** Converts integrals against the monomials of a panel, `columns` for each, to integrals against its dofs, and adds them to `out`. */
function addToDofs(job: usize, cluster: usize, panel: i32, columns: i32, moments: usize, out: usize, ld: i32): void {
  const functions = functionsOf(job, D.at(job, JOB_TEST));
  const starts = usize(D.get(job, JOB_DOF_START));
  const first = I.get(starts, I.get(cluster, CLUSTER_FIRST));
  for (let k = I.get(starts, panel); k != I.get(starts, panel + 1); k++) {
    const row = D.at(out, I.get(usize(I.get(cluster, CLUSTER_SLOTS)), k - first) * ld);
    addRows(functions, columns, 1, D.at(usize(D.get(job, JOB_EXTRACTION)), k * functions), 1, moments, columns, row);
  }
}

/** Integrates rows of values at the points of a cluster against one component of its dofs, and adds that to `out`. */
function project(
  job: usize,
  cluster: usize,
  component: i32,
  columns: i32,
  values: usize,
  out: usize,
  ld: i32,
  room: usize,
): void {
  const functions = functionsOf(job, D.at(job, JOB_TEST));
  const stride = I.get(cluster, CLUSTER_STRIDE);
  const each = I.get(cluster, CLUSTER_EACH);
  const table = D.at(pointsOf(cluster), (ROW_FUNCTIONS + component * functions) * stride);
  const moments = D.at(room, ROOM_PRODUCTS);
  const step = (countOf(cluster) + 1) & ~1;
  for (let panel = I.get(cluster, CLUSTER_FIRST), at = 0; panel != I.get(cluster, CLUSTER_END); panel++, at += each) {
    clear(functions * columns, moments);
    addProducts(functions, columns, each, D.at(table, at), stride, D.at(values, at), step, moments, columns);
    addToDofs(job, cluster, panel, columns, moments, out, ld);
  }
}

/**
 * The matrix between the dofs of two clusters in the low-rank form U V^T. `out` gets the rank, or -1 if it would exceed `most`,
 * followed by U and V by rows. The scratch `room` must hold `most` + 1 rows over the points of both clusters.
 */
export function lowRankBlock(
  job: usize,
  rows: usize,
  columns: usize,
  tolerance: f64,
  typical: f64,
  most: i32,
  out: usize,
  room: usize,
): void {
  const left = D.at(room, ROOM_BLOCK);
  const right = D.at(left, (most + 1) * (countOf(rows) + 1));
  const found = crosses(job, rows, columns, tolerance, typical, most, left, right);
  const components = componentsOf(job, D.at(job, JOB_TEST));
  const rank = found * components;
  D.set(out, 0, f64(found < 0 ? -1 : rank));
  if (found < 0) return;
  clear((I.get(rows, CLUSTER_DOFS) + I.get(columns, CLUSTER_DOFS)) * rank, D.at(out, 1));
  for (let c = 0; c < components; c++) {
    project(job, rows, c, found, left, D.at(out, 1 + c * found), rank, room);
    project(job, columns, c, found, right, D.at(out, 1 + I.get(rows, CLUSTER_DOFS) * rank + c * found), rank, room);
  }
}

/** Adds the matrix of a near pair, times the polynomials of the second panel's dofs, to the moments of the first. */
function addNear(job: usize, columns: usize, panel: i32, factor: f64, matrix: usize, moments: usize): void {
  const functions = functionsOf(job, D.at(job, JOB_TEST));
  const starts = usize(D.get(job, JOB_DOF_START));
  const first = I.get(starts, I.get(columns, CLUSTER_FIRST));
  for (let k = I.get(starts, panel); k != I.get(starts, panel + 1); k++) {
    const slot = I.get(usize(I.get(columns, CLUSTER_SLOTS)), k - first);
    const polynomial = D.at(usize(D.get(job, JOB_EXTRACTION)), k * functions);
    for (let i = 0; i < functions; i++)
      D.add(
        moments,
        i * I.get(columns, CLUSTER_DOFS) + slot,
        factor * dot(functions, D.at(matrix, i * functions), polynomial),
      );
  }
}

/**
 * The dense matrix between the dofs of two clusters, by rows. `pairs` lists `count` near pairs in ascending order, whose
 * integrals are given in `matrices`. For a diagonal block it computes a half H, such that H + H^T is the block.
 */
export function denseBlock(
  job: usize,
  rows: usize,
  columns: usize,
  count: i32,
  pairs: usize,
  matrices: usize,
  out: usize,
  room: usize,
): void {
  const functions = functionsOf(job, D.at(job, JOB_TEST));
  const each = I.get(rows, CLUSTER_EACH);
  const stride = I.get(rows, CLUSTER_STRIDE);
  const other = I.get(columns, CLUSTER_EACH);
  const first = I.get(columns, CLUSTER_FIRST);
  const dofs = I.get(columns, CLUSTER_DOFS);
  const n = countOf(columns);
  const ld = (n + 1) & ~1;
  const values = D.at(room, ROOM_BLOCK);
  const halfway = D.at(values, each * ld);
  const moments = D.at(halfway, dofs * each);
  clear(I.get(rows, CLUSTER_DOFS) * dofs, out);
  for (let panel = I.get(rows, CLUSTER_FIRST), k = 0; panel != I.get(rows, CLUSTER_END); panel++) {
    const points = D.at(pointsOf(rows), (panel - I.get(rows, CLUSTER_FIRST)) * each);
    const skipped = I.get(rows, CLUSTER_FIRST) == first ? (panel - first) * other : 0;
    for (let i = 0; i < each; i++) {
      kernelRow(
        job,
        SINGLE,
        D.at(points, i),
        stride,
        false,
        pointsOf(columns),
        I.get(columns, CLUSTER_STRIDE),
        n,
        D.at(values, i * ld),
      );
      if (skipped > 0) clear(skipped, D.at(values, i * ld));
    }
    clear(functions * dofs, moments);
    for (; k < count && I.get(pairs, 2 * k) == panel; k++) {
      const near = I.get(pairs, 2 * k + 1);
      for (let i = 0; i < each; i++)
        for (let j = 0; j < other; j++) D.set(values, i * ld + (near - first) * other + j, 0);
      addNear(job, columns, near, near == panel ? 0.5 : 1, D.at(matrices, k * functions * functions), moments);
    }
    for (let c = 0; c < componentsOf(job, D.at(job, JOB_TEST)); c++) {
      clear(dofs * each, halfway);
      project(job, columns, c, each, values, halfway, each, room);
      addProducts(
        functions,
        dofs,
        each,
        D.at(points, (ROW_FUNCTIONS + c * functions) * stride),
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
  job: usize,
  rows: usize,
  columns: usize,
  tolerance: f64,
  typical: f64,
  most: i32,
  count: i32,
  pairs: usize,
  whole: i32,
  out: usize,
  room: usize,
): void {
  const m = countOf(rows);
  const n = countOf(columns);
  const density = D.at(pointsOf(columns), ROW_FUNCTIONS * I.get(columns, CLUSTER_STRIDE));
  const left = D.at(room, ROOM_BLOCK);
  const right = D.at(left, (most + 1) * (m + 1));
  const rank = most > 0 ? crosses(job, rows, columns, tolerance, typical, most, left, right) : -1;
  clear(m, out);
  if (rank >= 0) {
    const factors = D.at(room, ROOM_PRODUCTS);
    clear(rank, factors);
    addProducts(1, rank, n, density, 0, right, (n + 1) & ~1, factors, 0);
    addRows(rank, m, 1, factors, 1, left, (m + 1) & ~1, out);
    return;
  }
  const each = I.get(rows, CLUSTER_EACH);
  const stride = I.get(rows, CLUSTER_STRIDE);
  const other = I.get(columns, CLUSTER_EACH);
  for (let panel = I.get(rows, CLUSTER_FIRST), at = 0, k = 0; at < m; panel++, at += each) {
    const points = D.at(pointsOf(rows), at);
    for (let j = 0; j < n; j++) D.set(right, j, D.get(density, j));
    for (; k < count && I.get(pairs, 2 * k) == panel; k++) {
      const near = I.get(pairs, 2 * k + 1);
      clear(other, D.at(right, (near - I.get(columns, CLUSTER_FIRST)) * other));
      if (whole && near == panel) ownPotential(job, near, each, points, stride, D.at(out, at), room);
      else if (whole) panelPotential(job, near, each, points, stride, D.at(out, at), room);
    }
    const values = D.at(right, n);
    for (let i = 0; i < each; i++) {
      kernelRow(
        job,
        i32(D.get(job, JOB_KERNEL)),
        D.at(points, i),
        stride,
        false,
        pointsOf(columns),
        I.get(columns, CLUSTER_STRIDE),
        n,
        values,
      );
      D.add(out, at + i, dot(n, values, right));
    }
  }
}
