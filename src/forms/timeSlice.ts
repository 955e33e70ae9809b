// A field on simplices in space and time, at one time.
import { remembered, tabulate } from "../base/arrays.js";
import { constant, type Expr, leaf, leavesOf, type Source, substitute } from "../formula/expression.js";
import { COORDINATE, functionValue, TRIAL } from "../formula/frame.js";
import { entriesOf, mapValue } from "../formula/value.js";
import type { SpaceTimeGeometry } from "../geometry/cylinder.js";
import { vertexCount } from "../geometry/simplex/mesh.js";
import { type Slice, sliced } from "../geometry/simplex/slice.js";
import type { CellBlock } from "../spaces/blocks.js";
import { piecewiseConstants } from "../spaces/cellwise.js";
import { hasSimplices, lagrangeOn, type LagrangeSpace } from "../spaces/lagrange/space.js";
import { type Space, withComponents } from "../spaces/space.js";
import type { CallbackSource } from "./callback.js";
import { Field } from "./field.js";
import type { FieldSource } from "./fieldSource.js";
import { sharesBlocks } from "./job.js";

export type SpaceTimeSpace = LagrangeSpace & { readonly geometry: SpaceTimeGeometry };

export function isSpaceTime(space: Space): space is SpaceTimeSpace {
  return hasSimplices(space) && space.geometry.kind === "space-time";
}

/** A function on the mesh of `whole`, interpolated on a slice: exactly, but for bubbles. */
function onSlice(whole: SpaceTimeSpace, slice: Slice, { space: from, coefficients: given }: FieldSource): FieldSource {
  const { simplices: mesh, geometry } = whole;
  const { components } = from;
  const corners = mesh.dimension + 1;
  const element = from.nodal && { degree: from.nodal.bubbles ? 2 : from.nodal.degree, bubbles: false };
  const nodal = lagrangeOn(geometry.base, slice.mesh, element);
  const space = element ? withComponents(nodal, components) : piecewiseConstants(nodal, components);
  const coefficients = new Float64Array(space.dofs);
  for (const [k, { functions, elements }] of (space.blocks as readonly CellBlock[]).entries()) {
    const source = (from.blocks[k] as CellBlock).functions;
    const [basis] = source.factors;
    const { nodes = [tabulate(mesh.dimension, () => 1 / mesh.dimension)] } = functions.factors[0];
    const points = new Float64Array(elements.length * nodes.length * mesh.dimension);
    for (const [i, cell] of elements.entries()) {
      const first = slice.hosts[cell] * corners;
      for (let j = 0; j < 2 * mesh.dimension; j++) {
        const vertex = slice.mesh.cells[cell * mesh.dimension + (j >> 1)];
        const corner = mesh.cells.indexOf(slice.edges[2 * vertex + (j & 1)], first) - first;
        const share = j & 1 ? slice.shares[vertex] : 1 - slice.shares[vertex];
        for (let a = 0; corner > 0 && a < nodes.length; a++)
          points[(i * nodes.length + a) * mesh.dimension + corner - 1] += share * nodes[a][j >> 1];
      }
    }
    const values = basis.values(points, []);
    for (let node = 0; node < functions.dofs.length; node++) {
      const start = source.dofStart[slice.hosts[elements[Math.floor(node / nodes.length)]] - mesh.parts[k].first];
      for (let c = 0; c < components; c++) {
        let sum = 0;
        for (let b = 0; b < basis.size; b++)
          sum += values[node * basis.size + b] * given[c * from.size + source.dofs[start + b]];
        coefficients[c * space.size + functions.dofs[node]] = sum;
      }
    }
  }
  return { kind: "field", space, coefficients };
}

/** The field at a time of its interval. Of its quantities, those with a time derivative or a field of another mesh are left out. */
export function fieldAtTime(field: Field, time: number): Field {
  const whole = field.space as SpaceTimeSpace;
  const slice = sliced(whole.simplices, time, whole.geometry.end);
  const last = whole.geometry.physicalDimension - 1;
  const { space, coefficients } = onSlice(whole, slice, field);
  const sources = new Map<Source, Source>();
  const moved = (source: Source): Source => {
    if (source.kind === "field") return onSlice(whole, slice, source as FieldSource);
    const own = source as CallbackSource;
    return source.kind === "callback"
      ? ({ ...own, entry: (point, c) => own.entry([...point, time], c) } satisfies CallbackSource as Source)
      : source;
  };
  const kept = Object.entries(field.quantities(functionValue(TRIAL, space.components))).filter(([, value]) =>
    leavesOf(entriesOf(value)).every(
      ({ source, derivative }) =>
        !derivative.includes(last) && (source.kind !== "field" || sharesBlocks((source as FieldSource).space, whole)),
    ),
  );
  const result: Field = new Field(space, coefficients, undefined, (u) => {
    const [{ source: own }] = leavesOf(entriesOf(u));
    const atTime = (entry: Expr) =>
      substitute([entry], ({ source, component, derivative }) => {
        if (source === COORDINATE && component === last) return constant(time);
        return leaf(source === TRIAL ? own : remembered(sources, source, () => moved(source)), component, derivative);
      })[0];
    return Object.fromEntries(kept.map(([name, value]) => [name, mapValue(value, atTime)]));
  });
  for (const [name, values] of Object.entries(field.elementData))
    result.elementData[name] = Float64Array.from(slice.hosts, (host) => values[host]);
  return result;
}

/** Equally spaced times from 0 to the end: about one for each layer of cells, and at most `most` after the first. */
export function frameTimes({ simplices, geometry }: SpaceTimeSpace, most: number): number[] {
  const layers = new Set(simplices.vertices.subarray(-vertexCount(simplices))).size - 1;
  const count = Math.min(most, layers);
  return tabulate(count + 1, (i) => geometry.end * (i / count));
}

/** Whether a field is shown as a series in time. With one dimension of space, a single picture holds it all. */
export function isShownInTime(space: Space): space is SpaceTimeSpace {
  return isSpaceTime(space) && space.geometry.physicalDimension > 2;
}
