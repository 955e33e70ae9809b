// The solution as time goes on, on a mesh that may follow its interfaces.
import { sequence } from "../../base/arrays.js";
import { hasCode, KnotspanError } from "../../base/errors.js";
import { secondsSince, type Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import type { Expr } from "../../formula/expression.js";
import type { Workspace } from "../../kernels/workspace.js";
import { addTransposed, copyMatrix } from "../../linalg/sparse.js";
import { part } from "../../linalg/vector.js";
import type { Space } from "../../spaces/space.js";
import { dualMatrix } from "../../spaces/tree/duals.js";
import { overlaid } from "../../spaces/tree/forest.js";
import { coarsenedMesh } from "../../spaces/tree/grading.js";
import { type TreeSpace, treeSpace } from "../../spaces/tree/treeSpace.js";
import { measurerOn, type IndicatorType, type Measurements } from "./measure.js";
import type { Model } from "./model.js";
import { type Scheme, type State, type Stepped, Stepper } from "./stepper.js";

/** The options of adaptivity, by which the mesh follows the interfaces between the phases. */
export interface Following {
  readonly indicator: IndicatorType;
  /** A step is repeated on a finer mesh while an element whose indicator exceeds this can still be split. */
  readonly threshold: number;
  readonly levels: number;
  /** When the mesh does change, the threshold is lowered by this share, so that the new mesh serves for several steps. */
  readonly slack: number;
  /** The time from which the mesh may be coarsened. By default, once the phases have separated. */
  readonly coarsenFrom?: number;
}

/** The most times that a step is halved when Newton's method fails on it. */
const HALVINGS = 6;
/** With slack, coarsening is tried once in this many steps. */
const PATIENCE = 5;

/** The state of a run, with its mesh and its stepper. Call `release` when it ends. */
export class Evolution {
  /** The steps that had to be halved. */
  halved = 0;
  private stepper: Stepper;
  private measurer?: (values: Float64Array) => Measurements;
  private reading?: Measurements;
  private state: State;
  private spent = { assemble: 0, refine: 0 };

  constructor(
    private readonly ws: Workspace,
    private readonly model: Model,
    private readonly scheme: Scheme,
    space: Space,
    private readonly following?: Following,
  ) {
    this.stepper = new Stepper(ws, model, space, scheme);
    this.state = { values: new Float64Array(0), rates: new Float64Array(0) };
  }

  release(): void {
    this.stepper.release();
  }

  get space(): Space {
    return this.stepper.space;
  }

  /** All the time that went into assembly, and into new meshes and their spaces. */
  get seconds(): { assemble: number; refine: number } {
    return { ...this.spent, assemble: this.spent.assemble + this.stepper.seconds };
  }

  /** Begins with a state, or with the projection of a function. */
  *begin(from: State | { initial: Expr; consistent: boolean }): Steps<void> {
    this.state = "values" in from ? from : yield* this.stepper.initialState(from.initial, from.consistent);
  }

  private read(values: Float64Array): Measurements {
    const { stepper, model, following } = this;
    return (this.measurer ??= measurerOn(stepper.ws, model, stepper.space, following?.indicator ?? "field"))(values);
  }

  /** The figures of the present state. */
  *measured(): Steps<Measurements & { l2: number }> {
    const { square } = yield* this.stepper.weighted(this.state.values);
    return { ...(this.reading ??= this.read(this.state.values)), l2: Math.sqrt(square) };
  }

  private moveTo(space: Space): void {
    const next = new Stepper(this.ws, this.model, space, this.scheme);
    this.spent.assemble += this.stepper.seconds;
    this.stepper.release();
    this.stepper = next;
    this.measurer = undefined;
    this.reading = undefined;
  }

  private remeshing<T>(work: () => T): T {
    const start = performance.now();
    const result = work();
    this.spent.refine += secondsSince(start);
    return result;
  }

  /** Merges elements in the pure phases before step `number`, which starts at `time`. */
  *coarsen(number: number, time: number): Steps<void> {
    if (!this.following || time === 0) return;
    const { threshold, slack, coarsenFrom } = this.following;
    const fine = this.space as TreeSpace;
    if (slack > 0 && number % PATIENCE !== 0) return;
    const { indicators, l2, measure } = yield* this.measured();
    if (coarsenFrom === undefined ? 2 * l2 ** 2 < this.model.well ** 2 * measure : time < coarsenFrom * (1 - 1e-12))
      return;
    const coarse = this.remeshing(() => {
      const marked = sequence(fine.elements).filter((element) => indicators[element] <= (1 - slack) * threshold);
      const mesh = overlaid(fine.family.coarsest, coarsenedMesh(fine.forest, fine.family.neighbourhood, marked));
      // A new mesh costs several steps, so it must save some elements.
      return mesh.leaves.length < (1 - slack / 4) * fine.elements ? treeSpace(fine.family, mesh) : undefined;
    });
    if (!coarse) return;
    // The projection's integrals are taken on the fine mesh, where they are exact. This conserves mass.
    const onFine = [yield* this.stepper.weighted(this.state.values), yield* this.stepper.weighted(this.state.rates)];
    const moments = this.ws.scope((ws) => {
      const prolongation = copyMatrix(ws, dualMatrix(fine, coarse));
      return onFine.map((own) => {
        const restricted = ws.doubles(coarse.size);
        addTransposed(ws, prolongation, ws.copy(own.moments), restricted);
        return restricted.slice();
      });
    });
    this.moveTo(coarse);
    const [values, rates] = yield* this.stepper.projected(moments, true);
    this.state = { values, rates };
  }

  /** The finer space that a solution asks for, if any. */
  private wanted({ indicators }: Measurements): TreeSpace | undefined {
    if (!this.following) return undefined;
    const { threshold, slack, levels } = this.following;
    const space = this.space as TreeSpace;
    const above = (least: number) => (element: number) =>
      indicators[element] > least && space.levels[element] < levels - 1;
    const marked = sequence(space.elements).filter(above((1 - slack) * threshold));
    return marked.some(above(threshold))
      ? this.remeshing(() => space.refinement.refined(marked) as TreeSpace)
      : undefined;
  }

  /** One step, solved again from the old state for as long as its result asks for a finer mesh. */
  private *attempt(length: number): Steps<Stepped> {
    for (let guess: Float64Array | undefined; ;) {
      const stepped: Stepped = yield* this.stepper.step(this.state, length, guess);
      const reading = this.read(stepped.values);
      const finer = this.wanted(reading);
      const coarse = this.space as TreeSpace;
      if (!finer) {
        this.state = stepped;
        this.reading = reading;
        return stepped;
      }
      const stacked = new Float64Array(3 * coarse.size);
      for (const [k, own] of [this.state.values, this.state.rates, stepped.values].entries())
        stacked.set(own, k * coarse.size);
      const moved = this.remeshing(() => finer.refinement.transfer(coarse, stacked));
      const values = part(moved, 0, finer.size);
      const rates = part(moved, 1, finer.size);
      const solved = part(moved, 2, finer.size);
      this.moveTo(finer);
      this.state = { values, rates };
      guess = solved;
    }
  }

  /** Advances from a time by a length, in shorter steps where Newton's method needs them. It gives the last of those. */
  *advance(time: number, length: number, halvings = 0): Steps<Stepped> {
    try {
      return yield* this.attempt(length);
    } catch (error) {
      if (!hasCode(error, "not-converged", "not-finite")) throw error;
      if (halvings === HALVINGS) {
        const history = /Its residuals were .*?\d\. /.exec(error.message)?.[0] ?? "";
        throw new KnotspanError(
          "not-converged",
          `Newton's method did not converge in the step from t = ${short(time)}, nor with 1/${2 ** HALVINGS} of its length. ${history}Raise time.steps or newton.maxIterations.`,
          { cause: error },
        );
      }
    }
    if (halvings === 0) this.halved++;
    yield* this.advance(time, length / 2, halvings + 1);
    return yield* this.advance(time + length / 2, length / 2, halvings + 1);
  }
}
