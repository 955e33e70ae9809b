import { fileURLToPath } from "node:url";

/** The path of a file of this package. The command line is bundled into build/node. */
export function packagePath(name: string): string {
  return fileURLToPath(new URL(`../../${name}`, import.meta.url));
}
