// From a step to its checkpoint, and from a checkpoint back to a space and a state.
import { KnotspanError } from "../../base/errors.js";
import { asFileFault, FORMAT_VERSION } from "../../io/text.js";
import type { Result } from "../../problem/result.js";
import { type Checkpoint, CHECKPOINT_FORMAT, checkpointSchema } from "../../problem/schema/checkpoint.js";
import { validate } from "../../problem/schema/validate.js";
import { isRecord } from "../../problem/schema/values.js";
import { degreesOf } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";
import { forestOf } from "../../spaces/tree/forest.js";
import { overdue } from "../../spaces/tree/grading.js";
import { hasForest, type TreeSpace, treeSpace } from "../../spaces/tree/treeSpace.js";
import type { State } from "./stepper.js";

/**
 * A digest that identifies a space. Stored checkpoints hold it, so it must not change, nor may any `signature` or the order of
 * the coefficients.
 */
function digestOf(space: Space): string {
  const { geometry, blocks } = space;
  const { min, max } = geometry.boundingBox;
  const size = Math.hypot(...max.map((x, k) => x - min[k]));
  const nets =
    geometry.kind === "patches"
      ? geometry.patches.map(({ net }) => Array.from(net, (x) => Math.round((1e8 * x) / size)))
      : [];
  const knots = blocks.map((block) =>
    block.kind === "tensor" ? block.bases.map((basis) => `${basis.knots}`) : degreesOf(block),
  );
  const words = JSON.stringify([
    size.toPrecision(8),
    nets,
    space.type,
    hasForest(space) ? space.family.signature : knots,
  ]);
  // FNV-1a.
  let hash = 0x811c9dc5;
  for (let i = 0; i < words.length; i++) hash = Math.imul(hash ^ words.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16);
}

/** The checkpoint after a step of `cahn-hilliard`, or after all of them. */
export function checkpointOf(step: Result): Checkpoint {
  const field = step?.field;
  const time = step?.time;
  const rest = field?.motion;
  if (!rest || time === undefined)
    throw new KnotspanError(
      "invalid-argument",
      `step: expected a result of the equation "cahn-hilliard", or a step as onStep gets it.`,
    );
  const { space, coefficients } = field;
  return {
    format: CHECKPOINT_FORMAT,
    version: FORMAT_VERSION,
    time,
    material: rest.material,
    space: digestOf(space),
    mesh: space.forest?.splits.join("") ?? "",
    values: Array.from(coefficients),
    rates: Array.from(rest.rates),
  };
}

function refuse(message: string): never {
  throw new KnotspanError("invalid-file", message);
}

export function checkedCheckpoint(data: unknown): Checkpoint {
  if (!isRecord(data) || data.format !== CHECKPOINT_FORMAT)
    refuse(`this is no checkpoint: it lacks "format": "${CHECKPOINT_FORMAT}".`);
  return asFileFault(() => validate(checkpointSchema, data));
}

function spaceOnMesh({ family }: TreeSpace, digits: string): TreeSpace {
  const { grid } = family.coarsest;
  // For each level down to the present cell, how many are still to come.
  const waiting = [grid.firstRoot[grid.counts.length]];
  const isWhole = [...digits].every((digit) => {
    if (waiting.length === 0 || waiting.length > grid.deepest + 1 || !"01".includes(digit)) return false;
    waiting[waiting.length - 1]--;
    if (digit === "1") waiting.push(grid.children);
    while (waiting.at(-1) === 0) waiting.pop();
    return true;
  });
  if (!isWhole || waiting.length > 0) refuse("the mesh of the checkpoint is damaged. Use an earlier one.");
  const mesh = forestOf(grid, Uint8Array.from(digits, Number));
  if (overdue(mesh, family.neighbourhood).length > 0)
    refuse("the mesh of the checkpoint is not graded as space.admissibility asks. Use that of the run which wrote it.");
  return treeSpace(family, mesh);
}

/** The space and the state of a checkpoint, given the first space of the problem. */
export function restored(checkpoint: Checkpoint, first: Space): { space: Space; state: State } {
  if (checkpoint.space !== digestOf(first))
    refuse(
      "the checkpoint belongs to another geometry or space. Use the geometry, space and adapt of the run which wrote it.",
    );
  const space = hasForest(first) ? spaceOnMesh(first, checkpoint.mesh) : first;
  const values = Float64Array.from(checkpoint.values);
  const rates = Float64Array.from(checkpoint.rates);
  if (values.length !== space.dofs || rates.length !== space.dofs)
    refuse(
      `the checkpoint is damaged: it has ${values.length} values and ${rates.length} rates for ${space.dofs} unknowns.`,
    );
  return { space, state: { values, rates } };
}
