import fc from "fast-check";
import { expect, test } from "vitest";
import { randomNumbers } from "../../src/base/arrays.js";
import { tabulateSplines } from "../../src/forms/bands.js";
import { basisValues, knotSpan, openBasis } from "../../src/geometry/basis.js";
import { OPCODES, OPERATIONS } from "../../src/kernels/opcodes.js";
import { address, withWorkspace } from "../../src/kernels/workspace.js";
import { byColumns, DenseAlgebra, transposed } from "../../src/linalg/dense.js";
import { pencilEigen } from "../../src/linalg/pencilEigen.js";
import { pointRule } from "../../src/spaces/gauss.js";
import { expectClose } from "../support/checks.js";

const BACKENDS = ["wasm", "ts"] as const;

test.each(BACKENDS)("%s: Cox-de Boor sums to 1 and has the derivatives of difference quotients", (backend) => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 7 }), fc.nat(), (degree, seed) => {
      const random = randomNumbers(seed);
      const basis = openBasis(
        degree,
        [0, 0.3, 0.45, 1].map((at) => ({ at, multiplicity: 1 + Math.floor(random() * degree) })),
      );
      const points = [0.1, 0.2, 0.4, 0.6, 0.9].map((x) => x + 0.01 * random());
      withWorkspace({ backend }, (ws) => {
        const table = (shift: number, order: number) =>
          tabulateSplines(ws, basis, pointRule(points.map((x) => x + shift))).values(Array(order).fill(0));
        expectClose(
          table(0, 0).reduce((a, b) => a + b),
          points.length,
          1e-14,
        );
        for (let order = 1; order <= 3; order++) {
          const behind = table(-1e-6, order - 1);
          expectClose(
            table(0, order),
            table(1e-6, order - 1).map((value, i) => (value - behind[i]) / 2e-6),
            1e-7,
          );
          expectClose(
            table(0, order),
            points.flatMap((x) => basisValues(basis, knotSpan(basis, x), x, order)),
            1e-13,
          );
        }
      });
    }),
  );
});

test.each(BACKENDS)("%s: every tape instruction computes what Math does", (backend) => {
  const random = randomNumbers(3);
  const count = 203;
  const stride = 208;
  for (const size of [1, 30, 2000, 1e7]) {
    withWorkspace({ backend }, (ws) => {
      const slots = ws.copy(
        Float64Array.from({ length: 5 * stride }, (_, i) => (i % 17 === 0 ? 0 : size * (2 * random() - 1))),
      );
      for (const [code, op] of [...OPCODES.entries()].slice(1)) {
        ws.kernels.runTape(
          address(ws.copy(Int32Array.of(code, ~4, ~0, ~1, ~2, ~3))),
          1,
          0,
          0,
          address(slots),
          stride,
          count,
        );
        for (let q = 0; q < count; q++) {
          const actual = slots[4 * stride + q];
          const expected = OPERATIONS[op](slots[q], slots[stride + q], slots[2 * stride + q], slots[3 * stride + q]);
          expect(
            Object.is(actual, expected) || Math.abs(actual - expected) <= 1e-15 * Math.abs(expected),
            `${op} at ${slots[q]}`,
          ).toBe(true);
        }
      }
    });
  }
});

test.each(BACKENDS)("%s: GEMM is the sum of products, for any sizes and layout", (backend) => {
  const size = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constantFrom(101, 270, 530));
  fc.assert(
    fc.property(size, size, size, fc.boolean(), fc.boolean(), (rows, n, k, turned, lower) => {
      const m = lower ? Math.max(rows, n) : rows;
      withWorkspace({ backend }, (ws) => {
        const [a, b, c] = [m * k, k * n, m * n].map((length) =>
          ws.copy(Float64Array.from({ length }, randomNumbers(length))),
        );
        const [left, right] = turned
          ? [transposed(byColumns(a, k)), transposed(byColumns(b, n))]
          : [byColumns(a, m), byColumns(b, k)];
        const expected = c.map((entry, at) => {
          const i = at % m;
          const j = Math.floor(at / m);
          for (let l = 0; l < k && !(lower && i < j); l++)
            entry -= 2 * a[i * left.row + l * left.column] * b[l * right.row + j * right.column];
          return entry;
        });
        DenseAlgebra.create(ws)[lower ? "addLowerProduct" : "addProduct"](m, n, k, -2, left, right, byColumns(c, m));
        expectClose(c, expected, 1e-13);
      });
    }),
  );
});

test.each(BACKENDS)("%s: the dense eigensolver finds the modes of a string of linear elements", (backend) => {
  for (const n of [1, 2, 7, 50, 301]) {
    withWorkspace({ backend }, (ws) => {
      const band = (middle: number, beside: number) =>
        Float64Array.from({ length: 2 * n }, (_, at) => (at % 2 ? beside : middle));
      const { values, vectors } = pencilEigen(ws, { size: n, width: 1, stiffness: band(2, -1), mass: band(4, 1) });
      const angle = (j: number) => (Math.PI * (j + 1)) / (n + 1);
      expectClose(
        values,
        values.map((_, j) => (1 - Math.cos(angle(j))) / (2 + Math.cos(angle(j)))),
        1e-13,
      );
      const sines = vectors.map(
        (_, at) =>
          Math.abs(Math.sin(angle(Math.floor(at / n)) * ((at % n) + 1))) /
          Math.sqrt((n + 1) * (2 + Math.cos(angle(Math.floor(at / n))))),
      );
      expectClose(vectors.map(Math.abs), sines, 1e-11);
    });
  }
});
