// Splines in space times splines in time. The coefficients of one function in time, a layer, follow each other.
import { productOf, tabulate } from "../../base/arrays.js";
import { basisRange, basisSize, bernsteinBasis, breaksOf, type SplineBasis } from "../../geometry/basis.js";
import { END, type SpaceTimeGeometry, START } from "../../geometry/cylinder.js";
import { netSizes, type Patch, weightsOf } from "../../geometry/patch.js";
import { withWorkspace } from "../../kernels/workspace.js";
import { detachMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { placeBlocks } from "../../linalg/sparseAlgebra.js";
import type { Space, TensorBlock } from "../space.js";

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
  const parts = tabulate(count, (k) => ({ matrix, row: k * matrix.rows, column: k * matrix.columns }));
  return withWorkspace({}, (ws) => detachMatrix(placeBlocks(ws, count * matrix.rows, count * matrix.columns, parts)));
}

/** The part of the cylinder over the range of `time`. The facets `START` and `END` are those of this slab. */
export function slabSpace(geometry: SpaceTimeGeometry, space: Space, time: SplineBasis): Space {
  const [layers, steps, [from, to]] = [basisSize(time), breaksOf(time).length - 1, basisRange(time)];
  const blocks = (space.blocks as readonly TensorBlock[]).map((block): TensorBlock => ({
    ...block,
    patch: swept(block.patch, [from, to]),
    bases: [...block.bases, time],
    extraction: block.extraction && repeated(block.extraction, layers),
    firstElement: steps * block.firstElement,
  }));
  const ends = (face: number) =>
    blocks.map((_, block) => ({ block, face: 2 * space.geometry.parametricDimension + face }));
  return {
    type: space.type,
    geometry,
    components: 1,
    size: layers * space.size,
    dofs: layers * space.size,
    elements: steps * space.elements,
    continuity: space.continuity,
    blocks,
    bodies: space.bodies,
    boundary: (facets) =>
      facets.flatMap((facet) =>
        facet === START || facet === END ? ends(Number(facet === END)) : space.boundary([facet]),
      ),
    locate(point) {
      const t = point[point.length - 1];
      const found = t >= from - 1e-12 * to && t <= to + 1e-12 * to ? space.locate(point.slice(0, -1)) : undefined;
      return found && { ...found, parameter: [...found.parameter, Math.min(to, Math.max(from, t))] };
    },
  };
}
