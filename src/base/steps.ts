import { KnotspanError } from "./errors.js";

/** How far a computation has come. */
export interface Progress {
  /** What is being done, such as `assemble`, `factorise` or `iterate`. */
  readonly stage: string;
  /** The share of this stage that is done, from 0 to 1. */
  readonly fraction: number;
}

/**
 * A long computation that pauses to report progress. It is written once, as a generator: the synchronous API runs
 * it with `finish`, and `solve` with `drive`.
 */
export type Steps<T> = Generator<Progress, T, void>;

/** Runs a computation to its end without pausing. */
export function finish<T>(steps: Steps<T>): T {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}

/** The same computation, with its progress changed. */
export function* mapProgress<T>(steps: Steps<T>, change: (progress: Progress) => Progress): Steps<T> {
  for (let next = steps.next(); ;) {
    if (next.done) return next.value;
    try {
      yield change(next.value);
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next();
  }
}

/** The same computation, reporting another stage. */
export function inStage<T>(stage: string, steps: Steps<T>): Steps<T> {
  return mapProgress(steps, ({ fraction }) => ({ stage, fraction }));
}

/** Milliseconds of work between two turns of the event loop. */
const SLICE = 40;

/**
 * Yields to the event loop, so that timers and messages run. A nested timeout would be delayed by 4 ms, and by far more in a
 * hidden tab.
 */
function breathe(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/**
 * Runs a computation, yielding to the event loop now and then. An abort is thrown into it as a `KnotspanError`
 * with the code `aborted`, so that it can free its memory, or catch that and return what it has.
 */
export async function drive<T>(
  steps: Steps<T>,
  { signal, onProgress }: { signal?: AbortSignal; onProgress?: (progress: Progress) => void },
): Promise<T> {
  const aborted = () => new KnotspanError("aborted", "The computation was aborted.", { cause: signal?.reason });
  if (signal?.aborted) throw aborted();
  let rested = performance.now();
  for (let next = steps.next(); ;) {
    if (next.done) return next.value;
    try {
      onProgress?.(next.value);
      if (performance.now() - rested > SLICE) {
        await breathe();
        rested = performance.now();
      }
      if (signal?.aborted) throw aborted();
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next();
  }
}

/** The seconds since `start`, which is a time from `performance.now()`. */
export function secondsSince(start: number): number {
  return (performance.now() - start) / 1000;
}
