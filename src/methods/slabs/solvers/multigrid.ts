// GMRES on all slabs at once, with the space-time multigrid of Gander and Neumüller, "Analysis of a new space-time parallel
// multigrid algorithm for parabolic problems" (2016). Each process holds a run of slabs.
import { sequence, sumOf, tabulate } from "../../../base/arrays.js";
import type { Steps } from "../../../base/steps.js";
import { basisSize, breaksOf, openBasis, twoScale } from "../../../geometry/basis.js";
import { type Communicator, type Message, total } from "../../../kernels/communicator.js";
import type { Workspace } from "../../../kernels/workspace.js";
import { controlledKrylov } from "../../../linalg/krylov/errorControl.js";
import { gmres } from "../../../linalg/krylov/gmres.js";
import { cycleOver, type Grid, richardson } from "../../../linalg/multigrid/cycle.js";
import { type LinearOperator, residualOf } from "../../../linalg/operator.js";
import { multiply } from "../../../linalg/sparse.js";
import { axpy, dot, scale } from "../../../linalg/vector.js";
import { DEFAULT_TOLERANCE, type SolverOptions, type SolverReport } from "../../../solvers/solver.js";
import { acrossLayers } from "./layered.js";
import type { Slab, SlabSystem, SlabSystems } from "./system.js";

/** A slab, and the process that holds it. */
export type HeldSlab = Slab & { readonly owner: number };

/** The slabs of this process on one level. A vector holds theirs one after the other. */
export interface Level {
  readonly size: number;
  readonly systems: readonly SlabSystem[];
  parts(vector: Float64Array): Float64Array[];
  /** For each slab, the last layer in time of the slab before it, if any. All processes must call it together. */
  previous(x: Float64Array): (Float64Array | undefined)[];
  /** The block bidiagonal matrix, on all unknowns. */
  readonly operator: LinearOperator;
  clearFixed(vector: Float64Array): void;
}

function* levelOf(
  ws: Workspace,
  shared: SlabSystems,
  slabs: readonly HeldSlab[],
  communicator: Communicator,
): Steps<Level> {
  const { rank } = communicator;
  const first = slabs.findIndex(({ owner }) => owner === rank);
  const last = slabs.findLastIndex(({ owner }) => owner === rank);
  const known = new Map<string, SlabSystem>();
  const systems: SlabSystem[] = [];
  for (const slab of slabs.filter(({ owner }) => owner === rank)) {
    const key = shared.keyOf(slab);
    if (!known.has(key)) known.set(key, yield* shared.of(ws, slab));
    systems.push(known.get(key) as SlabSystem);
  }
  const n = shared.space.size;
  const incoming = ws.rawDoubles(n);
  const load = ws.rawDoubles(n);
  const parts = (vector: Float64Array) => {
    let end = 0;
    return systems.map(({ size }) => vector.subarray(end, (end += size)));
  };
  const previous = (x: Float64Array) => {
    if (first < 0) return [];
    const lasts = parts(x).map((own) => own.subarray(-n));
    const before = slabs[first - 1];
    const after = slabs[last + 1];
    communicator.exchange(
      after ? [{ rank: after.owner, values: x.subarray(-n) }] : [],
      before ? [{ rank: before.owner, values: incoming }] : [],
    );
    return [before && incoming, ...lasts.slice(0, -1)];
  };
  return {
    size: sumOf(systems.map(({ size }) => size)),
    systems,
    parts,
    previous,
    operator(x, y) {
      const from = parts(x);
      const to = parts(y);
      for (const [k, layer] of previous(x).entries()) {
        systems[k].operator(from[k], to[k]);
        if (!layer) continue;
        multiply(ws, systems[k].mass, layer, load);
        axpy(ws, -1, load, to[k]);
      }
    },
    clearFixed(vector) {
      for (const [k, own] of parts(vector).entries()) for (const dof of systems[k].fixed) own[dof] = 0;
    },
  };
}

/** Two slabs become one with every second of their breaks. It goes to the process of the first. */
function merged(slabs: readonly HeldSlab[]): HeldSlab[] {
  return tabulate(Math.ceil(slabs.length / 2), (k) => {
    const [first, second] = slabs.slice(2 * k);
    if (!second) return first;
    const breaks = [...breaksOf(first.basis), ...breaksOf(second.basis).slice(1)];
    const kept = breaks.filter((_, i) => i % 2 === 0 || i === breaks.length - 1);
    return {
      ...first,
      basis: openBasis(
        first.basis.degree,
        kept.map((at) => ({ at, multiplicity: 1 })),
      ),
    };
  });
}

/** The embedding of a coarser level, and its transpose. Where a slab's parent is on another process, a message carries it. */
function transfers(
  ws: Workspace,
  shared: SlabSystems,
  communicator: Communicator,
  fine: readonly HeldSlab[],
  coarse: readonly HeldSlab[],
) {
  const { rank } = communicator;
  const [firstFine, firstCoarse] = [fine, coarse].map((slabs) => slabs.findIndex(({ owner }) => owner === rank));
  const links = fine.flatMap((child, k) => {
    const parent = coarse[k >> 1];
    if (child.owner !== rank && parent.owner !== rank) return [];
    const columns = basisSize(parent.basis);
    const rows = twoScale(parent.basis, child.basis).map(({ first, values }) =>
      tabulate(columns, (j) => values[j - first] ?? 0),
    );
    const remote: Message | undefined =
      child.owner === parent.owner
        ? undefined
        : { rank: child.owner + parent.owner - rank, values: ws.rawDoubles(columns * shared.space.size) };
    const embed = child.owner === rank ? acrossLayers(ws, shared.dense, rows) : undefined;
    return [{ child: k - firstFine, parent: (k >> 1) - firstCoarse, remote, embed }];
  });
  const [asChild, asParent] = [true, false].map((own) =>
    links.flatMap(({ remote, embed }) => (remote && Boolean(embed) === own ? [remote] : [])),
  );
  return {
    restrict(from: readonly Float64Array[], to: readonly Float64Array[]) {
      for (const own of [...to, ...asChild.map(({ values }) => values)]) own.fill(0);
      for (const { child, parent, remote, embed } of links) embed?.(from[child], remote?.values ?? to[parent], true);
      communicator.exchange(asChild, asParent);
      for (const { parent, remote, embed } of links) if (remote && !embed) axpy(ws, 1, remote.values, to[parent]);
    },
    addProlonged(from: readonly Float64Array[], to: readonly Float64Array[]) {
      for (const { parent, remote, embed } of links) if (remote && !embed) remote.values.set(from[parent]);
      communicator.exchange(asParent, asChild);
      for (const { child, parent, remote, embed } of links) embed?.(remote?.values ?? from[parent], to[child]);
    },
  };
}

const onFree =
  ({ operator, clearFixed }: Level): LinearOperator =>
  (x, y) => {
    operator(x, y);
    clearFixed(y);
  };

/** A V-cycle that coarsens in time. Its smoother is block Jacobi over the slabs, damped by 1/2, twice before and twice after. */
function* cycleOn(
  ws: Workspace,
  shared: SlabSystems,
  slabs: readonly HeldSlab[],
  level: Level,
  communicator: Communicator,
  options: SolverOptions,
): Steps<LinearOperator> {
  const inverses = new Map<SlabSystem, LinearOperator>();
  for (const system of new Set(level.systems)) inverses.set(system, yield* system.roughInverse(options));
  const jacobi =
    (damping: number): LinearOperator =>
    (b, x) => {
      const to = level.parts(x);
      for (const [k, own] of level.parts(b).entries()) inverses.get(level.systems[k])?.(own, to[k]);
      scale(ws, damping, x);
    };
  if (slabs.length === 1) return jacobi(1);
  const parents = merged(slabs);
  const coarse = yield* levelOf(ws, shared, parents, communicator);
  const next = yield* cycleOn(ws, shared, parents, coarse, communicator, options);
  const { restrict, addProlonged } = transfers(ws, shared, communicator, slabs, parents);
  const grid: Grid = {
    sizes: [level.size, coarse.size],
    operator: onFree(level),
    smoother: richardson(ws, onFree(level), jacobi(0.5), 2),
    restrict(rest, load) {
      restrict(level.parts(rest), coarse.parts(load));
      coarse.clearFixed(load);
    },
    addProlonged: (correction, x) => addProlonged(coarse.parts(correction), level.parts(x)),
  };
  return cycleOver(ws, grid, next);
}

/** The finest level, and a solver for it. `x` holds the given values at the fixed unknowns, and then the solution. */
export function* spaceTimeMultigrid(
  ws: Workspace,
  shared: SlabSystems,
  slabs: readonly HeldSlab[],
  communicator: Communicator,
  options: SolverOptions,
) {
  const { tolerance = DEFAULT_TOLERANCE, maxIterations = 500, restart = 20 } = options;
  const level = yield* levelOf(ws, shared, slabs, communicator);
  const preconditioner = yield* cycleOn(ws, shared, slabs, level, communicator, options);
  const inner = (x: Float64Array, y: Float64Array) => total(communicator, dot(ws, x, y));
  const free = new Float64Array(level.size).fill(1);
  level.clearFixed(free);
  const fixed = sequence(level.size).filter((dof) => !free[dof]);
  const iterate = controlledKrylov(
    ws,
    gmres,
    { operator: onFree(level), fixed, inner },
    { tolerance, maxIterations, restart, preconditioner },
  );
  const solve = (load: Float64Array, x: Float64Array) =>
    ws.scopeSteps(function* (scratch): Steps<SolverReport> {
      const b = scratch.rawDoubles(level.size);
      const change = scratch.doubles(level.size);
      residualOf(ws, level.operator, load, x, b);
      level.clearFixed(b);
      const report = yield* iterate(b, change);
      axpy(ws, 1, change, x);
      return {
        type: "multigrid",
        ...(options.preconditioner && { preconditioner: options.preconditioner }),
        ...report,
      };
    });
  return { level, solve };
}
