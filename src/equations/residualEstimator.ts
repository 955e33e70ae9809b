// The residual estimator of a second-order equation P u = f, with h = |Q|^(1/d):
//   eta(Q)^2 = h^2 |f - P U|^2 on Q + h |jump of the flux|^2 on its inner faces + h |g - flux|^2 on its natural boundary.
import { factorial, remembered, sumOf } from "../base/arrays.js";
import type { Steps } from "../base/steps.js";
import { cellSizeField, elementIntegrals, samplesOf, vectorOf } from "../forms/assemble.js";
import type { Essential } from "../forms/dirichlet.js";
import type { FieldSource } from "../forms/fieldSource.js";
import { nudgedRules } from "../forms/nudge.js";
import { JACOBIAN } from "../forms/pullback.js";
import type { Quadrature } from "../forms/quadrature.js";
import { add, type Expr, isGuard, leaf, mul, nodesOf, sub, sum, unary } from "../formula/expression.js";
import { across, TEST } from "../formula/frame.js";
import type { Workspace } from "../kernels/workspace.js";
import { type CellBlock, degreesOf, isSimplices, type Region } from "../spaces/blocks.js";
import type { FaceSide } from "../spaces/capabilities.js";
import { cellwiseSpace } from "../spaces/cellwise.js";
import { localSize } from "../spaces/functions.js";
import { legendre, projectionMatrix } from "../spaces/legendre.js";
import type { Refinable, Space } from "../spaces/space.js";
import { tensorProduct, transformBoxes } from "../spaces/tree/boxes.js";

/** For each element: its squared indicator, and the oscillation, which is the part that polynomials of the space's degree miss. */
export interface Indicators {
  readonly squares: Float64Array;
  readonly oscillations?: Float64Array;
}

/** An equation in strong form at a discrete solution, with one expression for each component. */
export interface Residuals {
  /** The highest derivative in the weak form: 0 or 1. */
  readonly order: number;
  readonly residual: readonly Expr[];
  readonly flux: readonly Expr[];
  readonly essential: readonly Essential[];
  /** What the flux should be on some facets. Conditions on the same facet add up. */
  readonly natural: readonly { readonly facets: readonly number[]; readonly flux: readonly Expr[] }[];
}

interface Sums extends Required<Indicators> {
  /** The size h of each element. */
  readonly sizes: Float64Array;
  /** What the terms of each element are divided by. A face takes the larger of its two. */
  readonly stiffness: Float64Array;
}

/** Gauss points beyond those of assembly. Without one more, a polynomial would fit any residual, and the oscillation would vanish. */
const EXTRA = 1;

/** Orthonormal polynomials on each box, and on other cells the constant alone. */
function momentSpace(space: Space, components: number): Space {
  return cellwiseSpace(space, components, ({ degree, dimension }) =>
    dimension === 1
      ? legendre(degree)
      : { dimension, degree: 0, size: 1, values: (points) => new Float64Array(points.length / dimension).fill(1) },
  );
}

/** Adds h^power times the squared norm of some expressions on each element, or on its part in the regions. */
function* addSquares(
  ws: Workspace,
  space: Space,
  exprs: readonly Expr[],
  regions: readonly Region[] | undefined,
  power: number,
  quadrature: Quadrature,
  sums: Sums,
): Steps<void> {
  const square = sum(exprs.map((entry) => mul(entry, entry)));
  const [integrals] = yield* elementIntegrals(ws, space, [square], regions, { ...quadrature, extra: EXTRA });
  for (const [element, integral] of integrals.entries())
    sums.squares[element] += (sums.sizes[element] ** power * integral) / sums.stiffness[element];
}

/** One pass gives the norm of the residual r, and the moments of r sqrt(J), whose squares add up to the norm of its projection. */
function addResiduals(
  outer: Workspace,
  space: Space,
  residual: readonly Expr[],
  power: number,
  quadrature: Quadrature,
  sums: Sums,
): Steps<void> {
  return outer.scopeSteps(function* (ws) {
    if (space.blocks[0].kind === "tensor")
      return yield* addSquares(ws, space, residual, undefined, power, quadrature, sums);
    const scaled = residual.map((entry) => mul(entry, unary("sqrt", leaf(JACOBIAN))));
    const tested = [sum(scaled.map((entry) => mul(entry, entry))), ...scaled];
    const test = momentSpace(space, tested.length);
    const integrand = sum(tested.map((entry, c) => mul(entry, leaf(TEST, c))));
    // On a simplex the moments have degree 0, but the rule must suit the degree of the solution.
    const extra =
      EXTRA + (isSimplices(space.blocks[0]) ? degreesOf(space.blocks[0])[0] - degreesOf(test.blocks[0])[0] : 0);
    const moments = yield* vectorOf(ws, test, [{ integrand, unweighted: true }], { ...quadrature, extra });
    for (const { elements, functions } of test.blocks as readonly CellBlock[]) {
      const locals = localSize(functions);
      const inverseMeasure = factorial(functions.factors[0].dimension);
      for (let cell = 0; cell < elements.length; cell++) {
        const first = functions.dofs[cell * locals];
        let rest = moments[first];
        for (let c = 1; c < tested.length; c++)
          for (let a = 0; a < locals; a++) rest -= inverseMeasure * moments[c * test.size + first + a] ** 2;
        const weight = sums.sizes[elements[cell]] ** power / sums.stiffness[elements[cell]];
        sums.squares[elements[cell]] += weight * moments[first];
        sums.oscillations[elements[cell]] += weight * Math.max(0, rest);
      }
    }
  });
}

/** Whether a flux has a coefficient that may jump inside a patch, so that any face may carry a jump. */
function mayJump(flux: readonly Expr[], u: FieldSource): boolean {
  const isComparison = ({ op }: Expr) => /^(less|equal|notEqual)/.test(op);
  return nodesOf(flux).some((node) => {
    if (node.op === "leaf") return node.source !== u && ["callback", "field", "cellSize"].includes(node.source.kind);
    if (node.op === "select") return !isGuard(node);
    return ["floor", "sign", "atan2"].includes(node.op) || node.args.some(isComparison);
  });
}

function* addJumps(ws: Workspace, u: FieldSource, flux: readonly Expr[], sums: Sums): Steps<void> {
  const space = u.space as Refinable;
  const rough = mayJump(flux, u);
  const simplices = isSimplices(space.blocks[0]);
  const faces = space.refinement.sharedFaces(1 + EXTRA, rough);
  if (faces.length === 0) return;
  // A coefficient that jumps on a face is taken just inside the cell.
  const inside = (side: FaceSide) => {
    const nudged = nudgedRules(space.blocks[side.block], side.rules, rough ? 1e-7 : 0);
    return { ...side, rules: side.rules.map((rule, k) => (rule.weights.length === 1 || simplices ? nudged[k] : rule)) };
  };
  const samples = yield* samplesOf(
    ws,
    space,
    [leaf(JACOBIAN), ...flux],
    faces.flatMap(({ sides }) => sides.map(inside)),
  );
  for (const [index, { sides, facing }] of faces.entries()) {
    const [measure, ...here] = samples[2 * index];
    const [, ...there] = samples[2 * index + 1];
    const { rules, block } = sides[0];
    const points = facing.length;
    const weights = new Float64Array(points);
    const jump = new Float64Array(points);
    const smooth = new Float64Array(points);
    tensorProduct(
      rules.map((rule) => rule.weights),
      weights,
      0,
    );
    const counts = rules.map((rule) => rule.weights.length);
    const degrees = degreesOf(space.blocks[block]);
    const projections = rules.map((rule, k) =>
      simplices
        ? new Float64Array(points ** 2).map((_, i) => weights[i % points] / sumOf(weights))
        : projectionMatrix(counts[k] > 1 ? degrees[k] : 0, rule, rule.points),
    );
    for (let i = 0; i < sides[0].cells.length; i++) {
      let square = 0;
      let rest = 0;
      for (let c = 0; c < here.length; c++) {
        // The two normals point against each other.
        for (let q = 0, at = i * points; q < points; q++)
          jump[q] = (here[c][at + q] + there[c][at + facing[q]]) * Math.sqrt(measure[at + q]);
        smooth.set(jump);
        transformBoxes(smooth, points, counts, projections);
        for (let q = 0; q < points; q++) {
          square += weights[q] * jump[q] ** 2;
          rest += weights[q] * (jump[q] - smooth[q]) ** 2;
        }
      }
      const elements = sides.map((side) => (space.blocks[side.block] as CellBlock).elements[side.cells[i]]);
      const stiffness = Math.max(sums.stiffness[elements[0]], sums.stiffness[elements[1]]);
      for (const element of elements) {
        sums.squares[element] += (sums.sizes[element] * square) / stiffness;
        sums.oscillations[element] += (sums.sizes[element] * rest) / stiffness;
      }
    }
  }
}

/** The misfit of the flux in each component that no Dirichlet condition fixes. Where nothing is given, it should be zero. */
function* addBoundary(
  ws: Workspace,
  space: Refinable,
  { flux, essential, natural }: Residuals,
  quadrature: Quadrature,
  sums: Sums,
): Steps<void> {
  const { outerFacets, collapsedFacets } = space.geometry;
  const fixedOn = new Map<number, Essential[]>();
  const givenOn = new Map<number, (readonly Expr[])[]>();
  for (const condition of essential)
    for (const facet of condition.facets) remembered(fixedOn, facet, () => []).push(condition);
  for (const condition of natural)
    for (const facet of condition.facets) remembered(givenOn, facet, () => []).push(condition.flux);
  const alike = new Map<number, { misfits: Expr[]; facets: number[] }>();
  for (const facet of outerFacets) {
    if (collapsedFacets.has(facet) || space.refinement.joinedFacets.has(facet)) continue;
    const misfits = flux.flatMap((entry, c) =>
      fixedOn.get(facet)?.some(({ values }) => values[c])
        ? []
        : [sub(entry, sum((givenOn.get(facet) ?? []).map((given) => given[c])))],
    );
    const square = sum(misfits.map((entry) => mul(entry, entry)));
    if (misfits.length > 0) remembered(alike, square.hash, () => ({ misfits, facets: [] })).facets.push(facet);
  }
  for (const { misfits, facets } of alike.values())
    yield* addSquares(ws, space, misfits, space.boundary(facets), 1, quadrature, sums);
}

/** Adds the indicators of a solution on a refinable space to `indicators`. With the `stiffness` of each element, they are energies. */
export function* addResidualIndicators(
  ws: Workspace,
  u: FieldSource,
  residuals: Residuals,
  quadrature: Quadrature,
  indicators: Required<Indicators>,
  stiffness: Float64Array = new Float64Array(u.space.elements).fill(1),
): Steps<void> {
  const sums = { ...indicators, stiffness, sizes: cellSizeField(ws, u.space).coefficients };
  yield* addResiduals(ws, u.space, residuals.residual, 2 * residuals.order, quadrature, sums);
  if (residuals.order === 0) return;
  yield* addJumps(ws, u, residuals.flux, sums);
  const seams = u.space.refinement?.seams;
  if (seams)
    yield* addSquares(
      ws,
      u.space,
      residuals.flux.map((flux) => add(flux, across(flux))),
      seams,
      1,
      quadrature,
      sums,
    );
  yield* addBoundary(ws, u.space as Refinable, residuals, quadrature, sums);
}
