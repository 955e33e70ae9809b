// What the JSON Schema allows at a place in a problem.
import { outline, type Path, pathText } from "./outline.js";

export interface SchemaNode {
  readonly $ref?: string;
  readonly definitions?: Readonly<Record<string, SchemaNode>>;
  readonly description?: string;
  readonly type?: string;
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly SchemaNode[];
  readonly items?: SchemaNode;
  readonly properties?: Readonly<Record<string, SchemaNode>>;
  readonly additionalProperties?: SchemaNode | false;
}

export interface Suggestion {
  /** JSON text: a key in quotes, or a value. */
  readonly text: string;
  readonly description?: string;
}

/** The keys or the values that can be typed at an offset. */
export function suggestionsAt(
  schema: SchemaNode,
  text: string,
  offset: number,
): { isKey: boolean; suggestions: Suggestion[] } {
  const { path, isKey } = outline(text.slice(0, offset)).end;
  const others = outline(text).entries.filter(({ key, from }) => key?.from !== offset && from !== offset);
  const written = new Map(others.map((entry) => [pathText(entry.path), entry]));
  const formsOf = (node: SchemaNode): SchemaNode[] =>
    node.$ref ? formsOf(schema.definitions?.[node.$ref.split("/")[2]] ?? {}) : (node.anyOf?.flatMap(formsOf) ?? [node]);
  function valuesOf(node: SchemaNode): readonly unknown[] {
    if (node.enum) return node.enum;
    if (node.type === "boolean") return [true, false];
    return "const" in node ? [node.const] : [];
  }

  const choicesOf = (node: SchemaNode) => valuesOf(node).map((value) => JSON.stringify(value));
  // A written "type" or "shape" rules out the forms that have another.
  const agreeing = (forms: SchemaNode[], at: Path) => {
    const tags = ["type", "shape"].flatMap((key) => {
      const entry = written.get(pathText([...at, key]));
      return entry ? [{ key, value: text.slice(entry.from, entry.to) }] : [];
    });
    const kept = forms.filter(({ properties }) =>
      tags.every(({ key, value }) => choicesOf(properties?.[key] ?? {}).includes(value)),
    );
    return kept.length > 0 ? kept : forms;
  };
  let forms = formsOf(schema);
  for (const [depth, step] of path.entries()) {
    forms = agreeing(forms, path.slice(0, depth)).flatMap(({ items, properties, additionalProperties }) =>
      formsOf((typeof step === "number" ? items : (properties?.[step] ?? additionalProperties)) || {}),
    );
  }
  const all: Suggestion[] = isKey
    ? agreeing(forms, path)
        .flatMap(({ properties = {} }) => Object.entries(properties))
        .filter(([key]) => !written.has(pathText([...path, key])))
        .map(([key, { description }]) => ({ text: JSON.stringify(key), description }))
    : forms.flatMap(choicesOf).map((choice) => ({ text: choice }));
  return { isKey, suggestions: all.filter((one, k) => all.findIndex((other) => other.text === one.text) === k) };
}
