export { splineSpace } from "../spaces.js";
export type { Space } from "../../spaces/space.js";
export type { SplineSpace, SplineSpaceOptions } from "../../spaces/tensor/splineSpace.js";
