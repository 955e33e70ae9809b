// The heat equation with splines in space and time (Langer, Neumüller and Toulopoulos, "Multipatch space-time isogeometric
// analysis of parabolic diffusion problems", 2017): slab by slab, or all slabs at once.
import { largest, sumOf } from "../../base/arrays.js";
import { refuse, unsupported } from "../../base/errors.js";
import { mapProgress, secondsSince, type Steps } from "../../base/steps.js";
import { grouped } from "../../base/wording.js";
import { capacityOf, heat } from "../../equations/heat.js";
import { traceDofs } from "../../forms/dirichlet.js";
import { Field } from "../../forms/field.js";
import { isZero, leaf, substitute, ZERO } from "../../formula/expression.js";
import { TEST, TRIAL } from "../../formula/frame.js";
import { basisRange, basisSize, bernsteinBasis, breakpointsOf, openBasis } from "../../geometry/basis.js";
import { cylinderOver, type SpaceTimeGeometry, withNamedEnds } from "../../geometry/cylinder.js";
import { untrimmed } from "../../geometry/geometry.js";
import { IN_PROCESS } from "../../kernels/communicator.js";
import { requireMemory, type Workspace } from "../../kernels/workspace.js";
import { axpy } from "../../linalg/vector.js";
import type { Method, Run } from "../../problem/method.js";
import { bridgedSpace, gapWarnings, penalised, schemeOf } from "../../problem/penalties.js";
import { checkRequests } from "../../problem/report.js";
import type { Result } from "../../problem/result.js";
import { type Setup, setUp } from "../../problem/setup.js";
import { checkSmoothness } from "../../problem/spaces/smoothness.js";
import { withConstraints } from "../../solvers/linear.js";
import type { SolverReport } from "../../solvers/solver.js";
import { highestDegree } from "../../spaces/functions.js";
import { slabSpace } from "../../spaces/slab/space.js";
import type { Space } from "../../spaces/space.js";
import { fieldAt } from "./fields.js";
import { History } from "./history.js";
import { type PlannedSlab, planSlabs } from "./plan.js";
import { SlabProblem } from "./slabProblem.js";
import { spaceTimeMultigrid } from "./solvers/multigrid.js";
import { SlabSystems } from "./solvers/system.js";
import { added, gatheredData, type Sums } from "./sums.js";

const sizeOf = ({ space, basis }: PlannedSlab) => space.size * basisSize(basis);

function systemsOn(ws: Workspace, { geometry, equation, conditions, quadrature }: Setup, space: Space): SlabSystems {
  const u = leaf(TRIAL);
  const v = leaf(TEST);
  const isRate = (derivative: readonly number[]) => derivative.includes(space.geometry.physicalDimension);
  const [integrand] = substitute([equation.form(u, v)], (node) =>
    node.source === TRIAL && isRate(node.derivative) ? ZERO : node,
  );
  const parts = [{ integrand }, ...conditions.natural.map(({ facets, form }) => ({ integrand: form(u, v), facets }))];
  const free = new Uint8Array(space.size).fill(1);
  for (const condition of conditions.essential) for (const dof of traceDofs(space, condition)) free[dof] = 0;
  const evolution = {
    geometry: geometry as SpaceTimeGeometry,
    capacity: capacityOf(equation),
    parts: parts.filter((part) => !isZero(part.integrand)),
    quadrature,
  };
  return new SlabSystems(ws, evolution, space, free);
}

/** Runs of neighbours that have the same key. */
function runsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const runs: T[][] = [];
  for (const [k, item] of items.entries()) {
    if (k === 0 || keyOf(item) !== keyOf(items[k - 1])) runs.push([]);
    runs[runs.length - 1].push(item);
  }
  return runs;
}

/** Adds the time that some steps take to one of a run's figures. */
function* timed<T>({ seconds }: History, key: keyof History["seconds"], steps: Steps<T>): Steps<T> {
  const start = performance.now();
  const result = yield* steps;
  seconds[key] += secondsSince(start);
  return result;
}

/**
 * Solves one slab after the other, with one in memory at a time. The solver's report has the most iterations and the largest
 * residual of any.
 */
function* slabBySlab(outer: Workspace, setup: Setup, slabs: readonly PlannedSlab[], history: History): Steps<Result> {
  const { end } = setup.geometry as SpaceTimeGeometry;
  let before: Field | undefined;
  let worst: SolverReport | undefined;
  function* march(ws: Workspace, shared: SlabSystems, alike: readonly PlannedSlab[]): Steps<void> {
    const system = yield* timed(history, "assemble", shared.of(ws, alike[0]));
    const { fixed, operator, size } = system;
    const solver = yield* timed(history, "solve", system.solver(setup.problem.solver ?? {}));
    const solveWith = withConstraints(
      ws,
      {
        fixed,
        *operator() {
          return operator;
        },
      },
      solver,
    );
    const u = ws.rawDoubles(size);
    const load = ws.rawDoubles(size);
    const inflow = ws.rawDoubles(shared.space.size);
    const product = ws.rawDoubles(size);
    function* step(slab: PlannedSlab): Steps<void> {
      const problem = new SlabProblem(setup, slab);
      yield* timed(history, "assemble", problem.fill(ws, shared, load, u.fill(0)));
      inflow.fill(0);
      if (before) yield* problem.addInflow(ws, system, before, inflow);
      product.set(load);
      axpy(ws, 1, inflow, product);
      const report = yield* timed(
        history,
        "solve",
        solveWith(
          product,
          Float64Array.from(fixed, (dof) => u[dof]),
          u,
        ),
      );
      operator(u, product);
      axpy(ws, -1, inflow, product);
      const { iterations, residual } = worst ?? report;
      worst = {
        ...report,
        iterations: Math.max(iterations, report.iterations),
        residual: Math.max(residual, report.residual),
      };
      history.probes.record(history.probes.read(ws, slab, problem.fieldOf(u)));
      before = history.add(
        ws,
        slab,
        u,
        yield* problem.measure(ws, u, product, load, size - fixed.length, before, history.sums),
        worst,
      );
    }
    for (const slab of alike)
      yield* mapProgress(step(slab), () => ({ stage: "step", fraction: basisRange(slab.basis)[0] / end }));
  }
  for (const onSpace of runsOf(slabs, ({ space }) => space)) {
    yield* outer.scopeSteps(function* (ws) {
      const shared = systemsOn(ws, setup, onSpace[0].space);
      for (const alike of runsOf(onSpace, (slab) => shared.keyOf(slab)))
        yield* ws.scopeSteps((room) => march(room, shared, alike));
    });
  }
  return { ...history.steps[history.steps.length - 1], steps: history.steps };
}

/**
 * Solves all slabs together, each process holding some consecutive ones. All get the figures of the whole run, and the field at
 * its end.
 */
function* allAtOnce(
  ws: Workspace,
  run: Run,
  setup: Setup,
  slabs: readonly PlannedSlab[],
  history: History,
): Steps<Result> {
  const { communicator = IN_PROCESS } = run.options;
  const { rank, size: ranks } = communicator;
  const { space, basis } = slabs[0];
  const geometry = setup.geometry as SpaceTimeGeometry;
  if (slabs.some((slab) => slab.space !== space || slab.basis.degree !== basis.degree))
    unsupported(
      "solver.type",
      `"multigrid" needs the same mesh in space and the same degrees on all slabs. Leave it out, to solve slab by slab.`,
    );
  if (slabs.length < ranks)
    refuse("time.slabs", `${ranks} processes need at least as many slabs, and there are ${slabs.length}.`);
  const held = slabs.map((slab, k) => ({ ...slab, owner: Math.floor((k * ranks) / slabs.length) }));
  const problems = held.flatMap((slab) => (slab.owner === rank ? [new SlabProblem(setup, slab)] : []));
  const unknowns = sumOf(problems.map(({ slab }) => sizeOf(slab)));
  requireMemory(
    8 * 24 * unknowns,
    `GMRES on ${grouped(unknowns)} unknowns`,
    "Solve slab by slab, or on more processes with --mpi.",
  );
  const shared = systemsOn(ws, setup, space);
  const { level, solve } = yield* timed(
    history,
    "solve",
    spaceTimeMultigrid(ws, shared, held, communicator, setup.problem.solver ?? {}),
  );
  const u = ws.doubles(level.size);
  const load = ws.rawDoubles(level.size);
  const solutions = level.parts(u);
  const loads = level.parts(load);
  for (const [k, problem] of problems.entries())
    yield* timed(history, "assemble", problem.fill(ws, shared, loads[k], solutions[k]));
  const solver = yield* timed(history, "solve", solve(load, u));
  const product = ws.rawDoubles(level.size);
  level.operator(u, product);
  const figures: Sums[] = [];
  let ofProcess: Sums | undefined;
  for (const [k, layer] of level.previous(u).entries()) {
    const { size, fixed } = level.systems[k];
    figures.push(
      yield* problems[k].measure(
        ws,
        solutions[k],
        level.parts(product)[k],
        loads[k],
        size - fixed.length,
        layer && new Field(space, layer),
        ofProcess,
      ),
    );
    ofProcess = added(ofProcess, figures[k]);
  }
  const readings = problems.flatMap((own, k) => history.probes.read(ws, own.slab, own.fieldOf(solutions[k])));
  history.probes.record(gatheredData(communicator, readings).flat());
  const byRank = gatheredData(communicator, ofProcess as Sums);
  const whole = byRank.reduce(added);
  history.sums = byRank.slice(0, rank).reduce<Sums | undefined>(added, undefined);
  const [last] = problems.map(({ slab }, k) => history.add(ws, slab, solutions[k], figures[k], solver)).slice(-1);
  if (ranks === 1)
    return { ...history.steps[history.steps.length - 1], steps: history.steps, ...pieceOf(setup, problems, u, run) };
  const final = rank === ranks - 1 ? last.coefficients.slice() : new Float64Array(space.size);
  communicator.sum(final);
  return {
    ...history.resultAt(geometry.end, fieldAt(history.names, space, final, geometry.end), solver, whole),
    ...pieceOf(setup, problems, u, run),
  };
}

/** With a communicator: the slabs of this process as one field in space and time. */
function pieceOf(
  { geometry, data, equation }: Setup,
  problems: readonly SlabProblem[],
  u: Float64Array,
  { options }: Run,
): Pick<Result, "piece"> {
  if (!options.communicator) return {};
  const { space, basis } = problems[0].slab;
  const time = openBasis(
    basis.degree,
    problems.flatMap(({ slab }, k) => breakpointsOf(slab.basis).slice(Number(k > 0))),
  );
  return {
    piece: new Field(slabSpace(geometry as SpaceTimeGeometry, space, time), u.slice(), data, equation.quantities),
  };
}

export const slabs: Method = function* (ws, run) {
  const { problem, geometry } = run;
  const { equation, time } = problem;
  if (equation.type !== "heat" || !time)
    return refuse("time", `the equation "heat" needs this key, such as { "end": 1, "steps": 16 }.`);

  const broken = problem.space?.type === "dg" ? bridgedSpace(geometry, problem.space) : undefined;
  const cylinder = withNamedEnds(cylinderOver(broken?.geometry ?? untrimmed(geometry), time.end));
  const given = setUp(problem, cylinder, (data) => heat(equation, data));
  if (given.nonlinear) unsupported("boundary", `"heat" on splines is linear, and takes no "residual".`);
  let setup: Setup = {
    ...given,
    conditions: { ...given.conditions, essential: given.conditions.essential.slice(0, -1) },
  };
  const { slabs: planned, warnings } = planSlabs(setup, geometry, time, broken);
  if (broken) {
    const degree = largest(planned.map(({ space }) => highestDegree(space)));
    setup = penalised(setup, broken, schemeOf(setup, broken, degree));
    warnings.push(...(yield* gapWarnings(ws, broken)));
  }
  for (const { space } of planned) checkSmoothness(space, 1);
  const biggest = planned.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));
  requireMemory(
    8 * 20 * sizeOf(biggest) + 8 * 8 * basisSize(biggest.basis) ** 2,
    `a slab of ${grouped(sizeOf(biggest))} unknowns`,
    "Use more slabs, or fewer elements.",
  );
  checkRequests(setup, slabSpace(setup.geometry as SpaceTimeGeometry, biggest.space, bernsteinBasis(0, 0, time.end)));
  run.onSpace(biggest.space, sizeOf(biggest) > 2e4);
  const history = new History(run, setup, planned, [...setup.warnings, ...warnings]);
  const together = problem.solver?.type === "multigrid" || run.options.communicator !== undefined;
  const result = yield* together
    ? allAtOnce(ws, run, setup, planned, history)
    : slabBySlab(ws, setup, planned, history);
  result.field.past = history.past();
  return broken ? { ...result, gap: broken.gap } : result;
};
