// A problem and the files that it names, in the fragment of an address. Browsers send no fragment to a server.
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { fromBase64, toBase64 } from "../src/io/base64.js";
import { PROBLEM_NAME } from "./job.js";

/** Browsers take addresses of about two million characters. */
const LONGEST_LINK = 1.5e6;
const MOST_BYTES = 2e7;

/** Undefined if it would be too long for an address. */
export async function packLink(text: string, files: readonly File[]): Promise<string | undefined> {
  if (files.reduce((sum, { size }) => sum + size, 3 * text.length) > MOST_BYTES) return undefined;
  const contents = await Promise.all(
    files.map(async (file) => [`files/${file.name}`, new Uint8Array(await file.arrayBuffer())] as const),
  );
  const archive = zipSync(
    { ...Object.fromEntries(contents), [PROBLEM_NAME]: strToU8(text) },
    { mtime: "2000-01-01T12:00" },
  );
  const code = toBase64(archive).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return code.length > LONGEST_LINK ? undefined : code;
}

export function unpackLink(code: string): { text: string; files: File[] } {
  let size = 0;
  try {
    const { [PROBLEM_NAME]: problem, ...others } = unzipSync(
      fromBase64(code.replaceAll("-", "+").replaceAll("_", "/")) as Uint8Array,
      {
        filter: ({ originalSize }) => (size += originalSize) <= MOST_BYTES,
      },
    );
    const files = Object.entries(others).map(([name, bytes]) => new File([bytes.slice()], name.slice("files/".length)));
    if (problem && size <= MOST_BYTES) return { text: strFromU8(problem), files };
  } catch {
    // Whatever is wrong with the archive, the cure is the same.
  }
  throw new Error("The link is damaged or cut short. Ask for it again, or for the problem file.");
}
