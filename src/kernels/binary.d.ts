// The compiled kernels in base64. The build writes them to build/wasm.js, which package.json maps to "#wasm".
export const portable: string;
export const relaxed: string;
