import { productOf } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { KnotspanError } from "../../base/errors.js";
import { smoothness, type SplineBasis, twoScale } from "../../geometry/basis.js";
import { locatePoint, type PatchGeometry } from "../../geometry/multipatch.js";
import { transformNet } from "../../geometry/net.js";
import { netSizes, type Patch, weightsOf } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";
import { selectionMatrix } from "../../linalg/sparse.js";
import type { TensorBlock } from "../blocks.js";
import { checkConforming } from "../extracted.js";
import { elementCounts } from "../functions.js";
import { type Space, withComponents } from "../space.js";
import { facingFunctions, glue } from "./glue.js";
import { type PatchResolutions, planBases } from "./knotPlan.js";

/** The options of `splineSpace`. */
export interface SplineSpaceOptions extends PatchResolutions {
  /** `bspline` (the default), or `nurbs`: the B-splines divided by the weight function of the geometry. */
  readonly type?: "bspline" | "nurbs";
  /** 1 by default. */
  readonly components?: number;
}

/** Tensor-product splines on each patch. */
export interface SplineSpace extends Space {
  readonly geometry: PatchGeometry;
  /** @internal Block i is patch i. */
  readonly blocks: readonly TensorBlock[];
  /** @internal The interfaces across which functions are continuous. */
  readonly joints: readonly Interface[];
}

export function hasTensorStructure(space: Space): space is SplineSpace {
  return space.joints !== undefined;
}

/** The coefficients of a patch's weight function in a finer basis. */
function refinedWeights(shape: Patch, bases: readonly SplineBasis[], index: number): Float64Array | undefined {
  const weights = weightsOf(shape);
  if (!weights) return undefined;
  const degrees = shape.bases.map(({ degree }) => degree);
  if (degrees.some((degree, k) => degree > bases[k].degree)) {
    throw new KnotspanError(
      "unsupported",
      `degree: a "nurbs" space needs at least the degrees of the geometry, and patch ${index} has ${degrees.join(", ")}. Raise the degree, or use the type "bspline".`,
    );
  }
  return transformNet(
    weights,
    netSizes(shape),
    shape.bases.map((basis, k) => twoScale(basis, bases[k])),
  );
}

/** NURBS of two patches agree on their interface only if the weights there are proportional. */
function checkWeights(
  geometry: PatchGeometry,
  sizes: number[][],
  weights: (Float64Array | undefined)[],
  joint: Interface,
): void {
  const [a, b] = facingFunctions(sizes, joint).map(({ patch, indices }) =>
    Array.from(indices, (i) => weights[patch]?.[i] ?? 1),
  );
  if (a.every((weight, i) => Math.abs((weight * b[0]) / (b[i] * a[0]) - 1) < 1e-5)) return;
  const sides = joint.facets.map((facet) => geometry.facetName(facet)).join(" and ");
  throw new KnotspanError(
    "unsupported",
    `type: ${sides} have different weight functions, so their NURBS cannot be joined. Use the type "bspline".`,
  );
}

/** The scalar space with given bases on each patch, joined along `joints`, on which the bases must agree. */
export function spaceOnBases(
  geometry: PatchGeometry,
  bases: readonly (readonly SplineBasis[])[],
  joints: readonly Interface[],
  type: "bspline" | "nurbs",
): SplineSpace {
  const { patches } = geometry;
  const sizes = bases.map((list) => netSizes({ bases: list }));
  const weights = patches.map((shape, index) =>
    type === "nurbs" ? refinedWeights(shape, bases[index], index) : undefined,
  );
  if (weights.some(Boolean)) for (const joint of joints) checkWeights(geometry, sizes, weights, joint);
  const alone = patches.length === 1 && joints.length === 0 && !weights[0];
  const { count, numbers } = alone ? { count: productOf(sizes[0]), numbers: [] } : glue(sizes, joints);
  let elements = 0;
  const blocks = patches.map((patch, patchIndex): TensorBlock => {
    const firstElement = elements;
    elements += productOf(elementCounts({ bases: bases[patchIndex] }));
    const extraction = alone ? undefined : selectionMatrix(count, numbers[patchIndex], weights[patchIndex]);
    return {
      kind: "tensor",
      patchIndex,
      patch,
      bases: bases[patchIndex],
      rational: weights[patchIndex] !== undefined,
      extraction,
      firstElement,
    };
  });
  const sides = 2 * geometry.parametricDimension;
  const bodies = new DisjointSets(patches.length);
  for (const { facets } of joints) bodies.join(Math.floor(facets[0] / sides), Math.floor(facets[1] / sides));
  const withoutJoints = geometry.interfaces.length > 0 ? -1 : Infinity;
  const across = joints.length > 0 ? 0 : withoutJoints;
  return {
    type,
    geometry,
    components: 1,
    size: count,
    dofs: count,
    elements,
    continuity: bases.flat().reduce((least, basis) => Math.min(least, smoothness(basis)), across),
    blocks,
    joints,
    bodies: bodies.classes().classOf,
    boundary: (facets) => facets.map((facet) => ({ block: Math.floor(facet / sides), face: facet % sides })),
    locate(point) {
      const found = locatePoint(geometry, point);
      return found && { block: found.patch, parameter: found.parameter };
    },
  };
}

/** The interfaces across which a space is continuous. */
export function jointsFor(
  geometry: PatchGeometry,
  options: PatchResolutions,
  periodic: readonly Interface[],
): Interface[] {
  checkConforming(geometry);
  const continuity = [options.continuity ?? [options.degree ?? 3].flat().map((degree) => degree - 1)].flat();
  return continuity.includes(-1) ? [] : [...geometry.interfaces, ...periodic];
}

/** `splineSpace`, also joined along `periodic`. */
export function joinedSplineSpace(
  geometry: PatchGeometry,
  options: SplineSpaceOptions,
  periodic: readonly Interface[],
): SplineSpace {
  const { type = "bspline", components = 1 } = options;
  if (type !== "bspline" && type !== "nurbs")
    throw new KnotspanError(
      "invalid-argument",
      `type: expected "bspline" or "nurbs", but got ${JSON.stringify(type)}.`,
    );
  const joints = jointsFor(geometry, options, periodic);
  return withComponents(
    spaceOnBases(geometry, planBases(geometry.patches, joints, options, components), joints, type),
    components,
  );
}
