import { atPlace, KnotspanError } from "../base/errors.js";
import type { Geometry } from "../geometry/geometry.js";
import { type MeshData, type MeshGeometry, meshGeometry, vertexAt } from "../geometry/mesh.js";
import { type PatchGeometry, patchGeometry, type PatchGeometryOptions } from "../geometry/multipatch.js";
import type { Patch } from "../geometry/patch.js";
import { flattened, planeOf } from "../geometry/plane.js";
import { dotSmall } from "../linalg/small.js";
import type { RhinoModule } from "./formats/rhinoModule.js";
import { lineOf } from "./text.js";

/** A file that is being read. */
export interface SourceFile {
  /** For messages. */
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Decoded on first use, with all line ends as `\n`. */
  readonly text: string;
  /** The start of the text, from the first line that is neither blank nor a `#` comment. */
  readonly head: string;
  readonly rhino?: RhinoModule;
}

/** A format of geometry files. */
export interface Format {
  /** How messages call it. */
  readonly title: string;
  recognises(file: SourceFile): boolean;
  read(file: SourceFile): Geometry;
}

/** The geometry of a file's patches. Surfaces that lie in one plane become a planar domain. */
export function fileGeometry(name: string, given: readonly Patch[], options: PatchGeometryOptions): PatchGeometry {
  const { patches, warnings } = flattened(given);
  try {
    return patchGeometry(patches, { ...options, warnings: [...(options.warnings ?? []), ...warnings] });
  } catch (error) {
    if (!(error instanceof KnotspanError)) throw error;
    const culprit = given[Number(/^patch (\d+)/.exec(error.message)?.[1])];
    const line = culprit && lineOf(culprit);
    throw new KnotspanError(error.code, `${name}${line ? `, line ${line}` : ""}: ${error.message}`);
  }
}

/** The geometry of a file's mesh. A surface that lies in a plane becomes a planar domain. */
export function fileMesh(name: string, data: MeshData): MeshGeometry {
  const raised = data.physicalDimension === 3 && data.vertices.some((x, i) => i % 3 === 2 && x !== 0);
  const plane = raised && data.cellType === "polygon" ? planeOf(data.vertices) : undefined;
  const flat = plane && {
    physicalDimension: 2,
    vertices: new Float64Array((2 * data.vertices.length) / 3).map((_, i) =>
      dotSmall(plane.axes[i % 2], vertexAt(data, i >> 1)),
    ),
    warnings: [...(data.warnings ?? []), ...plane.warnings],
  };
  return atPlace(name, () => meshGeometry({ ...data, ...flat }));
}
