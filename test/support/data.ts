import { existsSync } from "node:fs";
import { resolve } from "node:path";

/** The path of a file of the conformance data, which is not part of this repository. */
export function dataPath(name: string): string {
  const folder = resolve(process.env.KNOTSPAN_DATA ?? "../shared");
  if (!existsSync(folder))
    throw new Error(`There is no conformance data in ${folder}. Set KNOTSPAN_DATA to its folder.`);
  return resolve(folder, name);
}
