// The system of one slab: K_t (x) M + the sum of M_t (x) K over the products that the coefficients separate into.
import { randomNumbers, remembered } from "../../../base/arrays.js";
import { KnotspanError, refuse } from "../../../base/errors.js";
import { finish, type Steps } from "../../../base/steps.js";
import { short } from "../../../base/wording.js";
import { matrixOf } from "../../../forms/assemble.js";
import type { Integral } from "../../../forms/job.js";
import type { Quadrature } from "../../../forms/quadrature.js";
import { bilinearTerms } from "../../../forms/terms.js";
import {
  add,
  constant,
  evaluate,
  type Expr,
  isZero,
  leaf,
  mul,
  ONE,
  substitute,
  ZERO,
} from "../../../formula/expression.js";
import { partial, TEST, TRIAL } from "../../../formula/frame.js";
import { basisRange, basisSize } from "../../../geometry/basis.js";
import { frameOf } from "../../../geometry/boundary.js";
import { type SpaceTimeGeometry, START } from "../../../geometry/cylinder.js";
import { memoryLimit, type Workspace } from "../../../kernels/workspace.js";
import { DenseAlgebra } from "../../../linalg/dense.js";
import { controlledKrylov } from "../../../linalg/krylov/errorControl.js";
import { gmres } from "../../../linalg/krylov/gmres.js";
import { type LinearOperator, residualOf, withoutRows } from "../../../linalg/operator.js";
import type { SparseMatrix } from "../../../linalg/sparse.js";
import { norm } from "../../../linalg/vector.js";
import { directSolver, expectedDirectBytes } from "../../../solvers/direct.js";
import { expectedFactor, plainTensorBlocks } from "../../../solvers/ordering.js";
import { limitsOf, type PreconditionerType, type Solver, type SolverOptions } from "../../../solvers/solver.js";
import { LinearSystem } from "../../../solvers/system.js";
import { slabSpace } from "../../../spaces/slab/space.js";
import type { Space } from "../../../spaces/space.js";
import { atTime, separated } from "../separation.js";
import { layeredOperator, type Small } from "./layered.js";
import { cycledSlabs, diagonalisedSlabs, type SlabPreconditioner } from "./preconditioners.js";
import { shiftedSlabs } from "./shifted.js";
import { type TimeAxis, timeMatrix, upwindWeight } from "./timeMatrices.js";

/** C u_t + an operator in space. Each part is an integrand in u and v, over the domain or some facets. */
export interface Evolution {
  readonly geometry: SpaceTimeGeometry;
  readonly capacity: Expr;
  readonly parts: readonly { readonly integrand: Expr; readonly facets?: readonly number[] }[];
  readonly quadrature: Quadrature;
}

export interface Slab extends TimeAxis {
  /** Whether its first layer is given. */
  readonly strong?: boolean;
}

export interface SlabSystem {
  readonly size: number;
  readonly fixed: Int32Array;
  /** On all unknowns. */
  readonly operator: LinearOperator;
  /** The mass matrix in space, with the capacity at the start of the slab. It weighs the jump there. */
  readonly mass: SparseMatrix;
  solver(options: SolverOptions): Steps<Solver>;
  /** An inverse that is good enough to smooth with. */
  roughInverse(options: SolverOptions): Steps<LinearOperator>;
}

/** With several patches, GMRES needs many steps. The slab is then factorised if that takes fewer operations per unknown than this. */
const DIRECT_OPERATIONS = 3e5;

/** Solids with more functions than this have too large a factor in space. */
const FACTORISED_SOLID = 100_000;

function defaultPreconditioner(space: Space): PreconditionerType {
  if (plainTensorBlocks(space)) return "fast-diagonalisation";
  return space.geometry.parametricDimension < 3 || space.size <= FACTORISED_SOLID ? "factorisation" : "amg";
}

const MASS = mul(leaf(TRIAL), leaf(TEST));

/** An integrand with v + delta v_t in place of v. */
export function upwinded(geometry: SpaceTimeGeometry, axis: TimeAxis, integrand: Expr): Expr {
  const frame = frameOf(geometry);
  const delta = constant(upwindWeight(axis));
  return substitute([integrand], (node) =>
    node.source === TEST ? add(node, mul(delta, partial(node, frame.dimension - 1, frame))) : node,
  )[0];
}

/** The capacity just after the start of a slab, since it may jump there. */
export function capacityAtStart(
  { geometry, capacity }: Pick<Evolution, "geometry" | "capacity">,
  { basis }: TimeAxis,
): Expr {
  const [from, to] = basisRange(basis);
  const value = atTime(capacity, geometry.base.physicalDimension, from + 1e-9 * (to - from));
  if (value.op === "const" && !Number.isFinite(value.value))
    refuse("equation.capacity", `the capacity must be positive, which does not hold at t = ${short(from)}.`);
  return value;
}

function hasSteadyCapacity({ geometry, capacity }: Evolution): boolean {
  return separated(capacity, geometry.base.physicalDimension)?.every(([, ofTime]) => ofTime === ONE) ?? false;
}

/** The forms in space by their factors in time, if the coefficients separate and the capacity is steady. */
function productsOf(evolution: Evolution, space: Space) {
  const { geometry, parts } = evolution;
  if (!hasSteadyCapacity(evolution)) return undefined;
  const groups = new Map<number, { ofTime: Expr; form: Integral[] }>();
  for (const { integrand, facets } of parts) {
    const sums = new Map<number, Expr>();
    for (const { coefficient, test, trial = test } of bilinearTerms(integrand)) {
      const products = separated(coefficient, geometry.base.physicalDimension);
      if (!products || [test, trial].some(({ derivative }) => derivative.includes(geometry.base.physicalDimension)))
        return undefined;
      for (const [ofSpace, ofTime] of products) {
        remembered(groups, ofTime.hash, () => ({ ofTime, form: [] }));
        sums.set(ofTime.hash, add(sums.get(ofTime.hash) ?? ZERO, mul(ofSpace, mul(trial, test))));
      }
    }
    for (const [hash, sum] of sums)
      groups.get(hash)?.form.push({ integrand: sum, regions: facets && space.boundary(facets) });
  }
  return [...groups.values()];
}

/** What the slabs on one space share. It lives as long as the workspace. */
export class SlabSystems {
  readonly dense: DenseAlgebra;
  /** Whether the operator is the same at all times. */
  readonly steady: boolean;

  private readonly products: ReturnType<typeof productsOf>;
  private readonly matrices = new Map<unknown, SparseMatrix>();
  private readonly preconditioners = new Map<string, SlabPreconditioner>();

  /** `free` has a 1 for each function in space that no Dirichlet condition fixes. */
  constructor(
    private readonly ws: Workspace,
    private readonly evolution: Evolution,
    readonly space: Space,
    private readonly free: Uint8Array,
  ) {
    this.dense = DenseAlgebra.create(ws);
    this.products = productsOf(evolution, space);
    this.steady = this.products?.every(({ ofTime }) => ofTime === ONE) ?? false;
  }

  private *matrix(key: unknown, form: readonly Integral[]): Steps<SparseMatrix> {
    if (!this.matrices.has(key))
      this.matrices.set(key, yield* matrixOf(this.ws, this.space, this.space, form, this.evolution.quadrature));

    return this.matrices.get(key) as SparseMatrix;
  }

  /** The mass matrix at the start of a slab. If the capacity changes, it lives in the given workspace. */
  private mass(ws: Workspace, slab: Slab): Steps<SparseMatrix> {
    const { evolution, space } = this;
    const form = [{ integrand: mul(capacityAtStart(evolution, slab), MASS) }];
    return hasSteadyCapacity(evolution)
      ? this.matrix(MASS, form)
      : matrixOf(ws, space, space, form, evolution.quadrature);
  }

  /** Slabs with the same key have the same system. */
  keyOf({ basis, theta, strong }: Slab): string {
    const knots = basis.knots.map((knot) => Math.fround(knot - (this.steady ? basis.knots[0] : 0)));
    const length = basisRange(basis)[1] - basisRange(basis)[0];
    return `${strong} ${theta} ${length.toPrecision(12)} ${knots}`;
  }

  /** The whole form on the slab, with the jump at its start. */
  assembled(ws: Workspace, slab: Slab, fixed: Int32Array): LinearSystem {
    const { geometry, capacity, parts, quadrature } = this.evolution;
    const space = slabSpace(geometry, this.space, slab.basis);
    const frame = frameOf(geometry);
    const change = mul(capacity, partial(leaf(TRIAL), frame.dimension - 1, frame));
    const rate = { integrand: mul(change, leaf(TEST)), facets: undefined };
    const form = [rate, ...parts].map(({ integrand, facets }) => ({
      integrand: upwinded(geometry, slab, integrand),
      regions: facets && space.boundary(facets),
    }));
    const jump = { integrand: mul(capacityAtStart(this.evolution, slab), MASS), regions: space.boundary([START]) };
    return LinearSystem.of(
      ws,
      { space, form: [...form.filter(({ integrand }) => !isZero(integrand)), jump], quadrature },
      fixed,
    );
  }

  /** A preconditioner for a slab, with the coefficients frozen at its middle. */
  private *preconditioner(ws: Workspace, slab: Slab, name: string): Steps<LinearOperator> {
    const { space, free, evolution } = this;
    const middle = (basisRange(slab.basis)[0] + basisRange(slab.basis)[1]) / 2;
    const stiffness = evolution.parts.map(({ integrand, facets }) => ({
      integrand: atTime(integrand, space.geometry.physicalDimension, middle),
      regions: facets && space.boundary(facets),
    }));
    const mass = [{ integrand: mul(atTime(evolution.capacity, space.geometry.physicalDimension, middle), MASS) }];
    const exactInverse = name === "factorisation" ? shiftedSlabs : diagonalisedSlabs;
    const make = name === "amg" ? cycledSlabs : exactInverse;
    const inSpace =
      this.preconditioners.get(name) ??
      (yield* make(this.steady ? this.ws : ws, this.dense, { space, free, forms: [mass, stiffness] }));
    if (this.steady) this.preconditioners.set(name, inSpace);
    const inTime = (order: number): Small =>
      timeMatrix(slab, order).map((row, i) =>
        row.map((entry, j) => (slab.strong && i * j === 0 && i !== j ? 0 : entry)),
      );
    return yield* inSpace(ws, [inTime(1), inTime(0)]);
  }

  /** The system of a slab, in the given workspace. */
  *of(ws: Workspace, slab: Slab): Steps<SlabSystem> {
    const { space, free, products } = this;
    const size = basisSize(slab.basis) * space.size;
    const list: number[] = [];
    for (let i = 0; i < size; i++) if (!free[i % space.size] || (slab.strong && i < space.size)) list.push(i);
    const fixed = Int32Array.from(list);
    const whole = () => this.assembled(ws, slab, fixed);
    const mass = yield* this.mass(ws, slab);
    const terms = [{ within: mass, across: timeMatrix(slab, 1) }];
    for (const { ofTime, form } of products ?? []) {
      const weight = (t: number) => {
        const [value] = evaluate([ofTime], () => t);
        if (Number.isFinite(value)) return value;
        throw new KnotspanError(
          "not-finite",
          `equation: a coefficient is not finite or out of its range at t = ${short(t)}.`,
        );
      };
      terms.push({
        within: yield* this.matrix(ofTime.hash, form),
        across: timeMatrix(slab, 0, ofTime === ONE ? undefined : weight),
      });
    }
    const operator = products ? layeredOperator(ws, this.dense, terms) : yield* whole().operator(30);
    const onFree = withoutRows(operator, fixed);
    const isDirect = ({ type, preconditioner }: SolverOptions) => {
      if (
        type === "direct" ||
        type === "gmres" ||
        preconditioner ||
        space.blocks.length === 1 ||
        !plainTensorBlocks(space)
      )
        return type === "direct";
      const system = whole();
      const cost = expectedFactor(system.discretisation?.space as Space)?.operations ?? Infinity;
      return cost < DIRECT_OPERATIONS * system.size && expectedDirectBytes(system) < 0.1 * memoryLimit();
    };
    const nameFor = (options: SolverOptions) => options.preconditioner ?? defaultPreconditioner(space);
    const preconditionerFor = (options: SolverOptions) => this.preconditioner(ws, slab, nameFor(options));
    return {
      size,
      fixed,
      operator,
      mass,
      *solver(options) {
        if (isDirect(options)) return yield* directSolver(ws, whole(), options);
        const limits = { ...limitsOf(options), restart: options.restart };
        const preconditioner = withoutRows(yield* preconditionerFor(options), fixed);
        const solve = controlledKrylov(ws, gmres, { operator: onFree, fixed }, { ...limits, preconditioner });
        return function* (b, x) {
          const report = yield* solve(b, x);
          return { type: "gmres", preconditioner: nameFor(options), ...report };
        };
      },
      *roughInverse(options) {
        if (isDirect(options)) {
          const solver = yield* directSolver(ws, whole(), options);
          return (b, x) => void finish(solver(b, x));
        }
        const preconditioner = withoutRows(yield* preconditionerFor(options), fixed);
        const isClose = (scratch: Workspace) => {
          const b = scratch.doubles(size);
          const x = scratch.doubles(size);
          const rest = scratch.doubles(size);
          b.set(b.map(randomNumbers(1)));
          for (const dof of fixed) b[dof] = 0;
          preconditioner(b, x);
          residualOf(ws, onFree, b, x, rest);
          return norm(ws, rest) <= 1e-3 * norm(ws, b);
        };
        if (nameFor(options) === "amg" || ws.scope(isClose)) return preconditioner;
        return (b, x) =>
          void finish(gmres(ws, onFree, b, x.fill(0), { tolerance: 0.02, maxIterations: 10_000, preconditioner }));
      },
    };
  }
}
