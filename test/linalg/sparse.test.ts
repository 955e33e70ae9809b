import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { largest, randomNumbers, tabulate } from "../../src/base/arrays.js";
import {
  blockMatrix,
  factorise,
  type Matrix,
  matrixFromCsr,
  solveLinear,
  solveModes,
  type SolverReport,
} from "../../src/index.js";
import { formatMatrixMarket, parseMatrixMarket } from "../../src/io/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";

type Entry = [row: number, column: number, value: number];

function fromEntries(rows: number, columns: number, entries: Entry[]): Matrix {
  entries.sort((a, b) => a[0] - b[0]);
  const rowStart = new Int32Array(rows + 1);
  for (const [row] of entries) rowStart[row + 1]++;
  for (let row = 0; row < rows; row++) rowStart[row + 1] += rowStart[row];
  return matrixFromCsr({
    rows,
    columns,
    rowStart,
    columnIndices: entries.map((entry) => entry[1]),
    values: entries.map((entry) => entry[2]),
  });
}

const KINDS = ["definite", "indefinite", "saddle", "unsymmetric"] as const;

/** A random regular matrix, whose rows and columns are scaled over `decades` powers of ten. */
function randomMatrix(kind: (typeof KINDS)[number], n: number, seed: number, decades = 0): Matrix {
  const random = randomNumbers(seed);
  const near = (i: number, count = n) =>
    random() < 0.05 ? Math.floor(count * random()) : (i + Math.floor(12 * random())) % count;
  const entries: Entry[] = [];
  const both = (i: number, j: number, value: number) => entries.push([i, j, value], [j, i, value]);
  const primal = kind === "saddle" ? n - Math.floor(n / 3) : n;
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < 3; k++) {
      const j = near(i, primal);
      const value = random() - 0.5;
      if (kind === "unsymmetric") entries.push([i, j, value]);
      else both(i, j, value);
      if (kind === "definite") entries.push([i, i, Math.abs(value)], [j, j, Math.abs(value)]);
    }
    // Most of the diagonal is empty, and what makes the matrix regular lies off it.
    if (kind === "unsymmetric") entries.push([i, (i + 7) % n, 1 + random()]);
    else if (kind === "indefinite") both(i, n - 1 - i, 1 + random());
    else both(i, i < primal ? i : i - primal, 0.5 + random());
  }
  const scales = tabulate(n, () => 10 ** (decades * (random() - 0.5)));
  return fromEntries(
    n,
    n,
    entries.map(([i, j, value]) => [i, j, value * (scales[i] * scales[kind === "unsymmetric" ? n - 1 - j : j])]),
  );
}

function backwardError(matrix: Matrix, x: Float64Array, b: Float64Array): number {
  const size = (vector: Float64Array) => largest(vector.map(Math.abs));
  const { rowStart, values } = matrix.toCsr();
  const rowSums = x.map((_, row) =>
    values.subarray(rowStart[row], rowStart[row + 1]).reduce((sum, value) => sum + Math.abs(value), 0),
  );
  return size(matrix.multiply(x).map((value, i) => value - b[i])) / (size(rowSums) * size(x) + size(b));
}

describe.each(KINDS)("a random %s matrix", (kind) => {
  test("is solved with a backward error below 1e-13", () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 12, max: 900 }),
        fc.nat(),
        fc.constantFrom(0, 8),
        fc.constantFrom("wasm", "ts"),
        (n, seed, decades, backend) => {
          const matrix = randomMatrix(kind, n, seed, decades);
          const loads = tabulate(5, (k) => matrix.multiply(Float64Array.from({ length: n }, randomNumbers(k))));
          const factors = factorise(matrix, { backend });
          expect(factors.method).toBe(
            { definite: "cholesky", unsymmetric: "lu", indefinite: "ldlt", saddle: "ldlt" }[kind],
          );
          expect(backwardError(matrix, factors.solve(loads[0]), loads[0])).toBeLessThan(1e-13);
          for (const [k, x] of factors.solveMany(loads).entries())
            expect(backwardError(matrix, x, loads[k])).toBeLessThan(1e-11);
          const doubled = matrix.scaled(2);
          expect(backwardError(doubled, factors.refactorise(doubled).solve(loads[1]), loads[1])).toBeLessThan(1e-13);
        },
      ),
    );
  });

  test("goes through Matrix Market text unchanged", () => {
    const matrix = randomMatrix(kind, 30, 1, 8);
    expect(parseMatrixMarket(formatMatrixMarket(matrix)).toCsr()).toEqual(matrix.toCsr());
  });
});

/** The differences -(1 + wind) u[i - 1] + diagonal u[i] - (1 - wind) u[i + 1]. */
const chain = (n: number, diagonal: number, wind = 0) =>
  fromEntries(
    n,
    n,
    tabulate(n, (i): Entry[] => [
      [i, i - 1, -1 - wind],
      [i, i, diagonal],
      [i, i + 1, wind - 1],
    ])
      .flat()
      .filter(([, j]) => j >= 0 && j < n),
  );

test.each([
  ["cg", randomMatrix("definite", 300, 1), ["none", "jacobi", "ilu"]],
  ["minres", chain(60, 1.3), ["none", "jacobi"]],
  ["gmres", randomMatrix("unsymmetric", 300, 1).plus(chain(300, 6)), ["none", "jacobi", "ilu"]],
  ["bicgstab", randomMatrix("unsymmetric", 300, 1).plus(chain(300, 6)), ["none", "jacobi", "ilu"]],
] as const)("%s agrees with the direct solver", (type, matrix, preconditioners) => {
  const load = Float64Array.from({ length: matrix.rows }, randomNumbers(5));
  const fixed = { dofs: Int32Array.of(3), values: Float64Array.of(2) };
  for (const preconditioner of preconditioners) {
    for (const backend of ["wasm", "ts"] as const) {
      expectClose(
        solveLinear(matrix, load, { type, preconditioner, fixed, backend, tolerance: 1e-12, restart: 7 }),
        solveLinear(matrix, load, { fixed }),
        1e-9,
      );
    }
  }
});

test("ILU(0) is exact for a tridiagonal matrix, and CG estimates its condition number", () => {
  const reports: SolverReport[] = [];
  const load = Float64Array.from({ length: 40 }, randomNumbers(2));
  solveLinear(chain(40, 2, 0.3), load, {
    type: "gmres",
    preconditioner: "ilu",
    onReport: (report) => reports.push(report),
  });
  solveLinear(chain(40, 2), load, { type: "cg", onReport: (report) => reports.push(report) });
  expect(reports[0].iterations).toBe(1);
  expectClose(reports[1].condition, 1 / Math.tan(Math.PI / 82) ** 2, 1e-6);
});

test("eigenvalues of any multiplicity are found, negative ones too", () => {
  const one = chain(50, 1);
  const stiffness = blockMatrix(tabulate(5, (i) => tabulate(5, (j) => (i === j ? one : null))));
  const { eigenvalues } = solveModes(
    stiffness,
    fromEntries(
      250,
      250,
      tabulate(250, (i) => [i, i, 1]),
    ),
    { count: 7 },
  );
  expectClose(
    eigenvalues,
    [1, 1, 1, 1, 1, 2, 2].map((k) => 1 - 2 * Math.cos((k * Math.PI) / 51)),
    1e-12,
  );
});

test("a singular matrix is refused, however rounding hides it", async () => {
  for (const kind of KINDS) {
    const part = randomMatrix(kind, 200, 3);
    const repeated = blockMatrix([
      [part, part.scaled(0.3)],
      [part.scaled(0.3), part.scaled(0.09)],
    ]);
    await expectRefusal(
      () => solveLinear(repeated, repeated.multiply(new Float64Array(400).fill(1))),
      "singular",
      /The matrix is singular/,
    );
  }
  await expectRefusal(
    () => solveLinear(chain(5, 2, 0.1), [1, 1, 1, 1, 1], { type: "cg" }),
    "unsupported",
    /needs a symmetric matrix/,
  );
  await expectRefusal(() => solveLinear(chain(5, 2), [1, 1]), "invalid-argument", /^load: expected 5 entries/);
});

test("Matrix Market files of other kinds are read, and damaged ones refused", async () => {
  const skew = parseMatrixMarket("%%MatrixMarket matrix array real skew-symmetric\n% a comment\n2 2\n3\n");
  expect([skew.get(1, 0), skew.get(0, 1), skew.get(0, 0)]).toEqual([3, -3, 0]);
  expect(parseMatrixMarket("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1").get(0, 1)).toBe(1);
  await expectRefusal(
    () => parseMatrixMarket("%%MatrixMarket matrix coordinate real general\n2 2 9\n0 1 1"),
    "invalid-file",
    /line 3: there is no entry \(0, 1\)/,
  );
});
