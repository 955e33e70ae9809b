import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { parseJson } from "../io/json.js";
import { decodeText, fileError } from "../io/text.js";
import { fieldReferencesIn } from "../problem/savedFields.js";
import { withKnownSpelling } from "../problem/schema/keywords.js";
import { type Problem, problemSchema } from "../problem/schema/problem.js";
import { isRecord } from "../problem/schema/values.js";
import { readBytes } from "./files.js";

/** A key of an object in a problem, and the path that it holds. */
interface FileReference {
  readonly holder: Record<string, unknown>;
  readonly key: string;
  readonly path: string;
}

function referenceAt(holder: unknown, key: string): FileReference[] {
  if (!isRecord(holder)) return [];
  const path = holder[key];
  return typeof path === "string" ? [{ holder, key, path }] : [];
}

function fileReferences(problem: Record<string, unknown>): FileReference[] {
  const { geometry, equation } = problem;
  return [
    ...referenceAt(problem, "geometry"),
    ...referenceAt(geometry, "curves"),
    ...referenceAt(geometry, "file"),
    ...referenceAt(isRecord(equation) && equation.target, "file"),
    ...fieldReferencesIn(problem).flatMap((reference) => referenceAt(reference, "field")),
  ];
}

/** The paths of all files that a problem reads. */
export function filesReadBy(problem: Problem): string[] {
  return fileReferences(problem).map(({ path }) => path);
}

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
  for (const { holder, key, path: given } of fileReferences(problem)) {
    // A path that was typed on Windows works elsewhere too.
    const own = sep === "/" ? given.replaceAll("\\", "/") : given;
    holder[key] = isAbsolute(own) ? own : join(dirname(path), own);
  }
  return problem as Problem;
}
