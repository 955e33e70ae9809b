import { KnotspanError } from "../../base/errors.js";
import type { Geometry } from "../../geometry/geometry.js";
import { extractions, spaceOfExtraction } from "../../spaces/extracted.js";
import { hierarchicalFamily } from "../../spaces/hierarchical/family.js";
import { hasHierarchy } from "../../spaces/hierarchical/given.js";
import { type Space, withComponents } from "../../spaces/space.js";
import { subdividedSpace } from "../../spaces/subdivision/space.js";
import { brokenSpace } from "../../spaces/tensor/dgSpace.js";
import { patchwiseSpace } from "../../spaces/tensor/patchwise.js";
import { joinedSplineSpace } from "../../spaces/tensor/splineSpace.js";
import { spaceOnSubdomains } from "../../spaces/tensor/substructuredSpace.js";
import { tSplineFamily } from "../../spaces/tspline/family.js";
import { hierarchyEntries, isSpace, type SpaceSpec, subdivisionEntries } from "../schema/space.js";
import { allowOnly, checkOwners, refuseKeys } from "../schema/unusedKeys.js";
import { c1 } from "./c1.js";
import { withinSpace } from "./errors.js";
import { patchesOf, type SpaceFactory, type SpaceNeeds } from "./factory.js";
import { lagrange } from "./lagrange.js";
import { refinedSpace } from "./localRefinement.js";

type SpaceType = NonNullable<SpaceSpec["type"]>;
const splines: SpaceFactory = (given, spec, { components, periodic, adaptive, patchwise, scope }) => {
  const [geometry, options] = [patchesOf(given), { ...spec, type: spec.type as "bspline" | "nurbs", components }];
  const extraction =
    !adaptive &&
    periodic.length === 0 &&
    Object.values(spec).every((value) => value === undefined) &&
    extractions.get(geometry);
  if (extraction) return withComponents(spaceOfExtraction(geometry, extraction), components);
  const local = adaptive || hasHierarchy(geometry) || spec.refine || spec.hierarchy || spec.admissibility;
  const [cutting] = (["split", "cuts"] as const).filter((key) => spec[key] !== undefined);
  if (cutting && (local || patchwise || periodic.length > 0 || spec.interfaces === "matching"))
    throw new KnotspanError(
      "unsupported",
      `${cutting}: subdomains go with neither adaptivity, local refinement, periodic conditions nor matching interfaces. Leave it out.`,
    );
  if (!local && periodic.length === 0 && patchwise) return patchwiseSpace(geometry, options);
  if (!local && periodic.length === 0 && (cutting || spec.interfaces === "hanging"))
    return spaceOnSubdomains(geometry, options);
  if (!local && spec.interfaces !== "hanging") return joinedSplineSpace(geometry, options, periodic);
  return withComponents(
    refinedSpace(hierarchicalFamily(geometry, options, periodic), spec.refine ?? [], scope),
    components,
  );
};

const tSplines: SpaceFactory = (geometry, spec, { components, periodic, scope }) => {
  refuseKeys(spec, "", Object.keys(hierarchyEntries), "this is for hierarchical splines, not T-splines.");
  const family = tSplineFamily(patchesOf(geometry), { ...spec, components }, periodic);
  return withComponents(refinedSpace(family, spec.refine ?? [], scope), components);
};

const dg: SpaceFactory = (geometry, spec, { components, periodic }) => {
  if (periodic.length > 0)
    throw new KnotspanError("unsupported", `type: "dg" has no periodic conditions. Use "bspline".`);
  return brokenSpace(patchesOf(geometry), { ...spec, components });
};

const subdivision: SpaceFactory = (geometry, spec, { components, periodic }) => {
  const known = ["type", "refinements", ...Object.keys(subdivisionEntries)];
  allowOnly(spec, "", known, `"subdivision" is cubic and refined as a whole, by "refinements".`);
  if (periodic.length > 0)
    throw new KnotspanError("unsupported", `type: "subdivision" has no periodic conditions. Close the mesh instead.`);
  return subdividedSpace(geometry, { ...spec, components });
};

const SPACES: Record<SpaceType, SpaceFactory> = {
  bspline: splines,
  nurbs: splines,
  tspline: tSplines,
  dg,
  c1,
  subdivision,
  lagrange,
};

/** The keys that only some spaces have. */
const OWNERS: { readonly [K in keyof SpaceSpec]?: readonly SpaceType[] } = {
  refinements: ["lagrange", "subdivision"],
  lambda: ["subdivision"],
  intervals: ["subdivision"],
  integration: ["subdivision"],
  bubbles: ["lagrange"],
  split: ["bspline", "nurbs"],
  cuts: ["bspline", "nurbs"],
  gap: ["dg"],
  penalty: ["dg"],
  scheme: ["dg"],
};

/** The type of space that is asked for, or else the one that suits the geometry and the `order` of the weak form. */
export function spaceTypeOf(geometry: Geometry, spec: SpaceSpec | Space, order = 1): string {
  if (spec.type) return spec.type;
  if (geometry.kind !== "patches")
    return geometry.kind === "mesh" && geometry.cellType === "polygon" ? "subdivision" : "lagrange";
  // The patches of a Bezier extraction file are elements, and bring their own smooth functions.
  const joined = geometry.patches.length > 1 && geometry.interfaces.length > 0 && !extractions.has(geometry);
  return order > 1 && joined ? "c1" : "bspline";
}

function describedSpace(geometry: Geometry, spec: SpaceSpec, needs: SpaceNeeds): Space {
  const type = spaceTypeOf(geometry, spec, needs.order) as SpaceType;
  checkOwners(spec, "", OWNERS, "the type", type);
  return SPACES[type](geometry, spec, needs);
}

export function spaceFor(geometry: Geometry, spec: SpaceSpec | Space, needs: SpaceNeeds): Space {
  if (!isSpace(spec)) return withinSpace(() => describedSpace(geometry, spec, needs));
  if (spec.geometry !== geometry)
    throw new KnotspanError(
      "invalid-problem",
      "space: it is built on another geometry. Pass space.geometry as the geometry.",
    );
  if (needs.periodic.length > 0)
    throw new KnotspanError(
      "invalid-problem",
      "space: periodic conditions change the space, so describe it by its options in place of a built one.",
    );
  return withComponents(spec, needs.components);
}
