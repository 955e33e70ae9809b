// Separable approximations of a form's coefficients on a tensor patch (Montardini, Sangalli and Tani, "Robust
// isogeometric preconditioners for the Stokes system based on the fast diagonalization method", 2018).
import { forEachIndex, largest, largestSize, productOf, sumOf, tabulate } from "../base/arrays.js";
import { finish } from "../base/steps.js";
import type { Job } from "../forms/job.js";
import { PointProgram } from "../forms/program.js";
import { sampleTensor } from "../forms/tensor/vector.js";
import { type Term, valueTerms } from "../forms/terms.js";
import { type Expr, sum } from "../formula/expression.js";
import { basisRange } from "../geometry/basis.js";
import { netSizes } from "../geometry/patch.js";
import type { Workspace } from "../kernels/workspace.js";
import { part } from "../linalg/vector.js";
import type { TensorBlock } from "../spaces/blocks.js";
import { pointRule } from "../spaces/gauss.js";

/**
 * The sum over k of omega_k D_k^order u D_k^order v times the mu of the other directions, plus a mass term. One
 * direction is `banded`, and has a weight of its own for each term in place of its mu. All are functions of one
 * variable, at the points of the job's rules.
 */
export interface Separable {
  readonly order: number;
  readonly omega: readonly Float64Array[];
  readonly mu: readonly Float64Array[];
  readonly banded: number;
  /** Along the banded direction: the weight in the term of each other direction, and at its own index that in the mass term. */
  readonly weights: readonly Float64Array[];
  /** A typical diagonal entry of the matrix, up to a factor that depends on the degree alone. */
  readonly stiffness: number;
  /** The largest relative difference to the form that was seen, or 1 where the two cannot be compared. */
  readonly misfit: number;
}

/** A direction with at most this many functions is cheap to diagonalise. */
const SHORT = 200;

/** Points per direction over which to average. */
const COARSE = 5;

/** For each component, a fit by least squares to the logarithms, which is exact if the coefficients are separable. */
export function separableFits(ws: Workspace, block: TensorBlock, job: Job, components: number): Separable[] {
  const dimension = block.bases.length;
  const order = Math.min(
    2,
    largest(job.terms.map(({ test, trial }) => Math.min(test.derivative.length, trial?.derivative.length ?? 0))),
  );
  const derivatives = [...tabulate(order > 0 ? dimension : 0, (k) => `${tabulate(order, () => k)}`), ""];
  const isOwn = ({ test, trial }: Term, c: number, derivative: string) =>
    [test, trial].every((leaf) => leaf?.component === c && `${leaf.derivative}` === derivative);
  const own = tabulate(components, (c) =>
    derivatives.map((derivative) => job.terms.filter((term) => isOwn(term, c, derivative))),
  ).flat();
  const rest = components === 1 ? job.terms.filter((term) => !own.flat().includes(term)) : [];
  const exprs: Expr[] = [...own, ...rest.map((term) => [term])].map((terms) =>
    sum(terms.map(({ coefficient }) => coefficient)),
  );
  const program = new PointProgram(exprs, job.program.coordinates);

  const picks = job.rules.map(({ points }) => [
    ...new Set(tabulate(COARSE, (i) => Math.floor(((i + 0.5) * points.length) / COARSE))),
  ]);
  const sample = (fine: number) =>
    ws.scope((scratch) => {
      const rules = job.rules.map(({ points }, k) => pointRule(k === fine ? points : picks[k].map((q) => points[q])));
      const sizes = rules.map(({ weights }) => weights.length);
      const out = scratch.doubles(exprs.length * productOf(sizes));
      finish(
        sampleTensor(
          scratch,
          block,
          { kind: "rules", region: job.region, fields: job.fields, rules, terms: valueTerms(exprs), program },
          out,
        ),
      );
      return { sizes, values: exprs.map((_, e) => part(out, e, productOf(sizes)).slice()) };
    });
  const coarse = sample(-1);
  const lines = tabulate(dimension, sample);

  return tabulate(components, (c) => {
    const first = c * derivatives.length;
    const mass = (c + 1) * derivatives.length - 1;
    const leading = order > 0 ? tabulate(dimension, (k) => first + k) : [mass];
    const logarithm = (e: number) => {
      const floor = 1e-14 * largestSize(coarse.values[e]) || 1e-100;
      return (value: number) => Math.log(Math.max(Math.abs(value), floor));
    };
    const means = leading.map((e) => sumOf(coarse.values[e].map(logarithm(e))) / coarse.values[e].length);
    /** How the logarithm of leading coefficient a varies along direction k. */
    const effects = leading.map((e, a) =>
      lines.map(({ sizes, values }, k) => {
        const effect = new Float64Array(sizes[k]).fill(-means[a]);
        const stride = productOf(sizes.slice(0, k));
        const log = logarithm(e);
        for (let q = 0; q < values[e].length; q++)
          effect[Math.floor(q / stride) % sizes[k]] += (log(values[e][q]) * sizes[k]) / values[e].length;
        return effect;
      }),
    );
    const mu = tabulate(dimension, (k) => {
      const others = effects.filter((_, a) => order === 0 || a !== k);
      return effects[0][k].map((_, q) =>
        Math.exp(sumOf(others.map((effect) => effect[k][q])) / Math.max(1, others.length)),
      );
    });
    const omega = tabulate(dimension, (k) =>
      mu[k].map((_, q) => (order > 0 ? Math.exp(means[k] + effects[k][k][q]) : 0)),
    );

    // The longest direction keeps its bands, or among short ones that along which the terms differ most.
    const lengths = netSizes(block);
    const spread = mu.map((own, k) =>
      largest(
        effects.map((effect, a) =>
          a === k ? 0 : largest(effect[k].map((value, q) => Math.abs(value - Math.log(own[q])))),
        ),
      ),
    );
    const banded =
      largest(lengths) > SHORT || largest(spread) < 1e-9
        ? lengths.indexOf(largest(lengths))
        : spread.indexOf(largest(spread));
    const across = (index: readonly number[]) =>
      productOf(index.map((i, k) => (k === banded ? 1 : mu[k][picks[k][i]])));
    const weights = mu.map((_, a) =>
      a === banded || order === 0 ? new Float64Array(mu[banded].length) : effects[a][banded].map(Math.exp),
    );
    const { sizes, values } = lines[banded];
    forEachIndex(
      sizes,
      (index, q) =>
        (weights[banded][index[banded]] +=
          (Math.abs(values[mass][q]) * sizes[banded]) / (across(index) * values[mass].length)),
    );

    let misfit = order < 2 && components === 1 ? 0 : 1;
    forEachIndex(coarse.sizes, (index, q) => {
      const at = index.map((i, k) => picks[k][i]);
      const fitted = at.map(
        (point, k) => across(index) * omega[k][point] * (k === banded ? 1 : weights[k][at[banded]] / mu[k][point]),
      );
      const differs = (value: number, fit: number) =>
        (misfit = Math.max(misfit, value === fit ? 0 : Math.abs(value / fit - 1)));
      differs(coarse.values[mass][q], across(index) * weights[banded][at[banded]]);
      for (let k = 0; order > 0 && k < dimension; k++) differs(coarse.values[first + k][q], fitted[k]);
      const sizeOf = (derivative: readonly number[] = []) =>
        derivative.length === 1 ? fitted[derivative[0]] : Math.min(...fitted);
      for (const [r, { test, trial }] of rest.entries()) {
        misfit = Math.max(
          misfit,
          Math.abs(coarse.values[own.length + r][q]) / Math.sqrt(sizeOf(test.derivative) * sizeOf(trial?.derivative)),
        );
      }
    });
    // A form without derivatives whose coefficient vanishes somewhere still needs a definite approximation.
    const floor = order > 0 ? 0 : 1e-14 * largest(weights[banded]) || 1;
    const steps = block.bases.map((basis, k) => (basisRange(basis)[1] - basisRange(basis)[0]) / lengths[k]);
    const stiffness = productOf(steps) * sumOf(means.map((mean, k) => Math.exp(mean) / steps[k] ** (2 * order)));
    return {
      stiffness,
      order,
      omega,
      mu,
      banded,
      weights: weights.with(
        banded,
        weights[banded].map((value) => Math.max(value, floor)),
      ),
      misfit: misfit < 1 ? misfit : 1,
    };
  });
}
