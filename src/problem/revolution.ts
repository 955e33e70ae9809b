// The key `equation.axisymmetric`.
import { atPlace, refuse, unsupported } from "../base/errors.js";
import { axisymmetric } from "../geometry/axisymmetry.js";
import type { Geometry } from "../geometry/geometry.js";
import type { CheckedProblem } from "./schema/problem.js";
import { isSpace } from "./schema/space.js";

const EQUATIONS = ["poisson", "heat", "elasticity", "projection", "form"];

/** The domain of a problem: the geometry itself, or the body of revolution whose section it is. */
export function domainOf({ equation, space }: CheckedProblem, geometry: Geometry): Geometry {
  const asked = "axisymmetric" in equation ? equation.axisymmetric : undefined;
  if (geometry.axisymmetric && asked === false)
    refuse("equation.axisymmetric", "the geometry is a body of revolution already. Leave it out.");
  if (geometry.axisymmetric && !EQUATIONS.includes(equation.type))
    unsupported("equation.type", `"${equation.type}" has no axisymmetric form. Give a plain geometry.`);
  if (!asked) return geometry;
  if (isSpace(space) && !geometry.axisymmetric)
    refuse("equation.axisymmetric", "a built space brings its own geometry. Build it on axisymmetric(geometry).");
  return atPlace("equation.axisymmetric", () => axisymmetric(geometry));
}
