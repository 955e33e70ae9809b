// The files that a problem refers to.

import { KnotspanError } from "../base/errors.js";
import { checkSize } from "../io/text.js";

let readFile = async (path: string | URL): Promise<Uint8Array> => {
  const response = await fetch(path).catch((cause: unknown) => {
    throw new KnotspanError("invalid-file", `${path}: the file cannot be fetched. Check the address.`, { cause });
  });
  if (!response.ok)
    throw new KnotspanError("invalid-file", `${path}: the server answers ${response.status}. Check the address.`);
  return new Uint8Array(await response.arrayBuffer());
};

/** Sets how paths are read: Node reads them from the disk, while a browser fetches them. */
export function setFileReader(reader: typeof readFile): void {
  readFile = reader;
}

/** The name and the bytes of a file that a problem refers to. */
export async function readNamed(
  file: string | URL | Blob,
  unnamed: string,
): Promise<{ name: string; contents: Uint8Array }> {
  if (!(file instanceof Blob)) return { name: `${file}`, contents: await readFile(file) };
  const name = (file as Partial<File>).name ?? unnamed;
  checkSize(file.size, name);
  return { name, contents: new Uint8Array(await file.arrayBuffer()) };
}
