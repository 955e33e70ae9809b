// Files may spell keys and choices in any letter case.
import type * as v from "valibot";
import { isRecord } from "./values.js";

/** The parts of valibot's schemas through which one leads to others. */
interface Node {
  readonly type: string;
  readonly getter?: (input: unknown) => Node;
  readonly wrapped?: Node;
  readonly entries?: Readonly<Record<string, Node>>;
  readonly item?: Node;
  readonly value?: Node;
  readonly key?: unknown;
  readonly literal?: unknown;
  readonly options?: readonly unknown[];
}

const spelled = (word: string, known: readonly unknown[]) =>
  known.includes(word) ? word : (known.find((own) => `${own}`.toLowerCase() === word.trim().toLowerCase()) ?? word);

const formsOf = ({ type, options = [] }: Node) => (type === "union" || type === "variant" ? (options as Node[]) : []);

/** The keys of all forms that an object may take. */
function keysOf(node: Node): string[] {
  const same = node.getter?.(undefined) ?? node.wrapped;
  return same ? keysOf(same) : [...Object.keys(node.entries ?? {}), ...formsOf(node).flatMap(keysOf)];
}

function walk(node: Node, given: unknown): unknown {
  if (typeof given === "number" || given === null) return given;
  const known = isRecord(given) ? keysOf(node) : [];
  const pairs = isRecord(given)
    ? Object.entries(given).map(([key, value]) => [`${spelled(key, known)}`, value] as const)
    : [];
  // Keys that differ by case alone stay as they are, so that the check reports one.
  const input = pairs.length > 0 && new Map(pairs).size === pairs.length ? Object.fromEntries(pairs) : given;
  const tagged = (form: Node) =>
    isRecord(input) &&
    form.entries &&
    choicesOf(form.entries[`${node.key}`]).includes(walk(form.entries[`${node.key}`], input[`${node.key}`] ?? null));
  const same =
    node.getter?.(input) ?? node.wrapped ?? (node.type === "variant" ? formsOf(node).find(tagged) : undefined);
  if (same) return walk(same, input);
  if (typeof input === "string") return spelled(input, choicesOf(node));
  if (Array.isArray(input)) return input.map((item) => (node.item ? walk(node.item, item) : item));
  if (!isRecord(input)) return input;
  return Object.fromEntries(
    Object.entries(input).map(([key, value]) => {
      const next = node.entries && Object.hasOwn(node.entries, key) ? node.entries[key] : node.value;
      return [key, next ? walk(next, value) : value];
    }),
  );
}

function choicesOf(node: Node): readonly unknown[] {
  if (node.wrapped) return choicesOf(node.wrapped);
  if (node.type === "picklist") return node.options ?? [];
  return node.type === "literal" ? [node.literal] : [];
}

/** Parsed JSON with its keys and choices spelled as a schema spells them. Names that the user chooses stay. */
export function withKnownSpelling(schema: v.GenericSchema, input: unknown): unknown {
  return walk(schema, input);
}
