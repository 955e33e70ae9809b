import { atPlace } from "../base/errors.js";
import { parseJson } from "../io/json.js";
import { decodeText } from "../io/text.js";
import { checkedCheckpoint, checkpointOf } from "../methods/cahnHilliard/checkpoint.js";
import type { Result } from "../problem/result.js";
import type { Checkpoint } from "../problem/schema/checkpoint.js";
import { readBytes, writeWhole } from "./files.js";

/** Writes the checkpoint after a step of `cahn-hilliard` as JSON, whole or not at all. */
export function writeCheckpoint(path: string, step: Result): void {
  writeWhole(path, `${JSON.stringify(checkpointOf(step))}\n`, "checkpoint");
}

/** Reads a checkpoint, for `time.resume`. */
export async function readCheckpoint(path: string): Promise<Checkpoint> {
  const data = parseJson(decodeText(await readBytes(path)), path);
  return atPlace(path, () => checkedCheckpoint(data));
}
