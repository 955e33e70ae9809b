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

interface FieldReference {
  readonly field: string;
}

type Replace = (reference: FieldReference) => unknown;

function replaced(item: unknown, isNamed: boolean, replace: Replace): unknown {
  if (Array.isArray(item)) return item.map((entry) => replaced(entry, false, replace));
  if (!isRecord(item) || Object.getPrototypeOf(item) !== Object.prototype) return item;
  const entries = Object.entries(item);
  if (!isNamed && entries.length === 1 && typeof item.field === "string") return replace(item as { field: string });
  return Object.fromEntries(
    entries.map(([key, value]) => [key, replaced(value, !isNamed && NAMED.includes(key), replace)]),
  );
}

/** A problem with something else in place of each reference to a saved field. */
function replaceReferences<P extends object>(problem: P, replace: Replace): P {
  const entries = Object.entries(problem).map(([key, value]) => [
    key,
    HOLDERS.includes(key) ? replaced(value, NAMED.includes(key), replace) : value,
  ]);
  return Object.fromEntries(entries);
}

export function fieldReferencesIn(problem: object): FieldReference[] {
  const references: FieldReference[] = [];
  replaceReferences(problem, (reference) => references.push(reference));
  return references;
}

/** A problem with the saved fields that it names read in. */
export async function withSavedFields(problem: CheckedProblem): Promise<CheckedProblem> {
  const paths = new Set(fieldReferencesIn(problem).map(({ field }) => field));
  if (paths.size === 0) return problem;
  const { parseField } = await import("./fieldFile.js");
  const fields = new Map<string, Field>();
  for (const path of paths) {
    const { name, contents } = await readNamed(path, "field");
    fields.set(path, parseField(contents, { name }));
  }
  return replaceReferences(problem, ({ field }) => fields.get(field));
}
