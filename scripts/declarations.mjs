// Cuts the emitted declarations down to what the entry points reach. The rest may name members that were stripped as
// internal, and would then fail the type check of every program that uses the package.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import ts from "typescript";
import { spellOutProblem } from "./problemType.mjs";

export function pruneDeclarations(folder) {
  spellOutProblem(`${folder}/problem/schema/problem.d.ts`, "build/problem.schema.json");
  const entries = Object.values(JSON.parse(readFileSync("package.json", "utf8")).exports).flatMap(({ types }) =>
    types ? resolve(types) : [],
  );
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const paths = readdirSync(folder, { recursive: true }).flatMap((name) =>
    name.endsWith(".d.ts") ? resolve(folder, name) : [],
  );
  const files = new Set(paths.map((path) => program.getSourceFile(path)));
  const reached = new Set();

  function reach(node) {
    if (reached.has(node) || !files.has(node.getSourceFile())) return;
    reached.add(node);
    if (ts.isSourceFile(node)) return node.statements.filter(ts.isExportDeclaration).forEach(reach);
    reach(node.parent);
    // Of an import, only the names that are used count.
    if (ts.isImportDeclaration(node)) follow(node.moduleSpecifier);
    else if (ts.isSourceFile(node.parent)) follow(node);
  }
  function follow(node) {
    const symbol = ts.isIdentifier(node) || ts.isStringLiteral(node) ? checker.getSymbolAtLocation(node) : undefined;
    const aliased = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : undefined;
    for (const declaration of [symbol, aliased].flatMap((one) => one?.declarations ?? [])) reach(declaration);
    ts.forEachChild(node, follow);
  }
  for (const entry of entries) reach(program.getSourceFile(entry));

  const textOf = (statement) => {
    const names = statement.importClause?.namedBindings?.elements?.filter((name) => reached.has(name));
    return names
      ? statement.getFullText().replace(/\{.*\}/s, `{ ${names.map((name) => name.getText()).join(", ")} }`)
      : statement.getFullText();
  };
  for (const path of paths) {
    const file = program.getSourceFile(path);
    if (reached.has(file))
      writeFileSync(
        path,
        `${file.statements
          .filter((one) => reached.has(one))
          .map(textOf)
          .join("")}\n`,
      );
    else rmSync(path);
  }
}
