import { D, I, V } from "../memory";

// prettier-ignore
export function runsPattern(
  from: i32, to: i32, outerStart: usize, outerOffsets: usize, innerRows: i32, inner: usize, rowStart: usize, columns: usize,
): void {
  const ramp = i32x4(0, 1, 2, 3);
  for (let outer = from; outer < to; outer++) {
    const start = I.get(outerStart, outer), end = I.get(outerStart, outer + 1);
    let out = I.at(columns, I.get(rowStart, outer * innerRows));
    for (let i = 0; i < innerRows; i++) {
      const first = I.get(inner, 3 * i), length = I.get(inner, 3 * i + 1);
      for (let e = start; e < end; e++, out = I.at(out, length)) {
        const column = I.get(outerOffsets, e) + first;
        if (length < 4) for (let j = 0; j < length; j++) I.set(out, j, column + j);
        else {
          for (let j = 0; j < length - 4; j += 4) v128.store(I.at(out, j), i32x4.add(i32x4.splat(column + j), ramp));
          v128.store(I.at(out, length - 4), i32x4.add(i32x4.splat(column + length - 4), ramp));
        }
      }
    }
  }
}

class Run {
  @inline static add(length: i32, source: usize, target: usize): void {
    if (length >= 2) V.bump(target, v128.load(source));
    if (length >= 4) V.bump(target + 16, v128.load(source, 16));
    if (length >= 6) V.bump(target + 32, v128.load(source, 32));
    if (length >= 8) for (let j = 6; j + 2 <= length; j += 2) V.bump(D.at(target, j), V.get(source, j));
    if (length & 1) D.add(target, length - 1, D.get(source, length - 1));
  }
}

// prettier-ignore
export function runsAdd(
  lastCount: i32, lastPairs: usize, middleCount: i32, middlePairs: usize, middleRows: i32, innerRows: i32, inner: usize,
  innerPairs: i32, block: i32, source: usize, rowStart: usize, values: usize,
): void {
  const step = (<usize>innerPairs) << 3;
  const middleRow = I.get(middlePairs, 0), middlePlace = I.get(middlePairs, 1), middleLength = I.get(middlePairs, 2);
  for (let l = 0; l < lastCount; l++, lastPairs += 12, source += <usize>middleCount * step) {
    const starts = I.at(rowStart, (I.get(lastPairs, 0) * middleRows + middleRow) * innerRows);
    const place = (block * I.get(lastPairs, 2) + I.get(lastPairs, 1)) * middleLength + middlePlace;
    for (let i = 0; i < innerRows; i++) {
      const length = I.get(inner, 3 * i + 1);
      let from = D.at(source, I.get(inner, 3 * i + 2)), to = D.at(values, I.get(starts, i) + place * length);
      if (length == 7) for (let m = 0; m < middleCount; m++, from += step, to += 56) Run.add(7, from, to);
      else if (length == 5) for (let m = 0; m < middleCount; m++, from += step, to += 40) Run.add(5, from, to);
      else for (let m = 0; m < middleCount; m++, from += step, to = D.at(to, length)) Run.add(length, from, to);
    }
  }
}

// prettier-ignore
export function runsAddMirrored(
  lastCount: i32, lastPairs: usize, middleCount: i32, middlePairs: usize, middleRows: i32, innerRows: i32, inner: usize,
  innerPairs: i32, mirrors: usize, block: i32, source: usize, sourceRow: i32, rowStart: usize, values: usize,
): void {
  for (let l = 0; l < lastCount; l++, lastPairs += 12, source = D.at(source, sourceRow)) {
    for (let m = 0; m < middleCount; m++) {
      const middle = I.at(middlePairs, 3 * m), from = D.at(source, m * innerPairs);
      const starts = I.at(rowStart, (I.get(lastPairs, 0) * middleRows + I.get(middle, 0)) * innerRows);
      const place = (block * I.get(lastPairs, 2) + I.get(lastPairs, 1)) * I.get(middle, 2) + I.get(middle, 1);
      for (let i = 0, index = mirrors; i < innerRows; i++) {
        let length = I.get(inner, 3 * i + 1), to = D.at(values, I.get(starts, i) + place * length);
        for (; length >= 2; length -= 2, to += 16, index += 8) V.bump(to, V.pair(D.at(from, load<i32>(index)), D.at(from, load<i32>(index, 4))));
        if (length) D.add(to, 0, D.get(from, load<i32>(index)));
        index += length << 2;
      }
    }
  }
}
