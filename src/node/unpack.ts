import { inflateRawSync } from "node:zlib";

/** See src/kernels/unpack.ts. */
export function unpack(base64: string): Uint8Array<ArrayBuffer> {
  return inflateRawSync(Buffer.from(base64, "base64"));
}
