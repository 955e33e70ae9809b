import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { parseJson } from "../io/json.js";
import { decodeText, fileError } from "../io/text.js";
import { withKnownSpelling } from "../problem/schema/keywords.js";
import { type Problem, problemSchema } from "../problem/schema/problem.js";
import { isRecord } from "../problem/schema/values.js";
import { readBytes } from "./files.js";

/** Reads a problem file, and makes the paths in it relative to the current folder. `solve` checks the rest. */
export async function readProblem(path: string): Promise<Problem> {
  const text = decodeText(await readBytes(path));
  // Users try the command on a geometry file, of which a JSON parser would only report the first character.
  const problem = /^\s*[^\s{/]/.test(text) ? text : withKnownSpelling(problemSchema, parseJson(text, path));
  if (!isRecord(problem)) {
    const model = `{ "geometry": ${JSON.stringify(basename(path))}, "equation": { "type": "poisson" }, ... }`;
    throw fileError(
      path,
      undefined,
      `this is no problem, which is a JSON object and starts with "{". If it is a geometry, write a file that names it: ${model}`,
    );
  }
  const { geometry, equation } = problem;
  const paths: [holder: unknown, key: string][] = [
    isRecord(geometry) ? [geometry, "curves"] : [problem, "geometry"],
    [isRecord(equation) && equation.target, "file"],
  ];
  for (const [holder, key] of paths) {
    const given = isRecord(holder) && holder[key];
    if (!isRecord(holder) || typeof given !== "string") continue;
    // A path that was typed on Windows works elsewhere too.
    const own = sep === "/" ? given.replaceAll("\\", "/") : given;
    holder[key] = isAbsolute(own) ? own : join(dirname(path), own);
  }
  return problem as Problem;
}
