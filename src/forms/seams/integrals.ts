// Forms on seams. With the traces T of the functions at the points, a term gives T_test^T diag(coefficient) T_trial.
import { remembered, sequence, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { fold, type Leaf, leaf, leavesOf, rebuild, type Source } from "../../formula/expression.js";
import { ACROSS, COORDINATE, NORMAL, PATCH, selectPatch } from "../../formula/frame.js";
import type { Workspace } from "../../kernels/workspace.js";
import { addTransposed, freeMatrix, multiply, selectionMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { allocateMatrix, combine, placeBlocks, product, transpose } from "../../linalg/sparseAlgebra.js";
import { multiplyEntries, part } from "../../linalg/vector.js";
import type { Space } from "../../spaces/space.js";
import type { SeamRegion } from "../../spaces/tensor/dgSpace.js";
import { callbackValue } from "../callback.js";
import type { FieldSource, FormSpaces } from "../job.js";
import { PointProgram } from "../program.js";
import { PARAMETER } from "../pullback.js";
import type { Quadrature } from "../quadrature.js";
import type { Term } from "../terms.js";
import { type Frame, type SeamPoint, seamPoints, tracesAt } from "./points.js";

/** Terms in physical derivatives, and the seams to integrate them over. */
export interface SeamJob {
  readonly spaces: FormSpaces;
  readonly terms: readonly Term[];
  readonly regions: readonly SeamRegion[];
  readonly quadrature: Quadrature;
}

/** Points that are worked on together. */
const BATCH = 2048;

/** The values of all leaves are put in from outside, so that the program calls no callback itself. */
const INPUT: Source = { kind: "input" };

const sideOf = ({ derivative }: Leaf) => derivative.filter((k) => k === ACROSS).length % 2;
const directionsOf = ({ derivative }: Leaf) => derivative.filter((k) => k !== ACROSS);

function geometricValue(node: Leaf, { point, normal, gradients, patch }: Frame): number {
  const [{ source, component }, directions] = [node, directionsOf(node)];
  if (source === COORDINATE) return directions.length === 0 ? point[component] : Number(directions[0] === component);
  if (source === NORMAL) return directions.length === 0 ? normal[component] : NaN;
  if (source === PARAMETER) return gradients[component][directions[0]];
  return source === PATCH ? patch : callbackValue(leaf(source, component, directions), point);
}

type Traces = (space: Space, node: Leaf) => SparseMatrix;

/** Calls `visit` for each batch of points, with the coefficient of each term times the weights. */
function* forEachBatch(
  outer: Workspace,
  { spaces, terms, regions, quadrature }: SeamJob,
  visit: (ws: Workspace, coefficients: Float64Array[], traces: Traces) => void,
): Steps<void> {
  const { test, trial = test, mesh = test } = spaces;
  const exprs = fold<Term["coefficient"]>(
    terms.map(({ coefficient }) => coefficient),
    (node, args) => (node.op === "byPatch" ? selectPatch(args, leaf(PATCH)) : rebuild(node, args)),
  );
  const coordinates = tabulate(mesh.geometry.physicalDimension, (k) => leaf(COORDINATE, k));
  const leaves = leavesOf([...coordinates, ...exprs]);
  const slots = new Map(leaves.map(({ hash }, k) => [hash, leaf(INPUT, k)]));
  const [outputs, where] = [exprs, coordinates].map((roots) =>
    fold<Term["coefficient"]>(roots, (node, args) => slots.get(node.hash) ?? rebuild(node, args)),
  );
  const program = new PointProgram(outputs, where);
  const all = regions.flatMap((region) => seamPoints([mesh, test, trial], region, quadrature));
  for (let first = 0; first < all.length; first += BATCH) {
    const points: readonly SeamPoint[] = all.slice(first, first + BATCH);
    outer.scope((ws) => {
      const frames = [0, 1].map((side) => points.map((point) => point.frames[side]));
      const [tables, made] = [
        frames.map(() => new Map<Space["blocks"], ReturnType<typeof tracesAt>>()),
        new Map<unknown, SparseMatrix[]>(),
      ];
      const traces: Traces = (space, node) => {
        const [side, directions] = [sideOf(node), directionsOf(node)];
        const of = remembered(tables[side], space.blocks, () => tracesAt(ws, space, frames[side]));
        if (directions.length > 1) return of(directions);
        return (remembered(made, of, () => [])[(directions[0] ?? -1) + 1] ??= of(directions));
      };
      const batch = program.batch(ws, points.length);
      const slot = (k: number) => batch.slots.subarray(k * batch.stride, k * batch.stride + points.length);
      for (const [k, { component }] of program.inputs.entries()) {
        const node = leaves[component];
        const field = node.source.kind === "field" && (node.source as FieldSource);
        if (!field) slot(k).set(frames[sideOf(node)].map((frame) => geometricValue(node, frame)));
        else
          multiply(
            ws,
            traces(field.space, node),
            part(ws.borrow(field.coefficients), node.component, field.space.size),
            slot(k),
          );
      }
      batch.run(ws.kernels, points.length);
      const weights = ws.copy(Float64Array.from(points, ({ weight }) => weight));
      for (const k of new Set(program.outputSlots)) multiplyEntries(ws, weights, slot(k), slot(k));
      visit(ws, program.outputSlots.map(slot), traces);
    });
    yield { stage: "assemble", fraction: first / all.length };
  }
}

export function addSeamVector(outer: Workspace, job: SeamJob, vector: Float64Array): Steps<void> {
  const { test } = job.spaces;
  return forEachBatch(outer, job, (ws, coefficients, traces) => {
    for (const [k, term] of job.terms.entries())
      addTransposed(ws, traces(test, term.test), coefficients[k], part(vector, term.test.component, test.size));
  });
}

/** The matrix of a job. On one space its pattern is symmetric, as the factorisations need. */
export function* seamMatrix(outer: Workspace, job: SeamJob): Steps<SparseMatrix> {
  const { test, trial = test } = job.spaces;
  const [lefts, rights] = (["test", "trial"] as const).map((role) =>
    leavesOf(job.terms.map((term) => term[role] as Leaf)),
  );
  let total = allocateMatrix(outer, trial.dofs, outer.ints(test.dofs + 1));
  const add = (factor: number, matrix: SparseMatrix) => {
    const before = total;
    total = combine(outer, 1, before, factor, matrix);
    freeMatrix(outer, before);
  };
  yield* forEachBatch(outer, job, (ws, coefficients, traces) => {
    const { length } = coefficients[0];
    const stacked = (space: Space, nodes: readonly Leaf[]) =>
      placeBlocks(
        ws,
        nodes.length * length,
        space.dofs,
        nodes.map((node, k) => ({ matrix: traces(space, node), row: k * length, column: node.component * space.size })),
      );
    const diagonals = job.terms.map((term, k) => ({
      matrix: selectionMatrix(length, sequence(length), coefficients[k]),
      row: length * lefts.findIndex(({ hash }) => hash === term.test.hash),
      column: length * rights.findIndex(({ hash }) => hash === term.trial?.hash),
    }));
    const middle = placeBlocks(
      ws,
      lefts.length * length,
      rights.length * length,
      diagonals.sort((a, b) => a.column - b.column),
    );
    add(1, product(ws, transpose(ws, stacked(test, lefts)), product(ws, middle, stacked(trial, rights))));
  });
  if (test === trial) outer.scope((ws) => add(0, transpose(ws, total)));
  return total;
}
