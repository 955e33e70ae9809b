// Supports and loads at points and along edges.
import { groupedBy, largestSize, remembered, sumOf, tabulate } from "../../base/arrays.js";
import { atPlace } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { samplesOf } from "../../forms/assemble.js";
import { valuesAt } from "../../forms/field.js";
import { locateOrRefuse } from "../../forms/pointValue.js";
import { type Expr, isZero, leaf } from "../../formula/expression.js";
import { COORDINATE } from "../../formula/frame.js";
import { entriesOf, type Value } from "../../formula/value.js";
import { breaksOf } from "../../geometry/basis.js";
import { boxHolds, diameterOf, type Point } from "../../geometry/box.js";
import { line } from "../../geometry/build/curves.js";
import { restricted } from "../../geometry/build/pieces.js";
import type { EdgePiece } from "../../geometry/edges.js";
import { closestPoint } from "../../geometry/inversion.js";
import { hullOf, pointAt, tangentsAt } from "../../geometry/patch.js";
import { atShares } from "../../geometry/topology.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { LinearCondition } from "../../linalg/elimination.js";
import type { Location } from "../../spaces/blocks.js";
import { functionsAt, highestDegree, pointOfLocation } from "../../spaces/functions.js";
import { gaussRule, pointRule } from "../../spaces/gauss.js";
import type { Space } from "../../spaces/space.js";
import type { Spot } from "../conditions.js";
import type { Restraint } from "./restraint.js";

export interface PointLoad {
  readonly location: Location;
  readonly values: readonly number[];
}

/** A point of a spot, with the length of edge that it stands for. */
interface Station {
  readonly location: Location;
  readonly weight: number;
}

/** The corners of the elements on a facet. */
function* meshPointsOn(ws: Workspace, space: Space, facet: number): Steps<Point[]> {
  const regions = space.boundary([facet]).map((region) => {
    const block = space.blocks[region.block];
    if (block.kind === "cells") return { ...region, face: undefined, rules: block.shape.lattice(1).rules };
    const face = region.face as number;
    const breaks = block.bases.map(breaksOf);
    const end = breaks[face >> 1].at(-(face & 1)) as number;
    return { block: region.block, rules: breaks.with(face >> 1, [end]).map((own) => pointRule(own)) };
  });
  const samples = yield* samplesOf(
    ws,
    space,
    tabulate(3, (k) => leaf(COORDINATE, k)),
    regions,
  );
  return samples.flatMap(([x, y, z]) => Array.from(x, (own, i) => [own, y[i], z[i]]));
}

/** Gauss points along a piece of an edge, between the corners of the elements. */
function* stationsAlong(ws: Workspace, space: Space, { curve, facet }: EdgePiece): Steps<Station[]> {
  const hull = hullOf(curve);
  const tolerance = 1e-7 * diameterOf(hull);
  const [low, high] = [0, 1].map((share) => atShares(curve, [share])[0]);
  const corners = (yield* meshPointsOn(ws, space, facet))
    .filter((point) => boxHolds(hull, point, tolerance))
    .map((point) => closestPoint(curve, point))
    .flatMap((found) => (found.distance <= tolerance ? found.parameter : []));
  const sorted = [low, ...corners, high].sort((a, b) => a - b);
  const breaks = sorted.filter((at, k) => k === 0 || at - sorted[k - 1] > 1e-9 * (high - low));
  const { points, weights } = gaussRule(highestDegree(space) + 2);
  return breaks.slice(1).flatMap((to, k) => {
    const from = breaks[k];
    // The edges of simplices are chords.
    const piece = space.simplices ? line(pointAt(curve, [from]), pointAt(curve, [to])) : restricted(curve, 0, from, to);
    const [start, end] = [0, 1].map((share) => atShares(piece, [share])[0]);
    return Array.from(points, (share, q) => {
      const { point, tangents } = tangentsAt(piece, atShares(piece, [share]));
      return {
        location: locateOrRefuse(space, point),
        weight: weights[q] * (end - start) * Math.hypot(...tangents[0]),
      };
    });
  });
}

function* stationsOf(ws: Workspace, space: Space, { index, points, edges }: Spot) {
  const locations = points.map((point) => atPlace(`boundary[${index}].on`, () => locateOrRefuse(space, point)));
  const along: Station[][] = [];
  for (const edge of edges) along.push(yield* stationsAlong(ws, space, edge));
  return { atPoints: locations.map((location): Station => ({ location, weight: 1 })), onEdges: along.flat() };
}

/** The total force of a spot, shared among its points or spread along its edges. */
export function* spotLoads(ws: Workspace, space: Space, spot: Spot, force: Value): Steps<PointLoad[]> {
  const { atPoints, onEdges } = yield* stationsOf(ws, space, spot);
  const stations = [...atPoints, ...onEdges];
  const measure = sumOf(stations.map(({ weight }) => weight));
  const total = valuesAt(ws, space, entriesOf(force), stations[0].location);
  return stations.map(({ location, weight }) => ({
    location,
    values: total.map((value) => (value * weight) / measure),
  }));
}

/** The functions that do not vanish at a location, with their values. */
function livingAt(space: Space, location: Location): Map<number, number> {
  const { indices, weights } = functionsAt(space, location);
  const values = new Map<number, number>();
  for (const [k, index] of indices.entries()) values.set(index, (values.get(index) ?? 0) + weights[k]);
  const size = largestSize(weights);
  return new Map([...values].filter(([, value]) => Math.abs(value) > 1e-9 * size));
}

/**
 * The conditions that the error at some stations is orthogonal to each function there, which is the L2 projection along an edge.
 * Functions that are fixed already get none. A single point needs one condition in all.
 */
function conditionsAt(
  space: Space,
  stations: readonly Station[],
  component: number,
  targets: readonly number[],
  isFixed: (dof: number) => boolean,
): LinearCondition[] {
  const rows = new Map<number, { factors: Map<number, number>; value: number }>();
  const first = component * space.size;
  for (const [q, { location, weight }] of stations.entries()) {
    const living = livingAt(space, location);
    const tests = stations.length === 1 ? [[-1, 1]] : [...living].filter(([index]) => !isFixed(first + index));
    for (const [test, value] of tests) {
      const row = remembered(rows, test, () => ({ factors: new Map<number, number>(), value: 0 }));
      row.value += weight * value * targets[q];
      for (const [index, own] of living)
        row.factors.set(first + index, (row.factors.get(first + index) ?? 0) + weight * value * own);
    }
  }
  return [...rows.values()];
}

/** One restraint for each point of a spot, and one for its edges. */
export function* spotRestraints(
  ws: Workspace,
  space: Space,
  spot: Spot,
  values: readonly (Expr | undefined)[],
  isFixed: (dof: number) => boolean,
): Steps<Restraint[]> {
  const { atPoints, onEdges } = yield* stationsOf(ws, space, spot);
  const held = [...values.keys()].filter((c) => values[c]);
  const exprs = held.map((c) => values[c] as Expr);
  const groups = [
    ...atPoints.map((station) => [station]),
    ...groupedBy(onEdges, ({ location }) => space.bodies[location.block]),
  ];
  return groups.map((stations) => {
    const targets = stations.map(({ location }) =>
      exprs.every(isZero) ? exprs.map(() => 0) : valuesAt(ws, space, exprs, location),
    );
    const points = stations.map(({ location }) => pointOfLocation(space, location));
    return {
      index: spot.index,
      kind: stations.length === 1 ? "point" : "edge",
      facets: [],
      bodies: [space.bodies[stations[0].location.block]],
      conditions: held.flatMap((c, k) =>
        conditionsAt(
          space,
          stations,
          c,
          targets.map((own) => own[k]),
          isFixed,
        ),
      ),
      violations: (motion) => points.map(motion).flatMap((moved) => held.map((c) => moved[c])),
    };
  });
}
