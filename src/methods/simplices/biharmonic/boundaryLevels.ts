// The inverse of the boundary norm H^(-1/2), side by side (Zulehner 2013): the sum over the levels of
// R Mb^(-1/2) Kb Mb^(-1/2) R^T on the inner nodes of each side, with its lumped mass Mb and its stiffness Kb, and
// the same on the finest level alone for each corner. On a uniform side this is tridiag(-1, 2, -1) / h^2.
import { pointOf, type SimplexMesh } from "../../../geometry/simplex/mesh.js";
import type { LinearOperator } from "../../../linalg/operator.js";
import { distance } from "../../../linalg/small.js";
import type { Outline } from "./outline.js";

/** The sum over a level and all coarser ones, which have every second node. `at` holds the arc lengths; the two ends stay zero. */
function onLevels(at: Float64Array, r: Float64Array): Float64Array {
  const last = at.length - 1;
  const z = new Float64Array(last + 1);
  if (last < 2) return z;
  const kept = (_: number, i: number) => i % 2 === 0 || i === last;
  const coarse = r.filter(kept);
  const right = (i: number) => (at[i] - at[i - 1]) / (at[i + 1] - at[i - 1]);
  for (let i = 1; i < last; i += 2) {
    coarse[i >> 1] += (1 - right(i)) * r[i];
    coarse[(i + 1) >> 1] += right(i) * r[i];
  }
  const below = onLevels(at.filter(kept), coarse);
  const scales = at.map((_, i) => (i > 0 && i < last ? Math.sqrt(2 / (at[i + 1] - at[i - 1])) : 0));
  const slope = (i: number) => (scales[i + 1] * r[i + 1] - scales[i] * r[i]) / (at[i + 1] - at[i]);
  for (let i = 1; i < last; i++)
    z[i] =
      scales[i] * (slope(i - 1) - slope(i)) +
      (i % 2 ? (1 - right(i)) * below[i >> 1] + right(i) * below[(i + 1) >> 1] : below[i >> 1]);
  return z;
}

/** It acts on the values at the vertices `nodes`, in that order, and on a domain that is scaled down by `length`. */
export function boundaryLevels(
  mesh: SimplexMesh,
  { sides }: Outline,
  nodes: Int32Array,
  length: number,
): LinearOperator {
  const places = new Map(Array.from(nodes, (vertex, place) => [vertex, place]));
  const masses = new Float64Array(nodes.length);
  const stiffnesses = new Float64Array(nodes.length);
  const lines = sides.map((side) => {
    const at = new Float64Array(side.length);
    const own = Int32Array.from(side, (vertex) => places.get(vertex) ?? -1);
    for (let i = 1; i < at.length; i++)
      at[i] = at[i - 1] + distance(pointOf(mesh, side[i - 1]), pointOf(mesh, side[i])) / length;
    for (const [end, step] of [
      [own[0], at[1]],
      [own[at.length - 1], at[at.length - 1] - at[at.length - 2]],
    ]) {
      if (end < 0) continue;
      masses[end] += step / 2;
      stiffnesses[end] += 1 / step;
    }
    return { at, own };
  });
  return (r, z) => {
    for (let place = 0; place < z.length; place++)
      z[place] = masses[place] > 0 ? (r[place] * stiffnesses[place]) / masses[place] : 0;
    for (const { at, own } of lines) {
      const sums = onLevels(
        at,
        Float64Array.from(own, (place) => (place < 0 ? 0 : r[place])),
      );
      for (const [i, place] of own.entries()) if (place >= 0) z[place] += sums[i];
    }
  };
}
