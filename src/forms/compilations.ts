// Forms are compiled without their fields and kept with the geometry, so that the next mesh or time step finds them.
import { remembered } from "../base/arrays.js";
import { leaf, nodesOf, type Source, substitute } from "../formula/expression.js";
import type { Geometry } from "../geometry/geometry.js";
import type { FieldSource } from "./fieldSource.js";
import type { Term } from "./terms.js";

/** The sources that stand in for the first field of a form, for the second, and so on. */
const standIns: Source[] = [];
const compilations = new WeakMap<Geometry, Map<string, unknown>>();
/** The most compilations that one geometry keeps. */
const KEPT = 64;

/** Terms in which stand-ins have taken the place of the fields. */
export interface GeneralForm {
  readonly terms: readonly Term[];
  /** The field that each stand-in is for. */
  readonly fields: ReadonlyMap<Source, FieldSource>;
  /** Whether a coefficient has a value of its own on each patch. */
  readonly perPatch: boolean;
  /** What `compile` gave for these terms before, or gives now. `kind` must name all else that it depends on. */
  compiled<T>(kind: string, compile: () => T): T;
}

export function generalForm(geometry: Geometry, given: readonly Term[]): GeneralForm {
  const coefficients = given.map(({ coefficient }) => coefficient);
  const nodes = nodesOf(coefficients);
  const sources = [...new Set(nodes.flatMap((node) => (node.op === "leaf" ? [node.source] : [])))];
  const fields = sources.filter((source): source is FieldSource => source.kind === "field");
  const standInOf = new Map<Source, Source>(fields.map((field, k) => [field, (standIns[k] ??= { kind: "field" })]));
  const general = substitute(coefficients, (own) => {
    const standIn = standInOf.get(own.source);
    return standIn ? leaf(standIn, own.component, own.derivative) : own;
  });
  const terms = given.map((term, k) => ({ ...term, coefficient: general[k] }));

  // Hashes leave out where a formula was written, which errors name.
  const origins = nodes.flatMap((node) => (node.op === "label" ? [node.origin] : []));
  const key = JSON.stringify([
    terms.map(({ coefficient, test, trial }) => [coefficient.hash, test.hash, trial?.hash]),
    origins,
  ]);
  // A form with a callback is not kept, since that would keep a user's data alive.
  const hasCallback = sources.some(({ kind }) => kind === "callback");
  const kept = hasCallback ? new Map<string, unknown>() : remembered(compilations, geometry, () => new Map());
  if (kept.size > KEPT) kept.clear();
  // The key is long, so the regions of one form look their kind up here first.
  const byKind = new Map<string, unknown>();
  return {
    terms,
    fields: new Map(fields.map((field, k) => [standIns[k], field])),
    perPatch: nodes.some(({ op }) => op === "byPatch"),
    compiled: <T>(kind: string, compile: () => T) =>
      remembered(byKind, kind, () => remembered(kept, kind + key, compile)) as T,
  };
}
