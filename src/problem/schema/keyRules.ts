// Keys that the schema knows, and that the chosen method or space has no use for. All are refused here, in one wording.
import { type ErrorCode, refuse } from "../../base/errors.js";
import { alternatives } from "../../base/wording.js";

/** The keys that a method or a space takes. A key is named by its path without indices, such as `boundary.robin`. */
export interface KeyRules {
  /** How messages call the method or the space. */
  readonly name: string;
  /** A path stands for all keys below it. If only some of those are listed, the others are refused. */
  readonly takes: readonly string[];
  /** For a key of which only some values are taken: those values. */
  readonly choices?: Readonly<Record<string, readonly string[]>>;
  /** Sentences that explain why a key or a value is refused, or what to use in its place. */
  readonly reasons?: Readonly<Record<string, string>>;
  /** Paths that would make sense, but are not built. Their errors have the code `unsupported`. */
  readonly unsupported?: readonly string[];
}

/** The paths of some keys of one section, such as `solver`. */
export function keysOf(section: string, keys: readonly string[]): string[] {
  return keys.map((key) => `${section}.${key}`);
}

const isWithin = (path: string, section: string) => path === section || path.startsWith(`${section}.`);

/** Whether the rules take a key, or at least one below it. */
export function takesKey({ takes }: KeyRules, path: string): boolean {
  return takes.some((taken) => isWithin(path, taken) || isWithin(taken, path));
}

/** Throws the error for a key that `name` has no use for. `reason` is a sentence. */
export function refuseKey(place: string, name: string, reason?: string, code?: ErrorCode): never {
  refuse(place, `${name} has no use for this key. ${reason ? `${reason} ` : ""}Leave it out.`, code);
}

/** Refuses a value that is given and is not among the choices. */
export function checkChoice(
  place: string,
  name: string,
  value: unknown,
  choices: readonly string[],
  { reason, code }: { reason?: string; code?: ErrorCode } = {},
): void {
  if (value === undefined || choices.includes(`${value}`)) return;
  const known = alternatives(choices.map((choice) => `"${choice}"`));
  refuse(place, `${name} takes ${known}, not "${value}".${reason ? ` ${reason}` : ""}`, code);
}

/** Which of the other methods or spaces a key belongs to, if they are few. */
function ownersOf(path: string, others: readonly KeyRules[]): string | undefined {
  const listing = others.filter(({ takes }) => takes.includes(path));
  const owners = listing.length > 0 ? listing : others.filter((rules) => takesKey(rules, path));
  const names = new Set(owners.map(({ name }) => name));
  return names.size > 0 && names.size <= 3 ? `It is for ${alternatives([...names])}.` : undefined;
}

/**
 * Refuses the first key or value that the rules do not take. A key that is `false` asks for nothing, and passes.
 * `others` are the rules that might have been chosen instead.
 */
export function checkKeys(given: object, rules: KeyRules, others: readonly KeyRules[] = []): void {
  const { name, takes, choices = {}, reasons = {}, unsupported = [] } = rules;
  const checkValue = (value: unknown, place: string, path: string): void => {
    const code = unsupported.some((section) => isWithin(path, section)) ? "unsupported" : "invalid-problem";
    if (!takesKey(rules, path)) refuseKey(place, name, reasons[path] ?? ownersOf(path, others), code);
    if (choices[path]) checkChoice(place, name, value, choices[path], { reason: reasons[path], code });
    const hasRulesBelow = [...takes, ...Object.keys(choices)].some((own) => own.startsWith(`${path}.`));
    if (!hasRulesBelow) return;
    if (!Array.isArray(value)) checkSection(value as object, `${place}.`, `${path}.`);
    else for (const [k, item] of value.entries()) checkSection(item, `${place}[${k}].`, `${path}.`);
  };
  const checkSection = (section: object, placePrefix: string, pathPrefix: string): void => {
    for (const [key, value] of Object.entries(section))
      if (value !== undefined && value !== false) checkValue(value, placePrefix + key, pathPrefix + key);
  };
  checkSection(given, "", "");
}
