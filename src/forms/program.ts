import { sequence, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { pointText } from "../base/wording.js";
import { evaluate, type Expr, type Leaf, leavesOf } from "../formula/expression.js";
import { splitSide } from "../formula/frame.js";
import { compileTape, type Tape } from "../formula/tape.js";
import type { Kernels } from "../kernels/module.js";
import { TAPE_CHUNK } from "../kernels/opcodes.js";
import { address, type Workspace } from "../kernels/workspace.js";
import { callbackValue } from "./callback.js";

/** Room for one lane to run a program on a batch of points. */
export interface Batch {
  /** Room for the values. Slot s holds one value per point, from `slots[s * stride]` on. */
  readonly slots: Float64Array;
  readonly stride: number;
  /** Computes the outputs from the inputs. On the caller's lane it throws at once if one is not finite. */
  run(kernels: Kernels, count: number): void;
  /** Whether an output on another lane was not finite. */
  failed(): boolean;
}

/** Pulled-back expressions, compiled. The slots hold the inputs, then callbacks, coordinates and outputs. */
export class PointProgram {
  /** The derivatives of the map and of fields that the caller must put into the first slots. */
  readonly inputs: readonly Leaf[];
  /** The slot of each of the expressions. */
  readonly outputSlots: readonly number[];
  readonly callbacks: readonly Leaf[];
  /** The cost of a point, roughly, in floating-point operations. */
  readonly operations: number;
  private readonly outputs: readonly Expr[];
  private readonly slotOf: Map<number, number>;
  private readonly firstOutput: number;
  private readonly tapes: Tape[];

  constructor(
    exprs: readonly Expr[],
    readonly coordinates: readonly Expr[],
    /** Whether the last coordinate is the time. */
    private readonly time = false,
    /** For the callbacks that are evaluated at the partner of a point. */
    partnerCoordinates: readonly Expr[] = [],
  ) {
    this.outputs = [...new Map(exprs.map((expr) => [expr.hash, expr])).values()];
    const leaves = leavesOf([...coordinates, ...partnerCoordinates, ...exprs]);
    this.inputs = leaves.filter(({ source }) => source.kind !== "callback");
    this.callbacks = leaves.filter(({ source }) => source.kind === "callback");
    this.slotOf = new Map([...this.inputs, ...this.callbacks].map(({ hash }, slot) => [hash, slot]));
    const first = this.callbacks.length > 0 ? [...partnerCoordinates, ...coordinates] : [];
    this.firstOutput = leaves.length + first.length;
    const compile = (roots: readonly Expr[], slot: number) =>
      compileTape(roots, [...sequence(roots.length, slot)], ({ hash }) => this.slotOf.get(hash) as number);
    this.tapes = [compile(first, leaves.length), compile(this.outputs, this.firstOutput)];
    const places = new Map(this.outputs.map(({ hash }, k) => [hash, this.firstOutput + k]));
    this.outputSlots = exprs.map(({ hash }) => places.get(hash) as number);
    this.operations = this.tapes[1].code.length / 2 + 10 * leaves.length;
  }

  batch(ws: Workspace, points: number): Batch {
    // An odd number of cache lines keeps the slots out of each other's cache sets.
    const stride = 8 * (Math.ceil(points / 8) | 1);
    const slots = ws.doubles(stride * (this.firstOutput + this.outputs.length));
    const registers = address(ws.doubles(TAPE_CHUNK * Math.max(...this.tapes.map((tape) => tape.registers))));
    const [first, main] = this.tapes.map(
      ({ code, constants }) => [address(ws.copy(code)), code.length / 6, address(ws.copy(constants))] as const,
    );
    const flag = ws.ints(1);
    const base = address(slots);
    const outputs = address(slots, this.firstOutput * stride);
    const flagAt = address(flag);
    return {
      slots,
      stride,
      failed: () => flag[0] !== 0,
      run: (kernels, count) => {
        if (this.callbacks.length > 0) {
          kernels.runTape(...first, registers, base, stride, count);
          this.runCallbacks(slots, stride, count);
        }
        kernels.runTape(...main, registers, base, stride, count);
        kernels.flagNotFinite(this.outputs.length, outputs, stride, count, flagAt);
        if (kernels === ws.kernels && flag[0] !== 0) throw this.explain(slots, stride, count);
      },
    };
  }

  private runCallbacks(slots: Float64Array, stride: number, count: number): void {
    const { length } = this.coordinates;
    for (const [index, callback] of this.callbacks.entries()) {
      const { side, plain } = splitSide(callback);
      const firstCoordinate = this.firstOutput - (side + 1) * length;
      const point = this.coordinates.map(() => 0);
      for (let q = 0; q < count; q++) {
        for (let k = 0; k < length; k++) point[k] = slots[(firstCoordinate + k) * stride + q];
        slots[(this.inputs.length + index) * stride + q] = callbackValue(plain, point);
      }
    }
  }

  /** The error for the first point with an output that is not finite. It blames the innermost formula on the way there. */
  private explain(slots: Float64Array, stride: number, count: number): KnotspanError {
    const badOutput = (q: number) =>
      this.outputs.find((_, k) => !Number.isFinite(slots[(this.firstOutput + k) * stride + q]));
    const q = Math.max(0, tabulate(count, badOutput).findIndex(Boolean));
    const values = new Map<number, number>();
    const valueOf = ({ hash }: Leaf) => slots[(this.slotOf.get(hash) as number) * stride + q];
    const where = pointText(
      evaluate([...this.coordinates, ...this.outputs], valueOf, 0, values).slice(0, this.coordinates.length),
      this.time,
    );
    const isBad = ({ hash }: Expr) => !Number.isFinite(values.get(hash));
    let culprit: Expr | undefined;
    for (let node = badOutput(q); node;) {
      if (node.op === "label") culprit = node;
      node = node.op === "select" ? node.args[values.get(node.args[0].hash) === 0 ? 2 : 1] : node.args.find(isBad);
    }
    if (culprit?.op !== "label") {
      return new KnotspanError(
        "not-finite",
        `A value is not finite at ${where}. The geometry map may be singular there, or the numbers too large.`,
      );
    }
    const { place, text, derived, rule } = culprit.origin;
    if (rule) return new KnotspanError("invalid-problem", `${place}: ${rule}, which does not hold at ${where}.`);
    return new KnotspanError(
      "not-finite",
      `${place}: ${derived ? "a derivative of " : ""}${text} is not finite at ${where}.`,
    );
  }
}
