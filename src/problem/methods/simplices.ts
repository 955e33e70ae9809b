// The methods that exist on simplices alone.
import { refuse } from "../../equations/equation.js";
import { heat } from "../../equations/heat.js";
import type { Method } from "../method.js";
import { setUp } from "../setup.js";
import { cylinderFor, simplexSpace } from "../spaceTime.js";
import { solveFrom } from "./stationary.js";

export const simplices: Method = (ws, run) => {
  const { problem, geometry } = run;
  const { equation } = problem;
  if (equation.type !== "heat") return refuse("equation", `there is no method for this "${equation.type}".`);
  if (problem.modes !== undefined) refuse("modes", `"heat" has none. Use "poisson".`);
  const setup = setUp(problem, cylinderFor(problem, geometry), (data) => heat(equation, data));
  return solveFrom(ws, run, setup, simplexSpace(setup));
};
