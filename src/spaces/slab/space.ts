// Splines in space times splines in time. The coefficients of one function in time, a layer, follow each other.
import { productOf, tabulate } from "../../base/arrays.js";
import { basisRange, basisSize, bernsteinBasis, breaksOf, type SplineBasis } from "../../geometry/basis.js";
import { END, type SpaceTimeGeometry, START } from "../../geometry/cylinder.js";
import { netSizes, type Patch, weightsOf } from "../../geometry/patch.js";
import { withWorkspace } from "../../kernels/workspace.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { componentwise } from "../../linalg/sparseAlgebra.js";
import type { Block, Region, TensorBlock } from "../blocks.js";
import { gaussRule } from "../gauss.js";
import type { Space } from "../space.js";
import { sweptCells } from "./cells.js";

/** The patch times an interval of time, which is its own parameter. */
function swept(shape: Patch, [from, to]: readonly number[]): Patch {
  const count = productOf(netSizes(shape));
  const weights = weightsOf(shape) ?? new Float64Array(count).fill(1);
  const twice = (values: Float64Array) => [...values, ...values];
  const space = tabulate(shape.physicalDimension, (k) => twice(shape.net.subarray(k * count, (k + 1) * count)));
  const time = [from, to].flatMap((t) => Array.from(weights, (weight) => t * weight));
  return {
    bases: [...shape.bases, bernsteinBasis(1, from, to)],
    physicalDimension: shape.physicalDimension + 1,
    rational: shape.rational,
    net: Float64Array.from([...space, time, shape.rational ? twice(weights) : []].flat()),
  };
}

function repeated(matrix: SparseMatrix, count: number): SparseMatrix {
  return withWorkspace({}, (ws) => componentwise(ws, matrix, count));
}

/** A tensor block takes the time as one more direction. */
function sweptPatches(space: Space, time: SplineBasis): TensorBlock[] {
  return (space.blocks as readonly TensorBlock[]).map((block) => ({
    ...block,
    patch: swept(block.patch, basisRange(time)),
    bases: [...block.bases, time],
    extraction: block.extraction && repeated(block.extraction, basisSize(time)),
    firstElement: (breaksOf(time).length - 1) * block.firstElement,
  }));
}

/** The part of the cylinder over the range of `time`. The facets `START` and `END` are those of this slab. */
export function slabSpace(geometry: SpaceTimeGeometry, space: Space, time: SplineBasis): Space {
  const layers = basisSize(time);
  const breaks = breaksOf(time);
  const [from, to] = basisRange(time);
  const { unity, assembledOn } = space;
  const count = space.blocks.length;
  const isTensor = space.blocks[0].kind === "tensor";
  const blocks: Block[] = isTensor ? sweptPatches(space, time) : sweptCells(space, time);
  /** Where the blocks start that those in space have become. */
  const starts = tabulate(blocks.length / count, (step) => step * count);
  const ends = (face: number): Region[] =>
    tabulate(count, (block) => ({
      block: block + face * (blocks.length - count),
      face: 2 * space.geometry.parametricDimension + face,
    }));
  const atAllTimes = (region: Region) => starts.map((start) => ({ ...region, block: start + region.block }));
  return {
    type: space.type,
    geometry,
    components: 1,
    size: layers * space.size,
    dofs: layers * space.size,
    elements: (breaks.length - 1) * space.elements,
    continuity: space.continuity,
    broken: space.broken,
    blocks,
    bodies: Int32Array.from(blocks, (_, block) => space.bodies[block % count]),
    unity: unity && new Float64Array(layers * space.size).map((_, i) => unity[i % space.size]),
    // Forms on a slab are of first order in space, whatever their derivatives in time.
    assembledOn:
      assembledOn &&
      ((block, counts) =>
        assembledOn(block % count, counts.slice(0, -1), 1).map(({ cells, rules }) => ({
          block,
          cells,
          rules: rules && [...rules, gaussRule(counts[counts.length - 1])],
        }))),
    boundary: (facets) =>
      facets.flatMap((facet) =>
        facet === START || facet === END ? ends(Number(facet === END)) : space.boundary([facet]).flatMap(atAllTimes),
      ),
    locate(point, reach) {
      const given = point[point.length - 1];
      const found =
        given >= from - 1e-12 * to && given <= to + 1e-12 * to ? space.locate(point.slice(0, -1), reach) : undefined;
      const t = Math.min(to, Math.max(from, given));
      if (!found || isTensor) return found && { ...found, parameter: [...found.parameter, t] };
      const step = breaks.findIndex((at, k) => k > 0 && t <= at) - 1;
      const share = (t - breaks[step]) / (breaks[step + 1] - breaks[step]);
      return { ...found, block: starts[step] + found.block, parameter: [...found.parameter, share] };
    },
  };
}
