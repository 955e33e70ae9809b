// What users give as data, turned into expressions.
import { tabulate } from "../base/arrays.js";
import { atPlace, fail, KnotspanError } from "../base/errors.js";
import { didYouMean, excerpt, listOf } from "../base/wording.js";
import { byPatch, constant, type Expr, label, leaf, select } from "../formula/expression.js";
import { coordinateNames, functionValue } from "../formula/frame.js";
import { parseFormula } from "../formula/parser.js";
import { type Definition, listValue, Scope } from "../formula/scope.js";
import { asShape, entriesOf, mapValue, shapeOf, type Value } from "../formula/value.js";
import { frameOf } from "../geometry/boundary.js";
import { diameterOf } from "../geometry/box.js";
import type { Geometry } from "../geometry/geometry.js";
import type { CallbackSource } from "./callback.js";
import type { FieldSource } from "./fieldSource.js";

/** A function of the coordinates. It gives a number, a vector or a matrix, the same kind at every point. */
export type PointFunction = (...point: number[]) => number | readonly number[] | readonly (readonly number[])[];

/** A `Coefficient`, in which a field is only known as a `FieldSource`. */
type Given =
  | number
  | string
  | PointFunction
  | FieldSource
  | readonly Given[]
  | { readonly byPatch: readonly Given[] }
  | { readonly bySubdomain: { readonly [name: string]: Given } }
  | { readonly field: string };

function callbackOf(callback: PointFunction, geometry: Geometry, place: string): Value {
  const sample: unknown = callback(...geometry.innerPoint());
  const paths: number[][] = [];
  const source: CallbackSource = {
    kind: "callback",
    place,
    length: diameterOf(geometry.boundingBox),
    entry: (point, component) =>
      paths[component].reduce((value: unknown, k) => (value as unknown[] | undefined)?.[k], callback(...point)),
  };
  const shaped = (value: unknown, path: number[]): Value =>
    typeof value === "object" && value !== null && "length" in value
      ? listValue(Array.from(value as unknown[], (item, k) => shaped(item, [...path, k])))
      : leaf(source, paths.push(path) - 1);
  return atPlace(place, () => shaped(sample, []));
}

function perPatch(choices: readonly Value[], patches: number): Value {
  if (choices.length !== patches)
    throw new KnotspanError(
      "invalid-problem",
      `expected one value for each of the ${patches} patches, but got ${choices.length}.`,
    );
  const model = choices.reduce((a, b) => (shapeOf(b).length > shapeOf(a).length ? b : a));
  const lists = choices.map((choice) => entriesOf(asShape(choice, shapeOf(model))));
  let next = 0;
  return mapValue(model, () => {
    const k = next++;
    return byPatch(lists.map((list) => list[k]));
  });
}

/** For each patch or region, which of some names of subdomains it belongs to. "rest" takes those that no other does. */
function subdomainOfPatches(
  { subdomains = new Map<string, number[]>(), patchCount }: Geometry,
  names: readonly string[],
): string[] {
  const known = [...subdomains.keys()];
  const owners = new Map<number, string>();
  for (const name of names) {
    const patches = subdomains.get(name);
    if (!patches && name === "rest") continue;
    if (!patches) {
      const choice = known.length > 0 ? `This geometry has: ${listOf(known)}.` : "This geometry has none: use byPatch.";
      fail("invalid-problem", `no subdomain is named "${excerpt(name)}".${didYouMean(name, known)} ${choice}`);
    }
    for (const patch of patches) {
      const other = owners.get(patch) ?? name;
      if (other !== name)
        fail("invalid-problem", `"${excerpt(other)}" and "${excerpt(name)}" overlap. Name one of them.`);
      owners.set(patch, name);
    }
  }
  return tabulate(patchCount, (patch) => {
    const owner = owners.get(patch);
    if (owner !== undefined) return owner;
    if (names.includes("rest") && !subdomains.has("rest")) return "rest";
    const missing = known.find((name) => subdomains.get(name)?.includes(patch));
    const what = missing === undefined ? `patch ${patch}` : `"${excerpt(missing)}"`;
    return fail("invalid-problem", `${what} has no value. Add one for it, or for "rest".`);
  });
}

/** The names that a user's data on a geometry can refer to. */
export class Data {
  readonly scope: Scope;

  /** `parameters` may refer to each other, and to the `names`, which the library defines. */
  constructor(
    readonly geometry: Geometry,
    private readonly parameters: Readonly<Record<string, { readonly value: Given; readonly place: string }>> = {},
    private readonly names: Readonly<Record<string, Definition>> = {},
  ) {
    const lazy = Object.entries(parameters).map(
      ([name, { value, place }]) => [name, () => this.value(value, place)] as const,
    );
    this.scope = Scope.of(frameOf(geometry)).with(Object.fromEntries(lazy)).with(names);
  }

  /** Checks a user's named values. `prefix` leads their place in errors. */
  static of(geometry: Geometry, parameters: Readonly<Record<string, Given>>, prefix: string, exact?: Given): Data {
    const reserved = [...coordinateNames(frameOf(geometry)), "pi", "u", "v", "exact"];
    const entries = Object.entries(parameters).map(([name, value]) => {
      const place = prefix + name;
      if (reserved.includes(name) || !/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name)) {
        throw new KnotspanError(
          "invalid-problem",
          `${place}: choose another name. A name is made of letters, digits and _, and is none of ${reserved.join(", ")}.`,
        );
      }
      if (typeof value === "string") atPlace(place, () => parseFormula(value));
      return [name, { value, place }] as const;
    });
    return new Data(geometry, {
      ...Object.fromEntries(entries),
      ...(exact !== undefined && { exact: { value: exact, place: "exact" } }),
    });
  }

  /** The same data with more names, which the parameters see too. */
  with(names: Readonly<Record<string, Definition>>): Data {
    return new Data(this.geometry, this.parameters, { ...this.names, ...names });
  }

  /** Whether the user has defined a name. */
  defines(name: string): boolean {
    return Object.hasOwn(this.parameters, name);
  }

  value(given: Given, place: string): Value {
    if (typeof given === "number" && Number.isFinite(given)) return constant(given);
    if (typeof given === "string") return this.scope.formula(given, place);
    if (typeof given === "function") return callbackOf(given, this.geometry, place);
    if (Array.isArray(given)) {
      const items = given.map((item, k) => this.value(item, `${place}[${k}]`));
      return atPlace(place, () => listValue(items));
    }
    if (typeof given === "object" && given !== null) {
      if ("coefficients" in given) return functionValue(given, given.space.components);
      if ("byPatch" in given) {
        const choices = given.byPatch.map((item, k) => this.value(item, `${place}.byPatch[${k}]`));
        return atPlace(`${place}.byPatch`, () => perPatch(choices, this.geometry.patchCount));
      }
      if ("bySubdomain" in given) {
        const own = `${place}.bySubdomain`;
        const values = new Map(
          Object.entries(given.bySubdomain).map(([name, item]) => [name, this.value(item, `${own}.${name}`)]),
        );
        return atPlace(own, () => {
          const choices = subdomainOfPatches(this.geometry, [...values.keys()]).map(
            (name) => values.get(name) as Value,
          );
          return perPatch(choices, choices.length);
        });
      }
      if ("field" in given)
        fail(
          "invalid-argument",
          `${place}: only solve reads files. Load the field with readField or parseField, and pass that.`,
        );
    }
    throw new KnotspanError(
      "invalid-argument",
      `${place}: expected a finite number, a formula, a function, a field or a list of these, but got ${String(given)}.`,
    );
  }

  /** A value that must have the given shape. */
  shaped(given: Given, place: string, shape: readonly number[]): Value {
    const value = this.value(given, place);
    return atPlace(place, () => asShape(value, shape));
  }

  scalar(given: Given, place: string): Expr {
    return this.shaped(given, place, []) as Expr;
  }

  /** A scalar that must keep a rule wherever it is used. `condition` is a formula in `a`; `rule` says it in words. */
  guarded(value: Expr, place: string, condition: string, rule: string): Expr {
    const holds = this.scope.builtIn(condition, { a: value }) as Expr;
    if (holds.op === "const" && holds.value === 0)
      throw new KnotspanError(
        "invalid-problem",
        `${place}: ${rule}, but it is ${value.op === "const" ? value.value : "not"}.`,
      );
    return holds.op === "const" ? value : label(select(holds, value, constant(NaN)), { place, text: "", rule });
  }

  /** Converts what the user gave to a scalar, and guards it by a rule as `guarded` does. */
  checked(given: Given, place: string, condition: string, rule: string): Expr {
    return this.guarded(this.scalar(given, place), place, condition, rule);
  }
}

/** The shape of the values of a function with this many components. */
export function componentShape(components: number): number[] {
  return components === 1 ? [] : [components];
}
