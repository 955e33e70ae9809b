// The initial space of a boundary element problem.
import { largest, productOf, sumOf } from "../../base/arrays.js";
import { unsupported } from "../../base/errors.js";
import { breaksOf } from "../../geometry/basis.js";
import { checkKeys, type KeyRules } from "../../problem/schema/keyRules.js";
import {
  hierarchyEntries,
  isSpace,
  resolutionEntries,
  spaceOptionsSchema,
  type SpaceSpec,
} from "../../problem/schema/space.js";
import { withinSpace } from "../../problem/spaces/errors.js";
import { refinedSpace } from "../../problem/spaces/localRefinement.js";
import { checkSpaceKeys } from "../../problem/spaces/table.js";
import { degreesOf } from "../../spaces/blocks.js";
import { curveFamily } from "../../spaces/boundary/curves.js";
import { brokenHierarchicalFamily, brokenTSplineFamily } from "../../spaces/boundary/surfaces.js";
import { hierarchicalFamily } from "../../spaces/hierarchical/family.js";
import type { Family } from "../../spaces/tree/family.js";
import type { TreeSpace } from "../../spaces/tree/treeSpace.js";
import type { BemSetup } from "./setup.js";

/** The highest degree on curves and on surfaces, for which the kernels have room. */
const HIGHEST = [10, 6];
/** About how many cells a surface gets, unless `subdivisions` says otherwise. */
const USUAL_CELLS = 100;

const SPACE_KEYS = ["type", "patches", "refine", ...Object.keys({ ...resolutionEntries, ...hierarchyEntries })];
const KEY_RULES: KeyRules = {
  name: `"laplace-bem"`,
  takes: SPACE_KEYS,
  unsupported: Object.keys(spaceOptionsSchema.entries),
};

function familyOf({ geometry, neumann }: BemSetup, spec: SpaceSpec): Family {
  const isCurve = geometry.parametricDimension === 1;
  const hierarchical = Object.keys(hierarchyEntries).find((key) => spec[key as keyof SpaceSpec]);

  if (spec.type === "nurbs" && geometry.patches.some(({ rational }) => rational))
    unsupported(
      "type",
      `boundary elements integrate polynomials, and "nurbs" on this boundary are none. Use "bspline", which keeps the exact geometry and converges at the same rate.`,
    );
  const spans = sumOf(geometry.patches.map(({ bases }) => productOf(bases.map((basis) => breaksOf(basis).length - 1))));
  const subdivisions =
    spec.subdivisions ?? (isCurve ? undefined : Math.max(1, Math.round(Math.sqrt(USUAL_CELLS / spans))));
  const options = { ...spec, subdivisions, type: "bspline" as const };
  if (spec.type === "tspline") {
    if (isCurve || neumann) unsupported("type", `T-splines are for Dirichlet data on surfaces. Use "bspline".`);
    checkSpaceKeys(spec, "tspline");
    return brokenTSplineFamily(geometry, options);
  }
  if (neumann) return hierarchicalFamily(geometry, options, []);
  return isCurve && !hierarchical ? curveFamily(geometry, options) : brokenHierarchicalFamily(geometry, options);
}

export function boundarySpace(setup: BemSetup): TreeSpace {
  const { space: spec = {} } = setup.problem;
  if (isSpace(spec))
    unsupported("space", "boundary elements build their own space on the boundary. Describe it by its options.");
  return withinSpace(() => {
    checkKeys(spec, KEY_RULES);
    const family = familyOf(setup, spec);
    const highest = HIGHEST[setup.geometry.parametricDimension - 1];
    if (largest(family.tensor.blocks.flatMap(degreesOf)) > highest)
      unsupported("degree", `boundary elements go up to ${highest} here. Lower it.`);
    if (setup.neumann && Math.min(family.continuity, family.tensor.continuity) < 0)
      unsupported(
        "degree",
        "Neumann data need continuous functions. Use a degree of at least 1 and a continuity of at least 0.",
      );
    return refinedSpace(family, spec.refine ?? [], setup.names.scope);
  });
}
