// Collects single points into regions.
import { forEachIndex, productOf, remembered } from "../../base/arrays.js";
import { part } from "../../linalg/vector.js";
import type { Location, PointRegion, Rule } from "../../spaces/blocks.js";

/** A location, and the face of its cell or block that it lies on. */
export type FaceLocation = Location & { readonly face?: number };

/** The growing lists of the points in one block. */
class Lists {
  private readonly cells: number[] = [];
  private readonly parameters: number[] = [];

  constructor(private readonly first: FaceLocation) {}

  add({ cell, parameter }: Location): void {
    if (cell !== undefined) this.cells.push(cell);
    this.parameters.push(...parameter);
  }

  finish() {
    const { block, face, cell } = this.first;
    const cells = cell === undefined ? undefined : Int32Array.from(this.cells);
    return { block, face, cells, parameters: Float64Array.from(this.parameters) };
  }
}

/** Makes one region of the points that agree in their block and face, and in those of their partner. */
export class PointCollector {
  private readonly groups = new Map<string, { own: Lists; partner?: Lists; weights: number[] }>();

  add(location: FaceLocation, weight: number, partner?: FaceLocation): void {
    const key = `${location.block} ${location.face} ${partner?.block} ${partner?.face}`;
    const group = remembered(this.groups, key, () => ({
      own: new Lists(location),
      partner: partner && new Lists(partner),
      weights: [],
    }));
    group.own.add(location);
    if (partner) group.partner?.add(partner);
    group.weights.push(weight);
  }

  regions(): PointRegion[] {
    return Array.from(this.groups.values(), ({ own, partner, weights }) => {
      const { block, face, ...points } = own.finish();
      return { block, face, points: { ...points, weights: Float64Array.from(weights), partner: partner?.finish() } };
    });
  }
}

/** Visits the points of a product of rules. */
export function forEachPoint(rules: readonly Rule[], visit: (parameter: number[], weight: number) => void): void {
  const coordinates = ({ points, weights }: Rule, q: number) => [...part(points, q, points.length / weights.length)];
  forEachIndex(
    rules.map(({ weights }) => weights.length),
    (index) => {
      const parameter = index.flatMap((q, k) => coordinates(rules[k], q));
      visit(parameter, productOf(index.map((q, k) => rules[k].weights[q])));
    },
  );
}
