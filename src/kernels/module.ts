import { instantiateSync } from "@assemblyscript/loader";
import { unpack } from "#unpack";
import { portable, relaxed } from "#wasm";
import { once } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { heap } from "./heap.js";
import type * as boundaryTwins from "./twins/bem/index.js";
import * as twins from "./twins/index.js";

/** The kernels. Arrays are passed as byte addresses in the heap; see the twins for what each one does. */
export type Kernels = typeof twins & typeof boundaryTwins;

const loadedTwins = { ...twins } as Kernels;

/** Registers the twins of a method that is loaded on demand. */
export function addTwins(more: Partial<Kernels>): void {
  Object.assign(loadedTwins, more);
}

/** `wasm` runs the SIMD kernels, `ts` their plain TypeScript twins. */
export type Backend = "wasm" | "ts";

function patched(base: Uint8Array, delta: Uint8Array): Uint8Array<ArrayBuffer> {
  const numbers = new DataView(delta.buffer, delta.byteOffset);
  const result = new Uint8Array(numbers.getUint32(0, true));
  for (let at = 4, filled = 0; at < delta.length;) {
    const [from, length, fresh] = [0, 4, 8].map((offset) => numbers.getUint32(at + offset, true));
    result.set(base.subarray(from, from + length), filled);
    result.set(delta.subarray(at + 12, (at += 12 + fresh)), filled + length);
    filled += length + fresh;
  }
  return result;
}

export const wasmModule = once(() => {
  try {
    const plain = unpack(portable);
    const fused = patched(plain, unpack(relaxed));
    return new WebAssembly.Module(WebAssembly.validate(fused) ? fused : plain);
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
  if (backend === "ts") return loadedTwins;
  throw new KnotspanError("invalid-argument", `backend: expected "wasm" or "ts", but got ${JSON.stringify(backend)}.`);
}
