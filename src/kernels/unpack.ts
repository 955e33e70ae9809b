import { inflateSync } from "fflate";

/** Bytes that are deflated and in base64. In Node, package.json maps "#unpack" to a native version, which starts faster. */
export function unpack(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return inflateSync(bytes);
}
