// Scalar expressions as graphs of immutable nodes. Equal expressions have equal hashes, which is how common
// subexpressions are found without a global table that would keep users' data alive.
import { remembered } from "../base/arrays.js";
import { OPERATIONS } from "../kernels/opcodes.js";

export type UnaryOp =
  | "sqrt"
  | "abs"
  | "floor"
  | "sign"
  | "sin"
  | "cos"
  | "exp"
  | "tan"
  | "asin"
  | "acos"
  | "atan"
  | "sinh"
  | "cosh"
  | "tanh"
  | "log";
type BinaryOp = "min" | "max" | "atan2" | "less" | "lessEqual" | "equal" | "notEqual";
type Operation = UnaryOp | BinaryOp | "add" | "sub" | "mul" | "div" | "neg" | "pow" | "select";

/** Something whose values an expression reads, such as the coordinates, a test function or a discrete field. */
export interface Source {
  readonly kind: string;
}

/** A derivative of one component of a source. */
export interface Leaf {
  readonly op: "leaf";
  readonly source: Source;
  readonly component: number;
  /** The directions of differentiation, innermost first. */
  readonly derivative: readonly number[];
  readonly args: readonly [];
  readonly hash: number;
}

/** Where a user wrote an expression. */
interface Origin {
  readonly place: string;
  readonly text: string;
  /** Whether this is a derivative of what was written. */
  readonly derived?: boolean;
  /** For an expression that is NaN on purpose where the user's value breaks a rule: that rule. */
  readonly rule?: string;
}

export type Expr =
  | Leaf
  | ({ readonly args: readonly Expr[]; readonly hash: number } & (
      | { readonly op: "const"; readonly value: number }
      // Passes its one argument through, and records where it was written, for error messages.
      | { readonly op: "label"; readonly origin: Origin }
      // `byPatch` is argument i on patch i.
      | { readonly op: Operation | "byPatch" }
    ));

const bits = new DataView(new ArrayBuffer(8));

/** A 53-bit hash of some numbers. */
function hashOf(numbers: readonly number[]): number {
  let a = 0x2545f491;
  let b = 0x6c8e9cf5;
  for (const value of numbers) {
    bits.setFloat64(0, value);
    for (let offset = 0; offset < 8; offset += 4) {
      a = Math.imul(a ^ bits.getInt32(offset), 0x85ebca6b);
      b = Math.imul(b + (a ^= a >>> 15), 0xc2b2ae35);
      a = (a + (b ^= b >>> 13)) | 0;
    }
  }
  a = Math.imul(a ^ (a >>> 16), 0x85ebca6b);
  return (a >>> 11) * 2 ** 32 + (Math.imul(b ^ (b >>> 16), 0xc2b2ae35) >>> 0);
}

const opCodes = new Map<string, number>();
const sourceCodes = new WeakMap<Source, number>();
let sourceCount = 0;

function hashNode(op: string, parts: number[]): number {
  if (op === "add" || op === "mul") parts.sort((a, b) => a - b);
  return hashOf([remembered(opCodes, op, () => opCodes.size), ...parts]);
}

function node(op: Operation | "byPatch", args: readonly Expr[]): Expr {
  if (op !== "byPatch" && args.every((arg) => arg.op === "const")) {
    const [a, b = 0, c = 0] = args.map((arg) => arg.value);
    return constant(OPERATIONS[op](a, b, c, 0));
  }
  return {
    op,
    args,
    hash: hashNode(
      op,
      args.map((arg) => arg.hash),
    ),
  };
}

export function constant(value: number): Expr {
  return { op: "const", value, args: [], hash: hashNode("const", [value]) };
}

export const ZERO = constant(0);
export const ONE = constant(1);

export function leaf(source: Source, component = 0, derivative: readonly number[] = []): Leaf {
  const code = remembered(sourceCodes, source, () => sourceCount++);
  return {
    op: "leaf",
    source,
    component,
    derivative,
    args: [],
    hash: hashNode("leaf", [code, component, ...derivative]),
  };
}

function isConstant(expr: Expr, value: number): boolean {
  return expr.op === "const" && expr.value === value;
}

export const isZero = (expr: Expr): boolean => isConstant(expr, 0);

/** Whether a node is the check of a coefficient's range, which selects between its second argument and NaN. */
export function isGuard({ op, args }: Expr): boolean {
  return op === "select" && args[2].op === "const" && Number.isNaN(args[2].value);
}

/** Whether a node jumps at some values of its arguments. */
export function isSwitch({ op }: Expr): boolean {
  return ["less", "lessEqual", "equal", "notEqual", "floor", "sign", "atan2"].includes(op);
}

export function label(expr: Expr, origin: Origin): Expr {
  if (expr.op === "const" || expr.op === "leaf") return expr;
  return { op: "label", origin, args: [expr], hash: hashNode("label", [expr.hash]) };
}

export function neg(a: Expr): Expr {
  if (isZero(a)) return a;
  return a.op === "neg" ? a.args[0] : node("neg", [a]);
}

export function add(a: Expr, b: Expr): Expr {
  if (isZero(a) || isZero(b)) return isZero(a) ? b : a;
  if (b.op === "neg") return sub(a, b.args[0]);
  return a.op === "neg" ? sub(b, a.args[0]) : node("add", [a, b]);
}

export function sub(a: Expr, b: Expr): Expr {
  if (isZero(a) || isZero(b)) return isZero(b) ? a : neg(b);
  if (a.hash === b.hash && a.op !== "const") return ZERO;
  return b.op === "neg" ? add(a, b.args[0]) : node("sub", [a, b]);
}

export function mul(a: Expr, b: Expr): Expr {
  if (b.op === "const") return a.op === "const" ? node("mul", [a, b]) : mul(b, a);
  if (b.op === "neg") return neg(mul(a, b.args[0]));
  if (a.op === "neg") return neg(mul(a.args[0], b));
  if (a.op === "const") {
    if (a.value === 0) return ZERO;
    if (Math.abs(a.value) === 1) return a.value > 0 ? b : neg(b);
    if (b.op === "mul" && b.args[0].op === "const") return mul(constant(a.value * b.args[0].value), b.args[1]);
  }
  return node("mul", [a, b]);
}

export function div(a: Expr, b: Expr): Expr {
  if (isConstant(b, 1) || (isZero(a) && !isZero(b))) return a;
  return a.op === "neg" ? neg(div(a.args[0], b)) : node("div", [a, b]);
}

export function pow(a: Expr, b: Expr): Expr {
  if (isZero(b) || isConstant(b, 1)) return isZero(b) ? ONE : a;
  return isConstant(b, 0.5) ? unary("sqrt", a) : node("pow", [a, b]);
}

export function unary(op: UnaryOp, a: Expr): Expr {
  return node(op, [a]);
}

export function binary(op: BinaryOp, a: Expr, b: Expr): Expr {
  return node(op, [a, b]);
}

export function select(condition: Expr, yes: Expr, no: Expr): Expr {
  if (condition.op === "const") return condition.value !== 0 ? yes : no;
  return yes.hash === no.hash || (isZero(yes) && isZero(no)) ? yes : node("select", [condition, yes, no]);
}

export function byPatch(choices: readonly Expr[]): Expr {
  return choices.every((choice) => choice.hash === choices[0].hash) ? choices[0] : node("byPatch", choices);
}

export function sum(terms: readonly Expr[]): Expr {
  return terms.reduce((total, term) => add(total, term), ZERO);
}

const BUILDERS: Partial<Record<Expr["op"], (...args: Expr[]) => Expr>> = { add, sub, mul, div, neg, pow, select };

/** A node like the given one, on other arguments, simplified. */
export function rebuild(expr: Expr, args: readonly Expr[]): Expr {
  if (expr.op === "leaf" || expr.op === "const" || args.every((arg, k) => arg === expr.args[k])) return expr;
  if (expr.op === "label") return label(args[0], expr.origin);
  if (expr.op === "byPatch") return byPatch(args);
  return BUILDERS[expr.op]?.(...args) ?? node(expr.op, args);
}

/**
 * Computes a value for each distinct node from those of its arguments, and returns those of the roots. It keeps its
 * own stack, so that long formulas cannot overflow the engine's. `known` may carry values from call to call.
 */
export function fold<T>(
  roots: readonly Expr[],
  visit: (expr: Expr, args: T[]) => T,
  known = new Map<number, T>(),
): T[] {
  const stack = roots.toReversed();
  while (stack.length > 0) {
    const expr = stack[stack.length - 1];
    const depth = stack.length;
    if (!known.has(expr.hash)) {
      for (let k = expr.args.length - 1; k >= 0; k--) if (!known.has(expr.args[k].hash)) stack.push(expr.args[k]);
      if (stack.length > depth) continue;
      known.set(
        expr.hash,
        visit(
          expr,
          expr.args.map((arg) => known.get(arg.hash) as T),
        ),
      );
    }
    stack.pop();
  }
  return roots.map((root) => known.get(root.hash) as T);
}

/** The distinct nodes, each after its arguments. */
export function nodesOf(roots: readonly Expr[]): Expr[] {
  const nodes: Expr[] = [];
  fold(roots, (expr) => nodes.push(expr));
  return nodes;
}

/** The distinct leaves, or those of one source. */
export function leavesOf(roots: readonly Expr[], source?: Source): Leaf[] {
  return nodesOf(roots).filter((expr): expr is Leaf => expr.op === "leaf" && (!source || expr.source === source));
}

/** The expressions with each leaf replaced. */
export function substitute(roots: readonly Expr[], replace: (leaf: Leaf) => Expr): Expr[] {
  return fold<Expr>(roots, (expr, args) => (expr.op === "leaf" ? replace(expr) : rebuild(expr, args)));
}

/** The values at one point of one patch. `known` collects those of all nodes. */
export function evaluate(
  roots: readonly Expr[],
  valueOf: (leaf: Leaf) => number,
  patch = 0,
  known?: Map<number, number>,
): number[] {
  const visit = (expr: Expr, args: number[]): number => {
    if (expr.op === "const") return expr.value;
    if (expr.op === "leaf") return valueOf(expr);
    if (expr.op === "label" || expr.op === "byPatch") return args[expr.op === "label" ? 0 : patch];
    return OPERATIONS[expr.op](args[0], args[1], args[2], 0);
  };
  return fold(roots, visit, known);
}
