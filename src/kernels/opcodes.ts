/** The instructions of a formula tape, in the order of their codes. */
// prettier-ignore
export const OPCODES = [
  "const", "copy", "add", "sub", "mul", "div", "neg", "mulAdd", "mulSub", "subMul", "mulAddMul", "mulSubMul",
  "sqrt", "abs", "floor", "sign", "min", "max", "less", "lessEqual", "equal", "notEqual", "select", "sin", "cos", "exp",
  "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "log", "pow", "atan2",
] as const;

export type Opcode = (typeof OPCODES)[number];

/** Points in one register of the tape. */
export const TAPE_CHUNK = 128;

/** What each instruction computes. */
export const OPERATIONS: Record<Opcode, (a: number, b: number, c: number, d: number) => number> = {
  const: (a) => a,
  copy: (a) => a,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  neg: (a) => -a,
  mulAdd: (a, b, c) => a * b + c,
  mulSub: (a, b, c) => a * b - c,
  subMul: (a, b, c) => c - a * b,
  mulAddMul: (a, b, c, d) => a * b + c * d,
  mulSubMul: (a, b, c, d) => a * b - c * d,
  sqrt: Math.sqrt,
  abs: Math.abs,
  floor: Math.floor,
  sign: Math.sign,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  less: (a, b) => Number(a < b),
  lessEqual: (a, b) => Number(a <= b),
  equal: (a, b) => Number(a === b),
  notEqual: (a, b) => Number(a !== b),
  select: (a, b, c) => (a !== 0 ? b : c),
  sin: Math.sin,
  cos: Math.cos,
  exp: Math.exp,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  log: Math.log,
  pow: Math.pow,
  atan2: Math.atan2,
};
