// The quadrature points on seams, each with its partner, and the functions of a space there.
import { forEachIndex, productOf, sumOf } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { breaksOf, evaluationRows } from "../../geometry/basis.js";
import { untrimmed } from "../../geometry/geometry.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { tensorRow } from "../../geometry/net.js";
import { netSizes } from "../../geometry/patch.js";
import { facingBreaks, sideFrame } from "../../geometry/seams.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Rule, TensorBlock } from "../../spaces/blocks.js";
import { extracted } from "../../spaces/functions.js";
import { compositeRule, gaussRule } from "../../spaces/gauss.js";
import type { Space } from "../../spaces/space.js";
import type { SeamRegion } from "../../spaces/tensor/dgSpace.js";
import { gaussCounts, type Quadrature, rulesFor } from "../quadrature.js";

export type Frame = ReturnType<typeof sideFrame>;

export interface SeamPoint {
  readonly weight: number;
  /** At the point itself, and at its partner. */
  readonly frames: readonly [own: Frame, facing: Frame];
}

const known = new WeakMap<SeamRegion["seam"], { key: string; points: SeamPoint[] }>();

/** Gauss points between the knots of both sides, in the directions of space. */
function pointsInSpace(spaces: readonly Space[], { seam }: SeamRegion, quadrature: Quadrature): SeamPoint[] {
  const geometry = untrimmed(spaces[0].geometry) as PatchGeometry;
  const sides = 2 * geometry.parametricDimension;
  const [blockOf, within] = [
    (facet: number) => Math.floor(facet / sides),
    <T>(facet: number, list: readonly T[]) => list.slice(0, sides / 2).toSpliced((facet % sides) >> 1, 1),
  ];
  const breaksOn = (facet: number, k: number) => [
    ...new Set(
      spaces.flatMap(({ blocks }) => breaksOf(within(facet, (blocks[blockOf(facet)] as TensorBlock).bases)[k])),
    ),
  ];
  const facets = [seam.facet, ...seam.contacts.map(([, { facet }]) => facet)];
  const count = Math.max(...facets.flatMap((facet) => within(facet, gaussCounts(spaces, blockOf(facet), quadrature))));
  const directions = geometry.sides[seam.facet].shape.bases;
  const key = `${count} ${facets.map((facet) => directions.map((_, k) => breaksOn(facet, k)).join(";"))}`;
  const last = known.get(seam);
  if (last?.key === key) return last.points;

  const rules = facingBreaks(geometry, seam, breaksOn).map((foreign, k) => {
    const own = breaksOn(seam.facet, k);
    const all = [...own, ...foreign].sort((a, b) => a - b);
    const tolerance = 1e-9 * (all[all.length - 1] - all[0]);
    const isNew = (at: number, i: number) =>
      !(at - all[i - 1] <= tolerance) && own.every((x) => Math.abs(x - at) > tolerance);
    return compositeRule(
      gaussRule(count),
      [...own, ...all.filter(isNew)].sort((a, b) => a - b),
    );
  });
  const points: SeamPoint[] = [];
  forEachIndex(
    rules.map(({ weights }) => weights.length),
    (index) => {
      const parameter = index.map((q, k) => rules[k].points[q]);
      const own = sideFrame(geometry, { facet: seam.facet, parameter });
      const weight = own.measure * productOf(index.map((q, k) => rules[k].weights[q]));
      points.push({ weight, frames: [own, sideFrame(geometry, seam.partnerOf(parameter))] });
    },
  );
  known.set(seam, { key, points });
  return points;
}

/** On a slab, each point in space is taken at the Gauss points in time, which is its own parameter. */
export function seamPoints(spaces: readonly Space[], region: SeamRegion, quadrature: Quadrature): SeamPoint[] {
  const points = pointsInSpace(spaces, region, quadrature);
  if (spaces[0].geometry.kind !== "space-time") return points;
  const { points: times, weights } = rulesFor(spaces, [], region, quadrature).at(-1) as Rule;
  const at = ({ point, parameter, normal, gradients, ...rest }: Frame, t: number): Frame => ({
    ...rest,
    point: [...point, t],
    parameter: [...parameter, t],
    normal: [...normal, 0],
    gradients: [...gradients.map((row) => [...row, 0]), [...point.map(() => 0), 1]],
  });
  return [...times].flatMap((t, q) =>
    points.map(({ weight, frames }): SeamPoint => ({
      weight: weight * weights[q],
      frames: [at(frames[0], t), at(frames[1], t)],
    })),
  );
}

/**
 * For a derivative of at most first order, the matrix from the coefficients of one component to its value at each frame.
 * On a slab it may be followed by one in time, which is taken of the functions first if `rate`.
 */
export function tracesAt(ws: Workspace, space: Space, frames: readonly Frame[], rate = false) {
  const { blocks, size, geometry } = space;
  const time = geometry.kind === "space-time" ? geometry.parametricDimension - 1 : -1;
  let rates: ((derivative: readonly number[]) => SparseMatrix) | undefined;
  const tables = frames.map(({ patch, parameter }) => {
    const block = blocks[patch] as TensorBlock;
    const [values, slopes] = [0, 1].map((order) =>
      block.bases.map((basis, k) => evaluationRows(basis, [parameter[k]], order + Number(rate && k === time))[0]),
    );
    const sizes = netSizes(block);
    const [{ indices, weights }, ...others] = [values, ...slopes.map((slope, k) => values.with(k, slope))].map((rows) =>
      extracted(block, tensorRow(sizes, rows)),
    );
    const partials = others.map((row) => row.weights);
    if (!block.rational) return { indices, weights, partials };
    // The numerators of NURBS add up to the weight function.
    const w = sumOf(weights);
    return {
      indices,
      weights: weights.map((value) => value / w),
      partials: partials.map((row) => row.map((value, i) => (value - (weights[i] * sumOf(row)) / w) / w)),
    };
  });
  const room = sumOf(tables.map(({ indices }) => indices.length));
  return (derivative: readonly number[]): SparseMatrix => {
    const last = derivative.indexOf(geometry.physicalDimension - 1);
    if (derivative.length === 2 && time >= 0 && last >= 0)
      return (rates ??= tracesAt(ws, space, frames, true))(derivative.toSpliced(last, 1));
    if (derivative.length > 1)
      throw new KnotspanError("unsupported", "On interfaces, formulas may hold only first derivatives.");
    const [rowStart, columns, values] = [ws.ints(frames.length + 1), ws.rawInts(room), ws.rawDoubles(room)];
    let used = 0;
    for (const [q, { indices, weights, partials }] of tables.entries()) {
      const { gradients } = frames[q];
      for (let i = 0; i < indices.length; i++) {
        let value = derivative.length === 0 ? weights[i] : 0;
        for (let k = 0; derivative.length > 0 && k < partials.length; k++)
          value += gradients[k][derivative[0]] * partials[k][i];
        if (value === 0) continue;
        columns[used] = indices[i];
        values[used++] = value;
      }
      rowStart[q + 1] = used;
    }
    return {
      rows: frames.length,
      columns: size,
      rowStart,
      columnIndices: columns.subarray(0, used),
      values: values.subarray(0, used),
    };
  };
}
