export { lagrangeSpace, type LagrangeSpaceOptions, refineUniformly, timeSlice } from "../simplices.js";
export type { LagrangeSpace } from "../../spaces/lagrange/space.js";
