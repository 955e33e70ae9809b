// Whether the boundary conditions hold each connected body, judged before any matrix exists.
import { largest, remembered, tabulate } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { listOf } from "../../base/wording.js";
import { integralsOf } from "../../forms/assemble.js";
import { add, constant, evaluate, type Expr, isZero, leavesOf, sum, ZERO } from "../../formula/expression.js";
import { entriesOf, type Value, zipValues, times } from "../../formula/value.js";
import type { Point } from "../../geometry/box.js";
import { properFacets } from "../../geometry/domain.js";
import type { Workspace } from "../../kernels/workspace.js";
import { dotSmall } from "../../linalg/small.js";
import { symmetricEigen } from "../../linalg/symmetricEigen.js";
import type { Region } from "../../spaces/blocks.js";
import { interior, type Space } from "../../spaces/space.js";
import { weakConditions } from "../conditions.js";
import type { Setup } from "../setup.js";
import type { Restraint } from "./restraint.js";

/** A connected part of the domain, and the motions of it that nothing resists. */
export interface LooseBody {
  readonly regions: readonly Region[];
  /** For messages: the motions in words. */
  readonly motions: readonly string[];
  /** A basis of the motions. */
  readonly shapes: readonly Value[];
}

export function regionsByBody(space: Space, regions: readonly Region[]): Map<number, Region[]> {
  const bodies = new Map<number, Region[]>();
  for (const region of regions) remembered(bodies, space.bodies[region.block], () => []).push(region);
  return bodies;
}

/** A motion as a function of the point. */
export function motionAt(motion: Value): (point: Point) => number[] {
  return (point) => evaluate(entriesOf(motion), ({ component }) => point[component]);
}

/** The bodies that can move. Each term that may resist the equation's free motions adds its Gram matrix on them. */
export function* looseBodies(
  ws: Workspace,
  { equation, conditions, geometry, data }: Setup,
  space: Space,
  restraints: readonly Restraint[] = [],
): Steps<LooseBody[]> {
  // Periodic sides stop every motion but a translation, or leave it to the solver to find.
  const motions = equation.freeMotions.filter(
    ({ value }) => conditions.periodic.length === 0 || leavesOf(entriesOf(value)).length === 0,
  );
  const n = motions.length;
  const resisting: { regions: Region[]; form(u: Value, v: Value): Expr }[] = [
    ...conditions.essential.flatMap(({ facets, values, normalDerivative }) =>
      (normalDerivative ? ["a * b", "dn(a) * dn(b)"] : ["a * b"]).map((text) => ({
        regions: space.boundary(properFacets(geometry, facets)),
        form: (u: Value, v: Value) =>
          sum(
            values.map((value, c) =>
              value ? (data.scope.builtIn(text, { a: entriesOf(u)[c], b: entriesOf(v)[c] }) as Expr) : ZERO,
            ),
          ),
      })),
    ),
    ...weakConditions(conditions, space)
      .filter(({ ties }) => !ties)
      .map(({ facets, form }) => ({ regions: space.boundary(facets), form })),
    { regions: interior(space), form: equation.form },
  ];
  const bodies = regionsByBody(space, interior(space));
  const grams = new Map([...bodies.keys()].map((body) => [body, new Float64Array(n * n)]));
  const freeOf = (gram: Float64Array): Omit<LooseBody, "regions"> =>
    ws.scope((scratch) => {
      const { values, vectors } = symmetricEigen(scratch, scratch.copy(gram), n);
      const idle = tabulate(n, (k) => k).filter((k) => Math.abs(values[k]) < 1e-13);
      const shares = motions.map((_, a) => idle.reduce((share, k) => share + vectors[a + k * n] ** 2, 0));
      // A rotation about some other point is one about the middle and a translation, and is named as a rotation.
      const whole = shares.flatMap((share, a) => (share > 0.999 ? [a] : []));
      const partial =
        whole.length < idle.length ? [shares.findLastIndex((share) => share > 1e-6 && share <= 0.999)] : [];
      const combined = (k: number) =>
        motions
          .map(({ value }, a) => times(constant(vectors[a + k * n]), value))
          .reduce((a, b) => zipValues(a, b, add));
      return {
        motions: [...whole, ...partial].map((a) => motions[a].words),
        shapes: partial.length === 0 ? whole.map((a) => motions[a].value) : idle.map(combined),
      };
    });
  for (const { bodies: held, violations } of restraints) {
    // Whether bodies that are tied to each other can move together is left to the solver.
    if (held.length > 1) for (const body of held) grams.delete(body);
    const gram = grams.get(held[0]);
    const rows = motions.map(({ value }) => violations(motionAt(value)));
    for (const [a, row] of gram ? rows.entries() : [])
      for (const [b, other] of rows.entries())
        (gram as Float64Array)[a + b * n] += dotSmall(row, other) / (row.length || 1);
  }
  for (const { regions, form } of resisting) {
    const exprs = motions.flatMap((a) => motions.map((b) => form(a.value, b.value)));
    if (exprs.every(isZero)) continue;
    for (const [body, own] of regionsByBody(space, regions)) {
      // Two regions are usually enough to show that the body is held, so they are tried first.
      for (const some of [own.slice(0, 2), own.slice(2)]) {
        const gram = grams.get(body);
        if (!gram || some.length === 0) break;
        const values = yield* integralsOf(ws, space, exprs, some, { points: 2 });
        const size = largest(values.map(Math.abs)) || 1;
        for (const [k, value] of values.entries()) gram[k] += value / size;
        if (freeOf(gram).motions.length === 0) grams.delete(body);
      }
    }
  }
  if (n === 0) return [];
  const all = [...grams].map(([body, gram]) => ({ regions: bodies.get(body) ?? [], ...freeOf(gram) }));
  return all.filter(({ shapes }) => shapes.length > 0);
}

/** "the body", or which one if there are several. */
export function bodyName(space: Space, { regions }: LooseBody): string {
  const patches = [...new Set(regions.map(({ block }) => space.blocks[block].patchIndex))];
  return regions.length === space.blocks.length
    ? "the body"
    : `the body of patch${patches.length > 1 ? "es" : ""} ${listOf(patches, 8)}`;
}

export function notUnique(space: Space, body: LooseBody): KnotspanError {
  return new KnotspanError(
    "singular",
    `The solution is not unique: nothing holds ${bodyName(space, body)} ${body.motions.join(" or ")}. Add a Dirichlet condition.`,
  );
}
