import { D, I, V } from "../memory";
import { Elementary } from "./elementary";

/** Points per register; TAPE_CHUNK in src/kernels/opcodes.ts. */
const CHUNK = 128;

// In the order of OPCODES in src/kernels/opcodes.ts.
// prettier-ignore
const enum Op {
  Const, Copy, Add, Sub, Mul, Div, Neg, MulAdd, MulSub, SubMul, MulAddMul, MulSubMul, Sqrt, Abs, Floor, Sign, Min, Max,
  Less, LessEqual, Equal, NotEqual, Select, Sin, Cos, Exp,
  Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Log, Pow, Atan2,
}

// prettier-ignore
function scalar(op: i32, a: f64, b: f64): f64 {
  switch (op) {
    case Op.Tan: return Math.tan(a);
    case Op.Asin: return Math.asin(a);
    case Op.Acos: return Math.acos(a);
    case Op.Atan: return Math.atan(a);
    case Op.Sinh: return Math.sinh(a);
    case Op.Cosh: return Math.cosh(a);
    case Op.Tanh: return Math.tanh(a);
    case Op.Log: return Math.log(a);
    case Op.Pow: return Math.pow(a, b);
    default: return Math.atan2(a, b);
  }
}

// With a constant `op`, inlining leaves one branch of `apply` and drops the loads that it does not use.
// prettier-ignore
class Lanes {
  @inline static truth(mask: v128): v128 {
    return v128.and(mask, f64x2.splat(1));
  }

  @inline static apply(op: i32, pa: usize, pb: usize, pc: usize, pd: usize, offset: usize): v128 {
    const a = v128.load(pa + offset), zero = f64x2.splat(0);
    if (op == Op.Copy) return a;
    if (op == Op.Neg) return f64x2.neg(a);
    if (op == Op.Sqrt) return f64x2.sqrt(a);
    if (op == Op.Abs) return f64x2.abs(a);
    if (op == Op.Floor) return f64x2.floor(a);
    if (op == Op.Sign) return v128.bitselect(f64x2.splat(1), v128.bitselect(f64x2.splat(-1), a, f64x2.lt(a, zero)), f64x2.gt(a, zero));
    const b = v128.load(pb + offset);
    if (op == Op.Add) return f64x2.add(a, b);
    if (op == Op.Sub) return f64x2.sub(a, b);
    if (op == Op.Mul) return f64x2.mul(a, b);
    if (op == Op.Div) return f64x2.div(a, b);
    if (op == Op.Min) return f64x2.min(a, b);
    if (op == Op.Max) return f64x2.max(a, b);
    if (op == Op.Less) return Lanes.truth(f64x2.lt(a, b));
    if (op == Op.LessEqual) return Lanes.truth(f64x2.le(a, b));
    if (op == Op.Equal) return Lanes.truth(f64x2.eq(a, b));
    if (op == Op.NotEqual) return Lanes.truth(f64x2.ne(a, b));
    const c = v128.load(pc + offset);
    if (op == Op.Select) return v128.bitselect(b, c, f64x2.ne(a, zero));
    if (op == Op.MulAdd) return f64x2.add(f64x2.mul(a, b), c);
    if (op == Op.MulSub) return f64x2.sub(f64x2.mul(a, b), c);
    if (op == Op.SubMul) return f64x2.sub(c, f64x2.mul(a, b));
    if (op == Op.MulAddMul) return f64x2.add(f64x2.mul(a, b), f64x2.mul(c, v128.load(pd + offset)));
    return f64x2.sub(f64x2.mul(a, b), f64x2.mul(c, v128.load(pd + offset)));
  }

  @inline static sweep(op: i32, bytes: usize, out: usize, a: usize, b: usize, c: usize, d: usize): void {
    for (const end = out + bytes; out < end; out += 64, a += 64, b += 64, c += 64, d += 64) {
      const r0 = Lanes.apply(op, a, b, c, d, 0), r1 = Lanes.apply(op, a, b, c, d, 16);
      v128.store(out, r0);
      v128.store(out, r1, 16);
      const r2 = Lanes.apply(op, a, b, c, d, 32), r3 = Lanes.apply(op, a, b, c, d, 48);
      v128.store(out, r2, 32);
      v128.store(out, r3, 48);
    }
  }

  @inline static operand(code: i32, registers: usize, slots: usize, stride: i32): usize {
    return code < 0 ? D.at(slots, ~code * stride) : D.at(registers, code * CHUNK);
  }
}

// prettier-ignore
export function runTape(
  code: usize, length: i32, constants: usize, registers: usize, slots: usize, stride: i32, count: i32,
): void {
  for (let first = 0; first < count; first += CHUNK, slots += CHUNK << 3) {
    const bytes = (<usize>min(CHUNK, count - first)) << 3;
    for (let line = code, end = I.at(code, 6 * length); line != end; line += 24) {
      const op = I.get(line, 0);
      const out = Lanes.operand(I.get(line, 1), registers, slots, stride);
      const a = Lanes.operand(I.get(line, 2), registers, slots, stride);
      const b = Lanes.operand(I.get(line, 3), registers, slots, stride);
      const c = Lanes.operand(I.get(line, 4), registers, slots, stride);
      const d = Lanes.operand(I.get(line, 5), registers, slots, stride);
      switch (op) {
        case Op.Const: {
          const value = v128.load64_splat(D.at(constants, I.get(line, 2)));
          for (let i: usize = 0; i < bytes; i += 16) v128.store(out + i, value);
          break;
        }
        case Op.Copy: Lanes.sweep(Op.Copy, bytes, out, a, b, c, d); break;
        case Op.Add: Lanes.sweep(Op.Add, bytes, out, a, b, c, d); break;
        case Op.Sub: Lanes.sweep(Op.Sub, bytes, out, a, b, c, d); break;
        case Op.Mul: Lanes.sweep(Op.Mul, bytes, out, a, b, c, d); break;
        case Op.Div: Lanes.sweep(Op.Div, bytes, out, a, b, c, d); break;
        case Op.Neg: Lanes.sweep(Op.Neg, bytes, out, a, b, c, d); break;
        case Op.MulAdd: Lanes.sweep(Op.MulAdd, bytes, out, a, b, c, d); break;
        case Op.MulSub: Lanes.sweep(Op.MulSub, bytes, out, a, b, c, d); break;
        case Op.SubMul: Lanes.sweep(Op.SubMul, bytes, out, a, b, c, d); break;
        case Op.MulAddMul: Lanes.sweep(Op.MulAddMul, bytes, out, a, b, c, d); break;
        case Op.MulSubMul: Lanes.sweep(Op.MulSubMul, bytes, out, a, b, c, d); break;
        case Op.Sqrt: Lanes.sweep(Op.Sqrt, bytes, out, a, b, c, d); break;
        case Op.Abs: Lanes.sweep(Op.Abs, bytes, out, a, b, c, d); break;
        case Op.Floor: Lanes.sweep(Op.Floor, bytes, out, a, b, c, d); break;
        case Op.Sign: Lanes.sweep(Op.Sign, bytes, out, a, b, c, d); break;
        case Op.Min: Lanes.sweep(Op.Min, bytes, out, a, b, c, d); break;
        case Op.Max: Lanes.sweep(Op.Max, bytes, out, a, b, c, d); break;
        case Op.Less: Lanes.sweep(Op.Less, bytes, out, a, b, c, d); break;
        case Op.LessEqual: Lanes.sweep(Op.LessEqual, bytes, out, a, b, c, d); break;
        case Op.Equal: Lanes.sweep(Op.Equal, bytes, out, a, b, c, d); break;
        case Op.NotEqual: Lanes.sweep(Op.NotEqual, bytes, out, a, b, c, d); break;
        case Op.Select: Lanes.sweep(Op.Select, bytes, out, a, b, c, d); break;
        case Op.Sin: for (let i: usize = 0; i < bytes; i += 16) v128.store(out + i, Elementary.sin(Tail.load(a, i, bytes))); break;
        case Op.Cos: for (let i: usize = 0; i < bytes; i += 16) v128.store(out + i, Elementary.cos(Tail.load(a, i, bytes))); break;
        case Op.Exp: for (let i: usize = 0; i < bytes; i += 16) v128.store(out + i, Elementary.exp(Tail.load(a, i, bytes))); break;
        default: for (let i: usize = 0; i < bytes; i += 8) store<f64>(out + i, scalar(op, load<f64>(a + i), load<f64>(b + i)));
      }
    }
  }
}

class Tail {
  /** Loads two values. Past the last point, stale data must not decide which branch the neighbouring lane takes. */
  @inline static load(array: usize, offset: usize, bytes: usize): v128 {
    return offset + 8 < bytes ? v128.load(array + offset) : v128.load64_splat(array + offset);
  }
}

export function flagNotFinite(slotCount: i32, slots: usize, stride: i32, count: i32, flag: usize): void {
  // x - x is zero unless x is infinite or not a number.
  let bad = f64x2.splat(0);
  for (let s = 0; s < slotCount; s++, slots = D.at(slots, stride)) {
    let i = 0;
    for (; i + 4 <= count; i += 4) {
      const a = V.get(slots, i);
      const b = V.get(slots, i + 2);
      bad = v128.or(bad, v128.or(f64x2.sub(a, a), f64x2.sub(b, b)));
    }
    for (; i < count; i++) bad = v128.or(bad, f64x2.splat(D.get(slots, i) - D.get(slots, i)));
  }
  if (v128.any_true(bad)) I.set(flag, 0, 1);
}
