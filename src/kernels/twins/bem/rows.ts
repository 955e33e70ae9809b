// The loops over points.
// prettier-ignore
import { heap } from "../../heap.js";
import {
  ADJOINT,
  DENSITY,
  DOUBLE,
  JOB_DIMENSION,
  JOB_LENGTH,
  JOB_PANELS,
  MONOMIALS,
  PANEL_DEGREES,
  PANEL_NET,
  PANEL_SIZE,
  ROW_FUNCTIONS,
  ROW_NORMAL,
  ROW_U,
  ROW_V,
  ROW_WEIGHT,
  SIDE_COEFFICIENTS,
  SIDE_DEGREE,
  SIDE_MODE,
  SINGLE,
  STRIDE,
} from "../../panelLayout.js";

/**
 * Completes a table of points on a panel from its rows of u, v and weights: the positions, counted from the point at
 * `origin` unless that is 0, and unless `side` is 0 the unit normals and the functions.
 */
export function evaluate(
  job: number,
  side: number,
  panel: number,
  count: number,
  points: number,
  origin: number,
): void {
  const { f64 } = heap();
  const record = (f64[(job >>> 3) + JOB_PANELS] >>> 3) + panel * PANEL_SIZE;
  const net = f64[record + PANEL_NET] >>> 3;
  const p = f64[record + PANEL_DEGREES] | 0;
  const q = f64[record + PANEL_DEGREES + 1] | 0;
  const curve = f64[(job >>> 3) + JOB_DIMENSION] === 1;
  const mode = f64[(side >>> 3) + SIDE_MODE];
  const across = (f64[(side >>> 3) + SIDE_DEGREE] | 0) + 1;
  const up = curve ? 1 : across;
  const density = (f64[(side >>> 3) + SIDE_COEFFICIENTS] >>> 3) + panel * across * up;
  for (let at = points >>> 3, end = at + count; at < end; at++) {
    const u = f64[at + ROW_U * STRIDE];
    const v = f64[at + ROW_V * STRIDE];
    for (let k = 0; k < 4; k++) {
      let value = 0;
      let byU = 0;
      let byV = 0;
      for (let j = q; j >= 0; j--) {
        let row = 0;
        let rowByU = 0;
        for (let i = p; i >= 0; i--) {
          rowByU = rowByU * u + row;
          row = row * u + f64[net + 4 * (j * (p + 1) + i) + k];
        }
        byV = byV * v + value;
        value = value * v + row;
        byU = byU * v + rowByU;
      }
      position[k] = value;
      alongU[k] = byU;
      alongV[k] = byV;
    }
    const inverse = 1 / position[3];
    for (let k = 0; k < 3; k++) {
      const x = position[k] * inverse;
      f64[at + k * STRIDE] = x + (f64[record + k] - (origin ? f64[(origin >>> 3) + k] : 0));
      alongU[k] = (alongU[k] - x * alongU[3]) * inverse;
      alongV[k] = (alongV[k] - x * alongV[3]) * inverse;
    }
    if (!side) continue;
    if (curve) alongV[2] = 1;
    const nx = alongU[1] * alongV[2] - alongU[2] * alongV[1];
    const ny = alongU[2] * alongV[0] - alongU[0] * alongV[2];
    const nz = alongU[0] * alongV[1] - alongU[1] * alongV[0];
    const jacobian = Math.sqrt(nx * nx + ny * ny + nz * nz);
    const unit = 1 / (jacobian + 1e-300);
    f64[at + ROW_NORMAL * STRIDE] = nx * unit;
    f64[at + (ROW_NORMAL + 1) * STRIDE] = ny * unit;
    f64[at + (ROW_NORMAL + 2) * STRIDE] = nz * unit;
    const weight = f64[at + ROW_WEIGHT * STRIDE];
    let out = at + ROW_FUNCTIONS * STRIDE;
    if (mode === DENSITY) {
      let sum = 0;
      for (let j = up - 1; j >= 0; j--) {
        let row = 0;
        for (let i = across - 1; i >= 0; i--) row = row * u + f64[density + j * across + i];
        sum = sum * v + row;
      }
      f64[out] = sum * weight * jacobian;
    } else if (mode === MONOMIALS) {
      for (let j = 0, first = weight * jacobian; j < up; j++, first *= v)
        for (let i = 0, value = first; i < across; i++, value *= u, out += STRIDE) f64[out] = value;
    } else {
      // The curl of f times the Jacobian is f_u F_v - f_v F_u, and on a curve f_u.
      for (let j = 0, vj = weight, dvj = 0; j < up; j++, dvj = dvj * v + vj, vj *= v) {
        for (let i = 0, ui = 1, dui = 0; i < across; i++, dui = dui * u + ui, ui *= u, out += STRIDE) {
          if (curve) f64[out] = dui * vj;
          else
            for (let k = 0; k < 3; k++)
              f64[out + k * across * up * STRIDE] = dui * vj * alongV[k] - ui * dvj * alongU[k];
        }
      }
    }
  }
}

const position = new Float64Array(4);
const alongU = new Float64Array(4);
const alongV = new Float64Array(4);

/** The kernel between one target and `count` sources, or if `paired` between the points of the same number. It is 0 where they coincide. */
export function kernelRow(
  job: number,
  kernel: number,
  target: number,
  targetStride: number,
  paired: boolean,
  sources: number,
  stride: number,
  count: number,
  out: number,
): void {
  const { f64 } = heap();
  const curve = f64[(job >>> 3) + JOB_DIMENSION] === 1;
  const unit = 1 / f64[(job >>> 3) + JOB_LENGTH] ** 2;
  const scale = ((kernel === ADJOINT ? -1 : 1) * (curve ? 0.5 : 0.25)) / Math.PI;
  const step = kernel === DOUBLE ? stride : targetStride;
  for (let k = 0; k < count; k++) {
    const x = (target >>> 3) + (paired ? k : 0);
    const y = (sources >>> 3) + k;
    const dx = f64[x] - f64[y];
    const dy = f64[x + targetStride] - f64[y + stride];
    const dz = f64[x + 2 * targetStride] - f64[y + 2 * stride];
    const square = dx * dx + dy * dy + dz * dz;
    let value: number;
    if (kernel === SINGLE) value = curve ? Math.log(square * unit) * (-0.25 / Math.PI) : scale / Math.sqrt(square);
    else {
      const normal = (kernel === DOUBLE ? y : x) + ROW_NORMAL * step;
      const height = dx * f64[normal] + dy * f64[normal + step] + dz * f64[normal + 2 * step];
      value = (scale * height) / (curve ? square : square * Math.sqrt(square));
    }
    f64[(out >>> 3) + k] = square === 0 ? 0 : value;
  }
}

/** C += A B^T, all by rows, for m rows of A and n of B. */
export function addProducts(
  m: number,
  n: number,
  length: number,
  a: number,
  lda: number,
  b: number,
  ldb: number,
  c: number,
  ldc: number,
): void {
  const { f64 } = heap();
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < n; j++) {
      const left = (a >>> 3) + i * lda;
      const right = (b >>> 3) + j * ldb;
      let sum = 0;
      for (let k = 0; k < length; k++) sum += f64[left + k] * f64[right + k];
      f64[(c >>> 3) + i * ldc + j] += sum;
    }
  }
}

/** Multiplies the entries of some rows of a table of points by a factor for each point. */
export function scaleRows(rows: number, count: number, factors: number, table: number): void {
  const { f64 } = heap();
  for (let i = 0; i < rows; i++)
    for (let k = 0; k < count; k++) f64[(table >>> 3) + i * STRIDE + k] *= f64[(factors >>> 3) + k];
}

/** Adds to `out` the rows of a table, each times `sign` and its factor. */
export function addRows(
  rows: number,
  count: number,
  sign: number,
  factors: number,
  factorStep: number,
  table: number,
  ld: number,
  out: number,
): void {
  const { f64 } = heap();
  for (let i = 0; i < rows; i++) {
    const factor = sign * f64[(factors >>> 3) + i * factorStep];
    const row = (table >>> 3) + i * ld;
    for (let k = 0; k < count; k++) f64[(out >>> 3) + k] += factor * f64[row + k];
  }
}

/** y[dofs] += M given and gathered += M^T x[dofs], in one pass over a matrix M by rows. */
export function sweep(
  rows: number,
  columns: number,
  matrix: number,
  dofs: number,
  x: number,
  y: number,
  given: number,
  gathered: number,
): void {
  const { f64, i32 } = heap();
  for (let i = 0; i < rows; i++) {
    const dof = i32[(dofs >>> 2) + i];
    const factor = f64[(x >>> 3) + dof];
    let sum = 0;
    for (let k = 0; k < columns; k++) {
      const entry = f64[(matrix >>> 3) + i * columns + k];
      sum += entry * f64[(given >>> 3) + k];
      f64[(gathered >>> 3) + k] += entry * factor;
    }
    f64[(y >>> 3) + dof] += sum;
  }
}
