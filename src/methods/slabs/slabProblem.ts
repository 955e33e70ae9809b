// The data of a heat problem on one slab, and the figures of its solution there.
import { largest, sumOf } from "../../base/arrays.js";
import { atPlace } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { exactOf } from "../../equations/equation.js";
import { capacityOf } from "../../equations/heat.js";
import { integralsOf, matrixOf, vectorOf } from "../../forms/assemble.js";
import { constraintsOf } from "../../forms/dirichlet.js";
import { Field, valuesAt } from "../../forms/field.js";
import { sharesBlocks } from "../../forms/job.js";
import { locateOrRefuse } from "../../forms/pointValue.js";
import { accurate, gaussCounts, type Quadrature } from "../../forms/quadrature.js";
import { constant, type Expr, isZero, type Leaf, leaf, mul, sub, substitute } from "../../formula/expression.js";
import { partial, TEST, TRIAL } from "../../formula/frame.js";
import { entriesOf, mapValue, type Value } from "../../formula/value.js";
import { basisRange, basisSize, breaksOf, evaluationRows } from "../../geometry/basis.js";
import { frameOf } from "../../geometry/boundary.js";
import { END, type SpaceTimeGeometry, START } from "../../geometry/cylinder.js";
import type { Workspace } from "../../kernels/workspace.js";
import { multiply } from "../../linalg/sparse.js";
import { axpy, dot, part } from "../../linalg/vector.js";
import { type Finding, findingOn, merged, type Question, questionsOf } from "../../problem/findings.js";
import { report } from "../../problem/report.js";
import type { Setup } from "../../problem/setup.js";
import { addPointLoads } from "../../problem/stationary/pointLoads.js";
import { reactionsOf } from "../../problem/stationary/reactions.js";
import { weakFormOn } from "../../problem/stationary/weakForm.js";
import { degreesOf } from "../../spaces/blocks.js";
import { compositeRule, gaussRule } from "../../spaces/gauss.js";
import { slabSpace } from "../../spaces/slab/space.js";
import type { Space } from "../../spaces/space.js";
import type { PlannedSlab } from "./plan.js";
import { atTime } from "./separation.js";
import { capacityAtStart, type SlabSystem, type SlabSystems, upwinded } from "./solvers/system.js";
import { upwindWeight } from "./solvers/timeMatrices.js";
import { mapNumbers, type Sums } from "./sums.js";

export class SlabProblem {
  /** In space and time. */
  readonly space: Space;
  private readonly geometry: SpaceTimeGeometry;
  private readonly isFirst: boolean;

  /** The conditions of `setup` must not include the initial one. */
  constructor(
    private readonly setup: Setup,
    readonly slab: PlannedSlab,
  ) {
    this.geometry = setup.geometry as SpaceTimeGeometry;
    this.space = slabSpace(this.geometry, slab.space, slab.basis);
    this.isFirst = basisRange(slab.basis)[0] === 0;
  }

  /** The solution on this slab. */
  fieldOf(u: Float64Array): Field {
    return new Field(this.space, u, this.setup.data, this.setup.equation.quantities);
  }

  /** The capacity that weighs the jump at the start. */
  private jumpWeight(): Expr {
    return capacityAtStart({ geometry: this.geometry, capacity: capacityOf(this.setup.equation) }, this.slab);
  }

  /** The rule in space, with the user's in time. */
  private withTimeRule(quadrature: Quadrature): Quadrature {
    const inTime = this.setup.problem.time?.quadrature;
    if (inTime === undefined) return quadrature;
    const counts = this.space.blocks.map((_, block) => gaussCounts([this.space], block, quadrature));
    return { ...quadrature, points: counts[0].map((_, k) => largest(counts.map((own) => own[k]))).with(-1, inTime) };
  }

  private inSpace(expr: Expr, time: number): Expr {
    return atTime(expr, this.geometry.base.physicalDimension, time);
  }

  /** A point load acts at its place at all times, so its load is a product: the functions in space there, times integrals in time. */
  private *addPointSources(ws: Workspace, quadrature: Quadrature, load: Float64Array): Steps<void> {
    const { setup, slab } = this;
    const { space, basis } = slab;
    if (!setup.problem.pointLoads) return;
    const delta = upwindWeight(slab);
    const count = gaussCounts([this.space], 0, quadrature).at(-1) as number;
    const { points: times, weights } = compositeRule(gaussRule(count), breaksOf(basis));
    const rows = evaluationRows(basis, [...times]);
    const rates = evaluationRows(basis, [...times], 1);
    const inSpace = ws.rawDoubles(space.size);
    for (const [k, { at, value }] of setup.problem.pointLoads.entries()) {
      const location = atPlace(`pointLoads[${k}].at`, () => locateOrRefuse(space, at));
      const power = setup.data.scalar(value, `pointLoads[${k}].value`);
      const powers = valuesAt(
        ws,
        space,
        Array.from(times, (t) => this.inSpace(power, t)),
        location,
      );
      const inTime = new Float64Array(basisSize(basis));
      for (const [q, { first, values }] of rows.entries())
        for (const [i, own] of values.entries())
          inTime[first + i] += weights[q] * powers[q] * (own + delta * rates[q].values[i]);
      yield* addPointLoads(ws, space, [{ location, values: [1] }], inSpace.fill(0));
      for (const [layer, factor] of inTime.entries()) axpy(ws, factor, inSpace, part(load, layer, space.size));
    }
  }

  /** Sets the load, with a weak initial value, and the values of the fixed unknowns. */
  *fill(outer: Workspace, shared: SlabSystems, load: Float64Array, u: Float64Array): Steps<void> {
    const { setup, space, slab, geometry, isFirst } = this;
    const { equation, conditions, quadrature } = setup;
    const start = equation.start as Expr;
    const form = weakFormOn(setup, space).load.map((part) => ({
      ...part,
      integrand: upwinded(geometry, slab, part.integrand),
    }));
    const initial = [{ integrand: mul(mul(this.jumpWeight(), this.inSpace(start, 0)), leaf(TEST)) }];
    const essential = [...conditions.essential, ...(slab.strong ? [{ facets: [START], values: [start] }] : [])];
    const addPointSources = (ws: Workspace, rule: Quadrature) => this.addPointSources(ws, rule, load);
    const rule = this.withTimeRule(quadrature);
    const ranges = [...entriesOf(equation.coefficients?.A ?? []), capacityOf(equation)];
    yield* outer.scopeSteps(function* (ws) {
      // Separating a coefficient drops the check of its range, so the whole coefficient is evaluated once to run that check.
      if (!shared.steady) yield* integralsOf(ws, space, ranges, undefined, { points: 1 });
      load.set(yield* vectorOf(ws, space, form, rule));
      yield* addPointSources(ws, rule);
      if (isFirst && !isZero(start)) axpy(ws, 1, yield* vectorOf(ws, slab.space, initial, quadrature), load);
      if (essential.every(({ values }) => isZero(values[0] as Expr))) return;
      const { dofs, values } = yield* constraintsOf(ws, space, essential, quadrature);
      for (const [k, dof] of dofs.entries()) u[dof] = values[k];
    });
  }

  /** Adds what the end of the slab before brings to the load. */
  addInflow(outer: Workspace, system: SlabSystem, before: Field, load: Float64Array): Steps<void> {
    const { space } = this.slab;
    const tested = (u: Expr) => [{ integrand: mul(mul(this.jumpWeight(), u), leaf(TEST)) }];
    return outer.scopeSteps(function* (ws) {
      // On other cells, the field before is evaluated at the points of a finer rule.
      if (!sharesBlocks(space, before.space))
        return axpy(ws, 1, yield* vectorOf(ws, space, tested(leaf(before)), accurate({}, space, 3)), load);
      const mass = before.space === space ? system.mass : yield* matrixOf(ws, space, before.space, tested(leaf(TRIAL)));
      const inflow = ws.rawDoubles(space.size);
      multiply(ws, mass, ws.inside(before.coefficients), inflow);
      axpy(ws, 1, inflow, load);
    });
  }

  /** Half the squared jumps of the error at the start of the slab, and at the very end, times the capacity. */
  private *jumps(ws: Workspace, exact: Expr, u: Float64Array, before: Field | undefined): Steps<number> {
    const { space, basis } = this.slab;
    const [first, last] = [u.subarray(0, space.size), u.subarray(-space.size)].map((layer) =>
      leaf(new Field(space, layer)),
    );
    const { end } = this.geometry;
    const weighted = (capacity: Expr, gap: Expr) => mul(capacity, mul(gap, gap));
    const squares = [weighted(this.jumpWeight(), sub(first, before ? leaf(before) : this.inSpace(exact, 0)))];
    if (basisRange(basis)[1] === end)
      squares.push(weighted(this.inSpace(capacityOf(this.setup.equation), end), sub(last, this.inSpace(exact, end))));
    const degree = largest([space, before?.space ?? space].flatMap(({ blocks }) => blocks.flatMap(degreesOf)));
    return sumOf(yield* integralsOf(ws, space, squares, undefined, { points: degree + 3 })) / 2;
  }

  /**
   * The part of a question that is about this slab. The solution jumps at t = 0 as between slabs, and on "initial" it is
   * taken from before the jump, where it is the given initial value. Its rate is that of the slab.
   */
  private partsOf(question: Question, field: Field): Question[] {
    if (!question.facets) return [question];
    const isLast = basisRange(this.slab.basis)[1] === this.geometry.end;
    const facets = question.facets.filter((facet) => facet !== START && (facet !== END || isLast));
    const parts = facets.length > 0 || question.facets.length === 0 ? [{ ...question, facets }] : [];
    if (!this.isFirst || !question.facets.includes(START)) return parts;
    const frame = frameOf(this.geometry);
    const start = this.setup.equation.start as Expr;
    const initial = (node: Leaf) =>
      node.source === field && !node.derivative.includes(frame.dimension - 1)
        ? node.derivative.reduce((expr, k) => partial(expr, k, frame), start)
        : node;
    const value = mapValue(question.value, (entry) => substitute([entry], initial)[0]);
    return [{ ...question, value, facets: [START] }, ...parts];
  }

  /**
   * Measures the solution on this slab. `product` is the matrix times u, including the coupling to the slab before. It is
   * overwritten with the residual. `earlier` has the figures of slabs before, whose extrema spare some of the search.
   */
  *measure(
    ws: Workspace,
    u: Float64Array,
    product: Float64Array,
    load: Float64Array,
    freeDofs: number,
    before: Field | undefined,
    earlier: Sums | undefined,
  ): Steps<Sums> {
    const { setup, space, slab } = this;
    const { problem, data, equation } = setup;
    const energy = dot(ws, u, product);
    const exact = exactOf(data, 1) as Expr | undefined;
    axpy(ws, -1, load, product);
    const plainForm = (e: Value) =>
      data.scope.builtIn("dot(A * grad(e), grad(e)) / 2 + delta * C * dt(e)^2", {
        e,
        C: capacityOf(equation),
        A: equation.coefficients?.A as Value,
        delta: constant(upwindWeight(slab)),
      }) as Expr;
    const rule =
      problem.time?.quadrature === undefined
        ? setup.quadrature
        : this.withTimeRule(accurate(setup.quadrature, space, 2));
    const own = {
      ...setup,
      problem: { ...problem, probes: undefined, integrals: undefined, means: undefined, extrema: undefined },
      equation: { ...equation, plainForm, start: undefined },
      quadrature: rule,
    };
    const field = this.fieldOf(u);
    const solver = { type: "direct", iterations: 0, residual: 0 } as const;
    const solution = {
      field,
      freeDofs,
      energy,
      reactions: (yield* reactionsOf(ws, own, field, { residual: product })).reactions,
      solver,
      seconds: { assemble: 0, solve: 0 },
      warnings: [],
    };
    const { elements, dofs, norms, errors, reactions } = yield* report(ws, own, solution, 0);
    const squares = errors && mapNumbers(errors, (error) => error ** 2);
    const totals = {
      elements,
      dofs,
      freeDofs,
      energy,
      norms: { l2: norms.l2 ** 2 },
      ...(squares &&
        exact && { errors: { ...squares, energy: (squares.energy ?? 0) + (yield* this.jumps(ws, exact, u, before)) } }),
      ...(reactions && { reactions }),
    };
    const findings: Finding[] = [];
    const asked = { ...own, equation: this.isFirst ? equation : own.equation };
    for (const question of questionsOf(setup, field).flatMap((whole) => this.partsOf(whole, field))) {
      const known = earlier?.findings.find(({ place }) => place === question.place);
      findings.push(yield* findingOn(ws, asked, field, question, known?.ranges));
    }
    return { totals, findings: merged(findings) };
  }
}
