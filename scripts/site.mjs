// Builds the playground, and the script and style of HTML reports.
import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const common = { bundle: true, minify: true, format: "esm", target: "es2022", logLevel: "warning", metafile: true };

function gallery() {
  const names = readdirSync("examples").flatMap((file) => (file.endsWith(".json") ? [file.slice(0, -5)] : []));
  return names.sort().map((name) => {
    const text = readFileSync(`examples/${name}.json`, "utf8").replaceAll("\r\n", "\n");
    const description = JSON.parse(/"description":\s*("(?:[^"\\]|\\.)*")/.exec(text)?.[1] ?? '""');
    return { name, description, text, hasImage: existsSync(`docs/images/${name}.png`) };
  });
}

/** The licences of the packages that went into a bundle. */
function licences({ inputs }) {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
  );
  return [...folders]
    .sort()
    .map((folder) => {
      const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
      const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
      return `${name}\n\n${file ? readFileSync(`${folder}/${file}`, "utf8").trim() : license}\n`;
    })
    .join("\n\n");
}

export async function buildPlayground() {
  const examples = gallery();
  const modules = {
    "#gallery": JSON.stringify(examples),
    "#schema": readFileSync("build/problem.schema.json", "utf8"),
  };
  const generated = {
    name: "generated",
    setup(bundler) {
      bundler.onResolve({ filter: /^#(gallery|schema)$/ }, ({ path }) => ({ path, namespace: "generated" }));
      bundler.onLoad({ filter: /./, namespace: "generated" }, ({ path }) => ({
        contents: modules[path],
        loader: "json",
      }));
    },
  };
  const outdir = "build/playground";
  const entryPoints = ["playground/main.ts", "playground/worker.ts", "playground/style.css"];
  const { metafile } = await build({ ...common, entryPoints, outdir, plugins: [generated] });
  for (const file of ["index.html", "icon.svg"]) copyFileSync(`playground/${file}`, `${outdir}/${file}`);
  for (const { name, hasImage } of examples)
    if (hasImage) cpSync(`docs/images/${name}.png`, `${outdir}/images/${name}.png`);
  writeFileSync(`${outdir}/licences.txt`, licences(metafile));
}

export async function buildReport() {
  const entryPoints = [
    { in: "src/view/results/reportPage.ts", out: "report" },
    { in: "src/view/results/report.css", out: "report" },
  ];
  const { metafile } = await build({ ...common, entryPoints, outdir: "build/report" });
  writeFileSync("build/report/report.js", `/*\n${licences(metafile)}*/\n`.replaceAll("\r", ""), { flag: "a" });
}
