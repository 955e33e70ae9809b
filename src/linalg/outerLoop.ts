// What Newton's method, Picard's iteration, active sets and interior points share: each is a loop of linear solves.
import { KnotspanError } from "../base/errors.js";
import { inStage, type Steps } from "../base/steps.js";
import { historyText, short } from "../base/wording.js";

/** The words of a method, for progress and for errors. */
export interface LoopWords {
  /** The subject of an error, such as "Newton's method". */
  readonly name: string;
  /** The stage of progress, which gets the number of the iteration. */
  readonly stage: string;
  /** What is recorded, such as "residuals". */
  readonly figures: string;
  /** What to do if it fails, as sentences. */
  readonly cure: string;
}

/** Counts the linear solves of a method, stops it at its limit, and keeps the history that explains a failure. */
export class OuterLoop {
  readonly figures: number[] = [];
  iterations = 0;

  constructor(
    private readonly words: LoopWords,
    private readonly maxIterations: number,
  ) {}

  /** Runs the next linear solve, unless the limit is reached. */
  *solve<T>(steps: Steps<T>): Steps<T> {
    if (this.iterations >= this.maxIterations)
      throw this.failure(`did not converge in ${this.iterations} iterations`, "Raise newton.maxIterations.");
    return yield* inStage(`${this.words.stage} ${++this.iterations}`, steps);
  }

  /** The error for a failed iteration. `reason` completes a sentence that starts with the method's name. `hint` is a whole sentence. */
  failure(reason: string, hint?: string, cause?: unknown): KnotspanError {
    const { name, figures, cure } = this.words;
    const history = historyText(this.figures.map((value) => (Number.isInteger(value) ? value : short(value, 3))));
    const message = `${name} ${reason}. Its ${figures} were ${history}. ${hint ? `${hint} ` : ""}${cure}`;
    return new KnotspanError("not-converged", message, { cause });
  }
}
