import { instantiateSync } from "@assemblyscript/loader";
import { portable, relaxed } from "#wasm";
import { once } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { heap } from "./heap.js";
import * as twins from "./twins/index.js";

/** The kernels. Arrays are passed as byte addresses in the heap; see the twins for what each one does. */
export type Kernels = typeof twins;

/** `wasm` runs the SIMD kernels, `ts` their plain TypeScript twins. */
export type Backend = "wasm" | "ts";

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export const wasmModule = once(() => {
  try {
    const fused = decode(relaxed);
    return new WebAssembly.Module(WebAssembly.validate(fused) ? fused : decode(portable));
  } catch (cause) {
    const cure = `Allow 'wasm-unsafe-eval' in the content security policy, or pass backend: "ts".`;
    throw new KnotspanError("unsupported", `WebAssembly with SIMD cannot be compiled here. ${cure}`, { cause });
  }
});

const wasmKernels = once(() => {
  const { instance } = instantiateSync(wasmModule(), { env: { memory: heap().memory } });
  // The loader wraps its exports for managed objects; the kernels take numbers only, so they are called directly.
  return { ...instance.exports } as unknown as Kernels;
});

export function kernelsOf(backend: Backend): Kernels {
  if (backend === "wasm") return wasmKernels();
  if (backend === "ts") return twins;
  throw new KnotspanError("invalid-argument", `backend: expected "wasm" or "ts", but got ${JSON.stringify(backend)}.`);
}
