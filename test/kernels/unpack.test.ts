import { expect, test } from "vitest";
import { portable, relaxed } from "#wasm";
import { unpack } from "../../src/kernels/unpack.js";
import { unpack as native } from "../../src/node/unpack.js";

test("browsers unpack the kernels as zlib does", () => {
  for (const text of [portable, relaxed]) expect(Buffer.from(unpack(text)).equals(native(text))).toBe(true);
});
