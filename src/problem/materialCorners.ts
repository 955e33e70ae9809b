// Where materials meet in anything but one smooth interface.
import { groupedBy, tabulate } from "../base/arrays.js";
import { evaluate, isSwitch, leavesOf, nodesOf } from "../formula/expression.js";
import { COORDINATE, functionValue, TEST, TRIAL } from "../formula/frame.js";
import type { Point } from "../geometry/box.js";
import { untrimmed } from "../geometry/geometry.js";
import { distance } from "../linalg/small.js";
import { pointOfLocation } from "../spaces/functions.js";
import type { Space } from "../spaces/space.js";
import type { Setup } from "./setup.js";

/** Unit vectors that are spread evenly over half a circle, or over half a sphere by the golden angle. */
function halfOfAllDirections(dimension: number): number[][] {
  const count = dimension === 2 ? 24 : 48;
  return tabulate(count, (i) => {
    const share = (i + 0.5) / count;
    if (dimension === 2) return [Math.cos(Math.PI * share), Math.sin(Math.PI * share)];
    const radius = Math.sqrt(1 - share ** 2);
    const angle = Math.PI * (3 - Math.sqrt(5)) * (i + 0.5);
    return [radius * Math.cos(angle), radius * Math.sin(angle), share];
  });
}

/**
 * Whether a vertex is a corner of the materials, which are told apart by the patches and the conditions in the coefficients of the
 * form. They are looked up at a distance `radius` all around. An interface is smooth, or at right angles to the boundary, if it has
 * equally much of two materials on opposite sides. `anyInterface` counts these too.
 */
export function isMaterialCorner(
  { equation }: Setup,
  space: Space,
  vertex: Point,
  radius: number,
  anyInterface: boolean,
): boolean {
  const nodes = nodesOf([equation.form(functionValue(TRIAL, space.components), functionValue(TEST, space.components))]);
  const lists = nodes.filter(({ op }) => op === "byPatch");
  const conditions = nodes.filter(
    (node) => isSwitch(node) && node.op !== "atan2" && leavesOf([node]).every(({ source }) => source === COORDINATE),
  );
  const { parametricDimension, physicalDimension } = untrimmed(space.geometry);
  const isSolid = parametricDimension > 1 && parametricDimension === physicalDimension;
  if (lists.length + conditions.length === 0 || !isSolid) return false;

  const materialAt = (direction: Point, length: number) => {
    const point = vertex.map((x, k) => x + length * (direction[k] ?? 0));
    const location = space.locate(point);
    // A point just outside the domain is located on its boundary.
    if (!location || distance(pointOfLocation(space, location).slice(0, physicalDimension), point) > 0.01 * radius)
      return undefined;
    const { patchIndex } = space.blocks[location.block];
    const answers = evaluate(conditions, ({ component }) => point[component], patchIndex);
    return `${lists.map(({ args }) => args[patchIndex].hash)} ${answers}`;
  };
  const pairs = halfOfAllDirections(physicalDimension).map((own) => [
    materialAt(own, radius),
    materialAt(own, -radius),
  ]);
  const found = pairs.flat().filter((material) => material !== undefined);
  const amounts = groupedBy(found, (material) => material).map(({ length }) => length);
  if (amounts.length < 2) return false;
  if (anyInterface || amounts.length > 2) return true;
  // Straight cells along a curved interface have kinks, of which those up to 30 degrees pass.
  const slack = 0.2;
  const alike = pairs.filter(([a, b]) => a !== undefined && a === b);
  return Math.abs(amounts[0] - amounts[1]) > slack * found.length || alike.length > slack * pairs.length;
}
