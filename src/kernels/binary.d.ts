// The compiled kernels. The build writes them to build/wasm.js, which package.json maps to "#wasm". Both are deflated and in base64.
export const portable: string;
/** How to make the module with relaxed SIMD from the portable one: see scripts/delta.mjs. */
export const relaxed: string;
