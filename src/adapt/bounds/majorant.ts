// For any flux y: error <= |A grad u - y|_(A^-1) + C |div y + f| + C_N |y . n - g|. The three are made small together by
// minimising a weighted sum of their squares over y, and then the weights, in turn.
import { sumOf } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { elementIntegrals, matrixOf, vectorOf } from "../../forms/assemble.js";
import type { FieldSource } from "../../forms/fieldSource.js";
import type { Quadrature } from "../../forms/quadrature.js";
import { constant, leaf, type Source, ZERO } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import type { Value } from "../../formula/value.js";
import type { Workspace } from "../../kernels/workspace.js";
import { placeBlocks, type Placed } from "../../linalg/sparseAlgebra.js";
import { directInverse } from "../../solvers/direct.js";
import { LinearSystem, type Pattern } from "../../solvers/system.js";
import type { Space } from "../../spaces/space.js";
import type { Constants } from "./constants.js";
import { type DiffusionProblem, elementSums, formula, overDomainAndSides } from "./diffusion.js";

/** The majorant for one flux. */
export interface Majorant {
  readonly value: number;
  /** The three terms, each with its constant. */
  readonly terms: readonly number[];
  /** The square of each on each element. */
  readonly squares: readonly Float64Array[];
}

const SOURCE = "(f - dot(b, grad(u)) - c * u)";

export function* majorantOf(
  ws: Workspace,
  problem: DiffusionProblem,
  { friedrichs, trace }: Constants,
  field: FieldSource,
  y: Value,
  quadrature: Quadrature,
): Steps<Majorant> {
  const names = { u: leaf(field), y, C: constant(friedrichs), N: constant(trace) };
  const inside = ["dot(Ai * (A * grad(u) - y), A * grad(u) - y)", `(C * (div(y) + ${SOURCE}))^2`].map((text) =>
    formula(problem, text, names),
  );
  const onSides = overDomainAndSides(problem, field.space, "0", "(N * (dot(y, n) + alpha * u - g))^2", names).slice(1);
  const squares = [
    ...(yield* elementIntegrals(ws, field.space, inside, undefined, quadrature)),
    yield* elementSums(ws, field.space, onSides, quadrature),
  ];
  const terms = squares.map((list) => Math.sqrt(sumOf(list)));
  return { value: sumOf(terms), terms, squares };
}

/** Spaces for the components of a flux, in order: one vector space, or a scalar one for each. */
export type FluxSpaces = readonly Space[];

/** The flux vector that has the components of `source` in space number `index`, and zeros elsewhere. */
function partOfFlux(spaces: FluxSpaces, index: number, source: Source): Value {
  return spaces.flatMap(({ components }, k) =>
    Array.from({ length: components }, (_, c) => (k === index ? leaf(source, c) : ZERO)),
  );
}

/** The weights after the first may be at most this many times larger or smaller, which keeps the matrix definite in floating point. */
const WIDEST_RATIO = 1e7;

interface Minimisation {
  readonly spaces: FluxSpaces;
  readonly iterations: number;
  /** The quadrature rules for the right-hand sides of the minimisation, and for the terms of the majorant. */
  readonly loadRule: Quadrature;
  readonly termRule: Quadrature;
}

/** The flux after some rounds of alternating minimisation, and its majorant. */
export function* minimiseMajorant(
  outer: Workspace,
  problem: DiffusionProblem,
  constants: Constants,
  field: FieldSource,
  { spaces, iterations, loadRule, termRule }: Minimisation,
): Steps<{ y: Value; majorant: Majorant }> {
  const offsets = spaces.map((_, k) => sumOf(spaces.slice(0, k).map(({ dofs }) => dofs)));
  const size: number = sumOf(spaces.map(({ dofs }) => dofs));
  const pattern: Pattern = {};
  const none: Int32Array = new Int32Array(0);
  let best: { y: Value; majorant: Majorant } | undefined;
  for (let round = 0, ratios = [100, 100]; round < iterations; round++) {
    const weights = {
      u: leaf(field),
      w2: constant(ratios[0] * constants.friedrichs ** 2),
      w3: constant(ratios[1] * constants.trace ** 2),
    };
    const formOf = (i: number, j: number) =>
      overDomainAndSides(problem, spaces[i], "dot(Ai * y, z) + w2 * div(y) * div(z)", "w3 * dot(y, n) * dot(z, n)", {
        ...weights,
        y: partOfFlux(spaces, j, TRIAL),
        z: partOfFlux(spaces, i, TEST),
      });
    const coefficients = yield* outer.scopeSteps(function* (ws) {
      const load = ws.rawDoubles(size);
      const x = ws.rawDoubles(size);
      const blocks: Placed[] = [];
      for (const [i, space] of spaces.entries()) {
        const form = overDomainAndSides(
          problem,
          space,
          `dot(grad(u), z) - w2 * ${SOURCE} * div(z)`,
          "w3 * (g - alpha * u) * dot(z, n)",
          { ...weights, z: partOfFlux(spaces, i, TEST) },
        );
        load.set(yield* vectorOf(ws, space, form, loadRule), offsets[i]);
        for (let j = 0; j < spaces.length && spaces.length > 1; j++)
          blocks.push({
            matrix: yield* matrixOf(ws, space, spaces[j], formOf(i, j)),
            row: offsets[i],
            column: offsets[j],
          });
      }
      const system =
        spaces.length > 1
          ? LinearSystem.ofMatrix(ws, placeBlocks(ws, size, size, blocks), true, none, pattern)
          : new LinearSystem(
              ws,
              size,
              true,
              none,
              { space: spaces[0], form: formOf(0, 0), quadrature: {} },
              undefined,
              pattern,
            );
      (yield* directInverse(ws, system))(load, x);
      return x.slice();
    });
    const y = spaces.flatMap((space, k) => {
      const source: FieldSource = {
        kind: "field",
        space,
        coefficients: coefficients.slice(offsets[k], offsets[k] + space.dofs),
      };
      return Array.from({ length: space.components }, (_, c) => leaf(source, c));
    });
    const majorant = yield* majorantOf(outer, problem, constants, field, y, termRule);
    if (!best || majorant.value <= best.majorant.value) best = { y, majorant };
    const [first, ...others] = majorant.terms;
    ratios = others.map((term) => Math.min(WIDEST_RATIO, Math.max(1 / WIDEST_RATIO, first / term || 1)));
  }
  return best as { y: Value; majorant: Majorant };
}
