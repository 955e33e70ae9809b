// Admissible hierarchical meshes: Algorithms 1, 2 and 6 of Buffa, Gantner, Giannelli, Praetorius and Vazquez,
// "Mathematical foundations of adaptive isogeometric analysis" (2022).
import { tabulate } from "../../base/arrays.js";
import { centreOf, facingCentre, type Forest, leavesIn, nodeAt, touchesSide, widthOf } from "../tree/forest.js";
import type { Neighbourhood } from "../tree/grading.js";
import type { Axis } from "./axis.js";

/** At most `class` levels of functions live on a cell: of HB-splines for the type H, of THB-splines for T. */
export type Admissibility = "none" | { readonly type?: "T" | "H"; readonly class?: number };

/**
 * Adds the leaves up to the level `deepest` in the supports of the B-splines that live on a node. With `glued`,
 * supports go on across interfaces.
 */
function leavesInSupports(
  mesh: Forest,
  axes: readonly (readonly Axis[])[],
  node: number,
  deepest: number,
  glued: boolean,
  found: number[],
): void {
  const { dimension: d, counts, crossings } = mesh.grid;
  const width = widthOf(mesh, node, 0);
  const seen = new Set<string>();
  // `faces` has, for each direction, the face to which the B-splines are confined, or -1.
  const spread = (patch: number, centre: readonly number[], faces: readonly number[]): void => {
    const [from, to] = [0, -1].map((end) =>
      centre.map((x, k) => {
        const offsets = faces[k] < 0 ? axes[patch][k](x - width / 2, width).offsets : [0, 1];
        return x + ((offsets.at(end) as number) - 0.5) * width;
      }),
    );
    leavesIn(mesh, patch, from, to, deepest, found);
    for (let face = 0; glued && face < 2 * d; face++) {
      const k = face >> 1;
      if (centre[k] !== (face & 1 ? counts[patch][k] - width / 2 : width / 2) || faces[k] === (face ^ 1)) continue;
      for (const way of crossings[2 * d * patch + face]) {
        const there = [...centre];
        const confined = [...faces];
        for (const [i, j] of way.directions.entries()) {
          const [x, backwards] = i === k ? [width / 2, way.face & 1] : [centre[i], Number(way.reversed[i])];
          there[j] = backwards ? counts[way.patch][j] - x : x;
          if (i === k) confined[j] = way.face;
          else confined[j] = faces[i] < 0 ? -1 : 2 * j + ((faces[i] & 1) ^ backwards);
        }
        if (seen.size < seen.add(`${way.patch} ${there} ${confined}`).size) spread(way.patch, there, confined);
      }
    }
  };
  spread(
    mesh.patch[node],
    centreOf(mesh, node),
    tabulate(d, () => -1),
  );
}

/** With `matching`, cells that face each other at an interface are split together. Other splines bring their own `supports`. */
export function hierarchicalNeighbourhood(
  axes: readonly (readonly Axis[])[],
  admissibility: Admissibility,
  matching: boolean,
  supports = (mesh: Forest, node: number, deepest: number, found: number[]) =>
    leavesInSupports(mesh, axes, node, deepest, !matching, found),
): Neighbourhood {
  const { type = "T", class: levels = 2 } = admissibility === "none" ? { class: Infinity } : admissibility;
  return (mesh) => {
    const { dimension: d, crossings } = mesh.grid;
    const done = new Uint8Array(mesh.child.length);
    return (node, found) => {
      for (let face = 0; matching && face < 2 * d; face++) {
        for (const way of touchesSide(mesh, node, face) ? crossings[2 * d * mesh.patch[node] + face] : []) {
          const other = nodeAt(mesh, way.patch, facingCentre(mesh, node, way), mesh.level[node]);
          if (mesh.child[other] < 0) found.push(other);
        }
      }
      const level = mesh.level[node] - levels + 1;
      if (level < 0) return;
      let ancestor = node;
      while (mesh.level[ancestor] > level + Number(type === "T")) ancestor = mesh.parent[ancestor];
      if (!done[ancestor]) supports(mesh, ancestor, level, found);
      done[ancestor] = 1;
    };
  };
}
