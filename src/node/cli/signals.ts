// A signal that nobody listens for ends the process on the spot, even in the middle of a file. One with a listener
// waits for the event loop. So there are listeners while files are written, and only then.
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

let holds = 0;

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, passOn);
}

function passOn(signal: NodeJS.Signals): void {
  // A run in steps has its own use for the first Ctrl-C.
  if (process.listenerCount(signal) > 1) return;
  stopListening();
  process.kill(process.pid, signal);
}

/** Delays the signals that would end the process until the next turn of the event loop. */
export function holdSignals(): void {
  if (holds++ === 0) for (const signal of SIGNALS) process.prependListener(signal, passOn);
  // Signals are polled for between two rounds of immediates.
  setImmediate(() => setImmediate(() => --holds === 0 && stopListening()));
}
