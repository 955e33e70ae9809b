import { limitSurface, subdivisionSpace } from "../../api/subdivision.js";
import { atPlace } from "../../base/errors.js";
import { geometryFromCurves } from "../../geometry/build/coons.js";
import { boundaryOf } from "../../geometry/build/parts.js";
import { untrimmed } from "../../geometry/geometry.js";
import type { MeshGeometry } from "../../geometry/mesh.js";
import { type WriteOptions, WRITTEN_FORMATS } from "../../io/write.js";
import { loadGeometry } from "../../problem/geometry/resolve.js";
import { checkSparesInputs, checkWritable } from "../destinations.js";
import { geometryFormatFor, writeGeometry } from "../output.js";
import { printTable } from "./terminal.js";
import { type Command, Option } from "commander";

interface Flags extends Partial<WriteOptions> {
  boundary?: boolean;
  fill?: boolean;
  limit?: number;
}

async function convert(
  input: string,
  output: string,
  { boundary, fill, limit, parts, ...flags }: Flags,
): Promise<void> {
  const format = flags.format ?? geometryFormatFor(output);
  checkSparesInputs(output, [input]);
  checkWritable(output);
  const source = await loadGeometry(input);
  const space =
    limit === undefined
      ? undefined
      : atPlace(input, () => subdivisionSpace(source as MeshGeometry, { refinements: limit }));
  const geometry = atPlace(input, () => {
    const given = () => (fill ? geometryFromCurves(source) : untrimmed(source));
    const domain = space ? limitSurface(space) : given();
    return boundary ? boundaryOf(domain) : domain;
  });
  writeGeometry(output, geometry, { format, parts });
  const warnings = [...new Set([...source.warnings, ...(space?.warnings ?? []), ...geometry.warnings])];
  const lost = [
    geometry.boundaries.size > 0 && !["json", "gismo", "geopdes"].includes(format) && "the names of the boundary",
    (geometry.subdomains?.size ?? 0) > 1 && !["json", "geopdes"].includes(format) && "the subdomains",
    geometry.unit !== undefined && !["json", "iges"].includes(format) && `the unit (${geometry.unit})`,
    source.kind === "patches" && source.extraction && "the T-splines, only their elements",
    source.kind === "patches" &&
      source.patches.some((patch) => patch.hierarchy) &&
      "the hierarchy, only its finest level",
  ].filter(Boolean);
  if (lost.length > 0) warnings.push(`The file does not keep ${lost.join(" or ")}.`);
  printTable({ read: `${input} (${source.format})`, wrote: `${output} (${format})` }, warnings);
}

export function addConvertCommand(program: Command): void {
  program
    .command("convert")
    .description("write a geometry file in another format")
    .argument("<in>")
    .argument("<out>", "a .json, .xml (G+Smo), .txt (GeoPDEs), .igs, .obj or .stl file")
    .addOption(new Option("--format <name>", "the format to write, whatever the extension").choices(WRITTEN_FORMATS))
    .option("--parts <count>", "for OBJ and STL: pieces per knot span in each direction", Number)
    .option("--boundary", "write the boundary curves or faces")
    .option("--fill", "write the domain inside the four curves of the file")
    .addOption(
      new Option("--limit <refinements>", "write the subdivision surface of a mesh, refined so many times")
        .argParser(Number)
        .conflicts("fill"),
    )
    .action(convert);
}
