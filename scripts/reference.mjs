// Rewrites docs/problem-files.md from the JSON Schema. With --check, it fails if that would change the page.
import { readFileSync, writeFileSync } from "node:fs";
import { format, resolveConfig } from "prettier";

const PAGE = "docs/problem-files.md";
const schema = JSON.parse(readFileSync("build/problem.schema.json", "utf8"));

const INTRODUCTION = `<!-- Written from the schema by \`npm run docs:reference\`. -->

# Problem files

A problem is one JSON object: a file for the command line and the playground, or the argument of \`solve\`. Files may hold
comments and trailing commas, and their paths are relative to the file. An unknown key is an error.

Editors complete and check a problem that has \`"$schema": "./node_modules/knotspan/build/problem.schema.json"\`.

A _coefficient_ is a number, a [formula](formulas.md), a list of these for a vector or a matrix, or
\`{ "byPatch": [...] }\`. A _boundary part_ is \`"all"\`, \`"rest"\`, a name or number from the geometry,
\`{ "patch": 0, "side": "u0" }\`, \`{ "where": "x == 0" }\`, or a list of these. Keys in bold are required.`;

const NAMES = { coefficient: "coefficient", boundaryPart: "boundary part", geometry: "geometry" };
const definitionOf = ({ $ref }) => $ref?.split("/").at(-1);

function typeText(node) {
  if (node.$ref) return NAMES[definitionOf(node)] ?? "nested lists";
  if (node.anyOf?.length === 2 && typeText(node.anyOf[0]) === typeText(node.anyOf[1].items ?? {}))
    return `${typeText(node.anyOf[0])}, or a list of these`;
  if (node.anyOf) return [...new Set(node.anyOf.map(typeText))].join(", or ");
  if (node.enum || "const" in node)
    return (node.enum ?? [node.const]).map((value) => `\`${JSON.stringify(value)}\``).join(", ");
  const nested = (inner = {}) => typeText(inner).replace(/.*, or .*/, "($&)");
  if (node.type === "array") return `[${nested(node.items)}, …]`;
  if (node.type === "object" && !node.properties) return `{ name: ${nested(node.additionalProperties)}, … }`;
  const limits = { minimum: "from", exclusiveMinimum: "above", maximum: "to", exclusiveMaximum: "below" };
  const words = Object.entries(limits).flatMap(([key, word]) => (key in node ? [word, node[key]] : []));
  return [{ string: "text", integer: "whole number" }[node.type] ?? node.type ?? "any", ...words].join(" ");
}

const written = new Set(["coefficient", "boundaryPart"]);

/** The objects that a value may be or hold, each with its path. */
function objectsIn(node, path) {
  const name = definitionOf(node);
  if (name) {
    if (written.has(name)) return [];
    written.add(name);
    return objectsIn(schema.definitions[name], path);
  }
  if (node.anyOf) return node.anyOf.flatMap((form) => objectsIn(form, path));
  if (node.items) return objectsIn(node.items, `${path}[]`);
  if (node.additionalProperties) return objectsIn(node.additionalProperties, `${path}.NAME`);
  return node.properties ? [{ node, path }] : [];
}

function section({ node: { properties, required = [], description }, path, hasOthers }, depth) {
  const tag = Object.keys(properties).find((key) => "const" in properties[key] && required.includes(key));
  const keys = Object.keys(properties).filter((key) => key !== tag);
  const cell = (text = "") => text.replaceAll("|", "\\|");
  const rows = keys.map((key) => {
    const name = required.includes(key) ? `**\`${key}\`**` : `\`${key}\``;
    return `| ${name} | ${cell(typeText(properties[key]))} | ${cell(properties[key].description)} |`;
  });
  // Forms without a tag are told apart by the first key that they need.
  const mark = tag ? `"${tag}": ${JSON.stringify(properties[tag].const)}` : hasOthers && required[0];
  const title = path === "" ? "The problem" : `\`${path}\`${mark ? ` with \`${mark}\`` : ""}`;
  const inner = keys.flatMap((key) =>
    objectsIn(properties[key], path === "" ? key : `${path}.${key}`).map((object, _, all) => ({
      ...object,
      hasOthers: all.length > 1,
    })),
  );
  return [
    `${depth < 2 ? "##" : "###"} ${title}`,
    (tag && (properties[tag].description ?? description)) ?? "",
    rows.length > 0 ? ["| key | value | meaning |", "|-|-|-|", ...rows].join("\n") : "It has no other keys.",
    ...inner.map((object) => section(object, depth + 1)),
  ].join("\n\n");
}

const text = await format(`${INTRODUCTION}\n\n${section({ node: schema, path: "" }, 0)}`, {
  ...(await resolveConfig(PAGE)),
  filepath: PAGE,
});
if (!process.argv.includes("--check")) writeFileSync(PAGE, text);
else if (readFileSync(PAGE, "utf8") !== text) {
  console.error(`${PAGE} is behind the schema. Run npm run docs:reference.`);
  process.exitCode = 1;
}
