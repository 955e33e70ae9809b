/** Solves a small dense system, given by rows, for several right-hand sides per row. Undefined if it is singular. */
export function solveSmall(
  matrix: readonly ArrayLike<number>[],
  sides: readonly ArrayLike<number>[],
): number[][] | undefined {
  const n = matrix.length;
  const rows = matrix.map((row, i) => [...Array.from(row), ...Array.from(sides[i])]);
  for (let j = 0; j < n; j++) {
    let best = j;
    for (let i = j + 1; i < n; i++) if (Math.abs(rows[i][j]) > Math.abs(rows[best][j])) best = i;
    [rows[j], rows[best]] = [rows[best], rows[j]];
    const pivot = rows[j];
    if (!(Math.abs(pivot[j]) > 0)) return undefined;
    for (const row of rows) {
      const factor = row[j] / pivot[j];
      if (row !== pivot && factor !== 0) for (let k = j; k < row.length; k++) row[k] -= factor * pivot[k];
    }
  }
  return rows.map((row, i) => row.slice(n).map((value) => value / row[i]));
}

/** The Euclidean distance of two points. */
export function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += (a[k] - b[k]) ** 2;
  return Math.sqrt(sum);
}

export function dotSmall(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** The determinant of a matrix of a few rows, by expansion along the first. */
export function determinant(rows: readonly (readonly number[])[]): number {
  if (rows.length === 0) return 1;
  if (rows.length === 2) return rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0];
  const minor = (j: number) => rows.slice(1).map((row) => row.toSpliced(j, 1));
  return rows[0].reduce((sum, entry, j) => sum + (j % 2 ? -entry : entry) * determinant(minor(j)), 0);
}

/**
 * The combination of some columns that is nearest to a target, by Gram-Schmidt. A column gets the factor 0 if those
 * before it give all but the share `idle` of it.
 */
export function leastSquares(
  columns: readonly (readonly number[])[],
  target: readonly number[],
  idle: number,
): number[] {
  const basis: { vector: number[]; factors: number[] }[] = [];
  const reduced = (vector: readonly number[], factors: number[]) =>
    basis.reduce(
      (rest, unit) => {
        const share = dotSmall(rest.vector, unit.vector) / dotSmall(unit.vector, unit.vector);
        return {
          vector: rest.vector.map((x, i) => x - share * unit.vector[i]),
          factors: rest.factors.map((x, i) => x - share * unit.factors[i]),
        };
      },
      { vector: [...vector], factors },
    );
  for (const [k, column] of columns.entries()) {
    const rest = reduced(
      column,
      columns.map((_, j) => Number(j === k)),
    );
    if (dotSmall(rest.vector, rest.vector) > idle ** 2 * dotSmall(column, column)) basis.push(rest);
  }
  return reduced(
    target,
    columns.map(() => 0),
  ).factors.map((x) => -x);
}
