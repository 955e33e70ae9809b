// What an equation derives from a field, such as its stress, as a list of operations.
import { remembered } from "../../base/arrays.js";
import { type Field, inShapeOf, type Numeric, type Quantities } from "../../forms/field.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import { sharesBlocks } from "../../forms/job.js";
import {
  constant,
  type Expr,
  fold,
  leaf,
  leavesOf,
  rebuild,
  type Source,
  substitute,
} from "../../formula/expression.js";
import { CELL_SIZE, COORDINATE, functionValue, NORMAL, partial, TRIAL } from "../../formula/frame.js";
import { entriesOf, mapValue, type Value } from "../../formula/value.js";
import { frameOf } from "../../geometry/boundary.js";
import { demand } from "../../geometry/checks.js";
import type { Space } from "../../spaces/space.js";
import { type Layer, layerOf } from "./pieces.js";

export interface SavedQuantities {
  /** A name and numbers: the value of `const`, the component and the derivative of a source, or else earlier nodes. */
  readonly nodes: readonly (readonly [string, ...number[]])[];
  /** The nodes of each quantity, in its shape. */
  readonly values: Readonly<Record<string, Numeric>>;
  /** The other fields that the nodes read, as the sources `field0`, `field1`, ... */
  readonly fields?: readonly Layer[];
}

const SOURCES = new Map<string, Source>(Object.entries({ u: TRIAL, x: COORDINATE, n: NORMAL, h: CELL_SIZE }));
const OPERATIONS = [
  "neg sqrt abs floor sign sin cos exp tan asin acos atan sinh cosh tanh log",
  "add sub mul div pow min max atan2 less lessEqual equal notEqual",
  "select",
].map((names) => names.split(" "));

/** Those that depend on a callback or on a field of another mesh cannot be saved, and are left out. */
export function savedQuantities(field: Field): SavedQuantities {
  const names = new Map([...SOURCES].map(([name, source]) => [source, name]));
  const isSaved = (source: Source) =>
    names.has(source) || (source.kind === "field" && sharesBlocks((source as FieldSource).space, field.space));
  const fields: Layer[] = [];
  const nameOf = (source: Source) =>
    remembered(names, source, () => `field${fields.push(layerOf(source as FieldSource)) - 1}`);
  const nodes: [string, ...number[]][] = [];
  const known = new Map<number, number>();
  const visit = (expr: Expr, args: number[]): number => {
    if (expr.op === "label") return args[0];
    if (expr.op === "leaf") return nodes.push([nameOf(expr.source), expr.component, ...expr.derivative]) - 1;
    if (expr.op !== "const") return nodes.push([expr.op, ...args]) - 1;
    // A rule on a coefficient is kept by a branch to NaN, for which JSON has no number.
    return nodes.push(Number.isFinite(expr.value) ? ["const", expr.value] : ["const"]) - 1;
  };
  const values = Object.entries(field.quantities(functionValue(TRIAL, field.space.components)))
    .filter(([, value]) => leavesOf(entriesOf(value)).every(({ source }) => isSaved(source)))
    .map(([name, value]) => [name, inShapeOf(value, fold(entriesOf(value), visit, known))] as const);
  return { nodes, values: Object.fromEntries(values), ...(fields.length > 0 && { fields }) };
}

/** `fields` are made from the saved ones. */
export function restoredQuantities(
  { nodes, values }: SavedQuantities,
  fields: readonly FieldSource[],
  { geometry, components }: Space,
): Quantities {
  const others = new Map(fields.map((field, k) => [`field${k}`, field]));
  const frame = frameOf(geometry);
  const exprs: Expr[] = [];
  const earlier = (index: number) => {
    demand(index in exprs, `there is no node ${index}.`);
    return exprs[index];
  };
  for (const [op, ...numbers] of nodes) {
    const source = SOURCES.get(op) ?? others.get(op);
    const [first = NaN, ...rest] = numbers;
    const below = (limit: number) => (n: number) => Number.isInteger(n) && n >= 0 && n < limit;
    const demandKnown = (holds: boolean) => demand(holds, `node ${exprs.length} is no operation that is known.`);
    if (source) {
      const count = source === TRIAL ? components : (others.get(op)?.space.components ?? frame.dimension);
      demandKnown(below(count)(first) && rest.length <= 4 && rest.every(below(frame.dimension)));
      exprs.push(leaf(source, first, rest));
    } else if (op === "const") exprs.push(constant(first));
    else {
      demandKnown(op === "byPatch" ? numbers.length === frame.patches : OPERATIONS[numbers.length - 1]?.includes(op));
      exprs.push(rebuild({ op: op as "add", args: [], hash: 0 }, numbers.map(earlier)));
    }
  }
  const valueOf = (item: Numeric): Value => (typeof item === "number" ? earlier(item) : item.map(valueOf));
  const forms = Object.entries(values).map(([name, item]) => [name, valueOf(item)] as const);
  return (u) => {
    const at = (entry: Expr) =>
      substitute([entry], (own) =>
        own.source === TRIAL
          ? own.derivative.reduce((sum, k) => partial(sum, k, frame), entriesOf(u)[own.component])
          : own,
      )[0];
    return Object.fromEntries(forms.map(([name, value]) => [name, mapValue(value, at)]));
  };
}
