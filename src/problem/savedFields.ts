// Coefficients of the form { "field": PATH }, which stand for saved solutions.
import type { Field } from "../forms/field.js";
import { readNamed } from "./files.js";
import type { CheckedProblem } from "./schema/problem.js";
import { isRecord } from "./schema/values.js";

/** The keys of a problem that may hold coefficients. */
const HOLDERS = [
  "equation",
  "boundary",
  "exact",
  "parameters",
  "pointLoads",
  "probes",
  "integrals",
  "means",
  "extrema",
];
/** The keys whose own keys are names that the user chooses, one of which may be "field". */
const NAMED = ["parameters", "integrals", "means", "extrema", "bySubdomain"];

function replaced(item: unknown, place: string, isNamed: boolean, replace: Replace): unknown {
  if (Array.isArray(item)) return item.map((entry, k) => replaced(entry, `${place}[${k}]`, false, replace));
  if (!isRecord(item) || Object.getPrototypeOf(item) !== Object.prototype) return item;
  const entries = Object.entries(item);
  if (!isNamed && entries.length === 1 && typeof item.field === "string") return replace(item.field, place);
  return Object.fromEntries(
    entries.map(([key, value]) => [key, replaced(value, `${place}.${key}`, !isNamed && NAMED.includes(key), replace)]),
  );
}

type Replace = (path: string, place: string) => unknown;

/** A problem with something else in place of each reference to a saved field. */
export function replaceFieldPaths<P extends object>(problem: P, replace: Replace): P {
  const entries = Object.entries(problem).map(([key, value]) => [
    key,
    HOLDERS.includes(key) ? replaced(value, key, NAMED.includes(key), replace) : value,
  ]);
  return Object.fromEntries(entries);
}

/** A problem with the saved fields that it names read in. */
export async function withSavedFields(problem: CheckedProblem): Promise<CheckedProblem> {
  const paths = new Set<string>();
  replaceFieldPaths(problem, (path) => paths.add(path));
  if (paths.size === 0) return problem;
  const { parseField } = await import("./fieldFile.js");
  const fields = new Map<string, Field>();
  for (const path of paths) {
    const { name, contents } = await readNamed(path, "field");
    fields.set(path, parseField(contents, { name }));
  }
  return replaceFieldPaths(problem, (path) => fields.get(path));
}
