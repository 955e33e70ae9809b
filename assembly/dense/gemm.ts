import { D, V } from "../memory";

// Block sizes. The packed blocks of A and B must fit the GEMM_SCRATCH doubles that src/linalg/dense.ts provides.
const ROWS = 96;
const DEPTH = 256;
const COLUMNS = 512;

/** Copies `count` lines of `depth` entries into strips of four lines, padded with zeros. */
function pack(count: i32, depth: i32, source: usize, lineStep: i32, depthStep: i32, out: usize): void {
  const across = (<usize>lineStep) << 3;
  const along = (<usize>depthStep) << 3;
  for (let line = 0; line < count; line += 4, source += 4 * across) {
    let p = source;
    if (line + 4 > count) {
      for (let k = 0; k < depth; k++, p += along, out += 32) {
        for (let i = 0; i < 4; i++) D.set(out, i, line + i < count ? load<f64>(p + <usize>i * across) : 0);
      }
    } else if (lineStep == 1) {
      for (let k = 0; k < depth; k++, p += along, out += 32) {
        v128.store(out, v128.load(p));
        v128.store(out, v128.load(p, 16), 16);
      }
    } else {
      for (let k = 0; k < depth; k++, p += along, out += 32) {
        v128.store(out, V.pair(p, p + across));
        v128.store(out, V.pair(p + 2 * across, p + 3 * across), 16);
      }
    }
  }
}

/** Adds alpha times the product of two packed strips to a 4 x 4 tile. */
function tile(depth: i32, alpha: f64, a: usize, b: usize, c: usize, step: usize): void {
  let c0 = f64x2.splat(0);
  let c1 = c0;
  let c2 = c0;
  let c3 = c0;
  let c4 = c0;
  let c5 = c0;
  let c6 = c0;
  let c7 = c0;
  const end = a + ((<usize>depth) << 5);
  do {
    const low = v128.load(a);
    const high = v128.load(a, 16);
    let s = v128.load64_splat(b);
    c0 = V.madd(low, s, c0);
    c1 = V.madd(high, s, c1);
    s = v128.load64_splat(b, 8);
    c2 = V.madd(low, s, c2);
    c3 = V.madd(high, s, c3);
    s = v128.load64_splat(b, 16);
    c4 = V.madd(low, s, c4);
    c5 = V.madd(high, s, c5);
    s = v128.load64_splat(b, 24);
    c6 = V.madd(low, s, c6);
    c7 = V.madd(high, s, c7);
    a += 32;
    b += 32;
  } while (a != end);
  const scale = f64x2.splat(alpha);
  V.bump(c, f64x2.mul(scale, c0));
  V.bump(c + 16, f64x2.mul(scale, c1));
  V.bump((c += step), f64x2.mul(scale, c2));
  V.bump(c + 16, f64x2.mul(scale, c3));
  V.bump((c += step), f64x2.mul(scale, c4));
  V.bump(c + 16, f64x2.mul(scale, c5));
  V.bump((c += step), f64x2.mul(scale, c6));
  V.bump(c + 16, f64x2.mul(scale, c7));
}

// prettier-ignore
export function gemm(
  m: i32, n: i32, k: i32, alpha: f64, a: usize, aRow: i32, aColumn: i32, b: usize, bRow: i32, bColumn: i32,
  c: usize, ldc: i32, lower: i32, scratch: usize,
): void {
  const edge = scratch, packedA = D.at(edge, 16), packedB = D.at(packedA, ROWS * DEPTH);
  for (let j0 = 0; j0 < n; j0 += COLUMNS) {
    const columns = min(COLUMNS, n - j0);
    for (let k0 = 0; k0 < k; k0 += DEPTH) {
      const depth = min(DEPTH, k - k0);
      pack(columns, depth, D.at(b, k0 * bRow + j0 * bColumn), bColumn, bRow, packedB);
      for (let i0 = lower ? j0 : 0; i0 < m; i0 += ROWS) {
        const rows = min(ROWS, m - i0);
        pack(rows, depth, D.at(a, i0 * aRow + k0 * aColumn), aRow, aColumn, packedA);
        for (let j = 0; j < columns; j += 4) {
          const strip = D.at(packedB, j * depth);
          for (let i = lower ? max(0, j0 + j - i0) : 0; i < rows; i += 4) {
            const target = D.at(c, i0 + i + (j0 + j) * ldc);
            const diagonal = lower != 0 && i0 + i == j0 + j;
            if (i + 4 <= rows && j + 4 <= columns && !diagonal) {
              tile(depth, alpha, D.at(packedA, i * depth), strip, target, (<usize>ldc) << 3);
              continue;
            }
            for (let e = 0; e < 16; e += 2) V.set(edge, e, f64x2.splat(0));
            tile(depth, alpha, D.at(packedA, i * depth), strip, edge, 32);
            for (let s = 0; s < min(4, columns - j); s++) {
              for (let r = diagonal ? s : 0; r < min(4, rows - i); r++) D.add(target, r + s * ldc, D.get(edge, r + 4 * s));
            }
          }
        }
      }
    }
  }
}
