// Scalar measures of a 3 x 3 stress.
import { isZero } from "../formula/expression.js";
import type { Scope } from "../formula/scope.js";
import { identity, type Value } from "../formula/value.js";
import type { Tensor } from "./material.js";

export function vonMisesOf(scope: Scope, s: Tensor): Value {
  const deviator = scope.builtIn("s - tr(s) / 3 * unit", { s, unit: identity(3) });
  return scope.builtIn("sqrt(1.5 * dot(deviator, deviator))", { deviator });
}

/** The eigenvalues of a stress, the largest first. */
export function principalStressesOf(scope: Scope, s: Tensor): Value {
  if (isZero(s[0][2]) && isZero(s[1][2])) {
    // Mohr's circle gives the two in the plane.
    const centre = scope.builtIn("(s[0, 0] + s[1, 1]) / 2", { s });
    const radius = scope.builtIn("sqrt((s[0, 0] - centre)^2 + s[0, 1]^2)", { s, centre });
    const names = {
      high: scope.builtIn("centre + radius", { centre, radius }),
      low: scope.builtIn("centre - radius", { centre, radius }),
      across: s[2][2],
    };
    return scope.builtIn("[max(high, across), max(low, min(high, across)), min(low, across)]", names);
  }
  // The trigonometric solution of the characteristic equation, by the Lode angle.
  const mean = scope.builtIn("tr(s) / 3", { s });
  const deviator = scope.builtIn("s - mean * unit", { s, mean, unit: identity(3) });
  const size = scope.builtIn("sqrt(dot(deviator, deviator) / 6)", { deviator });
  const angle = scope.builtIn("size > 0 ? acos(max(-1, min(1, det(deviator / size) / 2))) / 3 : 0", { deviator, size });
  return [0, -1, 1].map((turns) =>
    scope.builtIn(`mean + 2 * size * cos(angle + ${turns} * 2 * pi / 3)`, { mean, size, angle }),
  );
}
