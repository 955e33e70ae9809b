// The JSON Schema of a problem file, from the schema that `solve` checks against.
import { writeFileSync } from "node:fs";
import { toJsonSchema } from "@valibot/to-json-schema";
import { build } from "esbuild";

async function loadSchemas() {
  const contents = `export { problemSchema } from "./problem.js";
    export { coefficient } from "./values.js";
    export { partSchema } from "./boundary.js";
    export { geometrySchema } from "./geometry.js";`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: "src/problem/schema" },
    bundle: true,
    format: "esm",
    write: false,
  });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].text).toString("base64")}`);
}

export async function writeSchema(path) {
  const { problemSchema, coefficient, partSchema, geometrySchema } = await loadSchemas();
  const recursive = new Map([
    [coefficient.getter, "coefficient"],
    [partSchema.getter, "boundaryPart"],
    [geometrySchema.getter, "geometry"],
  ]);
  const names = new Map();
  const { $schema, $defs, ...root } = toJsonSchema(problemSchema, {
    errorMode: "ignore",
    overrideSchema({ valibotSchema, jsonSchema }) {
      if (recursive.has(valibotSchema.getter)) names.set(jsonSchema.$ref, recursive.get(valibotSchema.getter));
      // No file can hold a function or a built object.
      return valibotSchema.type === "custom" ? { not: {} } : undefined;
    },
  });

  // The converter makes a numbered definition of every choice. Only those that can hold themselves are kept.
  const definitions = {};
  const target = (ref) => $defs[ref.split("/").at(-1)];
  function tidy(node, within) {
    if (Array.isArray(node)) return node.map((item) => tidy(item, within));
    if (typeof node !== "object" || node === null) return node;
    const { $ref, oneOf, anyOf = oneOf, ...rest } = node;
    const own = Object.fromEntries(
      Object.entries(rest).flatMap(([key, value]) =>
        value === Number.MAX_SAFE_INTEGER ? [] : [[key, tidy(value, within)]],
      ),
    );
    if (anyOf) {
      const forms = tidy(anyOf, within).flatMap((form) =>
        form.not ? [] : (!form.description && form.anyOf) || [form],
      );
      return forms.length === 1 ? { ...forms[0], ...own } : { anyOf: forms, ...own };
    }
    if (!$ref) return own;
    const name = names.get($ref) ?? (within.includes($ref) ? `choice${$ref.split("/").at(-1)}` : undefined);
    if (!name) return { ...tidy(target($ref), [...within, $ref]), ...own };
    if (!(name in definitions)) {
      definitions[name] = {};
      definitions[name] = tidy(target($ref), [$ref]);
    }
    return { $ref: `#/definitions/${name}`, ...own };
  }
  const schema = {
    $schema,
    title: "A knotspan problem",
    allowComments: true,
    allowTrailingCommas: true,
    ...tidy(root, []),
    definitions,
  };
  writeFileSync(path, `${JSON.stringify(schema, undefined, 1)}\n`);
}
