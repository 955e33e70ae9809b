// Samples of geometries, meshes and results, for the viewer.
import { sequence } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { grouped, short } from "../base/wording.js";
import { Field } from "../forms/field.js";
import { defaultParts, sampleField, type SampleOptions, type Samples } from "../forms/sampling.js";
import { fieldAtTime, frameTimes, isShownInTime } from "../forms/timeSlice.js";
import { type Geometry, isGeometry, untrimmed } from "../geometry/geometry.js";
import { boundaryLabels } from "../geometry/labels.js";
import type { MeshGeometry } from "../geometry/mesh.js";
import { hasField } from "../problem/frames.js";
import type { Result } from "../problem/result.js";
import { isSpace } from "../problem/schema/space.js";
import type { Space } from "../spaces/space.js";
import { spaceOnBases } from "../spaces/tensor/splineSpace.js";

/** One picture of a series, such as an adaptive step or a mode. */
export interface SampledFrame {
  readonly label: string;
  readonly samples: Samples;
}

/** More pieces than this cannot be told apart on a screen. */
const SCREEN_PIECES = 1.5e5;

/** The most intervals between the frames of a solution in space and time. */
const SLICES = 24;

function forScreen(field: Field, { parts = defaultParts(field.space, SCREEN_PIECES) }: SampleOptions): Samples {
  return sampleField(field, { parts });
}

/** Simplices as they are, and polygons as fans of triangles. */
function straightCells(mesh: MeshGeometry): Samples {
  const { cells, cellStart, cellType, parametricDimension, physicalDimension } = mesh;
  const corners: number[] = [];
  const elements: number[] = [];
  for (let cell = 0; cellType === "polygon" && cell + 1 < cellStart.length; cell++) {
    for (let at = cellStart[cell] + 1; at + 1 < cellStart[cell + 1]; at++) {
      corners.push(cells[cellStart[cell]], cells[at], cells[at + 1]);
      elements.push(cell);
    }
  }
  return {
    parametricDimension,
    physicalDimension,
    points: mesh.vertices.slice(),
    pieceShape: "simplex",
    corners: Int32Array.from(cellType === "polygon" ? corners : cells),
    elements: cellType === "polygon" ? Int32Array.from(elements) : sequence(cellStart.length - 1),
    elementData: {},
    quantities: [],
    boundaries: boundaryLabels(mesh),
  };
}

/** Samples the elements of a space, or the knot spans or cells of a geometry, with no quantity on them. */
export function sampleMesh(source: Geometry | Space, options: SampleOptions = {}): Samples {
  if (isSpace(source))
    return { ...forScreen(new Field(source, new Float64Array(source.dofs)), options), quantities: [] };
  if (!isGeometry(source)) throw new KnotspanError("invalid-argument", "source: expected a geometry or a space.");
  const geometry = untrimmed(source);
  if (geometry.kind === "mesh") return straightCells(geometry);
  const bases = geometry.patches.map((patch) => patch.bases);
  return sampleMesh(spaceOnBases(geometry, bases, [], "bspline"), options);
}

/** The picture of step `index`, counted from 0. */
export function sampleStep(step: Result, index: number, options: SampleOptions = {}): SampledFrame {
  const when = step.time === undefined ? `${grouped(step.dofs)} dofs` : `t = ${short(step.time)}`;
  return { label: `Step ${index + 1}: ${when}`, samples: forScreen(step.field, options) };
}

/** Samples a result: a frame for each of its modes, of some times on simplices in space and time, or of the steps that have kept their field, or else one for its solution. */
export function sampleResult(
  { field, modes, eigenvalues = [], steps }: Result,
  options: SampleOptions = {},
): SampledFrame[] {
  if (modes)
    return modes.map((mode, k) => ({
      label: `Mode ${k + 1}: eigenvalue ${short(eigenvalues[k], 6)}`,
      samples: forScreen(mode, options),
    }));
  if (isShownInTime(field.space))
    return frameTimes(field.space, SLICES).map((time) => ({
      label: `t = ${short(time)}`,
      samples: forScreen(fieldAtTime(field, time), options),
    }));
  return (
    steps?.flatMap((step, k) => (hasField(step) ? [sampleStep(step, k, options)] : [])) ?? [
      { label: "Solution", samples: forScreen(field, options) },
    ]
  );
}
