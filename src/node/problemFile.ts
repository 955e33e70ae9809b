import { dirname, isAbsolute, join, sep } from "node:path";
import { parseJson } from "../io/json.js";
import { decodeText, fileError } from "../io/text.js";
import { withKnownSpelling } from "../problem/keywords.js";
import { type Problem, problemSchema } from "../problem/schema/problem.js";
import { isRecord } from "../problem/schema/values.js";
import { readBytes } from "./files.js";

/** Reads a problem file, and makes the paths in it relative to the current folder. `solve` checks the rest. */
export async function readProblem(path: string): Promise<Problem> {
  const problem = withKnownSpelling(problemSchema, parseJson(decodeText(await readBytes(path)), path));
  if (!isRecord(problem))
    throw fileError(path, undefined, 'expected an object with the keys "geometry" and "equation".');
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
