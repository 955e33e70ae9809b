// A result as one HTML file that needs nothing else.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { sampleResult } from "../api/pictures.js";
import { jsonText } from "../io/writers/json.js";
import type { SolveOptions } from "../problem/method.js";
import type { Result } from "../problem/result.js";
import type { Problem } from "../problem/schema/problem.js";
import { studyConvergence } from "../view/results/convergence.js";
import { figuresOf } from "../view/results/figures.js";
import { packReport } from "../view/results/packing.js";
import { packagePath } from "./cli/packagePath.js";

/** All that comes from the user is in the base64 of the data, so none of it can be taken for markup. */
export async function formatReport(
  title: string,
  problem: Problem,
  result: Result,
  options: SolveOptions,
): Promise<string> {
  const data = packReport({
    title,
    description: problem.description,
    problem: jsonText(problem),
    figures: figuresOf(result),
    frames: sampleResult(result),
    convergence: await studyConvergence(problem, result, options),
  });
  const [script, style] = ["js", "css"].map((type) => readFileSync(packagePath(`build/report/report.${type}`), "utf8"));
  const digest = createHash("sha256").update(script).digest("base64");
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${digest}'">
<title>knotspan report</title>
<style>${style}</style>
<body>
<noscript>This report needs JavaScript.</noscript>
<script id="data" type="text/plain">${data}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}
