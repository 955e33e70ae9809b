// Tasks that the caller prepares one by one, while the workers run those before.
import type { Kernels } from "./module.js";
import { post, type Posted } from "./pool.js";
import { Workspace } from "./workspace.js";

interface Task {
  readonly scratch: Workspace;
  posted?: Posted;
  /** Takes the results, once the kernel calls have run. */
  collect?(): void;
}

/** Each worker has one task running and one waiting. Beyond that, the caller runs a task itself. */
const TASKS_PER_WORKER = 2;

export class TaskQueue {
  private readonly pending: Task[] = [];

  constructor(private readonly ws: Workspace) {}

  /** Begins a task. Its workspace lasts until its results are collected. */
  begin(): Workspace {
    const scratch = new Workspace(this.ws.options);
    this.pending.push({ scratch });
    return scratch;
  }

  /** Gives the task that was begun last its kernel calls. `work` is like that of a lane. */
  run(work: (kernels: Kernels) => void, collect: () => void): void {
    const { ws, pending } = this;
    const task = pending[pending.length - 1];
    const busy = pending.filter(({ posted }) => posted && !posted.isOver()).length;
    if (busy < TASKS_PER_WORKER * (ws.lanes() - 1)) task.posted = post(ws.kernels, work);
    else work(ws.kernels);
    task.collect = collect;
  }

  /** Collects the tasks that have ended. */
  collectFinished(): void {
    for (let at = this.pending.length - 1; at >= 0; at--)
      if (this.pending[at].posted?.isOver() ?? true) this.collect(at);
  }

  /** Collects all tasks. The caller runs those that no worker has begun, the last first. */
  collectAll(): void {
    while (this.pending.length > 0) this.collect(this.pending.length - 1);
  }

  /** Drops the tasks that were not collected. It must be called in any case. */
  release(): void {
    for (const { posted, scratch } of this.pending.splice(0)) {
      posted?.cancel();
      scratch.release();
    }
  }

  private collect(at: number): void {
    const { posted, collect, scratch } = this.pending[at];
    posted?.finish();
    collect?.();
    this.pending.splice(at, 1);
    scratch.release();
  }
}
