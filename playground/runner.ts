// Runs one job at a time, and shows its outcome. A newer job cancels those before it.
import type { SampledFrame } from "../src/api/pictures.js";
import { grouped } from "../src/base/wording.js";
import type { Backend } from "../src/kernels/module.js";
import { figuresTable } from "../src/view/results/figures.js";
import { createPlot } from "../src/view/results/plot.js";
import type { ViewSettings } from "../src/view/settings.js";
import { Engine } from "./engine.js";
import type { Job, Notice, Solved } from "./job.js";
import { durationText, part, showState } from "./page.js";

interface Reactions {
  pictured(frames: readonly SampledFrame[], settings: ViewSettings): void;
  solved(job: Job, solved: Solved): void;
  failed(job: Job, message: string): void;
}

export class Runner {
  readonly engine = new Engine((notice) => this.noticed(notice));
  /** The job whose solution the figures show. */
  shown?: Job;
  private current?: { job: Job; stopped: boolean };
  private next?: Job;
  private frames: SampledFrame[] = [];
  /** The best seconds of each backend for the job that is shown. */
  private times: Partial<Record<Backend, number>> = {};
  private readonly plot = createPlot(part("plot"));

  constructor(private readonly reactions: Reactions) {}

  submit(job: Job): void {
    this.next = job;
    showState("solving", job.geometry ? undefined : "Solving");
    if (!this.current) void this.work();
    // During a drag each job runs to its end, or no picture would ever arrive.
    else if (!(job.geometry && this.current.job.geometry)) this.stop();
  }

  cancel(): void {
    this.next = undefined;
    this.stop();
  }

  /** Removes the figures of the last solution. */
  clear(): void {
    this.shown = undefined;
    this.times = {};
    for (const id of ["figures", "plot", "wasm-time", "ts-time", "threads"]) part(id).replaceChildren();
  }

  private stop(): void {
    if (!this.current || this.current.stopped) return;
    this.current.stopped = true;
    this.engine.abort();
  }

  private noticed(notice: Notice): void {
    if (this.current?.stopped && this.next) return;
    if ("progress" in notice) {
      const { stage, fraction } = notice.progress;
      return showState("solving", this.current?.job.geometry ? undefined : `Solving: ${stage}`, fraction);
    }
    this.frames = [...this.frames.slice(0, notice.first), ...notice.frames];
    this.reactions.pictured(this.frames, { frame: notice.modes ? 0 : undefined });
    if (notice.convergence) this.plot(notice.convergence);
  }

  private timed(backend: Backend, seconds: number): void {
    this.times[backend] = Math.min(seconds, this.times[backend] ?? Infinity);
    for (const name of ["wasm", "ts"] as const) {
      const best = this.times[name];
      part(`${name}-time`).textContent = best === undefined ? "" : durationText(best);
    }
  }

  /** A first run includes the browser's compiling, so short runs are repeated before they are compared. */
  private async timeAgain(job: Job, goOn: () => boolean): Promise<void> {
    for (const backend of ["wasm", "ts"] as const) {
      if (goOn() && Object.keys(this.times).length === 2 && (this.times[backend] as number) < 2)
        this.timed(backend, await this.engine.call((tasks) => tasks.time({ ...job, backend })));
    }
  }

  private show(job: Job, solved: Solved): void {
    const { figures, threads } = solved;
    const { text, files, geometry } = this.shown ?? {};
    if (job.text !== text || job.files !== files || job.geometry !== geometry) this.times = {};
    this.shown = job;
    this.timed(job.backend, figures.seconds.total);
    part("threads").textContent = threads === 1 ? "1 thread" : `${threads} threads`;
    part("figures").replaceChildren(...figuresTable(figures));
    part("figures").dataset.json = JSON.stringify(figures);
    part("status").textContent = `${grouped(figures.dofs)} unknowns in ${durationText(figures.seconds.total)}`;
    this.reactions.solved(job, solved);
  }

  private async run(current: { job: Job; stopped: boolean }): Promise<void> {
    const { job } = current;
    let solved: Solved | undefined;
    try {
      solved = await this.engine.call((tasks) => tasks.solve(job));
      if (current.stopped && this.next) return;
      this.show(job, solved);
      if (current.stopped) return showState("cancelled", "Cancelled");
      if (!job.geometry) {
        showState("studying");
        this.plot(await this.engine.call((tasks) => tasks.study()));
        await this.timeAgain(job, () => !current.stopped);
      }
      if (!this.next) showState(current.stopped ? "cancelled" : "solved");
    } catch (error) {
      if (current.stopped && this.next) return;
      if (solved) this.plot();
      if (current.stopped) return showState("cancelled", solved ? undefined : "Cancelled");
      this.reactions.failed(job, (error as Error).message);
      if (!this.next) showState("failed", solved ? undefined : "Not solved");
    }
  }

  private async work(): Promise<void> {
    for (let job = this.next; job; job = this.next) {
      this.next = undefined;
      await this.run((this.current = { job, stopped: false }));
    }
    this.current = undefined;
  }
}
