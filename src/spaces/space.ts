// What every space hands out. Assembly, Dirichlet data, norms, point values and output are written against this alone.
import { KnotspanError } from "../base/errors.js";
import type { Point } from "../geometry/box.js";
import type { Geometry } from "../geometry/geometry.js";
import type { SimplexMesh } from "../geometry/simplex/mesh.js";
import type { Interface } from "../geometry/topology.js";
import type { Communicator } from "../kernels/communicator.js";
import type { Block, Location, Region } from "./blocks.js";
import type { CoarserSpaces, NodalElement, Refinement } from "./capabilities.js";
import type { Forest } from "./tree/forest.js";

/** Blocks that are shared out among processes. Vectors and integrals are sums of what each process finds on its own. */
export interface Share {
  readonly communicator: Communicator;
  /** The process of each block. */
  readonly owners: Int32Array;
}

/** A finite-dimensional space of scalar or vector functions on a geometry. */
export interface Space {
  readonly type: string;
  readonly geometry: Geometry;
  /** Coefficients are stored one component after the other. */
  readonly components: number;
  /** The number of basis functions of one component. */
  readonly size: number;
  /** `components * size`. */
  readonly dofs: number;
  readonly elements: number;
  /** The functions have this many continuous derivatives, or -1 if they jump; Infinity on a single element. */
  readonly continuity: number;
  /** What the user should know of how it was built, as sentences. */
  readonly warnings?: readonly string[];
  /** @internal */
  readonly blocks: readonly Block[];
  /** @internal For each block, the number from 0 of the connected body that it belongs to. */
  readonly bodies: Int32Array;
  /** @internal The coefficients of the constant 1, if they are not all 1. */
  readonly unity?: Float64Array;
  /** @internal Whether its patches share no function, so that forms couple them across seams. */
  readonly broken?: boolean;
  /** @internal If processes share the work on its blocks. */
  readonly share?: Share;
  /** @internal If its mesh can be refined in places. */
  readonly refinement?: Refinement<Refinable>;
  /** @internal If its mesh can only be refined as a whole: the scalar space after one more refinement. */
  finer?(): Space;
  /** @internal If it has coarser spaces that it contains. */
  readonly coarser?: CoarserSpaces;
  /** @internal If its coefficients are values at nodes, so that it can interpolate. */
  readonly nodal?: NodalElement;
  /** @internal If its elements are the cells of a mesh of simplices. */
  readonly simplices?: SimplexMesh;
  /** @internal If its elements are the leaves of a forest, which can be merged as well as split. */
  readonly forest?: Forest;
  /** @internal If it has a tensor structure, with one block for each patch: the interfaces that join the blocks. */
  readonly joints?: readonly Interface[];
  /** @internal If it has one: the scalar space of a higher degree on its mesh, with the highest continuity if `smooth`. */
  elevated?(by: number, smooth: boolean): Space;
  /** @internal Where to assemble in place of a whole block, given the numbers of Gauss points and the order of the form. */
  assembledOn?(block: number, counts: readonly number[], order: number): Region[];
  /** @internal The regions that make up some facets of the geometry. */
  boundary(facets: readonly number[]): Region[];
  /**
   * @internal Where a point is. With `reach`, a space whose cells are not those of its geometry's patches gives their nearest
   * point within that distance.
   */
  locate(point: Point, reach?: number): Location | undefined;
}

/** A space whose mesh can be refined in places. */
export interface Refinable extends Space {
  /** For each element, how many times an element of the first mesh was split to make it. */
  readonly levels: Uint8Array;
  /** @internal */
  readonly refinement: Refinement<Refinable>;
}

export function isRefinable(space: Space): space is Refinable {
  return space.refinement !== undefined;
}

/** The regions that make up the domain. */
export function interior(space: Space): Region[] {
  return space.blocks.map((_, block) => ({ block }));
}

/** The same functions for another number of components. */
export function withComponents<S extends Space>(space: S, components: number): S {
  if (!Number.isInteger(components) || components < 1 || components > 64) {
    throw new KnotspanError(
      "invalid-argument",
      `components: expected a whole number from 1 to 64, but got ${components}.`,
    );
  }
  return components === space.components ? space : { ...space, components, dofs: components * space.size };
}
