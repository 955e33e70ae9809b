import { KnotspanError } from "../../base/errors.js";
import type { Method } from "../method.js";

export const control: Method = () => {
  throw new KnotspanError("unsupported", `equation: there is no method for this "control".`);
};
