import { unsupported } from "../../base/errors.js";
import { smoothness } from "../../geometry/basis.js";
import type { Space } from "../../spaces/space.js";

/** Refuses a space whose functions are too rough for a weak form. */
export function checkSmoothness(space: Space, order: number): void {
  if (space.continuity >= order - 1) return;
  if (order === 1)
    unsupported(
      "space",
      "the equation needs continuous functions, and those of this space jump. Use a degree of at least 1 and a continuity of at least 0.",
    );
  const { geometry } = space;
  const need = `the equation has derivatives of order ${order}, so it needs a space that is C${order - 1}, and this one is ${space.continuity < 0 ? "not continuous" : `only C${space.continuity}`}.`;
  if (geometry.kind === "patches" && geometry.interfaces.length > 0)
    unsupported(
      "space",
      `${need} Functions have kinks where sides are joined. Use the type "c1" in the plane, or one patch that does not meet itself.`,
    );
  const kinked =
    geometry.kind === "patches" &&
    geometry.patches.some(({ bases }) => bases.some((basis) => smoothness(basis) < order - 1));
  if (kinked)
    unsupported(
      "space",
      `${need} The geometry has a repeated knot, across which no space on it can be smoother. Use a patch without one; a circular arc must be at most 90 degrees.`,
    );
  unsupported(
    "space",
    `${need} Use a degree of at least ${order} and a continuity of at least ${order - 1}, and no periodic condition.`,
  );
}
