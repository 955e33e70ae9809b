// The page's connection to the worker that solves.
import { type Remote, wrap } from "comlink";
import type { Notice } from "./job.js";
import type { Tasks } from "./worker.js";

/** A worker that has not stopped this many milliseconds after it was asked to is replaced. */
const PATIENCE = 1000;

export class Engine {
  private running?: { worker: Worker; tasks: Remote<Tasks> };
  private readonly pending = new Set<(error: Error) => void>();

  constructor(private readonly onNotice: (notice: Notice) => void) {}

  private start(): { worker: Worker; tasks: Remote<Tasks> } {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.addEventListener("message", ({ data }: MessageEvent<Notice>) => "id" in data || this.onNotice(data));
    worker.onerror = () => this.discard("The solver has stopped. Solve again, or reload the page.");
    return { worker, tasks: wrap<Tasks>(worker) };
  }

  private discard(reason: string): void {
    this.running?.worker.terminate();
    this.running = undefined;
    for (const reject of this.pending) reject(new Error(reason));
    this.pending.clear();
  }

  call<T>(task: (tasks: Remote<Tasks>) => Promise<T>): Promise<T> {
    const { tasks } = (this.running ??= this.start());
    return new Promise((resolve, reject) => {
      this.pending.add(reject);
      void task(tasks)
        .finally(() => this.pending.delete(reject))
        .then(resolve, reject);
    });
  }

  /** Ends the calls that are under way. */
  abort(): void {
    const calls = [...this.pending];
    void this.running?.tasks.abort();
    setTimeout(() => calls.some((call) => this.pending.has(call)) && this.discard("It was cancelled."), PATIENCE);
  }
}
