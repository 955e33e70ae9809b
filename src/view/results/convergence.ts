// The data of a convergence plot: the steps of an adaptive run, or the same problem on coarser meshes.
import { solve } from "../../api/solve.js";
import { largest } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Geometry } from "../../geometry/geometry.js";
import type { SolveOptions } from "../../problem/method.js";
import type { Result } from "../../problem/result.js";
import { type Problem, problemSchema } from "../../problem/schema/problem.js";
import { isSpace } from "../../problem/schema/space.js";
import { validate } from "../../problem/schema/validate.js";
import { setUp } from "../../problem/setup.js";
import { highestDegree } from "../../spaces/functions.js";

export interface Curve {
  readonly name: string;
  /** One for each entry of `dofs`; null where there is none to draw. */
  readonly values: readonly (number | null)[];
  /** A smooth solution converges as dofs^(-order / dimension). */
  readonly order: number;
}

export interface Convergence {
  readonly dofs: readonly number[];
  readonly dimension: number;
  readonly curves: readonly Curve[];
  /** For a run in time: the times of its steps. The curves are then drawn over these. */
  readonly times?: readonly number[];
}

/** The course of a run in time: its free energy or else its norm, and its unknowns if their number changes. */
function historyOf(steps: readonly Result[]): Convergence | undefined {
  if (steps.length < 2) return undefined;
  const dofs = steps.map((step) => step.dofs);
  const curves = [
    steps[0].mass === undefined
      ? { name: "L2 norm", values: steps.map(({ norms }) => norms.l2) }
      : { name: "energy", values: steps.map(({ energy }) => energy) },
    ...(new Set(dofs).size > 1 ? [{ name: "unknowns", values: dofs }] : []),
  ];
  return {
    dofs,
    dimension: 1,
    curves: curves.map((curve) => ({ ...curve, order: 0 })),
    times: steps.map(({ time = 0 }) => time),
  };
}

/** The derivatives that the energy norm holds. Those of boundary elements are halves. */
function orderOf(problem: Problem, geometry: Geometry): number {
  if (problem.equation.type === "control") return 1;
  if (problem.equation.type !== "laplace-bem") return setUp(validate(problemSchema, problem), geometry).equation.order;
  return problem.boundary?.[0].neumann === undefined ? -0.5 : 0.5;
}

/** Errors and estimates over the unknowns. Without either, the distance to the last step stands in for the error. */
export function convergenceOf(problem: Problem, all: readonly Result[]): Convergence | undefined {
  if (all[0]?.time !== undefined) return historyOf(all);
  const steps = all.filter(({ dofs }, k) => all.slice(k + 1).every((later) => later.dofs > dofs));
  if (steps.length < 2) return undefined;
  const last = steps[steps.length - 1];
  const { space } = last.field;
  const { geometry } = space;
  const best = (space.nodal?.degree ?? highestDegree(space)) + 1;
  // On simplices, an equation of fourth order is solved as two of second order.
  const energyOrder = best - Math.min(space.nodal ? 1 : Infinity, orderOf(problem, geometry));
  const curve = (name: string, order: number, of: (step: Result) => number | undefined): Curve[] => {
    const values = steps.map((step) => of(step) || null);
    return values.filter(Boolean).length > 1 ? [{ name, order, values }] : [];
  };
  const change = (of: (step: Result) => number) => (step: Result) => of(last) && Math.abs(of(step) / of(last) - 1);
  const measured = [
    ...curve("misfit", 2, ({ control }) => control?.misfit),
    ...curve("estimate", energyOrder, ({ estimate }) => estimate),
    ...(energyOrder !== best ? curve("energy error", energyOrder, ({ errors }) => errors?.energy) : []),
    ...curve("L2 error", best, ({ errors }) => errors?.l2),
  ];
  const relative = last.eigenvalues
    ? curve(
        "last eigenvalue, against the finest mesh",
        2 * energyOrder,
        change(({ eigenvalues }) => eigenvalues?.at(-1) ?? NaN),
      )
    : curve(
        "energy, against the finest mesh",
        2 * energyOrder,
        change(({ energy }) => energy),
      );
  const curves = measured.length > 0 ? measured : relative;
  if (curves.length === 0) return undefined;
  const count = steps.length - Number(curves === relative);
  return {
    dofs: steps.slice(0, count).map(({ dofs }) => dofs),
    dimension: geometry.parametricDimension,
    curves: curves.map((one) => ({ ...one, values: one.values.slice(0, count) })),
  };
}

/** The convergence that leads to a result. If it has no steps, the problem is solved on coarser meshes. */
export async function studyConvergence(
  problem: Problem,
  result: Result,
  options: SolveOptions,
): Promise<Convergence | undefined> {
  if (result.steps) return convergenceOf(problem, result.steps);
  const { space = {} } = validate(problemSchema, problem);
  const { geometry } = result.field.space;
  if (!isSpace(space) && space.refinements && geometry.kind !== "space-time" && !problem.modes) {
    const coarser: Result[] = [];
    for (let refinements = 0; refinements < space.refinements; refinements++)
      coarser.push(await solve({ ...problem, geometry, space: { ...space, refinements } }, options));
    return convergenceOf(problem, [...coarser, result]);
  }
  if (isSpace(space) || space.refinements || space.patches || geometry.kind !== "patches") return undefined;
  // Boundary elements have their field on the boundary of the geometry that names the parts.
  const domain = problem.equation.type === "laplace-bem" ? problem.geometry : geometry;
  const given = space.subdivisions === undefined ? undefined : [space.subdivisions].flat();
  const levels = given ? Math.ceil(Math.log2(largest(given))) : Infinity;
  const steps: Result[] = [];
  for (let level = 0; level < levels; level++) {
    const counts = given?.map((count) => Math.ceil(count / 2 ** (levels - level))) ?? [2 ** level];
    try {
      const subdivisions = counts.length > 1 ? counts : counts[0];
      steps.push(await solve({ ...problem, geometry: domain, space: { ...space, subdivisions } }, options));
    } catch (error) {
      // A mesh may be too coarse for what is asked, such as many modes.
      if (!(error instanceof KnotspanError) || error.code === "aborted") throw error;
      if (2 ** level > result.elements) break;
    }
    if (!given && (steps.at(-1)?.elements ?? 0) * 3 ** geometry.parametricDimension > result.elements) break;
  }
  return convergenceOf(problem, [...steps, result]);
}
