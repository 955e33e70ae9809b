// The target of a control problem, and rules that integrate it.
import { largest, sequence, tabulate } from "../../base/arrays.js";
import { atPlace } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { elementIntegrals } from "../../forms/assemble.js";
import type { Coefficient } from "../../forms/coefficient.js";
import type { Data } from "../../forms/data.js";
import { JACOBIAN } from "../../forms/pullback.js";
import type { Quadrature } from "../../forms/quadrature.js";
import { div, type Expr, isSwitch, leaf, nodesOf, unary } from "../../formula/expression.js";
import { coordinateNames } from "../../formula/frame.js";
import { gridFunction, gridOfLists } from "../../io/measured/grid.js";
import { gridOfCsv } from "../../io/measured/gridCsv.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { ControlSpec } from "../../problem/schema/control.js";
import { isRecord } from "../../problem/schema/values.js";
import type { Region } from "../../spaces/blocks.js";
import { highestDegree } from "../../spaces/functions.js";
import { ruleOf, simplexRule, type WeightedPoint, weightedPoints } from "../../spaces/lagrange/rules.js";
import { hasSimplices, type LagrangeSpace } from "../../spaces/lagrange/space.js";
import type { Space } from "../../spaces/space.js";

export interface TargetFile {
  readonly name: string;
  readonly contents: Uint8Array;
}

/** `file` is the one that the target names. */
export function targetOf(given: ControlSpec["target"], data: Data, file?: TargetFile): Expr {
  const place = "equation.target";
  const names = coordinateNames(data.scope.frame);
  if (!isRecord(given) || !("file" in given || "values" in given)) return data.scalar(given as Coefficient, place);
  const timed = data.scope.frame.time;
  const grid =
    "values" in given
      ? atPlace(place, () => gridOfLists(given.values, given.axes, data.geometry.boundingBox, timed))
      : gridOfCsv(file as TargetFile, names, timed, given);
  return data.scalar(gridFunction(grid, file?.name ?? place, names), place);
}

/** Where and how to integrate expressions that hold the target. */
export interface TargetRule {
  readonly regions?: readonly Region[];
  readonly quadrature: Quadrature;
}

/** The number of quadrature points that subdivided rules may add on any mesh, however coarse. */
const SPARE_POINTS = 6e5;
/** On finer meshes, a formula without jumps is taken to be resolved. */
const COARSE_ELEMENTS = 50_000;

function mayJump(target: Expr): boolean {
  return nodesOf([target]).some((node) => (node.op === "leaf" ? node.source.kind !== "coordinate" : isSwitch(node)));
}

/**
 * The cells on which two rules disagree about the mean of the target. One has its points just inside the corners, so it
 * sees a jump that only clips a cell, and none that runs along a face.
 */
function* roughCells(ws: Workspace, space: LagrangeSpace, target: Expr): Steps<Uint8Array> {
  const { dimension } = space.simplices;
  const corners = dimension + 1;
  const inset = 1e-7;
  const outer: WeightedPoint[] = tabulate(corners, (i) => ({
    shares: tabulate(corners, (j) => (i === j ? 1 - dimension * inset : inset)),
    weight: -1 / (corners * (corners + 1)),
  }));
  const centre = { ...weightedPoints(dimension, 1)[0], weight: -corners / (corners + 1) };
  const inner = weightedPoints(dimension, dimension < 4 && space.elements <= COARSE_ELEMENTS ? 5 : 2);
  function* means(expr: Expr, points: readonly WeightedPoint[]): Steps<Float64Array> {
    const regions = space.blocks.map((_, block) => ({ block, rules: [ruleOf(points)] }));
    return (yield* elementIntegrals(ws, space, [div(expr, leaf(JACOBIAN))], regions))[0];
  }
  const size = largest(yield* means(unary("abs", target), weightedPoints(dimension, 1)));
  const gaps = yield* means(target, [...inner, ...outer, centre]);
  return new Uint8Array(gaps.length).map((_, cell) => Number(Math.abs(gaps[cell]) > 2e-3 * size));
}

/**
 * The quadrature for the target. On simplices it is subdivided on the cells that do not resolve the target. On other meshes it is
 * subdivided everywhere if the target may jump. The user's own subdivisions take precedence.
 */
export function* targetRuleOn(ws: Workspace, space: Space, target: Expr, quadrature: Quadrature): Steps<TargetRule> {
  const dimension = space.geometry.parametricDimension;
  const partsFor = (cells: number, points: number) =>
    Math.max(2, Math.floor(Math.min(SPARE_POINTS / cells / points, 4096 / points, 32 ** dimension) ** (1 / dimension)));
  if (quadrature.subdivisions || quadrature.singular) return { quadrature };
  if (!hasSimplices(space)) {
    const points = (highestDegree(space) + 2) ** dimension;
    return {
      quadrature: { ...quadrature, extra: 1, subdivisions: mayJump(target) ? partsFor(space.elements, points) : 1 },
    };
  }
  if (!mayJump(target) && space.elements > COARSE_ELEMENTS) return { quadrature };
  const rough = yield* roughCells(ws, space, target);
  const count = rough.reduce((sum, is) => sum + is, 0);
  if (count === 0) return { quadrature };
  const usualDegree = dimension < 4 ? 5 : 3;
  const degree = quadrature.points ? 2 * largest([quadrature.points].flat()) - 1 : usualDegree;
  const rules = [simplexRule(dimension, degree, undefined, partsFor(count, weightedPoints(dimension, degree).length))];
  const regions = space.blocks.flatMap(({ elements }, block) => {
    const cells = (is: number) => sequence(elements.length).filter((cell) => rough[elements[cell]] === is);
    return [
      { block, cells: cells(0) },
      { block, cells: cells(1), rules },
    ];
  });
  return { regions, quadrature };
}
