import { KnotspanError } from "../../base/errors.js";
import type { Method } from "../method.js";

export const cahnHilliard: Method = (_, { problem }) => {
  throw new KnotspanError("unsupported", `equation: there is no method for this "${problem.equation.type}".`);
};
