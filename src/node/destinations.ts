// Where a file may be written, so that nothing of the user's is lost.
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  readSync,
  realpathSync,
  statSync,
} from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { KnotspanError, refuse } from "../base/errors.js";
import { decodeBytes } from "../io/text.js";
import { FIELD_FORMAT } from "../problem/fieldFile.js";
import { CHECKPOINT_FORMAT } from "../problem/schema/checkpoint.js";
import { fileFailure } from "./fileFailure.js";

/** The JSON files that only one of their own kind may replace. Their names look like those of geometry files. */
export type OwnFormat = "saved field" | "checkpoint" | "problem file";

const MARKS = new Map<OwnFormat, RegExp>([
  ["saved field", new RegExp(`"format"\\s*:\\s*"${FIELD_FORMAT}"`)],
  ["checkpoint", new RegExp(`"format"\\s*:\\s*"${CHECKPOINT_FORMAT}"`)],
  ["problem file", /"(equation|geometry)"\s*:\s*[{"]/i],
]);

function startOf(path: string): Uint8Array {
  const start = Buffer.alloc(4096);
  const descriptor = openSync(path, "r");
  try {
    return start.subarray(0, readSync(descriptor, start));
  } finally {
    closeSync(descriptor);
  }
}

/** The text is searched and not parsed, so that a problem file with a slip in it still counts as one. */
function ownFormatOf(path: string): OwnFormat | undefined {
  const markedIn = (text: string) => [...MARKS].find(([, mark]) => mark.test(text))?.[0];
  const start = decodeBytes(startOf(path));
  if (!/^\s*[{/]/.test(start)) return undefined;
  const format = markedIn(start);
  // A saved field has a geometry too, and another program may have moved its mark to the end.
  return format && format !== "problem file" ? format : markedIn(decodeBytes(readFileSync(path)));
}

/** The file that a path leads to through symbolic links. It need not exist. */
export function targetOf(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  if (!existsSync(dirname(path))) return path;
  const folder = realpathSync(dirname(path));
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(folder, readlinkSync(path))) : join(folder, basename(path));
}

/** The mode is looked at too, since the system lets an administrator write anywhere. */
function checkPermission(path: string, file: string, what: string): void {
  if ((statSync(file).mode & 0o222) === 0)
    refuse(path, `${what} is read-only. Choose another name, or make it writable.`, "invalid-file");
  accessSync(file, constants.W_OK);
}

function checkReplaceable(path: string, format: OwnFormat | undefined): void {
  const present = ownFormatOf(path);
  if (present === format) return;
  const what = format ? `no ${format}` : `a ${present}`;
  refuse(path, `this file exists and is ${what}. Choose another name, or remove it.`, "invalid-file");
}

/** Refuses a path at which no file can be made, or at which one of this `format` would replace something of another kind. */
export function checkWritable(path: string, format?: OwnFormat): void {
  try {
    const old = statSync(path, { throwIfNoEntry: false });
    if (old?.isDirectory()) throw new Error("it is a folder");
    if (old) checkPermission(path, path, "this file");
    if (old && !old.isFile()) return;
    const folder = dirname(targetOf(path));
    if (!existsSync(folder)) refuse(path, `there is no folder ${folder}. Create it first.`, "invalid-file");
    checkPermission(path, folder, "its folder");
    if (old?.size) checkReplaceable(path, format);
  } catch (cause) {
    throw cause instanceof KnotspanError ? cause : fileFailure(path, "written", cause);
  }
}

/** Something that is equal for all names of one file. */
function identityOf(path: string): string {
  try {
    const file = statSync(path, { bigint: true, throwIfNoEntry: false });
    return file?.ino ? `${file.dev} ${file.ino}` : targetOf(path);
  } catch {
    // What is wrong with the path is reported when it is read or written.
    return path;
  }
}

export function isSameFile(first: string, second: string): boolean {
  return identityOf(first) === identityOf(second);
}

/** The files beside a `.pvd` or `.pvtu` file that are named as its frames or pieces are. */
function membersOf(path: string): string[] {
  if (!/\.(pvd|pvtu)$/i.test(path)) return [];
  const stem = basename(path, extname(path));
  const ending = /\.pvd$/i.test(path) ? /^(_\d+)?_\d{4,}\.vtu$/ : /^_\d+\.vtu$/;
  return readdirSync(dirname(path))
    .filter((name) => name.startsWith(stem) && ending.test(name.slice(stem.length)))
    .map((name) => join(dirname(path), name));
}

/** Refuses, before a command starts its work, an output that would replace one of its `inputs` or has a frame that cannot be written. */
export function checkSparesInputs(output: string, inputs: readonly string[]): void {
  const members = existsSync(dirname(output)) ? membersOf(output) : [];
  for (const path of [output, ...members]) {
    const input = inputs.find((own) => isSameFile(own, path));
    if (input === undefined) continue;
    const alias = input === path ? "" : `, as ${input}`;
    refuse(path, `the command reads this file${alias}, and would replace it. Choose another name.`, "invalid-file");
  }
  for (const path of members) checkWritable(path);
}
