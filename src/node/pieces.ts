// Output from many processes: each writes its own files, and then the first writes the one that lists them.
import { basename, dirname, extname, join } from "node:path";
import { sumOf, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Field } from "../forms/field.js";
import { defaultParts } from "../forms/sampling.js";
import { formatVtu, pvdText } from "../io/vtu.js";
import { escapeXml } from "../io/xml.js";
import { type Communicator, gathered, total } from "../kernels/communicator.js";
import type { Result } from "../problem/result.js";
import { checkWritable } from "./destinations.js";
import { writeWhole } from "./files.js";
import { frameEntry } from "./series.js";

const ofRank = (path: string, rank: number, extension: string) =>
  `${basename(path, extname(path))}_${rank}${extension}`;

/** The file that joins some pieces. It declares the arrays that the text of one of them has. */
function pvtuText(piece: string, files: readonly string[]): string {
  const sections = ["Points", "PointData", "CellData"].flatMap((name) => {
    const section = piece.slice(piece.indexOf(`<${name}>`), piece.indexOf(`</${name}>`));
    const arrays = Array.from(
      section.matchAll(/<DataArray (.*?) format="binary">/g),
      ([, keys]) => `<PDataArray ${keys}/>`,
    );
    return [`<P${name}>`, ...arrays, `</P${name}>`];
  });
  return [
    '<?xml version="1.0"?>',
    '<VTKFile type="PUnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt32">',
    '<PUnstructuredGrid GhostLevel="0">',
    ...sections,
    ...files.map((file) => `<Piece Source="${escapeXml(file)}"/>`),
    "</PUnstructuredGrid></VTKFile>\n",
  ].join("\n");
}

/** Writes a `.pvtu` file, and beside it a `.vtu` file with the `piece` of each process. All of them must call it. */
export function writePieces(path: string, { piece, elements }: Result, communicator: Communicator): void {
  if (!piece) throw new KnotspanError("invalid-argument", "result: expected one that was solved with a communicator.");
  const text = formatVtu(piece, { parts: defaultParts({ ...piece.space, elements: elements / communicator.size }) });
  const files = tabulate(communicator.size, (rank) => ofRank(path, rank, ".vtu"));
  writeWhole(join(dirname(path), files[communicator.rank]), text);
  // The sum waits until every piece is there.
  total(communicator, 0);
  if (communicator.rank === 0) writeWhole(path, pvtuText(text, files));
}

/** A `.pvd` series of which each process writes the frames of its own slabs. */
export function sharedSeries(path: string, communicator: Communicator, every = 1) {
  const times: number[] = [];
  let count = 0;
  let last: Result | undefined;
  const entryOf = (rank: number, k: number, time: number) => frameEntry(ofRank(path, rank, ".pvd"), k, time);
  const write = (field: Field, time: number) =>
    writeWhole(join(dirname(path), entryOf(communicator.rank, times.push(time) - 1, time).file), formatVtu(field));
  return {
    onStep(step: Result) {
      last = ++count % every === 0 ? undefined : step;
      if (!last) write(step.field, step.time as number);
    },
    finish() {
      if (last && communicator.rank === communicator.size - 1) write(last.field, last.time as number);
      const counts = gathered(communicator, times.length);
      const all = new Float64Array(sumOf(counts));
      const startOf = (rank: number) => sumOf(counts.subarray(0, rank));
      all.set(times, startOf(communicator.rank));
      communicator.sum(all);
      const entries = [...counts].flatMap((length, rank) =>
        tabulate(length, (k) => entryOf(rank, k, all[startOf(rank) + k])),
      );
      if (communicator.rank === 0) writeWhole(path, pvdText(entries));
    },
  };
}

/** Refuses a bad path before solving. `dimension` is that of the space, and `transient` says whether there is a time. */
export function checkSharedOutput(path: string, dimension: number, transient: boolean): void {
  checkWritable(path);
  const allowed = [...(dimension + Number(transient) <= 3 ? [".pvtu"] : []), ...(transient ? [".pvd"] : [])];
  if (!allowed.includes(extname(path).toLowerCase()))
    throw new KnotspanError(
      "invalid-argument",
      `${path}: with --mpi, the name must end in ${allowed.join(" or ")} for this problem.`,
    );
}
