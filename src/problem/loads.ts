// Total forces, pressures and torques, as tractions.
import { tabulate } from "../base/arrays.js";
import { refuse } from "../base/errors.js";
import type { Equation } from "../equations/equation.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import { add, constant, type Expr, leaf, nodesOf, ONE, sub, ZERO } from "../formula/expression.js";
import { COORDINATE, spatialDimension } from "../formula/frame.js";
import { asShape, entriesOf, inner, type Value, zipValues, times } from "../formula/value.js";
import { diameterOf } from "../geometry/box.js";
import { untrimmed } from "../geometry/geometry.js";
import { momentsOf, type PartIntegrals } from "./partIntegrals.js";
import type { ConditionSpec } from "./schema/boundary.js";

/** A total, which has one value for a whole part. It may depend on the time. */
export function totalOf(data: Data, given: Coefficient, place: string, shape: readonly number[]): Value {
  const value = data.shaped(given, place, shape);
  const time = spatialDimension(data.scope.frame);
  const varies = (node: Expr) =>
    node.op === "byPatch" || (node.op === "leaf" && (node.source !== COORDINATE || node.component !== time));
  if (nodesOf(entriesOf(value)).some(varies))
    refuse(place, `a total cannot depend on the place. Give a traction that varies as "neumann".`);
  return value;
}

/** The traction omega x r, with r counted from the centroid, whose moment is the torque. Its resultant is zero. */
function torqueTraction(
  data: Data,
  facets: readonly number[],
  integrals: PartIntegrals,
  given: Coefficient,
  place: string,
): Value {
  const { geometry, scope } = data;
  const dimension = geometry.physicalDimension;
  if (geometry.axisymmetric || dimension < 2)
    refuse(place, "a torque needs a planar domain or a solid. A bar or a body of revolution does not twist.");
  const { centroid } = momentsOf(integrals, geometry, facets, dimension);
  const r = centroid.map((x, k) => sub(leaf(COORDINATE, k), constant(x)));
  if (dimension === 2) {
    const [inertia] = integrals(facets, [inner(r, r) as Expr]);
    return scope.builtIn("torque / inertia * [-r[1], r[0]]", {
      r,
      torque: totalOf(data, given, place, []),
      inertia: constant(inertia),
    });
  }
  const entries = integrals(facets, entriesOf(scope.builtIn("dot(r, r) * I - outer(r, r)", { r }))).map(constant);
  const inertia = tabulate(3, (i) => entries.slice(3 * i, 3 * i + 3));
  return scope.builtIn("cross(inv(inertia) * torque, r)", { r, inertia, torque: totalOf(data, given, place, [3]) });
}

/** The traction of a condition's `force`, `pressure` and `torque`, which add up. */
export function tractionOf(
  { force, pressure, torque }: ConditionSpec,
  place: string,
  facets: readonly number[],
  { components }: Equation,
  data: Data,
  integrals: PartIntegrals,
): Value {
  const shape = componentShape(components);
  const tractions: Value[] = [];
  if (pressure !== undefined)
    tractions.push(data.scope.builtIn("-p * n", { p: data.scalar(pressure, `${place}.pressure`) }));
  if (force !== undefined) {
    const [measure] = integrals(facets, [ONE]);
    if (
      !(
        measure >
        1e-12 *
          diameterOf(untrimmed(data.geometry).boundingBox) **
            (data.geometry.axisymmetric ? 2 : untrimmed(data.geometry).parametricDimension - 1)
      )
    )
      refuse(`${place}.on`, `the part has no area to spread a force over. Use { "point": ... }.`);
    tractions.push(times(constant(1 / measure), totalOf(data, force, `${place}.force`, shape)));
  }
  if (torque !== undefined) tractions.push(torqueTraction(data, facets, integrals, torque, `${place}.torque`));
  return tractions.reduce((total, own) => zipValues(total, asShape(own, shape), add), asShape(ZERO, shape));
}
