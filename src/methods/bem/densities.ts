// Densities: data and solutions as one polynomial on each panel. Cells are refined until the data are close to that form.
import { largest, largestSize, productOf, remembered, sequence, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { samplesOf } from "../../forms/assemble.js";
import { Field } from "../../forms/field.js";
import type { Expr } from "../../formula/expression.js";
import { DENSITY } from "../../kernels/panelLayout.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { Rule } from "../../spaces/blocks.js";
import { piecewisePolynomials, type LeafSpace, restricted } from "../../spaces/boundary/restriction.js";
import { gaussRule } from "../../spaces/gauss.js";
import { bernsteinProjection, legendre } from "../../spaces/legendre.js";
import { transformBoxes } from "../../spaces/tree/boxes.js";
import { toggled, widthOf } from "../../spaces/tree/forest.js";
import type { PanelFunctions } from "./job.js";
import type { Panels } from "./panels.js";

export interface Density extends PanelFunctions {
  /** For each panel, 1 unless the density vanishes there. */
  readonly present: Uint8Array;
}

/** The values on a grid of points, on one cell after the other. */
export function* gridSamples(ws: Workspace, space: LeafSpace, expr: Expr, rules: readonly Rule[]): Steps<Float64Array> {
  const each = productOf(rules.map(({ points }) => points.length));
  const regions = space.blocks.map((_, block) => ({ block, rules }));
  const all = new Float64Array(space.cells.leaves.length * each);
  for (const [patch, [values]] of (yield* samplesOf(ws, space, [expr], regions)).entries())
    all.set(values, space.cells.firstLeaf[patch] * each);
  return all;
}

/** The values at n Gauss points per direction. */
export function gaussSamples(ws: Workspace, space: LeafSpace, expr: Expr, n: number): Steps<Float64Array> {
  return gridSamples(
    ws,
    space,
    expr,
    tabulate(space.geometry.parametricDimension, () => gaussRule(n)),
  );
}

/** Applies a square matrix along each direction of every cell's values, in place. */
function transformed(values: Float64Array, dimension: number, matrix: Float64Array): Float64Array {
  const n = Math.sqrt(matrix.length);
  transformBoxes(
    values,
    values.length,
    tabulate(dimension, () => n),
    tabulate(dimension, () => matrix),
  );
  return values;
}

/** The field that interpolates values at n Gauss points per direction of each cell. It overwrites them. */
export function interpolant(space: LeafSpace, values: Float64Array, n: number): Field {
  const coefficients = transformed(
    values,
    space.geometry.parametricDimension,
    bernsteinProjection(n - 1, gaussRule(n)),
  );
  return new Field(piecewisePolynomials(space, n - 1), coefficients);
}

const known = new Map<number, { toLegendre: Float64Array; toPowers: Float64Array }>();

/**
 * The matrices from values at Gauss points to Legendre coefficients, and from those to monomial ones. Converting in two steps
 * keeps small coefficients accurate.
 */
function conversions(n: number) {
  return remembered(known, n, () => {
    const { points, weights } = gaussRule(n);
    const values = legendre(n - 1).values(points, []);
    const toLegendre = new Float64Array(n * n);
    const toPowers = new Float64Array(n * n);
    for (let k = 0, before: number[] = [], own = [1]; k < n; k++) {
      for (let i = 0; i < n; i++) toLegendre[k * n + i] = weights[i] * values[i * n + k];
      for (const [i, value] of own.entries()) toPowers[i * n + k] = value * Math.sqrt(2 * k + 1);
      [before, own] = [own, tabulate(k + 2, (i) => ((2 * k + 1) * (own[i - 1] ?? 0) - k * (before[i] ?? 0)) / (k + 1))];
    }
    return { toLegendre, toPowers };
  });
}

/** Interpolates an expression by a polynomial on each panel, in the workspace. `load` is the degree that quadrature must allow for. */
export function* densityOf(ws: Workspace, panels: Panels, expr: Expr, degree: number, load = degree): Steps<Density> {
  const { space, dimension, cellOf } = panels;
  const { toLegendre, toPowers } = conversions(degree + 1);
  const locals = (degree + 1) ** dimension;
  const values = yield* gaussSamples(ws, space, expr, degree + 1);
  transformed(transformed(values, dimension, toLegendre), dimension, toPowers);
  const coefficients = ws.rawDoubles(values.length);
  const present = new Uint8Array(panels.count);
  for (const [panel, cell] of cellOf.entries()) {
    const own = values.subarray(cell * locals, (cell + 1) * locals);
    coefficients.set(own, panel * locals);
    present[panel] = Number(own.some(Boolean));
  }
  return { mode: DENSITY, degree, load, coefficients, present };
}

/** To resolve the data, the number of cells may double, and then grow by this many more. */
const SPARE_CELLS = 1500;

/**
 * Refines the cells of a space until an expression is a polynomial of the given degree on each, up to `tolerance` times its size.
 * The error on a cell is weighted with its width to the power `order`, as in the norm that matters.
 */
export function* resolving(
  ws: Workspace,
  given: LeafSpace,
  expr: Expr,
  { degree, tolerance, order }: { degree: number; tolerance: number; order: number },
): Steps<{ space: LeafSpace; resolved: boolean }> {
  const d = given.geometry.parametricDimension;
  const n = degree + 1;
  // The error is judged by the two highest degrees, since a function that is even or odd on a cell lacks one of them.
  const top = sequence(n ** d).filter((a) => Math.max(a % n, Math.floor(a / n)) >= degree - 1);
  let size = 0;
  for (let space = given; ;) {
    const { cells } = space;
    const values = yield* gaussSamples(ws, space, expr, n);
    size ||= largestSize(values);
    transformed(values, d, conversions(n).toLegendre);
    const split = new Uint8Array(cells.child.length);
    const { counts, deepest, children } = cells.grid;
    let wanted = 0;
    let possible = true;
    for (const [cell, node] of cells.leaves.entries()) {
      const width = largest(counts[cells.patch[node]].map((count, k) => widthOf(cells, node, k) / count));
      const miss = top.reduce((most, a) => Math.max(most, Math.abs(values[cell * n ** d + a])), 0);
      if (miss * width ** order <= tolerance * size) continue;
      if (cells.level[node] >= deepest) possible = false;
      else wanted += split[node] = 1;
    }
    const isTooMany = cells.leaves.length + wanted * (children - 1) > 2 * given.cells.leaves.length + SPARE_CELLS;
    if (wanted === 0 || isTooMany) return { space, resolved: possible && !isTooMany };
    space = restricted(given, toggled(cells, split));
  }
}
