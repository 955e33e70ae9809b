// Matrices, vectors, integrals and samples on any space. Results that are not plain numbers are in the workspace.
import { factorial, forEachIndex, largest, productOf, remembered, sumOf, tabulate } from "../base/arrays.js";
import { fail, KnotspanError } from "../base/errors.js";
import { finish, type Steps } from "../base/steps.js";
import { pointText } from "../base/wording.js";
import { constant, div, type Expr, leaf, leavesOf, ONE, type Source, substitute } from "../formula/expression.js";
import { ACROSS, CELL_COORDINATE, CELL_SIZE, DEGREE } from "../formula/frame.js";
import { inSection } from "../geometry/axisymmetry.js";
import { breaksOf } from "../geometry/basis.js";
import { diameterOf } from "../geometry/box.js";
import type { Workspace } from "../kernels/workspace.js";
import { freeMatrix, type SparseMatrix } from "../linalg/sparse.js";
import { addInPlace, allocateMatrix, combine } from "../linalg/sparseAlgebra.js";
import { axpy, part } from "../linalg/vector.js";
import type { PointRegion, Region, Rule } from "../spaces/blocks.js";
import { piecewiseConstants } from "../spaces/cellwise.js";
import { elementCounts, highestDegree } from "../spaces/functions.js";
import { interior, type Share, type Space } from "../spaces/space.js";
import type { CallbackSource } from "./callback.js";
import { cellMatrix } from "./cells/matrix.js";
import { addCellVector, sampleCells } from "./cells/vector.js";
import type { FieldSource } from "./fieldSource.js";
import { type Couplings, type FormSpaces, type Integral, type Job, jobsFor, sharesBlocks } from "./job.js";
import { gradientAt } from "./pointGradient.js";
import { type PointJob, pointJobsFor, type PointTerm } from "./points/job.js";
import { pointMatrix } from "./points/matrix.js";
import { overlayRegions } from "./points/overlay.js";
import { seamRegions } from "./points/seams.js";
import { addPointVector } from "./points/vector.js";
import { locateOnBoundary, valueAt } from "./pointValue.js";
import { PARAMETER } from "./pullback.js";
import { gaussCounts, type Quadrature } from "./quadrature.js";
import { tensorMatrix } from "./tensor/matrix.js";
import { addTensorVector, sampleTensor } from "./tensor/vector.js";
import { bilinearTerms, linearTerms, type Term, valueTerms } from "./terms.js";

type AnyJob = Job | PointJob;

const cellSizes = new WeakMap<Space["blocks"], FieldSource>();

/** The d-th root of the measure of each element that is a box, or of d! times that of a simplex. */
export function cellSizeField(ws: Workspace, space: Space): FieldSource {
  return remembered(cellSizes, space.blocks, () => {
    const dimension = space.geometry.parametricDimension;
    const [first] = space.blocks;
    const factor = first.kind === "cells" && first.shape.name === "simplex" ? factorial(dimension) : 1;
    const [measures] = finish(elementIntegrals(ws, inSection({ ...space, share: undefined }), [ONE]));
    return {
      kind: "field",
      space: piecewiseConstants(space, 1),
      coefficients: measures.map((measure) => (factor * measure) ** (1 / dimension)),
    };
  });
}

/** The length of each element along each parametric direction. */
function parameterLengths(space: Space): FieldSource {
  const constants = piecewiseConstants(space, space.geometry.parametricDimension);
  const coefficients = new Float64Array(constants.dofs).fill(1);
  for (const block of space.blocks) {
    if (block.kind !== "tensor") continue;
    const breaks = block.bases.map(breaksOf);
    forEachIndex(elementCounts(block), (index, e) => {
      for (const [k, i] of index.entries())
        coefficients[k * constants.size + block.firstElement + e] = breaks[k][i + 1] - breaks[k][i];
    });
  }
  return { kind: "field", space: constants, coefficients };
}

/** A field on another mesh, evaluated point by point. Its components are followed by their gradients. */
function foreignField(field: FieldSource): CallbackSource {
  const { components, geometry } = field.space;
  return {
    kind: "callback",
    place: "a field",
    length: diameterOf(geometry.boundingBox),
    entry(point, component) {
      // A field in space serves at all times.
      const at = point.slice(0, geometry.physicalDimension);
      const location = field.space.locate(at) ?? locateOnBoundary(field.space, at).location;
      if (location && component < components) return valueAt(field, location)[component];
      if (location) return gradientAt(field, location).flat()[component - components] ?? 0;
      throw new KnotspanError(
        "outside-domain",
        `A field is needed at ${pointText(point)}, which is outside its own domain.`,
      );
    },
  };
}

/** Prepares terms for a mesh: cell sizes become fields, and fields on other meshes become callbacks. */
function onMesh(ws: Workspace, spaces: FormSpaces, terms: readonly Term[]): readonly Term[] {
  const { test, trial = test, mesh = test } = spaces;
  const isOnOwnMesh = ({ space }: FieldSource) => sharesBlocks(space, mesh) || sharesBlocks(space, trial);
  const coefficients = terms.map(({ coefficient }) => coefficient);
  const replacements = new Map<Source, Source>();
  for (const { source, derivative } of leavesOf(coefficients)) {
    if (source === DEGREE || source === CELL_COORDINATE)
      remembered(replacements, CELL_COORDINATE, () => parameterLengths(mesh));
    if (source === CELL_SIZE) replacements.set(source, cellSizeField(ws, mesh));
    if (source.kind !== "field" || isOnOwnMesh(source as FieldSource)) continue;
    if (derivative.filter((k) => k !== ACROSS).length > 1)
      throw new KnotspanError(
        "unsupported",
        "A field on another geometry or mesh cannot be differentiated twice. Project it into this space first.",
      );
    remembered(replacements, source, () => foreignField(source as FieldSource));
  }
  if (replacements.size === 0) return terms;
  const replaced = substitute(coefficients, ({ source, component, derivative }) => {
    const replacement = replacements.get(source) ?? source;
    if (source === DEGREE) return constant(highestDegree(mesh));
    const side = derivative.filter((k) => k === ACROSS);
    if (source === CELL_COORDINATE)
      return div(leaf(PARAMETER, component, derivative), leaf(replacement, component, side));
    const direction = derivative.find((k) => k !== ACROSS);
    if (replacement === source || replacement.kind !== "callback" || direction === undefined)
      return leaf(replacement, component, derivative);
    return leaf(replacement, component + (1 + direction) * (source as FieldSource).space.components, side);
  });
  return terms.map((term, k) => ({ ...term, coefficient: replaced[k] }));
}

/** The regions of the whole domain for some terms. A space may leave out cells that are too small to matter to those. */
function domainRegions(mesh: Space, terms: readonly Term[], quadrature: Quadrature): Region[] {
  const { assembledOn } = mesh;
  // Norms ask for extra quadrature points. They are integrated over all cells.
  if (!assembledOn || quadrature.extra !== undefined) return interior(mesh);
  const order = largest(terms.map(({ test }) => test.derivative.length));
  return interior(mesh).flatMap(({ block }) => assembledOn(block, gaussCounts([mesh], block, quadrature), order));
}

/** The jobs that integrate some terms with the rules of whole blocks, cells or faces. */
export function jobsOf(
  ws: Workspace,
  spaces: FormSpaces,
  terms: readonly Term[],
  where: Omit<Integral, "integrand">,
  quadrature: Quadrature,
): Job[] {
  const regions = where.regions ?? domainRegions(spaces.mesh ?? spaces.test, terms, quadrature);
  if (regions.length > 0) refusePartners(terms);
  return jobsFor(spaces, onMesh(ws, spaces, terms), regions, quadrature, where.unweighted);
}

/** Refuses terms that read values across a seam. */
function refusePartners(terms: readonly Term[]): void {
  const nodes = terms.flatMap(({ coefficient, test, trial = test }) => [coefficient, test, trial]);
  if (leavesOf(nodes).some(({ derivative }) => derivative.includes(ACROSS)))
    fail("invalid-formula", `jump and avg have a value only on the part "interfaces" of a "dg" space.`);
}

/** The jobs for some terms on any regions. Seams, and all regions of spaces with different meshes, become points. */
function allJobsOf(
  ws: Workspace,
  spaces: FormSpaces,
  terms: readonly Term[],
  where: Omit<Integral, "integrand">,
  quadrature: Quadrature,
): AnyJob[] {
  const { test, trial = test, mesh = test } = spaces;
  const onPoints = (regions: readonly PointRegion[]) =>
    regions.length > 0 && terms.length > 0
      ? pointJobsFor(spaces, onMesh(ws, spaces, terms), regions, where.unweighted)
      : [];
  if (!sharesBlocks(test, trial)) {
    const regions = overlayRegions(test, trial, where.regions ?? domainRegions(test, terms, quadrature), quadrature);
    refusePartners(terms);
    return onPoints(regions);
  }
  const points = (where.regions ?? []).flatMap((region) => {
    if (region.seam) return seamRegions([mesh, test, trial], region, region.seam, quadrature);
    return region.points ? [region as PointRegion] : [];
  });
  if (points.some((region) => !region.points.partner)) refusePartners(terms);
  const regions = where.regions?.filter((region) => !region.seam && !region.points);
  const byRules = regions?.length === 0 ? [] : jobsOf(ws, spaces, terms, { ...where, regions }, quadrature);
  return [...byRules, ...onPoints(points)];
}

function* addJobs(
  ws: Workspace,
  space: Space,
  jobs: readonly AnyJob[],
  vector: Float64Array,
  share?: Share,
): Steps<void> {
  const own = share ? ws.doubles(vector.length) : vector;
  for (const job of jobs) {
    const { block } = job.region;
    if (share && share.owners[block] !== share.communicator.rank) continue;
    if (job.kind === "points") yield* addPointVector(ws, space, job, own);
    else if (space.blocks[block].kind === "tensor") yield* addTensorVector(ws, space, job, own);
    else yield* addCellVector(ws, space, job, own);
  }
  if (!share) return;
  share.communicator.sum(own);
  axpy(ws, 1, own, vector);
  ws.free(own);
}

/** A linear form, compiled: each call adds it to a vector, with the coefficients that its fields have then. */
export function compileLinearForm(
  ws: Workspace,
  space: Space,
  form: readonly Integral[],
  quadrature: Quadrature = {},
): (vector: Float64Array) => Steps<void> {
  const jobs = form.flatMap((integral) =>
    allJobsOf(ws, { test: space }, linearTerms(integral.integrand), integral, quadrature),
  );
  return (vector) => addJobs(ws, space, jobs, vector, space.share);
}

/** The vector of a form that is linear in the test function. */
export function* vectorOf(
  ws: Workspace,
  space: Space,
  form: readonly Integral[],
  quadrature: Quadrature = {},
): Steps<Float64Array> {
  const vector = ws.doubles(space.dofs);
  yield* compileLinearForm(ws, space, form, quadrature)(vector);
  return vector;
}

/** The blocks of components that have a term. In a square matrix they get a symmetric pattern and a full diagonal. */
export function couplingsOf(terms: readonly (Term | PointTerm)[], test: Space, trial: Space): Couplings {
  const present = new Set(terms.map((term) => `${term.test.component} ${term.trial?.component}`));
  const has = (i: number, j: number) =>
    present.has(`${i} ${j}`) || (test === trial && (i === j || present.has(`${j} ${i}`)));
  return tabulate(test.components, (i) => tabulate(trial.components, (j) => j).filter((j) => has(i, j)));
}

/** A bilinear form, compiled. */
export function bilinearJobs(
  ws: Workspace,
  test: Space,
  trial: Space,
  form: readonly Integral[],
  quadrature: Quadrature,
): AnyJob[] {
  return form.flatMap((integral) =>
    allJobsOf(ws, { test, trial }, bilinearTerms(integral.integrand), integral, quadrature),
  );
}

/** The matrix of a bilinear form. Its rows belong to the test functions. */
export function* matrixOf(
  ws: Workspace,
  test: Space,
  trial: Space,
  form: readonly Integral[],
  quadrature: Quadrature = {},
): Steps<SparseMatrix> {
  return yield* matrixOfJobs(ws, test, trial, bilinearJobs(ws, test, trial, form, quadrature));
}

export function* matrixOfJobs(ws: Workspace, test: Space, trial: Space, all: readonly AnyJob[]): Steps<SparseMatrix> {
  const jobs = all.filter((job) => job.kind === "rules");
  const onPoints = all.filter((job) => job.kind === "points");
  const componentsOf = (group: readonly AnyJob[]) =>
    couplingsOf([...new Set(group.map((job) => job.terms))].flat(), test, trial);
  let total: SparseMatrix | undefined;
  const add = (matrix: SparseMatrix) => {
    const before = total;
    if (!before) total = matrix;
    else if (!addInPlace(before, matrix)) total = combine(ws, 1, before, 1, matrix);
    for (const old of [before, matrix]) if (old && old !== total) freeMatrix(ws, old);
  };
  // Faces are kept apart, so that they can be added into the pattern of the interior.
  for (const onFaces of [false, true]) {
    for (const kind of ["tensor", "cells"]) {
      const group = jobs.filter(
        ({ region }) => (region.face !== undefined) === onFaces && test.blocks[region.block].kind === kind,
      );
      if (group.length === 0) continue;
      add(yield* (kind === "tensor" ? tensorMatrix : cellMatrix)(ws, test, trial, group, componentsOf(group)));
    }
  }
  if (onPoints.length > 0) add(yield* pointMatrix(ws, test, trial, onPoints, componentsOf(onPoints)));
  return total ?? allocateMatrix(ws, trial.dofs, ws.ints(test.dofs + 1));
}

/** Makes a function that integrates expressions over each element, and reduces these integrals with `keep`. */
function overElements<T>(keep: (integrals: Float64Array) => T) {
  return (
    outer: Workspace,
    space: Space,
    exprs: readonly Expr[],
    regions?: readonly Region[],
    quadrature: Quadrature = {},
  ): Steps<T[]> =>
    outer.scopeSteps(function* (ws) {
      const test = piecewiseConstants(space, exprs.length);
      const vector = ws.doubles(test.dofs);
      const jobs = allJobsOf(ws, { test, mesh: space }, valueTerms(exprs), { regions }, quadrature);
      yield* addJobs(ws, test, jobs, vector, space.share);
      return exprs.map((_, c) => keep(part(vector, c, test.size)));
    });
}

/** The integral of each expression over each element, or over its part in the given regions, in ordinary arrays. */
export const elementIntegrals = /* @__PURE__ */ overElements<Float64Array>((integrals) => integrals.slice());

/** The integral of each expression over the domain or the given regions. */
export const integralsOf = /* @__PURE__ */ overElements(sumOf);

/** A region with the points at which to sample it. */
export type SampledRegion = Region & { readonly rules: readonly Rule[] };

/**
 * For each region, the values of each expression at its points, in ordinary arrays. Points run with the first axis
 * or factor fastest, and in a cell block one cell after the other.
 */
export function* samplesOf(
  outer: Workspace,
  space: Space,
  exprs: readonly Expr[],
  regions: readonly SampledRegion[],
): Steps<Float64Array[][]> {
  const unit = regions.map((region) => ({
    ...region,
    rules: region.rules.map(({ points, weights }) => ({ points, weights: weights.map(() => 1) })),
  }));
  const test = { ...space, blocks: space.blocks.map((block) => ({ ...block, rational: false })) };
  const jobs = jobsOf(outer, { test, mesh: space }, valueTerms(exprs), { regions: unit, unweighted: true }, {});
  const jobOf = new Map(jobs.map((job) => [job.region, job]));
  const samples: Float64Array[][] = [];
  for (const region of unit) {
    const block = space.blocks[region.block];
    const job = jobOf.get(region);
    const count =
      productOf(region.rules.map(({ weights }) => weights.length)) *
      (block.kind === "cells" ? (region.cells ?? block.elements).length : 1);
    yield* outer.scopeSteps(function* (ws) {
      const out = ws.doubles(exprs.length * count);
      if (job) yield* block.kind === "tensor" ? sampleTensor(ws, block, job, out) : sampleCells(ws, space, job, out);
      samples.push(exprs.map((_, c) => part(out, c, count).slice()));
    });
  }
  return samples;
}
