import { forEachIndex, productOf, stridesOf } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { sideIndices } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";

/** The functions that meet on an interface, by their indices in their own patches, whose boxes have the given sizes. */
export function facingFunctions(
  sizes: readonly (readonly number[])[],
  { facets, directions, reversed }: Interface,
): { patch: number; indices: Int32Array }[] {
  const sidesPerPatch = 2 * sizes[0].length;
  const [first, second] = facets.map((facet) => {
    const patch = Math.floor(facet / sidesPerPatch);
    const side = facet % sidesPerPatch;
    return { patch, indices: sideIndices(sizes[patch], side), extent: sizes[patch].toSpliced(side >> 1, 1) };
  });
  const strides = stridesOf(second.extent);
  const facing = new Int32Array(first.indices.length);
  forEachIndex(first.extent, (index, flat) => {
    facing[flat] =
      second.indices[
        index.reduce((sum, i, k) => sum + (reversed[k] ? first.extent[k] - 1 - i : i) * strides[directions[k]], 0)
      ];
  });
  return [first, { patch: second.patch, indices: facing }];
}

/** Numbers the functions of all patches, giving those that meet on an interface one number. */
export function glue(
  sizes: readonly (readonly number[])[],
  interfaces: readonly Interface[],
): { count: number; numbers: Int32Array[] } {
  const offsets = [0];
  for (const box of sizes) offsets.push(offsets[offsets.length - 1] + productOf(box));
  const sets = new DisjointSets(offsets[sizes.length]);
  for (const joint of interfaces) {
    const [a, b] = facingFunctions(sizes, joint);
    for (const [i, index] of a.indices.entries()) sets.join(offsets[a.patch] + index, offsets[b.patch] + b.indices[i]);
  }
  const { count, classOf } = sets.classes();
  return { count, numbers: sizes.map((_, patch) => classOf.slice(offsets[patch], offsets[patch + 1])) };
}
