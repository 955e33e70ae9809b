import { atPlace, KnotspanError } from "../base/errors.js";
import { didYouMean, excerpt, listOf } from "../base/wording.js";
import { add, binary, constant, div, type Expr, label, leaf, mul, neg, pow, select, sub, ZERO } from "./expression.js";
import { CELL_SIZE, COORDINATE, coordinateNames, type Frame, normalVector, spatialDimension } from "./frame.js";
import { FUNCTIONS } from "./functions.js";
import { parseFormula, type Syntax } from "./parser.js";
import {
  asScalar,
  entriesOf,
  identity,
  isScalar,
  mapValue,
  mismatch,
  shapeOf,
  shapeText,
  times,
  type Value,
  zipValues,
} from "./value.js";

const truth = (a: Expr) => binary("notEqual", a, ZERO);
const onScalars = (join: (a: Expr, b: Expr) => Expr) => (a: Value, b: Value) => join(asScalar(a), asScalar(b));

const OPERATORS: Record<string, (a: Value, b: Value) => Value> = {
  "+": (a, b) => zipValues(a, b, add),
  "-": (a, b) => zipValues(a, b, sub),
  "*": times,
  "/": (a, b) => mapValue(a, (entry) => div(entry, asScalar(b))),
  "^": onScalars(pow),
  "<": onScalars((a, b) => binary("less", a, b)),
  "<=": onScalars((a, b) => binary("lessEqual", a, b)),
  ">": onScalars((a, b) => binary("less", b, a)),
  ">=": onScalars((a, b) => binary("lessEqual", b, a)),
  "==": onScalars((a, b) => binary("equal", a, b)),
  "!=": onScalars((a, b) => binary("notEqual", a, b)),
  "&&": onScalars((a, b) => mul(truth(a), truth(b))),
  "||": onScalars((a, b) => binary("max", truth(a), truth(b))),
};

/** A list of values, which must have one shape. */
export function listValue(items: readonly Value[]): Value {
  if (items.length === 0) mismatch("a list must not be empty.");
  const odd = items.find((item) => shapeOf(item).join() !== shapeOf(items[0]).join());
  if (odd) mismatch(`a list mixes ${shapeText(shapeOf(items[0]))} and ${shapeText(shapeOf(odd))}.`);
  if (entriesOf(items).length > 4096) mismatch("a list may have at most 4096 entries.");
  return items;
}

function entryAt(value: Value, index: Value): Value {
  const position = asScalar(index);
  const length = isScalar(value) ? 1 : value.length;
  if (position.op !== "const" || !Number.isInteger(position.value) || position.value < 0 || position.value >= length) {
    mismatch(`the index of ${shapeText(shapeOf(value))} must be a whole number from 0 to ${length - 1}.`);
  }
  return isScalar(value) ? value : value[position.value];
}

/** A value, or how to get it when a formula first asks for it. */
export type Definition = Value | (() => Value);

/** What other programs call some of the functions. */
const FOREIGN_NAMES = new Map([
  ["ln", "log"],
  ["inner", "dot"],
]);

/** The deepest that named values may refer to each other. */
const DEEPEST_NAMES = 100;

/** The names that formulas can use. */
export class Scope {
  private readonly pending: string[] = [];

  private constructor(
    readonly frame: Frame,
    private readonly names: Map<string, Definition>,
  ) {}

  /** The coordinates, `pi`, the normal `n`, the cell size `h` and the identity matrix `I`. */
  static of(frame: Frame): Scope {
    return new Scope(frame, new Map()).with({
      ...Object.fromEntries(coordinateNames(frame).map((name, k) => [name, leaf(COORDINATE, k)])),
      pi: constant(Math.PI),
      n: normalVector(frame),
      h: leaf(CELL_SIZE),
      I: identity(spatialDimension(frame)),
    });
  }

  /** A scope with more names, which hide those of this one. */
  with(definitions: Readonly<Record<string, Definition>>): Scope {
    return new Scope(this.frame, new Map([...this.names, ...Object.entries(definitions)]));
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  /** The value of a name that this scope has. */
  valueOf(name: string): Value {
    const definition = this.names.get(name) as Definition;
    if (typeof definition !== "function") return definition;
    if (this.pending.includes(name)) {
      mismatch(
        `"${name}" is defined by itself: ${[...this.pending.slice(this.pending.indexOf(name)), name].join(" -> ")}.`,
      );
    }
    if (this.pending.length > DEEPEST_NAMES)
      mismatch(`names may refer to each other at most ${DEEPEST_NAMES} levels deep.`);
    this.pending.push(name);
    try {
      const value = definition();
      this.names.set(name, value);
      return value;
    } finally {
      this.pending.pop();
    }
  }

  /** The value of a formula. Errors in it start with `place`, and so do those when it is not finite somewhere. */
  formula(text: string, place = ""): Value {
    const syntax = atPlace(place, () => parseFormula(text));
    const value = this.valueOfSyntax(syntax, text, place);
    if (entriesOf(value).some((entry) => entry.op === "const" && !Number.isFinite(entry.value))) {
      throw new KnotspanError("not-finite", `${place && `${place}: `}${excerpt(text)} is not finite.`);
    }
    return place === "" ? value : mapValue(value, (entry) => label(entry, { place, text: excerpt(text) }));
  }

  /** The value of a formula that the library wrote, which sees the given names and none of the user's. */
  builtIn(text: string, names: Readonly<Record<string, Definition>> = {}): Value {
    return Scope.of(this.frame).with(names).formula(text);
  }

  private valueOfSyntax(syntax: Syntax, text: string, place: string): Value {
    const refuse = (message: string) => atPlace(place, () => mismatch(message));
    if (syntax.type === "number") return constant(syntax.value);
    if (syntax.type === "name") {
      const { name } = syntax;
      if (this.has(name)) return this.valueOf(name);
      if (FUNCTIONS.has(name)) refuse(`"${name}" is a function. Write ${name}(...).`);
      const known = [...this.names.keys()];
      return refuse(`unknown name "${name}".${didYouMean(name, known)} The names here are: ${listOf(known)}.`);
    }
    if (syntax.type === "call" && !FUNCTIONS.has(syntax.name)) {
      const hint = this.has(syntax.name)
        ? ' Write "*" for a product.'
        : didYouMean(FOREIGN_NAMES.get(syntax.name) ?? syntax.name, FUNCTIONS.keys());
      refuse(`unknown function "${syntax.name}".${hint}`);
    }
    const args = syntax.args.map((arg) => this.valueOfSyntax(arg, text, place));
    const where = `in ${excerpt(text.slice(syntax.start, syntax.end))}`;
    return atPlace(place === "" ? where : `${place}, ${where}`, () => {
      switch (syntax.type) {
        case "list":
          return listValue(args);
        case "index":
          return args.reduce(entryAt);
        case "negate":
          return mapValue(args[0], neg);
        case "not":
          return binary("equal", asScalar(args[0]), ZERO);
        case "choice":
          return zipValues(args[1], args[2], (yes, no) => select(asScalar(args[0]), yes, no));
        case "chain":
          return args.reduce((left, right, k) => OPERATORS[syntax.operators[k - 1]](left, right));
        case "call":
          return this.call(syntax.name, args);
      }
    });
  }

  private call(name: string, args: readonly Value[]): Value {
    const entry = FUNCTIONS.get(name);
    if (!entry) throw new Error(`No function is named ${name}.`);
    const { arity } = entry;
    if (arity < 0 ? args.length < -arity : args.length !== arity) {
      mismatch(
        `${name} takes ${Math.abs(arity)}${arity < 0 ? " or more" : ""} argument${arity === 1 ? "" : "s"}, not ${args.length}.`,
      );
    }
    const value = entry.apply(args, this.frame);
    if (entriesOf(value).length > 4096) mismatch("the result has more than 4096 entries.");
    return value;
  }
}
