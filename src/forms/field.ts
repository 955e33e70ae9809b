import { KnotspanError } from "../base/errors.js";
import { finish } from "../base/steps.js";
import { type Expr, leaf } from "../formula/expression.js";
import { functionValue } from "../formula/frame.js";
import { entriesOf, isScalar, type Value } from "../formula/value.js";
import { inSection } from "../geometry/axisymmetry.js";
import type { Point } from "../geometry/box.js";
import { withWorkspace, type Workspace } from "../kernels/workspace.js";
import type { Location, Rule } from "../spaces/blocks.js";
import { pointRule } from "../spaces/gauss.js";
import type { Space } from "../spaces/space.js";
import { samplesOf } from "./assemble.js";
import { Data } from "./data.js";
import { nudgedRules } from "./nudge.js";
import { locateOrRefuse, valueAt } from "./pointValue.js";
import { JACOBIAN } from "./pullback.js";

/** A number, a vector or a matrix. */
export type Numeric = number | Numeric[];

/** What is derived from a solution u, by name, such as its stress. */
export type Quantities = (u: Value) => Readonly<Record<string, Value>>;

/** Numbers in the shape of a value. */
export function inShapeOf(value: Value, numbers: readonly number[]): Numeric {
  let next = 0;
  const fill = (part: Value): Numeric => (isScalar(part) ? numbers[next++] : part.map(fill));
  return fill(value);
}

/** The values of expressions at one location. Where the map is singular, they are taken just beside it. */
export function valuesAt(
  ws: Workspace,
  space: Space,
  exprs: readonly Expr[],
  { block: index, cell, parameter }: Location,
): number[] {
  const block = space.blocks[index];
  let used = 0;
  const dimensions =
    block.kind === "tensor" ? parameter.map(() => 1) : block.functions.factors.map(({ dimension }) => dimension);
  const exact = dimensions.map((dimension) => pointRule(parameter.slice(used, (used += dimension)), dimension));
  const cells = cell === undefined ? undefined : Int32Array.of(cell);
  const section = inSection(space);
  const sample = (list: readonly Expr[], rules: Rule[]) =>
    finish(samplesOf(ws, section, list, [{ block: index, cells, rules }]))[0].map(([value]) => value);
  const [here, nearby] = [exact, nudgedRules(block, exact, 0.1)].map((rules) => sample([leaf(JACOBIAN)], rules)[0]);
  return sample(exprs, here > 1e-7 * nearby ? exact : nudgedRules(block, exact, 1e-6));
}

/** @internal The earlier times of a time-dependent run, for the field that ends it. */
export interface Past {
  /** A field in space and time that holds this time. */
  around(time: number): Field;
  /** The field in space at this time. */
  slice(time: number): Field;
}

/** A function in a space, given by its coefficients. */
export class Field {
  /** @internal */
  readonly kind = "field";
  readonly space: Space;
  /** One component after the other. They must not be changed. */
  readonly coefficients: Float64Array;
  /** @internal The parameters of the problem that this field solves. */
  readonly data: Data;
  /** @internal */
  readonly quantities: Quantities;

  /** @internal Values on the elements that go to the output with the field, such as error indicators. */
  readonly elementData: Record<string, Float64Array> = {};

  /** @internal What the output calls it, if not `u`. */
  declare label?: string;
  /** @internal */
  declare past?: Past;
  /** @internal Of a time step: the coefficients of the time derivative and the constants of the equation, for a checkpoint. */
  declare motion?: {
    readonly rates: Float64Array;
    readonly material: Readonly<Record<string, number>>;
    /** Its number, counted from the time 0 in a resumed run too, and the time at which it began. */
    readonly step: { readonly number: number; readonly start: number };
  };

  /** @internal The coefficients must be an ordinary array that nobody else changes. */
  constructor(
    space: Space,
    coefficients: Float64Array,
    data = new Data(space.geometry),
    quantities: Quantities = () => ({}),
  ) {
    this.space = space;
    this.coefficients = coefficients;
    this.data = data;
    this.quantities = quantities;
  }

  /** @internal The names for formulas in this field: `u`, its derived quantities, and the parameters. */
  names(): Data {
    const u = functionValue(this, this.space.components);
    const derived = Object.entries(this.quantities(u)).filter(([name]) => !this.data.defines(name));
    const label = this.label && !this.data.defines(this.label) ? { [this.label]: u } : {};
    return this.data.with({ ...Object.fromEntries(derived), ...label, u });
  }

  /**
   * The value at a physical point: a number, or an array for a vector field. With `of`, the value of a formula in
   * `u`, such as `"grad(u)"`, or of a quantity of the equation, such as `"vonMises"`. For the field of a result of `heat`, the
   * time comes last in the point, and is the end of the run if it is left out.
   */
  at<T extends Numeric = number>(point: Point, of?: string): T {
    const { geometry } = this.space;
    const extra = point?.length - geometry.physicalDimension;
    if (this.past && extra === 1) return this.past.around(point[point.length - 1]).at(point, of);
    const timeless = geometry.kind === "space-time" && extra === -1;
    const location = locateOrRefuse(this.space, timeless ? [...point, geometry.end] : point);
    if (of === undefined) {
      const values = valueAt(this, location);
      return (values.length === 1 ? values[0] : values) as T;
    }
    const value = this.names().value(of, "of");
    return inShapeOf(
      value,
      withWorkspace({}, (ws) => valuesAt(ws, this.space, entriesOf(value), location)),
    ) as T;
  }

  /** A field is left out when a result is written as JSON. */
  toJSON(): undefined {
    return undefined;
  }
}

/** The function in a space with the given coefficients, which are copied. */
export function field(space: Space, coefficients: ArrayLike<number>): Field {
  if (coefficients.length !== space.dofs) {
    throw new KnotspanError(
      "invalid-argument",
      `coefficients: the space has ${space.dofs} dofs, but there are ${coefficients.length} coefficients.`,
    );
  }
  const copy = Float64Array.from(coefficients);
  const bad = copy.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new KnotspanError("not-finite", `coefficients: entry ${bad} is not finite.`);
  return new Field(space, copy);
}
