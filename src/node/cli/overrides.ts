import { KnotspanError } from "../../base/errors.js";
import { parseJson } from "../../io/json.js";

function valueOf(text: string): unknown {
  try {
    return parseJson(text, "--set");
  } catch (error) {
    // A formula or a name needs no quotes, but an object that does not parse is a mistake.
    if (text.trimStart().startsWith("{")) throw error;
    return text;
  }
}

/** Applies `--set key.key[index]=value` to a problem. */
export function applyOverride(problem: object, assignment: string): void {
  const refuse = (message: string) => new KnotspanError("invalid-argument", `--set ${assignment}: ${message}`);
  const [, path, text] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
  const keys = path?.match(/[^.[\]\s]+/g);
  if (!keys) throw refuse("expected KEY=VALUE, such as space.degree=4.");
  let holder: unknown = problem;
  for (const [depth, key] of keys.entries()) {
    const above = keys.slice(0, depth).join(".");
    if (typeof holder !== "object" || holder === null) throw refuse(`${above} is a single value, and has no "${key}".`);
    if (Array.isArray(holder) && !(/^\d+$/.test(key) && Number(key) <= holder.length))
      throw refuse(`${above} is a list, whose index runs from 0 to ${holder.length}.`);
    const empty = path.includes(`${key}[`) ? [] : {};
    const present = Object.hasOwn(holder, key) ? (holder as Record<string, unknown>)[key] : empty;
    const value = depth === keys.length - 1 ? valueOf(text) : present;
    Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true });
    holder = value;
  }
}
