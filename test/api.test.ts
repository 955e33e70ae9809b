import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";

const { exports } = JSON.parse(readFileSync("package.json", "utf8")) as { exports: Record<string, { types?: string }> };
const entryPoints = Object.values(exports).flatMap(
  ({ types }) => types?.replace("./build/types", "src").replace(".d.ts", ".ts") ?? [],
);

// A change to a list in test/api is a change to what is promised. Update them with `vitest -u`.
test.each(entryPoints)("%s exports what is listed", async (path) => {
  const names = ts
    .createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest)
    .statements.flatMap((statement) => {
      if (ts.isImportDeclaration(statement)) return [];
      if (!ts.isExportDeclaration(statement) || !statement.exportClause || !ts.isNamedExports(statement.exportClause))
        throw new Error(`${path} may only list exports by name.`);
      return statement.exportClause.elements.map(
        ({ name, isTypeOnly }) => `${isTypeOnly || statement.isTypeOnly ? "type " : ""}${name.text}`,
      );
    });
  await expect(`${names.sort().join("\n")}\n`).toMatchFileSnapshot(
    `api/${path.slice(4, -3).replace("/index", "")}.txt`,
  );
});
