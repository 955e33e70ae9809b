// Blocks of cells times splines in time: one block for each block in space and each element in time.
import { remembered, sequence } from "../../base/arrays.js";
import { basisValues, breaksOf, evaluationRows, type SplineBasis } from "../../geometry/basis.js";
import type { CellBlock, CellFunctions, LocalBasis } from "../blocks.js";
import { bernstein, boxShape } from "../boxCell.js";
import { localSize } from "../functions.js";
import type { Space } from "../space.js";

/** The B-splines that live on one element, on the unit interval, and the number of the first. */
function onElement(basis: SplineBasis, from: number, to: number): { first: number; factor: LocalBasis } {
  const { degree } = basis;
  const [{ first }] = evaluationRows(basis, [(from + to) / 2]);
  const scaled = { ...basis, knots: basis.knots.map((knot) => (knot - from) / (to - from)) };
  const values: LocalBasis["values"] = (points, { length }) =>
    Float64Array.from([...points].flatMap((x) => basisValues(scaled, first + degree, x, length)));
  return { first, factor: { dimension: 1, degree, size: degree + 1, values } };
}

/** The padded copies of tables of extraction rows, by the length of a row. */
type Padded = Map<number, Map<Float64Array, Float64Array>>;

/**
 * Each function once for each of `count` local functions in time. Their extraction is that in space with zeros before and
 * after it, so all of them are windows on one padded copy.
 */
function layered(functions: CellFunctions, count: number, stride: number, padded: Padded) {
  const { dofStart, dofs, extraction } = functions;
  const locals = localSize(functions);
  const all = new Int32Array(count * dofs.length);
  const rows = new Int32Array(extraction ? count * dofs.length : 0);
  for (let cell = 0, at = 0; cell + 1 < dofStart.length; cell++) {
    for (let layer = 0; layer < count; layer++) {
      for (let k = dofStart[cell]; k < dofStart[cell + 1]; k++, at++) {
        all[at] = layer * stride + dofs[k];
        if (extraction) rows[at] = count * extraction.rows[k] + (count - 1 - layer) * locals;
      }
    }
  }
  const own = { dofStart: dofStart.map((start) => count * start), dofs: all };
  if (!extraction) return own;
  const values = remembered(
    remembered(padded, locals, () => new Map()),
    extraction.values,
    () => new Float64Array(count * (extraction.values.length + locals)),
  );
  for (const row of extraction.rows)
    for (let a = 0; a < locals; a++) values[count * row + (count - 1) * locals + a] = extraction.values[row + a];
  return { ...own, extraction: { rows, values } };
}

/** A net with the time as a further coordinate. Each run of `run` control points comes twice: at `from`, and at `to`. */
function sweptNet({ net, rational }: CellBlock["map"], dimension: number, run: number, [from, to]: readonly number[]) {
  const count = net.length / (dimension + Number(rational));
  const swept = new Float64Array(2 * (net.length + count));
  for (let i = 0; i < count; i++) {
    const weight = rational ? net[dimension * count + i] : 1;
    for (let end = 0, at = 2 * i - (i % run); end < 2; end++, at += run) {
      for (let k = 0; k < dimension; k++) swept[2 * k * count + at] = net[k * count + i];
      swept[2 * dimension * count + at] = weight * (end ? to : from);
      if (rational) swept[2 * (dimension + 1) * count + at] = weight;
    }
  }
  return swept;
}

/** The blocks of one element in time after those of the other. */
export function sweptCells(space: Space, time: SplineBasis): CellBlock[] {
  const breaks = breaksOf(time);
  const blocks = space.blocks as readonly CellBlock[];
  const padded: Padded = new Map();
  const paddedMaps: Padded = new Map();
  const shared = blocks.map(({ functions, map }) => {
    // A map is in the block's own functions, or else in Bezier form, cell after cell.
    const run = map.functions === functions ? space.size : localSize(map.functions);
    const twice = layered(map.functions, 2, run, paddedMaps);
    return {
      run,
      functions: layered(functions, time.degree + 1, space.size, padded),
      ofMap: {
        ...twice,
        factors: [...map.functions.factors, bernstein(1)],
        dofs: map.functions === functions ? twice.dofs : sequence(twice.dofs.length),
      },
    };
  });
  return breaks.slice(1).flatMap((to, step) => {
    const { first, factor } = onElement(time, breaks[step], to);
    const nets = new Map<Float64Array, Float64Array>();
    return blocks.map((block, k): CellBlock => {
      const { map } = block;
      const { run, functions, ofMap } = shared[k];
      const net = remembered(nets, map.net, () =>
        sweptNet(map, space.geometry.physicalDimension, run, [breaks[step], to]),
      );
      return {
        ...block,
        shape: boxShape(block.shape.dimension + 1),
        elements: block.elements.map((element) => step * space.elements + element),
        functions: {
          ...functions,
          factors: [...block.functions.factors, factor],
          dofs: functions.dofs.map((dof) => dof + first * space.size),
        },
        map: { ...map, functions: ofMap, net },
        parameterBox: undefined,
      };
    });
  });
}
