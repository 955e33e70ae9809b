import { largest } from "../base/arrays.js";
import { basisRange, bernsteinBasis } from "./basis.js";
import { type BoundingBox, boxAround, diameterOf } from "./box.js";
import { hullOf, inBases, type Patch, pointAt } from "./patch.js";
import { bezierPatches } from "./refinement.js";
import { atShares } from "./topology.js";

/** The most halvings that are spent on one side of the box. */
const BUDGET = 400;

function halves(piece: Patch, direction: number): Patch[] {
  const [low, high] = basisRange(piece.bases[direction]);
  const ranges = [
    [low, (low + high) / 2],
    [(low + high) / 2, high],
  ];
  return ranges.map(([start, end]) =>
    inBases(piece, piece.bases.with(direction, bernsteinBasis(piece.bases[direction].degree, start, end))),
  );
}

/** The smallest box around some patches, by halving the pieces whose control points stick out furthest. */
export function tightBox(patches: readonly Patch[]): BoundingBox {
  const cornersOf = ({ bases }: Patch) =>
    Array.from({ length: 2 ** bases.length }, (_, corner) => bases.map((_basis, k) => (corner >> k) & 1));
  const reached = (piece: Patch) =>
    boxAround(cornersOf(piece).map((shares) => pointAt(piece, atShares(piece, shares))));
  const inner = boxAround(patches.flatMap((shape) => Object.values(reached(shape))));
  const tolerance = 1e-10 * largest(patches.map((shape) => diameterOf(hullOf(shape))));
  const furthest = (end: "min" | "max", k: number) => {
    const sign = end === "max" ? 1 : -1;
    let best = sign * inner[end][k];
    const bound = (piece: Patch) => sign * hullOf(piece)[end][k];
    let open = patches
      .filter((shape) => bound(shape) > best + tolerance)
      .flatMap(bezierPatches)
      .map((piece) => ({ piece, depth: 0 }));
    for (const { piece } of open) best = Math.max(best, sign * reached(piece)[end][k]);
    for (
      let step = 0;
      step < BUDGET && (open = open.filter(({ piece }) => bound(piece) > best + tolerance)).length > 0;
      step++
    ) {
      const top = open.reduce((a, b) =>
        bound(b.piece) + tolerance * b.depth > bound(a.piece) + tolerance * a.depth ? b : a,
      );
      const parts = halves(top.piece, top.depth % top.piece.bases.length);
      for (const piece of parts) best = Math.max(best, sign * reached(piece)[end][k]);
      open = [...open.filter((item) => item !== top), ...parts.map((piece) => ({ piece, depth: top.depth + 1 }))];
    }
    return sign * best + 0;
  };
  return { min: inner.min.map((_, k) => furthest("min", k)), max: inner.max.map((_, k) => furthest("max", k)) };
}
