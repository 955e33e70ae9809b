// The unit box as a reference cell, with Bernstein polynomials.
import { boxIndices, productOf, remembered, stridesOf, tabulate } from "../base/arrays.js";
import { basisValues, bernsteinBasis } from "../geometry/basis.js";
import type { CellShape, LocalBasis } from "./blocks.js";
import { gaussRule, pointRule } from "./gauss.js";

/** The corners of the cells of a grid with this many points per direction, the first direction fastest in both. */
export function gridCorners(sizes: readonly number[]): Int32Array {
  const strides = stridesOf(sizes);
  const offsets = tabulate(2 ** sizes.length, (corner) =>
    strides.reduce((sum, stride, k) => sum + ((corner >> k) & 1) * stride, 0),
  );
  const extent = sizes.map((size) => size - 1);
  const lowest = boxIndices(
    sizes,
    sizes.map(() => 0),
    extent,
  );
  const corners = new Int32Array(productOf(extent) * offsets.length);
  for (let c = 0, at = 0; c < lowest.length; c++) for (const offset of offsets) corners[at++] = lowest[c] + offset;
  return corners;
}

const shapes = new Map<number, CellShape>();

/** Its faces count u0, u1, v0, ... from 0. */
export function boxShape(dimension: number): CellShape {
  return remembered(shapes, dimension, () => ({
    name: "box",
    dimension,
    rules: (points, face = -2) =>
      tabulate(dimension, (k) => (k === face >> 1 ? pointRule([face & 1]) : gaussRule(points[k]))),
    faceNormal: (face) => tabulate(dimension, (k) => (k === face >> 1 ? 2 * (face & 1) - 1 : 0)),
    lattice: (parts) => ({
      rules: tabulate(dimension, () => pointRule(tabulate(parts + 1, (i) => i / parts))),
      corners: gridCorners(tabulate(dimension, () => parts + 1)),
    }),
  }));
}

const bases = new Map<number, LocalBasis>();

export function bernstein(degree: number): LocalBasis {
  return remembered(bases, degree, () => {
    // Every sweep asks again for the values at the same few rules.
    const basis = bernsteinBasis(degree);
    const tables = new WeakMap<Float64Array, Float64Array[]>();
    const values: LocalBasis["values"] = (points, { length }) =>
      (remembered(tables, points, () => [])[length] ??= Float64Array.from(
        [...points].flatMap((x) => basisValues(basis, degree, x, length)),
      ));
    return { dimension: 1, degree, size: degree + 1, values };
  });
}
