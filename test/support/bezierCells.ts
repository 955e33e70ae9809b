import { forEachIndex, sequence, stridesOf } from "../../src/base/arrays.js";
import { bernsteinBasis, breaksOf, twoScale } from "../../src/geometry/basis.js";
import { tensorRow } from "../../src/geometry/net.js";
import { inBases, netSizes } from "../../src/geometry/patch.js";
import type { CellBlock, TensorBlock } from "../../src/spaces/blocks.js";
import { bernstein, boxShape } from "../../src/spaces/boxCell.js";
import { elementAt, elementCounts } from "../../src/spaces/functions.js";
import type { Space } from "../../src/spaces/space.js";
import type { SplineSpace } from "../../src/spaces/tensor/splineSpace.js";

function cellsOf(block: TensorBlock): CellBlock {
  const breaks = block.bases.map(breaksOf);
  const dofStart = [0];
  const dofs: number[] = [];
  const start: number[] = [];
  const values: number[] = [];
  const nets: Float64Array[] = [];
  forEachIndex(elementCounts(block), (index) => {
    const onCell = ({ degree }: { degree: number }, k: number) =>
      bernsteinBasis(degree, breaks[k][index[k]], breaks[k][index[k] + 1]);
    const matrices = block.bases.map((basis, k) => twoScale(basis, onCell(basis, k)));
    const rows: { indices: number[]; weights: number[] }[] = [];
    forEachIndex(
      matrices.map(({ length }) => length),
      (local) =>
        rows.push(
          tensorRow(
            netSizes(block),
            local.map((a, k) => matrices[k][a]),
          ),
        ),
    );
    for (const [i, spline] of rows[0].indices.entries()) {
      start.push(values.length);
      dofs.push(block.extraction?.columnIndices[spline] ?? spline);
      for (const row of rows) values.push(row.weights[i] * (block.extraction?.values[spline] ?? 1));
    }
    dofStart.push(dofs.length);
    nets.push(inBases(block.patch, block.patch.bases.map(onCell)).net);
  });
  const factors = block.patch.bases.map(({ degree }) => bernstein(degree));
  const locals = factors.reduce((count, { size }) => count * size, 1);
  const net = new Float64Array(nets.length * nets[0].length);
  for (const [cell, own] of nets.entries())
    own.forEach((value, i) => (net[(Math.floor(i / locals) * nets.length + cell) * locals + (i % locals)] = value));
  return {
    kind: "cells",
    patchIndex: block.patchIndex,
    shape: boxShape(factors.length),
    elements: sequence(nets.length, block.firstElement),
    rational: block.rational,
    functions: {
      factors: block.bases.map(({ degree }) => bernstein(degree)),
      dofStart: Int32Array.from(dofStart),
      dofs: Int32Array.from(dofs),
      extraction: { rows: Int32Array.from(start), values: Float64Array.from(values) },
    },
    map: {
      functions: {
        factors,
        dofStart: sequence(nets.length + 1).map((c) => c * locals),
        dofs: sequence(nets.length * locals),
      },
      net,
      rational: block.patch.rational,
    },
  };
}

/** A tensor space written cell by cell, by Bezier extraction, to check the cell kernels against the tensor ones. */
export function asBezierCells(space: SplineSpace): Space {
  const indexOf = (block: number, cell: number, k: number) => {
    const counts = elementCounts(space.blocks[block]);
    return { at: Math.floor(cell / stridesOf(counts)[k]) % counts[k], last: counts[k] - 1 };
  };
  const blocks = space.blocks.map(cellsOf);
  return {
    ...space,
    blocks,
    boundary: (facets) =>
      space.boundary(facets).map(({ block, face = 0 }) => ({
        block,
        face,
        cells: sequence(blocks[block].elements.length).filter((cell) => {
          const { at, last } = indexOf(block, cell, face >> 1);
          return at === (face & 1) * last;
        }),
      })),
    locate(point) {
      const found = space.locate(point);
      if (!found) return undefined;
      const { block } = found;
      const cell = elementAt(space, found) - space.blocks[block].firstElement;
      const parameter = found.parameter.map((x, k) => {
        const breaks = breaksOf(space.blocks[block].bases[k]);
        const { at } = indexOf(block, cell, k);
        return (x - breaks[at]) / (breaks[at + 1] - breaks[at]);
      });
      return { block, cell, parameter };
    },
  };
}
