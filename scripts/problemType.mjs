// Writes the type `Problem` out in full, with the schema's descriptions as doc comments. As the compiler emits it, it is
// inferred from the validator: editors then show no help on a key, and the validator's types would be part of the API.
import { readFileSync, writeFileSync } from "node:fs";
import ts from "typescript";

/** Objects are told apart by their keys and by the values that are fixed, such as a `type`. */
const signature = (entries) =>
  entries
    .map(([key, fixed = ""]) => `${key}=${fixed}`)
    .sort()
    .join();

function objectsIn(node, found = new Map()) {
  if (typeof node !== "object" || node === null) return found;
  if (node.type === "object" && node.properties) {
    const entries = Object.entries(node.properties);
    const fixed = (value) => value.const ?? (value.enum?.length === 1 ? value.enum[0] : undefined);
    found.set(signature(entries.map(([key, value]) => [key, fixed(value)])), node.properties);
  }
  for (const child of Object.values(node)) objectsIn(child, found);
  return found;
}

const comment = (text) => (text ? `/** ${text.trim()} */\n` : "");

export function spellOutProblem(path, schemaPath) {
  const schema = JSON.parse(readFileSync(schemaPath, "utf8"));
  const objects = objectsIn(schema);
  const file = ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);

  function documented(type) {
    const comments = [];
    (function visit(node) {
      if (ts.isTypeLiteralNode(node)) {
        const keys = node.members.map(({ name, type: value }) => [name?.text, value?.literal?.text]);
        const properties = objects.get(signature(keys));
        for (const member of properties ? node.members : [])
          comments.push([member.getStart() - type.getStart(), comment(properties[member.name.text].description)]);
      }
      ts.forEachChild(node, visit);
    })(type);
    return comments
      .sort(([a], [b]) => b - a)
      .reduce((text, [at, added]) => text.slice(0, at) + added + text.slice(at), type.getText());
  }

  const [{ type }] = file.statements.find(ts.isVariableStatement).declarationList.declarations;
  const members = type.typeArguments[0].members.map(({ name: { text: key }, type: value }) => {
    const mark = schema.required.includes(key) ? "" : "?";
    const input = `${documented(value.typeArguments[0])}${mark && " | undefined"}`;
    return `${comment(schema.properties[key].description)}${key}${mark}: ${input};`;
  });
  const alias = file.statements.find(({ name }) => name?.text === "Problem");
  const lead = alias.getFullText().slice(0, alias.getLeadingTriviaWidth());
  writeFileSync(path, `${lead.trimStart()}export interface Problem {\n${members.join("\n")}\n}\n`);
}
