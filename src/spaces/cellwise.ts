// Spaces whose functions each live on one element of another space.

import { productOf, sequence } from "../base/arrays.js";
import { basisOnBreaks, breaksOf } from "../geometry/basis.js";
import { netSizes } from "../geometry/patch.js";
import { selectionMatrix } from "../linalg/sparse.js";
import type { Block, CellBlock, LocalBasis } from "./blocks.js";
import type { Space } from "./space.js";

/** The functions that are constant on each element of a space. */
export function piecewiseConstants(space: Space, components: number): Space {
  const blocks = space.blocks.map((block): Block => {
    if (block.kind === "cells") {
      const one = ({ dimension }: { dimension: number }) => ({
        dimension,
        degree: 0,
        size: 1,
        values: (points: Float64Array, derivative: readonly number[]) =>
          new Float64Array(points.length / dimension).fill(Number(derivative.length === 0)),
      });
      return {
        ...block,
        rational: false,
        functions: {
          factors: block.functions.factors.map(one),
          dofStart: sequence(block.elements.length + 1),
          dofs: block.elements,
        },
      };
    }
    const bases = block.bases.map((basis) => basisOnBreaks(0, breaksOf(basis)));
    const count = productOf(netSizes({ bases }));
    const extraction =
      count === space.elements ? undefined : selectionMatrix(space.elements, sequence(count, block.firstElement));
    return { ...block, bases, rational: false, extraction };
  });
  const { geometry, elements, bodies, boundary, locate } = space;
  return {
    type: "constant",
    geometry,
    components,
    size: elements,
    dofs: components * elements,
    elements,
    continuity: -1,
    blocks,
    bodies,
    boundary,
    locate,
  };
}

/** Functions that each live on one cell of a space's cell blocks, in the local bases that `factorOf` makes of its own. */
export function cellwiseSpace(space: Space, components: number, factorOf: (own: LocalBasis) => LocalBasis): Space {
  let size = 0;
  const blocks = (space.blocks as readonly CellBlock[]).map((block): CellBlock => {
    const factors = block.functions.factors.map(factorOf);
    const locals = productOf(factors.map((factor) => factor.size));
    const cells = block.elements.length;
    const functions = {
      factors,
      dofStart: sequence(cells + 1).map((cell) => cell * locals),
      dofs: sequence(cells * locals, size),
    };
    size += cells * locals;
    return { ...block, rational: false, functions };
  });
  return { ...space, blocks, components, size, dofs: components * size };
}
