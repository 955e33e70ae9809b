// Threads run recorded lists of kernel calls on the shared memory. They hold no other code of the library.
import { once } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { heap } from "./heap.js";
import { type Kernels, wasmModule } from "./module.js";

import { Control, LaneState, MOST_THREADS, SPINS, WORKER_SOURCE } from "./worker.js";

export interface Thread {
  /** Resolves once the thread has its message. */
  readonly started: Promise<unknown>;
  /** Whether it is known to have ended. The caller may be blocking the event loop. */
  hasEnded(): boolean;
}

/** Starts threads. `spawn` runs `source`, a function of one message. */
export interface ThreadHost {
  cores(): number;
  spawn(source: string, message: unknown): Thread;
}

let host: ThreadHost = {
  cores: () => (globalThis.crossOriginIsolated && typeof Worker === "function" ? navigator.hardwareConcurrency : 1),
  spawn: (source, message) => ({
    started: new Promise((resolve, reject) => {
      const script = `onmessage = ({ data }) => (${source})(data, () => postMessage(0));`;
      const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
      const worker = new Worker(url);
      worker.onmessage = () => resolve(URL.revokeObjectURL(url));
      worker.onerror = (event) => {
        event.preventDefault();
        reject(event);
      };
      worker.postMessage(message);
    }),
    hasEnded: () => false,
  }),
};

export function setThreadHost(replacement: ThreadHost): void {
  host = replacement;
}

const names = once(() => WebAssembly.Module.exports(wasmModule()).map(({ name }) => name as keyof Kernels));
const workers: Thread[] = [];
let control: Int32Array | undefined;
let broken = false;

/** The number of threads that can take work now, the caller included. If one has died unnoticed, the caller runs its lane. */
export function readyThreads(): number {
  let count = 1;
  if (control && !broken) for (let k = 0; k < workers.length; k++) count += Atomics.load(control, Control.ready + k);
  return count;
}

/**
 * Starts worker threads, so that synchronous calls can use them, and resolves to the number of threads there are.
 * The default is one per core, and at most 8. Where workers are not allowed, it resolves to 1.
 */
export async function startThreads(threads?: number): Promise<number> {
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1)) {
    throw new KnotspanError("invalid-argument", `threads: expected a whole number from 1, but got ${threads}.`);
  }
  const cores = host.cores();
  const wanted = cores === 1 ? 1 : Math.min(threads ?? Math.min(cores, 8), MOST_THREADS);
  for (let index = 0; index + 1 < wanted; index++) {
    const length = Control.lanes + 3 * MOST_THREADS;
    const start = control?.byteOffset ?? heap().allocate(4 * length).start;
    control ??= new Int32Array(heap().memory.buffer, start, length).fill(0);
    // A thread that has died is replaced. One that could not start only leaves its share to the others.
    if (workers[index] && !(control[Control.ready + index] && workers[index].hasEnded())) continue;
    control[Control.ready + index] = 0;
    const message = { module: wasmModule(), memory: heap().memory, names: names(), start, length, index };
    workers[index] = host.spawn(WORKER_SOURCE, message);
  }
  await Promise.allSettled(workers.map(({ started }) => started));
  return readyThreads();
}

let tape = new Float64Array(1 << 12);
let recorded = 0;

function record(kernel: number, args: number[]): number {
  if (recorded + args.length + 2 > tape.length) {
    const longer = new Float64Array(2 * tape.length);
    longer.set(tape);
    tape = longer;
  }
  tape[recorded++] = kernel;
  tape[recorded++] = args.length;
  for (const value of args) tape[recorded++] = value;
  return NaN;
}

const recorder = once(
  () =>
    Object.fromEntries(
      names().map((name, kernel) => [name, (...args: number[]) => record(kernel, args)]),
    ) as unknown as Kernels,
);

function replay(kernels: Kernels, start: number, length: number): void {
  const { f64 } = heap();
  for (let at = start / 8, end = at + length; at < end; at += 2 + f64[at + 1]) {
    Reflect.apply(kernels[names()[f64[at]]], undefined, f64.subarray(at + 2, at + 2 + f64[at + 1]));
  }
}

/** Where the host cannot tell, threads that finish no kernel call for this many milliseconds are taken for dead. */
const PATIENCE = 120_000;

/** Waits for a lane that a thread has taken, and says whether it ran to its end. Browsers forbid a page to sleep. */
function awaitLane(control: Int32Array, slot: number): boolean {
  let beat = -1;
  let since = 0;
  for (let spins = 1, state; (state = Atomics.load(control, slot)) >= LaneState.running; spins++) {
    if (spins % SPINS !== 0) continue;
    if (typeof document === "undefined" && Atomics.wait(control, slot, state, 20) !== "timed-out") continue;
    if (workers[state - LaneState.running].hasEnded()) break;
    if (Atomics.load(control, Control.beat) !== beat) {
      beat = Atomics.load(control, Control.beat);
      since = Date.now();
    } else if (Date.now() - since > PATIENCE) {
      broken = true;
      return false;
    }
  }
  return Atomics.exchange(control, slot, LaneState.idle) === LaneState.done;
}

/** Kernel calls that are left to the workers. Their memory must stay until `finish` or `cancel` has been called. */
export interface Posted {
  /** Whether a worker has finished them. */
  isOver(): boolean;
  /** Makes the calls on this thread if no worker has begun, and else waits. */
  finish(): void;
  /** Drops the calls if no worker has begun, and else waits. */
  cancel(): void;
}

const slotsInUse = new Uint8Array(MOST_THREADS);

export function post(kernels: Kernels, work: (kernels: Kernels) => void): Posted {
  const shared = control;
  if (!shared) throw new Error("No threads were started.");
  recorded = 0;
  work(recorder());
  const length = recorded;
  const block = heap().allocate(8 * recorded);
  const index = slotsInUse.indexOf(0);
  heap().f64.set(tape.subarray(0, length), block.start / 8);
  const slot = Control.lanes + 3 * index;
  // Without a free slot, the calls wait for their caller.
  if (index >= 0) {
    slotsInUse[index] = 1;
    shared[slot + 1] = block.start;
    shared[slot + 2] = length;
    shared[Control.pages] = heap().f64.byteLength / 65536;
    Atomics.store(shared, slot, LaneState.posted);
    Atomics.add(shared, Control.epoch, 1);
    Atomics.notify(shared, Control.epoch, 1);
  }
  let open = true;
  const close = (wanted: boolean) => {
    if (!open) return;
    open = false;
    try {
      if (index < 0 || Atomics.compareExchange(shared, slot, LaneState.posted, LaneState.idle) === LaneState.posted) {
        if (wanted) replay(kernels, block.start, length);
      } else if (!awaitLane(shared, slot) && wanted)
        throw new KnotspanError("worker-failed", "A worker thread died. Solve again.");
    } finally {
      // A thread that was only taken for dead may still write to its slot.
      if (index >= 0 && !broken) slotsInUse[index] = 0;
      heap().free(block);
    }
  };
  const isOver = () =>
    index >= 0 && [LaneState.done, LaneState.failed].some((state) => Atomics.load(shared, slot) === state);
  return { isOver, finish: () => close(true), cancel: () => close(false) };
}

export function runLanes(kernels: Kernels, lanes: number, work: (kernels: Kernels, lane: number) => void): void {
  const posted: Posted[] = [];
  try {
    for (let lane = 1; lane < lanes; lane++) posted.push(post(kernels, (own) => work(own, lane)));
    work(kernels, 0);
    for (const calls of posted) calls.finish();
  } finally {
    for (const calls of posted) calls.cancel();
  }
}
