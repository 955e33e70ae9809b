import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";

// The list is all that a program can name or pass: every signature, option, problem key and result key. A line that goes
// or narrows breaks programs. Update it with `npm run test:package -- -u`.
test("the declarations are those that are listed", async () => {
  execFileSync(process.execPath, ["scripts/prepare.mjs", "--installed"]);
  const printer = ts.createPrinter({ removeComments: true });
  const declarations = readdirSync("build/types", { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".d.ts"))
    .flatMap((name) => {
      const file = ts.createSourceFile(name, readFileSync(`build/types/${name}`, "utf8"), ts.ScriptTarget.Latest);
      return file.statements
        .filter((statement) => !ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
        .map((statement) => printer.printNode(ts.EmitHint.Unspecified, statement, file));
    })
    .map((text) =>
      text.replace(/^(export )?(declare )?|import\("[^"]*"\)\.|readonly (?=[\w$]+\??:)| \| undefined(?=;)/g, ""),
    );
  await expect(`${declarations.sort().join("\n")}\n`).toMatchFileSnapshot("../api/declarations.txt");
});
