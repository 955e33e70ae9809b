export const MOST_THREADS = 64;

/**
 * Entries of the control block. `ready` has a flag for each worker. Each lane has three from `lanes` on: its state, and
 * where and how long its list is.
 */
export const Control = { epoch: 0, pages: 1, beat: 16, ready: 32, lanes: 32 + MOST_THREADS } as const;
/** A lane that worker k has taken is in the state `running` + k. */
export const LaneState = { idle: 0, posted: 1, done: 2, failed: 3, running: 4 } as const;

/** How often a thread polls for work before it sleeps: for about a millisecond. Waking it takes half as long. */
export const SPINS = 150_000;

/** All that a worker runs. It is text, because a bundler may rewrite a function to call helpers outside of it. */
export const WORKER_SOURCE = `({ module, memory, names, start, length, index }, ready) => {
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  const kernels = names.map((name) => exports[name]);
  const control = new Int32Array(memory.buffer, start, length);
  let f64 = new Float64Array(memory.buffer);
  const run = (slot) => {
    if (f64.byteLength < control[${Control.pages}] * 65536) {
      memory.grow(0);
      f64 = new Float64Array(memory.buffer);
    }
    for (let at = control[slot + 1] >>> 3, end = at + control[slot + 2]; at < end; ) {
      const kernel = kernels[f64[at++]], args = [];
      for (let count = f64[at++]; count > 0; count--) args.push(f64[at++]);
      kernel(...args);
      control[${Control.beat}]++;
    }
  };
  Atomics.store(control, ${Control.ready} + index, 1);
  ready();
  for (;;) {
    const epoch = Atomics.load(control, ${Control.epoch});
    for (let slot = ${Control.lanes}; slot < length; slot += 3) {
      if (Atomics.load(control, slot) !== ${LaneState.posted}) continue;
      if (Atomics.compareExchange(control, slot, ${LaneState.posted}, ${LaneState.running} + index) !== ${LaneState.posted}) continue;
      let state = ${LaneState.done};
      try { run(slot); } catch { state = ${LaneState.failed}; }
      Atomics.store(control, slot, state);
      Atomics.notify(control, slot);
    }
    for (let spins = 0; spins < ${SPINS} && Atomics.load(control, ${Control.epoch}) === epoch; spins++);
    Atomics.wait(control, ${Control.epoch}, epoch);
  }
}`;
