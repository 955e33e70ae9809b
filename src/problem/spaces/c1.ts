import { c1Family } from "../../spaces/c1/family.js";
import { withComponents } from "../../spaces/space.js";
import { patchesOf, type SpaceFactory } from "./factory.js";
import { refinedSpace } from "./localRefinement.js";

export const c1: SpaceFactory = (geometry, spec, { components, periodic, adaptive, scope }) => {
  const family = c1Family(patchesOf(geometry), { ...spec, components }, periodic);
  if (adaptive) family.checkRefinable?.();
  return withComponents(refinedSpace(family, spec.refine ?? [], scope), components);
};
