import { KnotspanError } from "../../base/errors.js";
import type { SpaceFactory } from "../spaces.js";

export const lagrange: SpaceFactory = () => {
  throw new KnotspanError("unsupported", `type: there is no space "lagrange" on this geometry.`);
};
