import { D, I, V } from "../memory";

class Out {
  @inline static put(out: usize, step: usize, value: v128, add: i32): void {
    if (step == 8) v128.store(out, add ? f64x2.add(value, v128.load(out)) : value);
    else {
      if (add) value = f64x2.add(value, V.pair(out, out + step));
      v128.store64_lane(out, value, 0);
      v128.store64_lane(out + step, value, 1);
    }
  }
}

// prettier-ignore
class Columns {
  /**
   * All rows for `width` adjacent columns: 12, 8, 2 or 1, a constant wherever this is inlined.
   * V8 issues all loads of a step first, so more than six sums would not stay in registers.
   */
  @inline static contract(
    width: i32, rows: i32, band: usize, low: i32, high: i32, terms: usize, termsEnd: usize, input: usize, inNode: i32,
    inStep: usize, out: usize, outRow: i32, step: usize, add: i32,
  ): void {
    for (let r = 0; r < rows; r++, band += 12, out = D.at(out, outRow)) {
      const first = I.get(band, 0), from = max(first, low);
      const bytes = (<usize>max(0, min(first + I.get(band, 1), high) - from)) << 3;
      const weights = (<usize>(I.get(band, 2) + from - first)) << 3;
      const start = input + <usize>(from - low) * inStep;
      let c0 = f64x2.splat(0), c1 = c0, c2 = c0, c3 = c0, c4 = c0, c5 = c0;
      if (bytes) {
        let term = terms;
        do {
          let w = <usize>I.get(term, 0) + weights, p = D.at(start, I.get(term, 1) * inNode);
          const end = w + bytes;
          do {
            const s = v128.load64_splat(w);
            c0 = V.madd(s, width == 1 ? v128.load64_zero(p) : v128.load(p), c0);
            if (width >= 8) {
              c1 = V.madd(s, v128.load(p, 16), c1);
              c2 = V.madd(s, v128.load(p, 32), c2);
              c3 = V.madd(s, v128.load(p, 48), c3);
            }
            if (width == 12) {
              c4 = V.madd(s, v128.load(p, 64), c4);
              c5 = V.madd(s, v128.load(p, 80), c5);
            }
            p += inStep;
          } while ((w += 8) != end);
        } while ((term += 8) != termsEnd);
      }
      if (width == 1) store<f64>(out, f64x2.extract_lane(c0, 0) + (add ? load<f64>(out) : 0));
      else if (width == 12 && step == 8 && !add) {
        v128.store(out, c0); v128.store(out, c1, 16); v128.store(out, c2, 32); v128.store(out, c3, 48);
        v128.store(out, c4, 64); v128.store(out, c5, 80);
      } else {
        Out.put(out, step, c0, add);
        if (width >= 8) {
          Out.put(out + 2 * step, step, c1, add); Out.put(out + 4 * step, step, c2, add); Out.put(out + 6 * step, step, c3, add);
        }
        if (width == 12) {
          Out.put(out + 8 * step, step, c4, add); Out.put(out + 10 * step, step, c5, add);
        }
      }
    }
  }
}

// prettier-ignore
export function contract(
  rows: i32, band: usize, low: i32, high: i32, termCount: i32, terms: usize, columns: i32, batches: i32,
  input: usize, inNode: i32, inRow: i32, inBatch: i32, out: usize, outRow: i32, outColumn: i32, outBatch: i32, add: i32,
): void {
  const end = I.at(terms, 2 * termCount), inStep = (<usize>inRow) << 3, step = (<usize>outColumn) << 3;
  for (let b = 0; b < batches; b++, input = D.at(input, inBatch), out = D.at(out, outBatch)) {
    let j = 0;
    while (j < columns) {
      // If the output is overwritten, a last full block that overlaps the one before is faster than several narrow blocks.
      if (!add && columns >= 12 && columns - j > 2 && columns - j != 8) j = min(j, columns - 12);
      const left = columns - j, source = D.at(input, j), target = D.at(out, j * outColumn);
      if (left >= 12) Columns.contract(12, rows, band, low, high, terms, end, source, inNode, inStep, target, outRow, step, add);
      else if (left >= 8) Columns.contract(8, rows, band, low, high, terms, end, source, inNode, inStep, target, outRow, step, add);
      else if (left >= 2) Columns.contract(2, rows, band, low, high, terms, end, source, inNode, inStep, target, outRow, step, add);
      else Columns.contract(1, rows, band, low, high, terms, end, source, inNode, inStep, target, outRow, step, add);
      if (left >= 8) j += left >= 12 ? 12 : 8;
      else j += left >= 2 ? 2 : 1;
    }
  }
}
