import { atPlace, KnotspanError } from "../base/errors.js";
import { parseJson } from "../io/json.js";
import { decodeText } from "../io/text.js";
import { checkedCheckpoint, checkpointOf } from "../methods/cahnHilliard/checkpoint.js";
import type { Result } from "../problem/result.js";
import { type Checkpoint, CHECKPOINT_FORMAT } from "../problem/schema/checkpoint.js";
import { checkFolder, holdsOtherText, readBytes, writeWhole } from "./files.js";

/** Refuses a path at which a checkpoint cannot be written, or would replace something else. */
export function checkCheckpointPath(path: string): void {
  checkFolder(path);
  if (holdsOtherText(path, `"${CHECKPOINT_FORMAT}"`))
    throw new KnotspanError(
      "invalid-file",
      `${path}: this file exists and is no checkpoint. Choose another name, or remove it.`,
    );
}

/** Writes the checkpoint after a step of `cahn-hilliard` as JSON, whole or not at all. */
export function writeCheckpoint(path: string, step: Result): void {
  checkCheckpointPath(path);
  writeWhole(path, `${JSON.stringify(checkpointOf(step))}\n`);
}

/** Reads a checkpoint, for `time.resume`. */
export async function readCheckpoint(path: string): Promise<Checkpoint> {
  const data = parseJson(decodeText(await readBytes(path)), path);
  return atPlace(path, () => checkedCheckpoint(data));
}
