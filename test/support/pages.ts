import { readdirSync, readFileSync } from "node:fs";

export const PAGES = [
  "README.md",
  ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
];

/** A fenced block. A word after its language is the name of the file that the reader saves it as. */
export interface Block {
  readonly language: string;
  readonly file?: string;
  readonly code: string;
}

export function blocksOf(page: string): Block[] {
  const blocks = readFileSync(page, "utf8").matchAll(/^```(\w*)(?: (\S+))?\n([^]*?)^```/gm);
  return [...blocks].map(([, language, file, code]) => ({ language, file, code }));
}

/** The JavaScript and TypeScript of a page as one module. A block sees the names of those before it, and may hide them. */
export function programOf(page: string): string {
  const blocks = blocksOf(page).filter(({ language }) => language === "js" || language === "ts");
  const imports = new Set<string>();
  const bodies = blocks.map(({ code }) =>
    code.replace(/^import (type )?(\{[^}]*\}|[^{"]*) from (".*");/gm, (_, type = "", clause: string, source) => {
      const parts = clause.startsWith("{") ? clause.match(/\w[\w ]*\w|\w/g)!.map((name) => `{ ${name} }`) : [clause];
      for (const part of parts) imports.add(`import ${type}${part} from ${source};`);
      return "";
    }),
  );
  // A block that imports a name must get it, even if an earlier one has a variable of that name.
  const renewed = bodies.map((body, k) => {
    const names = [...blocks[k].code.matchAll(/^import \{([^}]*)\}/gm)].flatMap(([, list]) =>
      list.split(",").map((name) => name.trim()),
    );
    const values = names.filter((name) => /^\w+$/.test(name));
    return { values, text: `{ const { ${values} } = imported;\n${body}` };
  });
  const all = new Set(renewed.flatMap(({ values }) => values));
  if (blocks.length === 0) return "";
  return [
    ...imports,
    `const imported = { ${[...all]} };`,
    ...renewed.map(({ text }) => text),
    "}".repeat(blocks.length),
  ].join("\n");
}

export const needsBrowser = (page: string) => programOf(page).includes('"knotspan/view"');
