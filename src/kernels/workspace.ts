import { remembered } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Steps } from "../base/steps.js";
import { bytesText, heap } from "./heap.js";
import { type Backend, type Kernels, kernelsOf } from "./module.js";
import { readyThreads, runLanes } from "./pool.js";
import { MOST_THREADS } from "./worker.js";

/** Where and how a computation runs. */
export interface ComputeOptions {
  /** `wasm` (the default) or `ts`, the plain TypeScript twins of the kernels. */
  readonly backend?: Backend;
  /** The most threads to use, the caller's included. Results do not depend on it. */
  readonly threads?: number;
}

type Numbers = Float64Array | Int32Array;
type Block = { start: number; size: number };
type Copy = { block: Block; view: Numbers; users: number };

/** Copies in the heap of arrays that users hold. Those that no workspace uses are evicted, oldest first. */
const copies = new WeakMap<Numbers, { copy?: Copy }>();
const idle = new Set<{ copy?: Copy }>();

/** An idle copy does not count as used. */
function setIdle(entry: { copy?: Copy }, isIdle: boolean): void {
  if (!entry.copy || idle.has(entry) === isIdle) return;
  if (isIdle) idle.add(entry);
  else idle.delete(entry);
  heap().used += (isIdle ? -1 : 1) * entry.copy.block.size;
}

function evictCopy(): boolean {
  const [oldest] = idle;
  if (!oldest?.copy) return false;
  setIdle(oldest, false);
  heap().free(oldest.copy.block);
  oldest.copy = undefined;
  return true;
}

function viewLike<T extends Numbers>(array: T, start: number): T {
  const Type = array instanceof Float64Array ? Float64Array : Int32Array;
  const view = new Type(heap().f64.buffer as ArrayBuffer, start, array.length);
  view.set(array);
  return view as T;
}

/** The address of an array in a workspace, or of its entry `index`. */
export function address(array: Numbers, index = 0): number {
  if (!heap().holds(array)) throw new Error("An array outside the workspace was passed to a kernel.");
  return array.byteOffset + index * array.BYTES_PER_ELEMENT;
}

const NO_ROOMS = Array.from({ length: MOST_THREADS });

/** A scoped arena in Wasm memory, with the kernels that work on it. Its arrays are invalid once it is released. */
export class Workspace {
  readonly kernels: Kernels;
  private readonly blocks = new Map<number, Block>();
  private readonly borrowed: { copy?: Copy }[] = [];

  constructor(readonly options: ComputeOptions = {}) {
    const { threads = 1, backend = "wasm" } = options;
    if (!Number.isInteger(threads) || threads < 1) {
      throw new KnotspanError("invalid-argument", `threads: expected a whole number from 1, but got ${threads}.`);
    }
    this.kernels = kernelsOf(backend);
    heap().evict = evictCopy;
  }

  private allocate(bytes: number): number {
    const block = heap().allocate(bytes);
    this.blocks.set(block.start, block);
    return block.start;
  }

  /** Doubles with arbitrary contents. */
  rawDoubles(length: number): Float64Array {
    const start = this.allocate(8 * length);
    return new Float64Array(heap().f64.buffer, start, length);
  }

  /** Integers with arbitrary contents. */
  rawInts(length: number): Int32Array {
    const start = this.allocate(4 * length);
    return new Int32Array(heap().f64.buffer, start, length);
  }

  /** Doubles, filled with zeros. */
  doubles(length: number): Float64Array {
    const array = this.rawDoubles(length);
    this.kernels.clear(length, array.byteOffset);
    return array;
  }

  /** Integers, filled with zeros. */
  ints(length: number): Int32Array {
    const array = this.rawInts(length);
    this.kernels.clear(Math.ceil(length / 2), array.byteOffset);
    return array;
  }

  copy<T extends Numbers>(array: T): T {
    return viewLike(array, this.allocate(array.byteLength));
  }

  /** The array itself if it is in the heap, and otherwise a copy. */
  inside<T extends Numbers>(array: T): T {
    return heap().holds(array) ? array : this.copy(array);
  }

  /** Like `inside`, for an array that nobody changes any more: its copy stays cached until the room is needed. */
  borrow<T extends Numbers>(array: T): T {
    if (array.length < 1024 || heap().holds(array)) return this.inside(array);
    const entry = remembered(copies, array, (): { copy?: Copy } => ({}));
    setIdle(entry, false);
    if (!entry.copy) {
      const block = heap().allocate(array.byteLength);
      entry.copy = { block, view: viewLike(array, block.start), users: 0 };
    }
    entry.copy.users++;
    this.borrowed.push(entry);
    return entry.copy.view as T;
  }

  /** Gives one of this workspace's arrays back early. */
  free(array: Numbers): void {
    const block = this.blocks.get(array.byteOffset);
    if (block && this.blocks.delete(block.start)) heap().free(block);
  }

  release(): void {
    for (const block of this.blocks.values()) heap().free(block);
    this.blocks.clear();
    for (const entry of this.borrowed.splice(0)) if (entry.copy && --entry.copy.users === 0) setIdle(entry, true);
  }

  /** Runs `work` with a workspace for temporaries. */
  scope<T>(work: (scratch: Workspace) => T): T {
    return withWorkspace(this.options, work);
  }

  /** `scope` for a computation that pauses. */
  *scopeSteps<T>(work: (scratch: Workspace) => Steps<T>): Steps<T> {
    const scratch = new Workspace(this.options);
    try {
      return yield* work(scratch);
    } finally {
      scratch.release();
    }
  }

  /**
   * How many lanes to cut a job of about this many floating-point operations into. The number may grow at any moment, as threads
   * start. So work that needs scratch for each lane must fix the number first, or use `parallelRangeIn`.
   */
  lanes(operations = Infinity): number {
    if (this.options.backend === "ts") return 1;
    return Math.max(1, Math.min(this.options.threads ?? Infinity, readyThreads(), Math.floor(operations / 1e5)));
  }

  /**
   * Runs `work` once per lane, on as many threads. `work` itself runs on the caller and only issues kernel calls,
   * which may be carried out later: it must not read what they return or write. Lanes must write to different places.
   */
  parallel(lanes: number, work: (kernels: Kernels, lane: number) => void): void {
    if (lanes === 1) work(this.kernels, 0);
    else runLanes(this.kernels, lanes, work);
  }

  /** `parallel` over equal shares of the items below `count`. */
  parallelRange(count: number, operations: number, work: (kernels: Kernels, from: number, to: number) => void): void {
    this.parallelRangeIn(NO_ROOMS, count, operations, work);
  }

  /** `parallelRange` for work that needs scratch: each lane gets one of the `rooms`, and there are no more lanes than those. */
  parallelRangeIn<T>(
    rooms: readonly T[],
    count: number,
    operations: number,
    work: (kernels: Kernels, from: number, to: number, room: T) => void,
  ): void {
    const lanes = Math.max(1, Math.min(count, rooms.length, this.lanes(operations)));
    this.parallel(lanes, (kernels, lane) =>
      work(kernels, Math.floor((count * lane) / lanes), Math.floor((count * (lane + 1)) / lanes), rooms[lane]),
    );
  }
}

export function withWorkspace<T>(options: ComputeOptions, work: (ws: Workspace) => T): T {
  const ws = new Workspace(options);
  try {
    return work(ws);
  } finally {
    ws.release();
  }
}

/** The bytes that Wasm memory can hold in all. */
export function memoryLimit(): number {
  return heap().limit;
}

/** Refuses a job before it allocates. `what` is the subject of the sentence, `cure` a sentence. */
export function requireMemory(bytes: number, what: string, cure: string): void {
  if (bytes <= memoryLimit()) return;
  const sizes = `about ${bytesText(bytes)}, and at most ${bytesText(memoryLimit())} can be used`;
  throw new KnotspanError("too-large", `The problem is too large: ${what} would need ${sizes}. ${cure}`);
}

/** The size of Wasm memory, the part of it in use, and the most that was in use, in bytes. */
export function memoryUsage(): { size: number; used: number; peak: number } {
  const { f64, used, peak } = heap();
  return { size: f64.byteLength, used, peak };
}
