// A stationary problem on a broken space.
import { largest } from "../../base/arrays.js";
import { KnotspanError, refuse } from "../../base/errors.js";
import { exactOf } from "../../equations/equation.js";
import { integralsOf } from "../../forms/assemble.js";
import { accurate } from "../../forms/quadrature.js";
import { sub } from "../../formula/expression.js";
import { functionValue } from "../../formula/frame.js";
import { zipValues } from "../../formula/value.js";
import type { Method } from "../../problem/method.js";
import { bridgedSpace, gapWarnings, penalised, schemeOf } from "../../problem/penalties.js";
import { checkRequests, report } from "../../problem/report.js";
import { setUp } from "../../problem/setup.js";
import { firstSpace } from "../../problem/stationary/method.js";
import { solveOn } from "../../problem/stationary/solveOn.js";
import { looseBodies, notUnique } from "../../problem/stationary/uniqueness.js";
import { degreesOf } from "../../spaces/blocks.js";

export const dg: Method = function* (ws, { problem, geometry, start, options, onSpace }) {
  const scalar = bridgedSpace(geometry, problem.space ?? {});
  const { seams } = scalar.geometry;
  const plain = setUp(problem, scalar.geometry);
  const terms = schemeOf(plain, scalar, largest(scalar.blocks.flatMap(degreesOf)));
  const setup = penalised(plain, scalar, terms);
  const space = firstSpace({ ...setup, problem: { ...problem, space: scalar } });
  const coupled = setup.conditions.natural.some(({ facets }) => facets.some((facet) => seams.has(facet)));
  if (setup.equation.order > 0 && seams.size > 0 && !coupled)
    refuse(
      "boundary",
      `nothing couples the patches of a "form" on a "dg" space. Add terms with jump and avg, in { "on": "interfaces" }.`,
    );
  checkRequests(setup, space);
  onSpace(space);
  const [loose] =
    largest(space.bodies) > 0 &&
    problem.modes === undefined &&
    setup.conditions.spots.length + setup.conditions.tied.length === 0
      ? yield* looseBodies(ws, setup, space)
      : [];
  if (loose)
    throw new KnotspanError(
      "singular",
      `${notUnique(space, loose).message} Or widen space.gap, to join it to the rest.`,
    );

  const solution = yield* solveOn(ws, setup, space);
  const warnings = terms ? yield* gapWarnings(ws, scalar) : [];
  const measured = yield* report(ws, setup, solution, start);
  let { errors } = measured;
  const exact = exactOf(setup.data, space.components);
  if (terms && exact && errors?.energy !== undefined) {
    const error = zipValues(functionValue(solution.field, space.components), exact, sub);
    const [traces, jumps] = yield* integralsOf(
      ws,
      space,
      [terms.ofTraces(error), terms.ofJump(error)],
      space.boundary([...seams.keys()]),
      accurate(setup.quadrature, space, space.geometry.parametricDimension > 2 ? 1 : 2),
    );
    errors = { ...errors, energy: Math.sqrt(Math.max(0, errors.energy ** 2 - jumps) + traces), jump: errors.energy };
  }
  const result = {
    ...measured,
    ...(errors && { errors }),
    gap: scalar.gap,
    warnings: [...measured.warnings, ...warnings],
  };
  options.onStep?.(result);
  return result;
};
