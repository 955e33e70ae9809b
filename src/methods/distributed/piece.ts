import { sequence } from "../../base/arrays.js";
import { fail } from "../../base/errors.js";
import { pointText } from "../../base/wording.js";
import { boxHolds, diameterOf } from "../../geometry/box.js";
import { closestPoint } from "../../geometry/inversion.js";
import { hullOf } from "../../geometry/patch.js";
import type { TensorBlock } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";

/** The part of a space on the blocks of one process. They are numbered anew, and the functions keep their numbers. */
export function pieceOf(space: Space, owners: Int32Array, rank: number): Space {
  const own = Array.from(sequence(owners.length).filter((block) => owners[block] === rank));
  const blocks = own.map((block) => space.blocks[block] as TensorBlock);
  const reach = 1e-9 * diameterOf(space.geometry.boundingBox);
  return {
    ...space,
    blocks,
    joints: undefined,
    bodies: Int32Array.from(own, (block) => space.bodies[block]),
    boundary: (facets) =>
      space
        .boundary(facets)
        .flatMap((region) => (owners[region.block] === rank ? [{ ...region, block: own.indexOf(region.block) }] : [])),
    locate(point) {
      const found = space.locate(point);
      if (!found) return undefined;
      if (owners[found.block] === rank) return { ...found, block: own.indexOf(found.block) };
      // A point on an interface also belongs to the block on its other side.
      for (const [block, { patch }] of blocks.entries()) {
        const nearest = boxHolds(hullOf(patch), point, reach) ? closestPoint(patch, point) : undefined;
        if (nearest && nearest.distance <= reach) return { block, parameter: nearest.parameter };
      }
      return fail(
        "outside-domain",
        `the point ${pointText(point)} is in the piece of process ${owners[found.block]}, and this is that of ${rank}. Use result.field, which has all patches.`,
      );
    },
  };
}
