import { largest } from "../../base/arrays.js";
import { basisRange } from "../../geometry/basis.js";
import { diameterOf } from "../../geometry/box.js";
import { padded } from "../../geometry/build/vectors.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { netSizes, type Patch, patchData } from "../../geometry/patch.js";
import { IGES_UNITS } from "../formats/iges.js";

/** All digits, with the decimal point that the standard asks for. */
const real = (value: number) => `${value}`.replace(/^(-?\d+)(?=e|$)/, "$1.").toUpperCase();
const hollerith = (text: string) => `${text.length}H${text}`;
const columns = (...fields: (number | string)[]) => fields.map((field) => `${field}`.padStart(8)).join("");

function wrapped(parameters: readonly (number | string)[], width: number): string[] {
  const lines = [""];
  for (const [i, parameter] of parameters.entries()) {
    const word = `${parameter}${i + 1 < parameters.length ? "," : ";"}`;
    if (lines[lines.length - 1].length + word.length > width) lines.push("");
    lines[lines.length - 1] += word;
  }
  return lines.map((line) => line.padEnd(width));
}

/** The parameters of entity 126 or 128. */
function splineParameters(shape: Patch): (number | string)[] {
  const { degree, knots, points, weights = points.map(() => 1) } = patchData(shape);
  const flags = [0, 0, Number(!shape.rational), 0, 0].slice(0, 3 + degree.length);
  const reals = [
    knots.flat(),
    weights,
    points.flatMap((point) => padded(point, 3)),
    shape.bases.flatMap(basisRange),
  ].flat();
  const normal = degree.length === 1 ? [0, 0, 0] : [];
  return [
    124 + 2 * degree.length,
    ...netSizes(shape).map((size) => size - 1),
    ...degree,
    ...flags,
    ...[...reals, ...normal].map(real),
  ];
}

/** IGES 5.3, for curves and surfaces. The format needs a unit; it is the millimetre unless the geometry has another. */
export function igesText({ patches, unit = "mm", boundingBox }: PatchGeometry): string {
  const name = hollerith((unit === "in" ? "INCH" : unit.replace(/[^\w. ]/g, "").slice(0, 40)).toUpperCase());
  const date = hollerith(new Date().toISOString().replace(/[-:]/g, "").replace("T", ".").slice(0, 15));
  const product = hollerith("knotspan");
  const extent = largest([...boundingBox.min, ...boundingBox.max].map(Math.abs));
  const flag = IGES_UNITS.indexOf(unit) + 1 || 3;
  const resolution = real(1e-9 * diameterOf(boundingBox));
  const settings = ["1H,", "1H;", product, product, product, product, 32, 38, 6, 308, 17, product, "1.", flag, name];
  const global = wrapped([...settings, 1, "1.", date, resolution, real(extent), "", "", 11, 0, date], 72);
  const directory: string[] = [];
  const data: string[] = [];
  for (const shape of patches) {
    const parameters = splineParameters(shape);
    const lines = wrapped(parameters, 64);
    const pointer = directory.length + 1;
    directory.push(
      columns(parameters[0], data.length + 1, 0, 0, 0, 0, 0, 0, "00000000"),
      columns(parameters[0], 0, 0, lines.length, 0, "", "", "", 0),
    );
    for (const line of lines) data.push(line + columns(pointer));
  }
  const numbered = (letter: string, number: number) => letter + `${number}`.padStart(7);
  const sections = [["B-spline geometry written by knotspan"], global, directory, data];
  const counts = sections.map((lines, k) => numbered("SGDP"[k], lines.length)).join("");
  return [...sections, [counts]]
    .flatMap((lines, k) => lines.map((line, i) => `${line.padEnd(72)}${numbered("SGDPT"[k], i + 1)}\n`))
    .join("");
}
