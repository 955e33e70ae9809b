import * as v from "valibot";
import { KnotspanError } from "../../base/errors.js";
import { didYouMean, excerpt, listOf } from "../../base/wording.js";
import { isRecord } from "./values.js";

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(excerpt(value, 40));
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "a list";
  return isRecord(value) ? "an object" : String(value);
}

function placeOf(root: string, keys: readonly unknown[]): string {
  return keys.reduce<string>(
    (place, key) =>
      typeof key === "number" ? `${place}[${key}]` : `${place}${place && "."}${excerpt(String(key), 40)}`,
    root,
  );
}

/** The keys of the object that a path leads to, following the choices that the input makes in the schema. */
function keysAt(schema: v.GenericSchema, input: unknown, path: readonly unknown[]): string[] {
  const node = schema as v.GenericSchema & {
    getter?: (input: unknown) => v.GenericSchema;
    wrapped?: v.GenericSchema;
    key?: unknown;
    options?: { entries: Record<string, v.GenericSchema> }[];
    entries?: Record<string, v.GenericSchema>;
    item?: v.GenericSchema;
    value?: v.GenericSchema;
  };
  const record = input as Record<string, unknown>;
  const tag = String(node.key);
  const chosen =
    node.type === "variant" ? node.options?.find(({ entries }) => v.is(entries[tag], record[tag])) : undefined;
  const same = node.getter?.(input) ?? node.wrapped ?? (chosen as v.GenericSchema | undefined);
  if (same) return keysAt(same, input, path);
  if (path.length === 0) return Object.keys(node.entries ?? {});
  const next = node.entries?.[String(path[0])] ?? node.item ?? node.value;
  return next ? keysAt(next, record[String(path[0])], path.slice(1)) : [];
}

const isUnknownKey = (issue: v.GenericIssue) => issue.type === "strict_object" && issue.expected === "never";

function explain(schema: v.GenericSchema, input: unknown, issue: v.GenericIssue, root: string): string {
  const keys = issue.path?.map(({ key }) => key) ?? [];
  const at = (message: string, path = keys) =>
    placeOf(root, path) === "" ? message : `${placeOf(root, path)}: ${message}`;
  const last = String(keys.at(-1));
  if (isUnknownKey(issue)) {
    const known = keysAt(schema, input, keys.slice(0, -1));
    return at(`unknown key.${didYouMean(last, known)} The keys here are: ${listOf(known, 40)}.`);
  }
  const choices =
    issue.type === "picklist" || issue.type === "variant"
      ? [...(issue.expected ?? "").matchAll(/"([^"]+)"/g)].map((match) => match[1])
      : [];
  if (issue.input === undefined && keys.length > 0) {
    const holder = issue.path?.at(-1)?.input;
    const typed = Object.keys(isRecord(holder) ? holder : {}).find(
      (key) => didYouMean(key, [last]) !== "" && key !== last,
    );
    const choiceHint = choices.length > 0 ? ` It is one of: ${listOf(choices)}.` : "";
    const hint = typed ? ` Did you mean it by "${excerpt(typed)}"?` : choiceHint;
    return at(`the key "${last}" is missing.${hint}`, keys.slice(0, -1));
  }
  if (choices.length > 0) {
    return at(
      `${shown(issue.input)} is not known.${typeof issue.input === "string" ? didYouMean(issue.input, choices) : ""} The choices are: ${listOf(choices)}.`,
    );
  }
  const expected = issue.expected === "Object" ? "an object" : issue.message;
  const comma =
    typeof issue.input === "string" && /^\s*-?\d+,\d+/.test(issue.input)
      ? " Write it with a decimal point, not a decimal comma."
      : "";
  return at(`expected ${expected}, but got ${shown(issue.input)}.${comma}`);
}

/** Checks an input against a schema. The error names the place, from `root` on, and the cure. */
export function validate<S extends v.GenericSchema>(schema: S, input: unknown, root = ""): v.InferOutput<S> {
  const result = v.safeParse(schema, input);
  if (result.success) return result.output;
  const newer = result.issues.find(({ type, path }) => type === "max_value" && path?.at(-1)?.key === "version");
  if (newer)
    throw new KnotspanError(
      "invalid-file",
      `this is version ${newer.input} of the format, and only version ${newer.requirement} can be read. Update knotspan.`,
    );
  // A misspelt key also leaves the right one missing, and is the better one to report.
  throw new KnotspanError(
    "invalid-problem",
    explain(schema, input, result.issues.find(isUnknownKey) ?? result.issues[0], root),
  );
}
