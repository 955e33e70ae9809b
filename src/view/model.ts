// From samples and settings to the arrays that are drawn. Each stage is kept until its inputs change.
import { largest } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Samples } from "../forms/sampling.js";
import { boundsOf, type Channel, channelsOf, type ColourRange, colourRange, magnitudes } from "./channels.js";
import { type Extent, extentOf, normalised } from "./places.js";
import { atVertices, type Polygons, sectionOf, outerSurfaceOf } from "./polygons.js";
import type { Cut, ViewSettings } from "./settings.js";
import { elementEdges, ribbonTangents, trianglesOf, vertexNormals } from "./shell.js";

/** The outer surface of a model, or its section. */
export interface Layer {
  readonly polygons: Polygons;
  readonly triangles: Uint32Array;
  readonly edges: Uint32Array;
  /** The normalised places of the vertices, before and after the deformation. */
  readonly rest: Float64Array;
  readonly places: Float64Array;
  readonly normals: Float32Array;
  readonly values?: Float64Array;
  /** Positive at the vertices that the cut removes. */
  readonly removed?: Float32Array;
}

export interface Model {
  readonly samples: Samples;
  readonly extent: Extent;
  readonly layers: readonly Layer[];
  readonly channels: readonly Channel[];
  readonly colouring?: { readonly channel: Channel; readonly range: ColourRange };
  readonly deformable: boolean;
  /** The share of the model's size that the largest displacement takes, and the factor that makes it so. */
  readonly deformation: number;
  readonly factor: number;
  readonly cut: Cut | null;
  /** Whether all of it lies in the plane of the screen. */
  readonly flat: boolean;
  readonly labels: readonly { readonly name: string; readonly place: readonly number[] }[];
}

/** A function that keeps its last result for as long as its arguments stay the same. */
function lastResult<A extends unknown[], R>(make: (...args: A) => R): (...args: A) => R {
  let last: { args: A; result: R } | undefined;
  return (...args) => {
    if (!last || args.some((arg, k) => arg !== last?.args[k])) last = { args, result: make(...args) };
    return last.result;
  };
}

export function checkSamples(samples: Samples): void {
  if (!(samples?.points instanceof Float64Array) || !(samples.corners instanceof Int32Array))
    throw new KnotspanError(
      "invalid-argument",
      "picture: expected what sampleField(), sampleMesh() or sampleResult() gives.",
    );
  if (samples.physicalDimension > 3)
    throw new KnotspanError(
      "unsupported",
      "A picture holds at most three dimensions. Use probes, or write a CSV file.",
    );
}

/** How the solution moves each point: as a displacement, or as a height above a line or a plane. */
function motionOf({ quantities: [u], physicalDimension: dimension }: Samples) {
  const width = u?.shape.length === 0 ? 1 : u?.shape[0];
  if (!u || u.shape.length > 1 || (width === 1 ? dimension === 3 : width !== dimension)) return undefined;
  return {
    values: u.values,
    width,
    firstAxis: width === 1 ? dimension : 0,
    most: largest(magnitudes(u.values, width)),
  };
}

function nearestPoint(places: Float64Array, [x, y, z]: Float64Array): number {
  let best = 0;
  let least = Infinity;
  for (let at = 0; at < places.length; at += 3) {
    const square = (places[at] - x) ** 2 + (places[at + 1] - y) ** 2 + (places[at + 2] - z) ** 2;
    if (square < least) {
      best = at;
      least = square;
    }
  }
  return best;
}

/** The models of one set of samples, with places measured in `extent`. */
export function modelsOf(samples: Samples, extent: Extent): (settings: ViewSettings) => Model {
  const { parametricDimension: dimension, physicalDimension } = samples;
  const points = normalised(samples.points, physicalDimension, extent);
  const box = extentOf(samples);
  const channels = channelsOf(samples);
  const motion = motionOf(samples);
  const shellOf = (polygons: Polygons) => {
    const rest = atVertices(polygons, points, 3);
    return { polygons, rest, triangles: trianglesOf(polygons), edges: elementEdges(polygons, rest, dimension) };
  };
  type Shell = ReturnType<typeof shellOf>;
  const outside = shellOf(outerSurfaceOf(samples, points));
  const section = lastResult((axis: number, level: number) => shellOf(sectionOf(samples, points, axis, level)));
  const moved = lastResult((factor: number) => {
    if (!motion || factor === 0) return points;
    const places = points.slice();
    const { values, width, firstAxis } = motion;
    for (let i = 0; i < values.length; i++)
      places[3 * Math.floor(i / width) + firstAxis + (i % width)] += (factor * values[i]) / extent.size;
    return places;
  });
  const coloured = lastResult((channel: Channel) => {
    const values = channel.values();
    return { channel, values, range: colourRange(values, channel.derived) };
  });
  type Colouring = ReturnType<typeof coloured>;
  const [outsideLayer, sectionLayer] = [0, 1].map(() => {
    const shaped = lastResult((shell: Shell, at: Float64Array) => {
      const places = at === points ? shell.rest : atVertices(shell.polygons, at, 3);
      return {
        places,
        normals: dimension === 1 ? ribbonTangents(places) : vertexNormals(shell.polygons, places, at.length / 3),
      };
    });
    const valued = lastResult(({ polygons }: Shell, { channel, values }: Colouring) => {
      if (!channel.perElement) return atVertices(polygons, values, 1);
      const result = new Float64Array(polygons.from.length);
      for (const [p, element] of polygons.elements.entries())
        result.fill(values[element], polygons.start[p], polygons.start[p + 1]);
      return result;
    });
    return (shell: Shell, at: Float64Array, colouring?: Colouring): Layer => ({
      ...shell,
      ...shaped(shell, at),
      values: colouring && valued(shell, colouring),
    });
  });
  const anchors = lastResult(() =>
    samples.boundaries.map(({ name, point }) => {
      const place = normalised(point, physicalDimension, extent);
      return { name, place, nearest: nearestPoint(points, place) };
    }),
  );

  return (settings) => {
    const named = (name?: string) => channels.find((channel) => channel.name === name);
    const channel = named(settings.quantity) ?? named("vonMises") ?? channels.at(0);
    const colouring = channel && coloured(channel);
    const usualDeformation = (width: number) => {
      if (physicalDimension === 1) return 0.4;
      return width > 1 ? 0.06 : 0;
    };
    const deformation = motion ? (settings.deformation ?? usualDeformation(motion.width)) : 0;
    const factor = motion?.most ? (deformation * extent.size) / motion.most : 0;
    const places = moved(factor);
    const layers = [outsideLayer(outside, places, colouring)];

    let cut = dimension === 3 ? settings.cut : null;
    if (cut === undefined) {
      const [least, most] = boundsOf(layers[0].values ?? []);
      const dull = colouring && most - least < 0.3 * (colouring.range.high - colouring.range.low);
      cut = dull ? { axis: "y", at: 0.5 } : null;
    }
    if (cut) {
      // The plane is kept off the faces of the pieces. The first view is from high x, low y and high z.
      const axis = "xyz".indexOf(cut.axis);
      const side = cut.axis === "y" ? -1 : 1;
      const at = 1.3e-4 + 0.9997 * cut.at;
      const level = (box.min[axis] + at * (box.max[axis] - box.min[axis]) - extent.centre[axis]) / extent.size;
      const removed = Float32Array.from(outside.polygons.from, (_, v) => side * (outside.rest[3 * v + axis] - level));
      layers.splice(0, 1, { ...layers[0], removed }, sectionLayer(section(axis, level), places, colouring));
    }
    const labels = (settings.names ?? !channel) ? anchors() : [];
    return {
      samples,
      extent,
      layers,
      channels,
      colouring,
      deformable: motion !== undefined,
      deformation,
      factor,
      cut,
      flat: physicalDimension < 3 && !(motion?.firstAxis === 2 && factor > 0),
      labels: labels.map(({ name, place, nearest }) => ({
        name,
        place: [...place].map((x, k) => x + places[nearest + k] - points[nearest + k]),
      })),
    };
  };
}
