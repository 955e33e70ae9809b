import { forEachIndex } from "../base/arrays.js";
import { atPlace, KnotspanError } from "../base/errors.js";
import { listOf, short } from "../base/wording.js";
import { type BoundingBox, boxAround, diameterOf, type Point } from "./box.js";
import type { Domain } from "./domain.js";
import { checkFolding } from "./folding.js";
import { nearestPatch } from "./inversion.js";
import { hullOf, inDimension, patch, type Patch, type PatchData, pointAt } from "./patch.js";
import {
  atShares,
  facetName,
  findInterfaces,
  type Interface,
  matchSides,
  nearSides,
  type Side,
  sideName,
  sidesOf,
} from "./topology.js";

/** A domain made of spline patches. */
export interface PatchGeometry extends Domain {
  readonly kind: "patches";
  readonly patches: readonly Patch[];
  /** @internal */
  readonly interfaces: readonly Interface[];
  /** @internal The sides of all patches, by facet number. */
  readonly sides: readonly Side[];
  /** @internal Those of the warnings that are about sides which are not joined. */
  readonly seamWarnings: readonly string[];
  /** @internal If it was read from a Bezier extraction file: the functions there. Each element is a patch. */
  readonly extraction?: Extraction;
}

export interface Extraction {
  readonly size: number;
  /** By patch: its functions, and the Bernstein coefficients of one after the other, before the division by its weight. */
  readonly elements: readonly { readonly dofs: Int32Array; readonly values: Float64Array }[];
  /** Pairs of facets that touch and do not meet whole, as at T-junctions. */
  readonly seams: readonly (readonly [number, number])[];
}

/** A side of a patch. Patches count from 0; sides are `"u0"`, `"u1"`, `"v0"`, ... or 1, 2, 3, ... */
export interface PatchSide {
  readonly patch: number;
  readonly side: string | number;
}

/** The names and the unit of a `patchGeometry`. */
export interface PatchGeometryOptions {
  /** Names for parts of the boundary. */
  readonly boundaries?: Readonly<Record<string, readonly PatchSide[]>>;
  /** Names for lists of patches. */
  readonly subdomains?: Readonly<Record<string, readonly number[]>>;
  /** The unit of the coordinates, such as `mm`. It is passed on to files, and scales nothing. */
  readonly unit?: string;
  /** @internal The format of the file. */
  readonly format?: string;
  /** @internal What a reader wants the user to know. */
  readonly warnings?: readonly string[];
  /** @internal The topology that a file states. If it has interfaces, sides that it calls boundary are not joined. */
  readonly declared?: {
    readonly interfaces: readonly (readonly [PatchSide, PatchSide])[];
    readonly boundary: readonly PatchSide[];
    /** Whether the stated boundary is binding even if the file lists no interfaces. */
    readonly binding?: boolean;
  };
}

/** The facet of a side. */
export function facetOf(patches: readonly Patch[], { patch: index, side }: PatchSide): number {
  const names = Array.from({ length: 2 * patches[0].bases.length }, (_, k) => sideName(k));
  if (!Number.isInteger(index) || index < 0 || index >= patches.length) {
    throw new KnotspanError(
      "invalid-problem",
      `there is no patch ${index}. The patches count from 0 to ${patches.length - 1}.`,
    );
  }
  const number = names.findIndex((name, k) => name === `${side}`.toLowerCase() || `${k + 1}` === `${side}`);
  if (number < 0)
    throw new KnotspanError(
      "invalid-problem",
      `there is no side ${JSON.stringify(side)}. The sides are ${names.join(", ")}, or 1 to ${names.length}.`,
    );
  return index * names.length + number;
}

/** The side that a facet is. */
export function sideOfFacet({ parametricDimension }: PatchGeometry, facet: number): PatchSide & { side: string } {
  return { patch: Math.floor(facet / (2 * parametricDimension)), side: sideName(facet % (2 * parametricDimension)) };
}

/** The options from which `patchGeometry` builds the same names and topology again. */
export function optionsOf(geometry: PatchGeometry): PatchGeometryOptions {
  const side = (facet: number) => sideOfFacet(geometry, facet);
  return {
    unit: geometry.unit,
    boundaries: Object.fromEntries([...geometry.boundaries].map(([name, facets]) => [name, facets.map(side)])),
    subdomains: Object.fromEntries(geometry.subdomains ?? []),
    declared: {
      interfaces: geometry.interfaces.map(({ facets }) => [side(facets[0]), side(facets[1])]),
      boundary: geometry.outerFacets.map(side),
      binding: true,
    },
  };
}

/** Gives all patches the same number of coordinates, without the last ones if they are zero everywhere. */
function inCommonSpace(patches: readonly Patch[]): readonly Patch[] {
  const size = patches.reduce((most, shape) => Math.max(most, diameterOf(hullOf(shape))), 0);
  const used = ({ min, max }: BoundingBox) => min.findLastIndex((low, k) => Math.max(-low, max[k]) > 1e-13 * size) + 1;
  const dimension = patches.reduce((most, shape) => Math.max(most, used(hullOf(shape))), patches[0].bases.length);
  return patches.map((shape) => inDimension(shape, dimension));
}

/** Warnings about sides of the boundary that touch or nearly meet. */
export function openSeamWarnings(open: readonly Side[], dimension: number): string[] {
  const pairs = (dimension > 1 ? nearSides(open) : []).map(({ facets, width }) => ({
    text:
      facets.map((facet) => facetName(facet, dimension)).join(" and ") + (width ? ` (${short(width, 2)} apart)` : ""),
    width,
  }));
  const [touching, near] = [false, true].map((apart) =>
    pairs.flatMap(({ text, width }) => (width > 0 === apart ? [text] : [])),
  );
  return [
    touching.length > 0 &&
      `Some sides touch but are not joined, so they are boundary: ${listOf(touching, 4)}. ` +
        'To be joined, two sides must meet whole and with the same parameterisation, and the file must not list them as boundary. The space "dg" also joins sides that meet in part.',
    near.length > 0 &&
      `Some sides nearly meet but are not joined, so they are boundary: ${listOf(near, 4)}. ` +
        'To bridge such gaps, use the space "dg" with a space.gap above their width.',
  ].filter((warning) => warning !== false);
}

/** Finds the interfaces, and adds to `warnings` where they are not what the file states or the user may expect. */
function joinSides(
  patches: readonly Patch[],
  sides: readonly Side[],
  { declared }: PatchGeometryOptions,
  warnings: string[],
): Interface[] {
  const name = (facets: readonly number[]) =>
    facets.map((facet) => facetName(facet, patches[0].bases.length)).join(" and ");
  const apart = new Set(
    declared?.interfaces.length || declared?.binding ? declared.boundary.map((side) => facetOf(patches, side)) : [],
  );
  const interfaces = findInterfaces(sides).filter(({ facets }) => !facets.every((facet) => apart.has(facet)));
  const joined = new Set(interfaces.flatMap(({ facets }) => facets));
  const missed: string[] = [];
  for (const pair of declared?.interfaces ?? []) {
    const [a, b] = pair.map((side) => sides[facetOf(patches, side)]);
    if ((joined.has(a.facet) && joined.has(b.facet)) || a.collapsed.length > 0 || a === b) continue;
    const match = matchSides(a, b, 100);
    if (match) interfaces.push(match);
    else missed.push(name([a.facet, b.facet]));
    for (const facet of match?.facets ?? []) joined.add(facet);
  }
  if (missed.length > 0)
    warnings.push(`The file joins sides that do not coincide, so they are not joined: ${listOf(missed, 4)}.`);
  const open = sides.filter(({ facet, collapsed }) => !joined.has(facet) && collapsed.length === 0);
  warnings.push(...openSeamWarnings(open, patches[0].bases.length));
  return interfaces;
}

/** A geometry from patches. Its interfaces are found from the shapes; a folded patch is refused. */
export function patchGeometry(
  given: readonly (Patch | PatchData)[],
  options: PatchGeometryOptions = {},
): PatchGeometry {
  if (given.length === 0) throw new KnotspanError("invalid-geometry", "a geometry needs at least one patch.");
  const built = given.map((item, index) => ("net" in item ? item : atPlace(`patch ${index}`, () => patch(item))));
  const dimension = built[0].bases.length;
  const odd = built.findIndex((shape) => shape.bases.length !== dimension);
  if (odd >= 0) {
    throw new KnotspanError(
      "invalid-geometry",
      `patch ${odd} has ${built[odd].bases.length} directions, but patch 0 has ${dimension}. Use patches of one kind.`,
    );
  }
  const huge = built.findIndex(({ net }) => !net.every((x) => Math.abs(x) < 1e60));
  if (huge >= 0) throw new KnotspanError("invalid-geometry", `patch ${huge} has coordinates beyond 1e60. Check them.`);
  const patches = inCommonSpace(built);
  const warnings = [
    ...(options.warnings ?? []),
    ...patches.flatMap((shape, index) => checkFolding(shape, `patch ${index}`) ?? []),
  ];
  const sides = sidesOf(patches);
  const seamWarnings: string[] = [];
  const interfaces = joinSides(patches, sides, options, seamWarnings);
  const joined = new Set(interfaces.flatMap(({ facets }) => facets));
  const isOpen = (facet: number) => !joined.has(facet) && sides[facet].collapsed.length === 0;
  // A collapsed side lies on the boundary if it is an edge of a boundary side. A pole in the interior is not.
  const isRim = ({ facet, collapsed }: Side) =>
    collapsed.some((direction) =>
      [0, 1].some((end) => isOpen(facet - (facet % (2 * dimension)) + 2 * direction + end)),
    );
  const outerFacets = sides.filter((side) => isOpen(side.facet) || isRim(side)).map(({ facet }) => facet);
  const outer = new Set(outerFacets);

  const boundaries = new Map<string, number[]>();
  for (const [name, list] of Object.entries(options.boundaries ?? {})) {
    const facets = atPlace(`boundary "${name}"`, () => list.map((side) => facetOf(patches, side))).filter((facet) =>
      outer.has(facet),
    );
    if (facets.length > 0) boundaries.set(name, [...new Set(facets)]);
  }
  const subdomains = new Map(Object.entries(options.subdomains ?? {}));
  for (const [name, list] of subdomains)
    atPlace(`subdomain "${name}"`, () => list.map((index) => facetOf(patches, { patch: index, side: 1 })));
  return {
    kind: "patches",
    parametricDimension: dimension,
    physicalDimension: patches[0].physicalDimension,
    boundingBox: boxAround(patches.flatMap((shape) => [hullOf(shape).min, hullOf(shape).max])),
    boundaries,
    warnings: [...warnings, ...seamWarnings],
    seamWarnings,
    format: options.format,
    unit: options.unit,
    subdomains,
    patches,
    interfaces,
    sides,
    patchCount: patches.length,
    outerFacets,
    collapsedFacets: new Set(sides.filter((side) => side.collapsed.length > 0).map(({ facet }) => facet)),
    facetName: (facet) => facetName(facet, dimension),
    facetPoints(facet) {
      const { shape } = sides[facet];
      const points: Point[] = [];
      forEachIndex(
        shape.bases.map(() => 5),
        (index) =>
          points.push(
            pointAt(
              shape,
              atShares(
                shape,
                index.map((i) => 0.1 + 0.2 * i),
              ),
            ),
          ),
      );
      return points;
    },
    innerPoint: () => pointAt(patches[0], atShares(patches[0], [0.43, 0.53, 0.47, 0.57])),
  };
}

/** The patch that holds a point, and its parameter there. A point within `reach` stands for the nearest one of the domain. */
export function locatePoint(
  { patches, boundingBox }: PatchGeometry,
  point: Point,
  reach = 1e-6 * diameterOf(boundingBox),
): { patch: number; parameter: number[] } | undefined {
  const found = nearestPatch(patches.length, (index) => patches[index], point, reach, 1e-13 * diameterOf(boundingBox));
  return found && { patch: found.index, parameter: found.parameter };
}
