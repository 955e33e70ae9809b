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
  // The compiler lists a union of words in an order that depends on the rest of the program. The list keeps its own.
  const union = /"[\w-]+"( \| "[\w-]+")+/g;
  const wordsOf = (text) => `${text.split(" | ").sort()}`;
  const listed = readFileSync("test/api/declarations.txt", "utf8").match(union) ?? [];
  const inListedOrder = (text) =>
    listed.includes(text) ? text : (listed.find((own) => wordsOf(own) === wordsOf(text)) ?? text);
  await expect(`${declarations.sort().join("\n").replace(union, inListedOrder)}\n`).toMatchFileSnapshot(
    "../api/declarations.txt",
  );
});
