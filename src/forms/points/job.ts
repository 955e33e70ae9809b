// An integral over a region of points, made ready for the kernels. Each point has two sides: itself (0) and its
// partner (1). Either has its own map, so each is pulled back by a `Pullback` of its own.
import { tabulate } from "../../base/arrays.js";
import {
  type Expr,
  fold,
  type Leaf,
  leaf,
  leavesOf,
  mul,
  ONE,
  rebuild,
  type Source,
  substitute,
} from "../../formula/expression.js";
import { across, PATCH, selectPatch, splitSide, TEST, TRIAL } from "../../formula/frame.js";
import type { PointList, PointRegion } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";
import { generalForm } from "../compilations.js";
import type { FieldSource } from "../fieldSource.js";
import { type FormSpaces, hasRationalMap, sharesBlocks } from "../job.js";
import { PointProgram } from "../program.js";
import { type Chart, Pullback, REFERENCE_NORMAL } from "../pullback.js";
import { inReferenceDerivatives, type Term } from "../terms.js";

/** The weight of each point. */
export const WEIGHT: Source = { kind: "weight" };

/** A physical derivative of the test or the trial function: the sum of reference derivatives, each times a slot. */
export interface Expansion {
  readonly side: number;
  readonly parts: readonly { readonly derivative: readonly number[]; readonly slot: number }[];
}

/** The coefficient, times the weight and the measure, is in `slot`. Terms with equal derivatives share the expansion. */
export interface PointTerm {
  readonly slot: number;
  readonly test: { readonly component: number; readonly expansion: Expansion };
  readonly trial?: PointTerm["test"];
}

export interface PointJob {
  readonly kind: "points";
  readonly region: PointRegion;
  /** For each side, the space whose blocks its points are given in. */
  readonly meshes: readonly Space[];
  readonly terms: readonly PointTerm[];
  readonly program: PointProgram;
  /** The fields that the terms read, by the sources that stand in for them there. */
  readonly fields: ReadonlyMap<Source, FieldSource>;
}

export type PointSide = NonNullable<PointList["partner"]>;

/** The points of a region, and their partners if they have any. */
export function sidesOf({ block, face, points }: PointRegion): PointSide[] {
  const own = { block, face, cells: points.cells, parameters: points.parameters };
  return points.partner ? [own, points.partner] : [own];
}

function onSide(side: number, expr: Expr): Expr {
  return side === 0 ? expr : across(expr);
}

/** The terms with the trial function, and the fields on its mesh, taken at the partner. */
function withTrialAtPartner(terms: readonly Term[], test: Space): Term[] {
  const moved = (node: Leaf) => across(node) as Leaf;
  const isOnTrialMesh = ({ source }: Leaf) =>
    source.kind === "field" && !sharesBlocks((source as FieldSource).space, test);
  return terms.map((term) => ({
    test: term.test,
    trial: term.trial && moved(term.trial),
    coefficient: substitute([term.coefficient], (node) => (isOnTrialMesh(node) ? moved(node) : node))[0],
  }));
}

/** Coefficients in terms of the inputs of both sides. The number of the patch is an input too, so all seams share a program. */
function lowered(coefficients: readonly Expr[], pullbacks: readonly Pullback[]): Expr[] {
  return fold<Expr>(coefficients, (node, args) => {
    if (node.op === "byPatch") return selectPatch(args, leaf(PATCH));
    if (node.op !== "leaf") return rebuild(node, args);
    const { side, plain } = splitSide(node);
    return onSide(side, plain.source === PATCH ? plain : pullbacks[side].lower([plain])[0]);
  });
}

function compile(terms: readonly Term[], pullbacks: readonly Pullback[], unweighted: boolean, time: boolean) {
  const weight = mul(leaf(WEIGHT), unweighted ? ONE : pullbacks[0].measure);
  const coefficients = terms.map(({ coefficient }) => coefficient);
  const outputs = lowered(coefficients, pullbacks).map((coefficient) => mul(coefficient, weight));
  const keyOf = ({ source, derivative }: Leaf) => `${source.kind} ${derivative}`;
  const functions = terms.flatMap(({ test, trial = test }) => [test, trial]);
  const expanded = Array.from(new Map(functions.map((node) => [keyOf(node), node])), ([key, node]) => {
    const { side, plain } = splitSide(node);
    const parts = inReferenceDerivatives(plain, pullbacks[side]).map(([{ derivative }, factor]) => ({
      derivative,
      output: outputs.push(onSide(side, factor)) - 1,
    }));
    return { key, side, parts };
  });

  const callsAtPartner = leavesOf(outputs).some(
    (node) => node.source.kind === "callback" && splitSide(node).side === 1,
  );
  const partnerCoordinates = callsAtPartner ? pullbacks[1].coordinates.map(across) : [];
  const program = new PointProgram(outputs, pullbacks[0].coordinates, time, partnerCoordinates);
  const expansions = new Map<string, Expansion>();
  for (const { key, side, parts } of expanded)
    expansions.set(key, {
      side,
      parts: parts.map(({ derivative, output }) => ({ derivative, slot: program.outputSlots[output] })),
    });
  const functionOf = (node: Leaf) => ({
    component: node.component,
    expansion: expansions.get(keyOf(node)) as Expansion,
  });
  return {
    program,
    terms: terms.map(({ test, trial }, k): PointTerm => ({
      slot: program.outputSlots[k],
      test: functionOf(test),
      trial: trial && functionOf(trial),
    })),
  };
}

/** The jobs for terms on regions of points. If the trial space has another mesh, the partners are points of that. */
export function pointJobsFor(
  spaces: FormSpaces,
  terms: readonly Term[],
  regions: readonly PointRegion[],
  unweighted = false,
): PointJob[] {
  const { test, trial = test } = spaces;
  const { geometry } = test;
  const oneMesh = sharesBlocks(test, trial);
  const meshes = [test, oneMesh ? test : trial];
  const form = generalForm(geometry, oneMesh ? terms : withTrialAtPartner(terms, test));
  const sources = [TEST, TRIAL, ...form.fields.keys()];
  const spaceOf = (source: Source) => form.fields.get(source)?.space ?? (source === TEST ? test : trial);
  const normal = tabulate(geometry.parametricDimension, (k) => leaf(REFERENCE_NORMAL, k));
  return regions.map((region) => {
    const charts = sidesOf(region).map(({ block, face }, side): Chart => {
      const hasNormal = face !== undefined || (side === 0 && region.points.normals !== undefined);
      return {
        dimension: geometry.parametricDimension,
        physicalDimension: geometry.physicalDimension,
        rationalMap: hasRationalMap(meshes[side].blocks[block]),
        axisymmetric: geometry.axisymmetric,
        patch: meshes[side].blocks[block].patchIndex,
        faceNormal: hasNormal ? normal : undefined,
        isRational: (source) => spaceOf(source).blocks[block]?.rational,
      };
    });
    const traits = charts.map(({ rationalMap, faceNormal, isRational }) => [
      rationalMap,
      Boolean(faceNormal),
      sources.map(isRational),
    ]);
    const compiled = form.compiled(`points ${unweighted} ${traits}`, () => {
      const pullbacks = charts.map((chart) => new Pullback(chart));
      return compile(form.terms, pullbacks, unweighted, geometry.kind === "space-time");
    });
    return { kind: "points", region, meshes, fields: form.fields, ...compiled };
  });
}
