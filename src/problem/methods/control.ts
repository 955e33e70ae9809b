import { KnotspanError } from "../../base/errors.js";
import type { Method } from "../method.js";
import type { CheckedProblem } from "../schema/problem.js";

export const control: Method = () => {
  throw new KnotspanError("unsupported", `equation: there is no method for this "control".`);
};

export const controlFor = async (_problem: CheckedProblem): Promise<Method> => control;
