import { OPCODES, type Opcode } from "../kernels/opcodes.js";
import { div, type Expr, fold, type Leaf, mul, nodesOf, ONE, rebuild, unary } from "./expression.js";

/** Instructions for the kernel `runTape`. */
export interface Tape {
  readonly code: Int32Array;
  readonly constants: Float64Array;
  readonly registers: number;
}

/** base^exponent by products and a square root, for an exponent that is a multiple of 1/2. */
function power(base: Expr, exponent: number): Expr {
  if (exponent < 0) return div(ONE, power(base, -exponent));
  if (exponent % 1 !== 0) return mul(power(base, exponent - 0.5), unary("sqrt", base));
  if (exponent < 2) return exponent === 0 ? ONE : base;
  const root = power(base, Math.floor(exponent / 2));
  return mul(mul(root, root), exponent % 2 ? base : ONE);
}

/** Drops the labels, and turns powers and repeated divisions by one thing into products. */
function cheapen(roots: readonly Expr[]): Expr[] {
  const divisions = new Map<number, number>();
  for (const { op, args } of nodesOf(roots)) {
    if (op === "div" && args[1].op !== "const") divisions.set(args[1].hash, (divisions.get(args[1].hash) ?? 0) + 1);
  }
  return fold<Expr>(roots, (expr, args) => {
    if (expr.op === "label") return args[0];
    if (expr.op === "div" && (divisions.get(expr.args[1].hash) ?? 0) > 1) return mul(args[0], div(ONE, args[1]));
    const exponent = expr.op === "pow" && args[1].op === "const" ? args[1].value : NaN;
    return Number.isInteger(2 * exponent) && Math.abs(exponent) <= 32 ? power(args[0], exponent) : rebuild(expr, args);
  });
}

/** The instruction that computes a node. A product below it is fused in if `alone` says that nothing else uses that product. */
function instructionFor(expr: Expr, alone: (product: Expr) => boolean): { op: Opcode; operands: readonly Expr[] } {
  if (expr.op !== "add" && expr.op !== "sub") return { op: expr.op as Opcode, operands: expr.args };
  const [a, b] = expr.args;
  const plus = expr.op === "add";
  if (alone(a) && alone(b)) return { op: plus ? "mulAddMul" : "mulSubMul", operands: [...a.args, ...b.args] };
  if (alone(a)) return { op: plus ? "mulAdd" : "mulSub", operands: [...a.args, b] };
  if (alone(b)) return { op: plus ? "mulAdd" : "subMul", operands: [...b.args, a] };
  return { op: expr.op, operands: expr.args };
}

/** Compiles expressions without `byPatch`. Leaves are read from the slots that `slotOf` names. */
export function compileTape(
  roots: readonly Expr[],
  outputSlots: readonly number[],
  slotOf: (leaf: Leaf) => number,
): Tape {
  const outputs = cheapen(roots);
  const nodes = nodesOf(outputs);
  const uses = new Map<number, number>();
  const count = (expr: Expr, change: number) => uses.set(expr.hash, (uses.get(expr.hash) ?? 0) + change).get(expr.hash);
  for (const expr of [...outputs, ...nodes.flatMap((node) => node.args)]) count(expr, 1);

  const fused = new Set<number>();
  const alone = (product: Expr) => product.op === "mul" && uses.get(product.hash) === 1;
  const steps = nodes.map((expr) => {
    const step = instructionFor(expr, alone);
    if (step.operands !== expr.args) for (const arg of expr.args.filter(alone)) fused.add(arg.hash);
    return { expr, ...step };
  });

  const code: number[] = [];
  const constants: number[] = [];
  const idle: number[] = [];
  const location = new Map<number, number>();
  const slotOfOutput = new Map(outputs.map((output, k) => [output.hash, ~outputSlots[k]]));
  const emit = (op: Opcode, target: number, [a, b = a, c = a, d = a]: number[]) =>
    code.push(OPCODES.indexOf(op), target, a, b, c, d);
  let registers = 0;
  for (const { expr, op, operands } of steps) {
    if (expr.op === "leaf") location.set(expr.hash, ~slotOf(expr));
    if (expr.op === "leaf" || fused.has(expr.hash)) continue;
    const sources = operands.map((operand) => location.get(operand.hash) as number);
    for (const [k, operand] of operands.entries())
      if (count(operand, -1) === 0 && sources[k] >= 0) idle.push(sources[k]);
    const target = slotOfOutput.get(expr.hash) ?? idle.pop() ?? registers++;
    location.set(expr.hash, target);
    emit(op, target, expr.op === "const" ? [constants.push(expr.value) - 1] : sources);
  }
  for (const [k, output] of outputs.entries()) {
    const source = location.get(output.hash) as number;
    if (source !== ~outputSlots[k]) emit("copy", ~outputSlots[k], [source]);
  }
  return { code: Int32Array.from(code), constants: Float64Array.from(constants), registers };
}
