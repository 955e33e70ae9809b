import { forEachIndex, productOf, remembered } from "../../base/arrays.js";
import type { Point } from "../box.js";
import { demand } from "../checks.js";
import { type PatchGeometry, patchGeometry, type PatchSide } from "../multipatch.js";
import type { PatchData } from "../patch.js";

const SIDE_NAMES = ["left", "right", "bottom", "top", "back", "front", "first", "last"];

/** The multilinear patch with these corners, the first direction fastest. */
export function linearPatch(corners: readonly Point[]): PatchData {
  return { degree: 1, knots: Array.from({ length: Math.log2(corners.length) }, () => [0, 0, 1, 1]), points: corners };
}

function cornersOf(low: Point, high: Point): Point[] {
  return Array.from({ length: 2 ** low.length }, (_, corner) => low.map((x, k) => ((corner >> k) & 1 ? high[k] : x)));
}

export function box({
  min,
  max,
  patches,
}: {
  min?: Point;
  max?: Point;
  patches?: number | readonly number[];
}): PatchGeometry {
  const low = min ?? max?.map(() => 0) ?? [0, 0];
  const high = max ?? low.map(() => 1);
  demand(
    low.length >= 1 && low.length <= 4 && high.length === low.length,
    "min and max must have the same number of coordinates, from 1 to 4.",
  );
  demand(
    low.every((x, k) => x < high[k]),
    "each coordinate of min must be less than that of max.",
  );
  const counts = typeof patches === "object" ? patches : low.map(() => patches ?? 1);
  demand(counts.length === low.length, `patches must be a number, or a list of ${low.length}.`);
  demand(productOf(counts) <= 1e5, "a box may have at most 100,000 patches. Use space.subdivisions for a finer mesh.");
  const at = (k: number, i: number) => (i === counts[k] ? high[k] : low[k] + ((high[k] - low[k]) * i) / counts[k]);
  const pieces: PatchData[] = [];
  const names = new Map(SIDE_NAMES.slice(0, 2 * low.length).map((name) => [name, [] as PatchSide[]]));
  forEachIndex(counts, (index, patch) => {
    pieces.push(
      linearPatch(
        cornersOf(
          index.map((i, k) => at(k, i)),
          index.map((i, k) => at(k, i + 1)),
        ),
      ),
    );
    for (let side = 0; side < 2 * low.length; side++) {
      if (index[side >> 1] === (side & 1 ? counts[side >> 1] - 1 : 0))
        remembered(names, SIDE_NAMES[side], () => []).push({ patch, side: side + 1 });
    }
  });
  return patchGeometry(pieces, { boundaries: Object.fromEntries(names) });
}

/** The square from -size to size without its lower right quarter, in three patches. */
export function lshape({ size = 1 }: { size?: number }): PatchGeometry {
  demand(size > 0, "size must be positive.");
  const squares = [
    [-size, -size],
    [-size, 0],
    [0, 0],
  ].map(([x, y]) => linearPatch(cornersOf([x, y], [x + size, y + size])));
  const sides = (...pairs: [number, string][]) => pairs.map(([patch, side]) => ({ patch, side }));
  const boundaries = {
    left: sides([0, "u0"], [1, "u0"]),
    right: sides([2, "u1"]),
    bottom: sides([0, "v0"]),
    top: sides([1, "v1"], [2, "v1"]),
    reentrant: sides([0, "u1"], [2, "v0"]),
  };
  return patchGeometry(squares, { boundaries });
}
