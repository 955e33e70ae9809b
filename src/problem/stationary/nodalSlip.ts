// Slip on simplices. Their faces only approximate a curved wall, and holding the normal of each face would lock the motion along
// it. So each node is held along the mean normal of its faces (Engelman, Sani and Gresho 1982), or at a crease along each of two.
import { groupedBy, remembered, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { visitNodalValues } from "../../forms/nodal.js";
import { JACOBIAN } from "../../forms/pullback.js";
import { leaf, mul, ONE } from "../../formula/expression.js";
import { COORDINATE, NORMAL } from "../../formula/frame.js";
import { inSection } from "../../geometry/axisymmetry.js";
import type { Point } from "../../geometry/box.js";
import { unit } from "../../geometry/build/vectors.js";
import { CREASE_COSINE } from "../../geometry/edges.js";
import type { Workspace } from "../../kernels/workspace.js";
import { dotSmall } from "../../linalg/small.js";
import type { Space } from "../../spaces/space.js";
import type { Natural } from "../conditions.js";
import type { Restraint } from "./restraint.js";

/** The faces around a node that belong to one smooth wall. */
interface Wall {
  readonly condition: Natural;
  /** The sum of their normals, each times its measure. */
  readonly area: number[];
}

export function* nodalSlipRestraints(ws: Workspace, given: Space, conditions: readonly Natural[]): Steps<Restraint[]> {
  const space = inSection(given);
  const dimension = space.components;
  const exprs = [leaf(COORDINATE), leaf(NORMAL)].flatMap(({ source }) =>
    tabulate(dimension, (k) => mul(leaf(source, k), source === NORMAL ? leaf(JACOBIAN) : ONE)),
  );
  const nodes = new Map<number, { point: Point; body: number; walls: Wall[] }>();
  for (const condition of conditions) {
    for (const region of space.boundary(condition.facets)) {
      // The values of each expression come in the same order: once for each node of each face.
      const visited: number[] = [];
      const columns = exprs.map((): number[] => []);
      yield* visitNodalValues(ws, space, exprs, [region], (c, node, value) => {
        if (c === 0) visited.push(node);
        columns[c].push(value);
      });
      for (const [i, node] of visited.entries()) {
        const values = columns.map((column) => column[i]);
        const area = values.slice(dimension);
        const { walls } = remembered(nodes, node, () => ({
          point: values.slice(0, dimension),
          body: space.bodies[region.block],
          walls: [],
        }));
        const wall = walls.find((own) => dotSmall(unit(own.area), unit(area)) >= CREASE_COSINE);
        if (!wall) walls.push({ condition, area });
        else for (const [k, entry] of area.entries()) wall.area[k] += entry;
      }
    }
  }
  const holds = [...nodes].flatMap(([node, { point, body, walls }]) =>
    walls.map(({ condition, area }) => ({ node, point, body, condition, normal: unit(area) })),
  );
  return groupedBy(holds, ({ condition, body }) => `${condition.imposes?.index} ${body}`).map((group) => ({
    index: group[0].condition.imposes?.index ?? 0,
    kind: "slip",
    facets: group[0].condition.facets,
    bodies: [group[0].body],
    conditions: group.map(({ node, normal }) => ({
      factors: new Map(normal.map((entry, k) => [k * space.size + node, entry])),
      value: 0,
    })),
    violations: (motion) => group.map(({ point, normal }) => dotSmall(motion(point), normal)),
  }));
}
