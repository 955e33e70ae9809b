import { heap } from "../heap.js";
import { OPCODES, OPERATIONS, TAPE_CHUNK } from "../opcodes.js";

/**
 * Runs a tape on `count` points. An instruction is six integers: opcode, target and four operands. An operand
 * r >= 0 is a register of TAPE_CHUNK doubles, and ~s is slot s, which starts at `slots[s * stride]`; that of `const`
 * indexes `constants`. The stride must be a multiple of 8, since slots may be written up to the next one.
 */
// prettier-ignore
export function runTape(
  code: number, length: number, constants: number, registers: number, slots: number, stride: number, count: number,
): void {
  const { f64, i32 } = heap();
  for (let first = 0; first < count; first += TAPE_CHUNK) {
    const n = Math.min(TAPE_CHUNK, count - first);
    const place = (operand: number) =>
      operand < 0 ? (slots >>> 3) + ~operand * stride + first : (registers >>> 3) + operand * TAPE_CHUNK;
    for (let line = code >>> 2, end = line + 6 * length; line < end; line += 6) {
      const op = OPCODES[i32[line]], out = place(i32[line + 1]);
      const a = place(i32[line + 2]), b = place(i32[line + 3]), c = place(i32[line + 4]), d = place(i32[line + 5]);
      // Arithmetic is spelt out, since a call for each point would make this an unfair baseline.
      if (op === "const") f64.fill(f64[(constants >>> 3) + i32[line + 2]], out, out + n);
      else if (op === "add") for (let i = 0; i < n; i++) f64[out + i] = f64[a + i] + f64[b + i];
      else if (op === "sub") for (let i = 0; i < n; i++) f64[out + i] = f64[a + i] - f64[b + i];
      else if (op === "mul") for (let i = 0; i < n; i++) f64[out + i] = f64[a + i] * f64[b + i];
      else if (op === "div") for (let i = 0; i < n; i++) f64[out + i] = f64[a + i] / f64[b + i];
      else if (op === "neg") for (let i = 0; i < n; i++) f64[out + i] = -f64[a + i];
      else if (op === "abs") for (let i = 0; i < n; i++) f64[out + i] = Math.abs(f64[a + i]);
      else if (op === "mulAdd") for (let i = 0; i < n; i++) f64[out + i] = f64[a + i] * f64[b + i] + f64[c + i];
      else if (op === "mulSub") for (let i = 0; i < n; i++) f64[out + i] = f64[a + i] * f64[b + i] - f64[c + i];
      else if (op === "subMul") for (let i = 0; i < n; i++) f64[out + i] = f64[c + i] - f64[a + i] * f64[b + i];
      else if (op === "mulAddMul") for (let i = 0; i < n; i++) f64[out + i] = f64[a + i] * f64[b + i] + f64[c + i] * f64[d + i];
      else if (op === "mulSubMul") for (let i = 0; i < n; i++) f64[out + i] = f64[a + i] * f64[b + i] - f64[c + i] * f64[d + i];
      else for (let i = 0, apply = OPERATIONS[op]; i < n; i++) f64[out + i] = apply(f64[a + i], f64[b + i], f64[c + i], 0);
    }
  }
}

/** Sets `flag` to 1 if any of the first `count` entries of any of the slots is infinite or not a number. */
export function flagNotFinite(slotCount: number, slots: number, stride: number, count: number, flag: number): void {
  const { f64, i32 } = heap();
  for (let s = 0; s < slotCount; s++) {
    for (let i = 0; i < count; i++) if (!Number.isFinite(f64[(slots >>> 3) + s * stride + i])) i32[flag >>> 2] = 1;
  }
}
