import { type Problem, solve } from "../../src/index.js";
import { type Control, controlOf, controlOnBox } from "../../src/papers/problems/control.js";

/** Solves on the unit box, and gives the figures of the control with the others. */
export async function steer(dimension: number, n: number, equation: Control, more: Partial<Problem> = {}) {
  const result = await solve({ ...controlOnBox(dimension, n, equation), ...more });
  return {
    ...result,
    ...controlOf(result),
    y: result.field.coefficients,
    integral: (name: string) => result.integrals?.[name] as number,
  };
}

export const BUMP = "sin(pi * x) * sin(pi * y)";
export const PULSE = "sin(pi * x) * sin(pi * t)";
export const SQUARE = "max(abs(x - 0.5), abs(y - 0.5)) < 0.25";

/** The vertices of the Kuhn mesh of the unit square. */
export const gridPoints = (n: number) =>
  Array.from({ length: (n + 1) ** 2 }, (_, i) => [(i % (n + 1)) / n, Math.floor(i / (n + 1)) / n]);
