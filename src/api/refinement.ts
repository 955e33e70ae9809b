// Adaptivity by hand: the parts that `solve` makes its loop of.
import * as v from "valibot";
import { mark, type MarkingOptions } from "../adapt/marking.js";
import { sequence, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { finish } from "../base/steps.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, Data } from "../forms/data.js";
import { Field } from "../forms/field.js";
import { interpolantOf } from "../forms/nodal.js";
import { quasiInterpolantOf } from "../forms/quasiInterpolant.js";
import { entriesOf } from "../formula/value.js";
import { uniformlyRefined } from "../geometry/simplex/uniform.js";
import { withWorkspace } from "../kernels/workspace.js";
import { markingEntries } from "../problem/schema/adapt.js";
import { isSpace } from "../problem/schema/space.js";
import { validate } from "../problem/schema/validate.js";
import { degreesOf } from "../spaces/blocks.js";
import { refinementsBetween } from "../spaces/lagrange/prolongation.js";
import { hasSimplices, lagrangeOn, type LagrangeSpace } from "../spaces/lagrange/space.js";
import { type Space, withComponents } from "../spaces/space.js";
import { type Forest, overlaid, parameterOf } from "../spaces/tree/forest.js";
import { coarsenedMesh, overdue, refinedMesh } from "../spaces/tree/grading.js";
import { hasForest, type TreeSpace, treeSpace } from "../spaces/tree/treeSpace.js";
import { anchorsOf, dualCompatible } from "../spaces/tspline/anchors.js";
import type { NamedCoefficients } from "./assembly.js";

function refuse(message: string): never {
  throw new KnotspanError("invalid-argument", message);
}

function checked(space: Space, place = "space"): TreeSpace {
  if (isSpace(space) && hasForest(space)) return space;
  return refuse(`${place}: expected a space from hierarchicalSpace(), tSplineSpace(), c1Space() or an adaptive solve.`);
}

const onSimplices = (space: Space): space is LagrangeSpace => isSpace(space) && hasSimplices(space);

function checkedElements({ elements: count }: Space, elements: ArrayLike<number>): ArrayLike<number> {
  if (typeof elements?.length !== "number") refuse("elements: expected a list of element numbers.");
  const bad = Array.from(elements).findIndex(
    (element) => !Number.isInteger(element) || element < 0 || element >= count,
  );
  return bad < 0
    ? elements
    : refuse(`elements: there is no element ${elements[bad]}. They count from 0 to ${count - 1}.`);
}

const onMesh = (space: TreeSpace, mesh: Forest) => withComponents(treeSpace(space.family, mesh), space.components);

/** Refuses two spaces unless they are the same splines on meshes that grow from the same grid. */
function checkRelated(a: TreeSpace, b: TreeSpace): void {
  if (a.geometry === b.geometry && a.family.signature === b.family.signature) return;
  refuse(
    "The two spaces must have the same geometry object, first mesh, kind, degree and continuity. Refine both from one space.",
  );
}

/** The elements to split, in ascending order, given an error indicator (not its square) for each. */
export function markElements(indicators: ArrayLike<number>, options: MarkingOptions = {}): Int32Array {
  const bad = Array.from(indicators).findIndex((value) => !(value >= 0 && value < Infinity));
  if (bad >= 0) refuse(`indicators: entry ${bad} is ${indicators[bad]}, but they must be finite and not negative.`);
  return mark(
    Float64Array.from(indicators, (value) => value * value),
    validate(v.strictObject(markingEntries), options, "options"),
  );
}

/** The space after bisecting some simplices, and as many more as keep the mesh conforming. */
export function refineSpace(space: LagrangeSpace, elements: ArrayLike<number>): LagrangeSpace;
/** The space after splitting some elements, and as many more as keep the mesh admissible. */
export function refineSpace(space: Space, elements: ArrayLike<number>): TreeSpace;
export function refineSpace(space: Space, elements: ArrayLike<number>): Space {
  if (onSimplices(space)) {
    if (
      Array.from(checkedElements(space, elements)).some((element) => space.levels[element] >= space.refinement.deepest)
    )
      refuse("elements: some are too small to be split again.");
    return withComponents(space.refinement.refined(elements), space.components);
  }
  const own = checked(space);
  return onMesh(own, refinedMesh(own.forest, own.family.neighbourhood, checkedElements(own, elements)));
}

/** The space after halving every edge, in time too. Multigrid uses the meshes that it came from. */
export function refineUniformly(space: LagrangeSpace): LagrangeSpace;
/** The space after splitting every element. */
export function refineUniformly(space: Space): TreeSpace;
export function refineUniformly(space: Space): Space {
  if (!onSimplices(space)) return refineSpace(space, sequence(checked(space).elements));
  return withComponents(lagrangeOn(space.geometry, uniformlyRefined(space.simplices), space.nodal), space.components);
}

/** The space after undoing each split whose parts are all among the elements, unless admissibility or the geometry needs it. */
export function coarsenSpace(space: Space, elements: ArrayLike<number>): TreeSpace {
  const own = checked(space);
  const { neighbourhood, coarsest } = own.family;
  return onMesh(own, overlaid(coarsest, coarsenedMesh(own.forest, neighbourhood, checkedElements(own, elements))));
}

/** The space with the finer element of two spaces everywhere. It contains both. */
export function overlaySpaces(first: Space, second: Space): TreeSpace {
  const a = checked(first, "first");
  const b = checked(second, "second");
  checkRelated(a, b);
  return onMesh(a, overlaid(a.forest, b.forest));
}

/** Whether the mesh of a space is graded as the space asks. Only one from a file, or an overlay with another grading, can fail to be. */
export function isAdmissible(space: Space): boolean {
  const { forest: mesh, family } = checked(space);
  return overdue(mesh, family.neighbourhood).length === 0;
}

/** The same function in a space on a finer mesh, exactly. */
export function transferField(field: Field, space: Space): Field {
  if (onSimplices(field?.space) && onSimplices(space)) {
    const from = field.space;
    const { degree, bubbles } = space.nodal;
    if (
      from.nodal.degree !== degree ||
      from.nodal.bubbles ||
      bubbles ||
      !refinementsBetween(from.simplices, space.simplices)
    )
      refuse("space: it must be refined from the field's, and have no bubbles. Use quasiInterpolant().");
    return new Field(
      withComponents(space, from.components),
      space.refinement.transfer(from, field.coefficients),
      field.data,
      field.quantities,
    );
  }
  const from = checked(field?.space, "field.space");
  const to = checked(space);
  checkRelated(from, to);
  if (overlaid(from.forest, to.forest).leaves.length > to.elements)
    refuse(
      "space: its mesh is coarser than the field's in places. Use quasiInterpolant(), or the space from overlaySpaces().",
    );
  return new Field(
    withComponents(to, from.components),
    to.refinement.transfer(from, field.coefficients),
    field.data,
    field.quantities,
  );
}

/** A function of the space that is near the given one, found cell by cell with no system to solve. Functions of the space come back unchanged. On simplices it interpolates at the nodes. */
export function quasiInterpolant(space: Space, of: Coefficient, parameters: NamedCoefficients = {}): Field {
  const own = onSimplices(space) ? space : checked(space);
  const components = entriesOf(Data.of(own.geometry, parameters, "").shaped(of, "of", componentShape(own.components)));
  return new Field(
    own,
    withWorkspace({}, (ws) =>
      finish(hasForest(own) ? quasiInterpolantOf(ws, own, components) : interpolantOf(ws, own, components)),
    ),
  );
}

function tMeshOf(space: Space): { mesh: Forest; degrees: number[] } {
  const { type, forest: mesh, blocks } = checked(space);
  return type === "tspline"
    ? { mesh, degrees: degreesOf(blocks[0]) }
    : refuse("space: expected T-splines, from tSplineSpace().");
}

/** For each T-spline and direction, its degree + 2 knots, as parameters of the patch. The middle ones are its anchor. */
export function localKnotVectors(space: Space): number[][][] {
  const { mesh, degrees } = tMeshOf(space);
  const anchors = anchorsOf(mesh, degrees);
  return tabulate(space.size, (i) =>
    mesh.grid.breaks[0].map((breaks, k) => anchors[i * degrees.length + k].map((x) => parameterOf(breaks, x))),
  );
}

/** Checks that T-splines are dual-compatible, in the strong sense, which makes them linearly independent. */
export function isDualCompatible(space: Space): boolean {
  const { mesh, degrees } = tMeshOf(space);
  return dualCompatible(mesh, degrees, true);
}
