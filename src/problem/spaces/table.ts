import { KnotspanError } from "../../base/errors.js";
import type { Geometry } from "../../geometry/geometry.js";
import { spaceOfExtraction } from "../../spaces/extracted.js";
import { hierarchicalFamily } from "../../spaces/hierarchical/family.js";
import { hasHierarchy } from "../../spaces/hierarchical/given.js";
import { type Space, withComponents } from "../../spaces/space.js";
import { subdividedSpace } from "../../spaces/subdivision/space.js";
import { brokenSpace } from "../../spaces/tensor/dgSpace.js";
import { patchwiseSpace } from "../../spaces/tensor/patchwise.js";
import { joinedSplineSpace } from "../../spaces/tensor/splineSpace.js";
import { spaceOnSubdomains } from "../../spaces/tensor/substructuredSpace.js";
import { tSplineFamily } from "../../spaces/tspline/family.js";
import { checkKeys, type KeyRules } from "../schema/keyRules.js";
import {
  hierarchyEntries,
  isSpace,
  resolutionEntries,
  type SpaceSpec,
  subdivisionEntries,
  subdomainEntries,
} from "../schema/space.js";
import { c1 } from "./c1.js";
import { withinSpace } from "./errors.js";
import { patchesOf, type SpaceFactory, type SpaceNeeds } from "./factory.js";
import { lagrange } from "./lagrange.js";
import { refinedSpace } from "./localRefinement.js";

type SpaceType = NonNullable<SpaceSpec["type"]>;
const splines: SpaceFactory = (given, spec, { components, periodic, adaptive, patchwise, scope }) => {
  const geometry = patchesOf(given);
  const options = { ...spec, type: spec.type as "bspline" | "nurbs", components };
  const extraction =
    !adaptive &&
    periodic.length === 0 &&
    Object.values(spec).every((value) => value === undefined) &&
    geometry.extraction;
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
  const family = tSplineFamily(patchesOf(geometry), { ...spec, components }, periodic);
  return withComponents(refinedSpace(family, spec.refine ?? [], scope), components);
};

const dg: SpaceFactory = (geometry, spec, { components, periodic }) => {
  if (periodic.length > 0)
    throw new KnotspanError("unsupported", `type: "dg" has no periodic conditions. Use "bspline".`);
  return brokenSpace(patchesOf(geometry), { ...spec, components });
};

const subdivision: SpaceFactory = (geometry, spec, { components, periodic }) => {
  if (periodic.length > 0)
    throw new KnotspanError("unsupported", `type: "subdivision" has no periodic conditions. Close the mesh instead.`);
  return subdividedSpace(geometry, { ...spec, components });
};

interface SpaceRow extends Omit<KeyRules, "name"> {
  readonly build: SpaceFactory;
}

const RESOLUTION = ["type", "patches", ...Object.keys(resolutionEntries)];
const HIERARCHY = ["refine", ...Object.keys(hierarchyEntries)];
const SPLINES: SpaceRow = { takes: [...RESOLUTION, ...HIERARCHY, ...Object.keys(subdomainEntries)], build: splines };
const BY_REFINEMENTS = `It is cubic and refined as a whole, by "refinements".`;

const SPACES: Record<SpaceType, SpaceRow> = {
  bspline: SPLINES,
  nurbs: SPLINES,
  tspline: { takes: [...RESOLUTION, "refine"], build: tSplines },
  dg: {
    takes: [...RESOLUTION, "gap", "penalty", "scheme"],
    reasons: { refine: "It has a tensor-product mesh on each patch, which space.patches sets." },
    build: dg,
  },
  c1: { takes: [...RESOLUTION, ...HIERARCHY], build: c1 },
  subdivision: {
    takes: ["type", "refinements", ...Object.keys(subdivisionEntries)],
    reasons: { degree: BY_REFINEMENTS, subdivisions: BY_REFINEMENTS, refine: BY_REFINEMENTS },
    build: subdivision,
  },
  lagrange: {
    takes: ["type", "degree", "subdivisions", "patches", "refinements", "refine", "bubbles"],
    build: lagrange,
  },
};

const rulesOf = (type: SpaceType): KeyRules => ({ ...SPACES[type], name: `the space "${type}"` });

/** Refuses the keys that a type of space has no use for. */
export function checkSpaceKeys(spec: SpaceSpec, type: SpaceType): void {
  checkKeys(spec, rulesOf(type), (Object.keys(SPACES) as SpaceType[]).map(rulesOf));
}

/** The type of space that is asked for, or else the one that suits the geometry and the `order` of the weak form. */
export function spaceTypeOf(geometry: Geometry, spec: SpaceSpec | Space, order = 1): string {
  if (spec.type) return spec.type;
  if (geometry.kind !== "patches")
    return geometry.kind === "mesh" && geometry.cellType === "polygon" ? "subdivision" : "lagrange";
  // The patches of a Bezier extraction file are elements, and bring their own smooth functions.
  const joined = geometry.patches.length > 1 && geometry.interfaces.length > 0 && !geometry.extraction;
  return order > 1 && joined ? "c1" : "bspline";
}

function describedSpace(geometry: Geometry, spec: SpaceSpec, needs: SpaceNeeds): Space {
  const type = spaceTypeOf(geometry, spec, needs.order) as SpaceType;
  checkSpaceKeys(spec, type);
  return SPACES[type].build(geometry, spec, needs);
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
