import { KnotspanError } from "../../base/errors.js";
import type { SpaceFactory } from "../spaces.js";

export const c1: SpaceFactory = () => {
  throw new KnotspanError("unsupported", `type: there is no space "c1" on this geometry.`);
};
