export function toBase64(bytes: Uint8Array): string {
  const chunks: string[] = [];
  for (let at = 0; at < bytes.length; at += 3 << 12)
    chunks.push(btoa(Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + (3 << 12)))));
  return chunks.join("");
}

/** Decodes base64, skipping white space. Returns undefined for any other text. */
export function fromBase64(text: string): Uint8Array<ArrayBuffer> | undefined {
  try {
    const binary = atob(text.replace(/\s+/g, ""));
    return new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
  } catch {
    return undefined;
  }
}
