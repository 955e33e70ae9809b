// A stationary problem whose patches are shared out among processes.
import { KnotspanError, unsupported } from "../../base/errors.js";
import { Field } from "../../forms/field.js";
import { IN_PROCESS } from "../../kernels/communicator.js";
import type { Method } from "../../problem/method.js";
import { setUp } from "../../problem/setup.js";
import { firstSpace, solveFrom } from "../../problem/stationary/method.js";
import { ownersOf } from "./owners.js";
import { pieceOf } from "./piece.js";

export const distributed: Method = function* (ws, run) {
  const { problem, geometry, options } = run;
  const { communicator = IN_PROCESS, onStep } = options;
  const setup = setUp(
    { ...problem, solver: { ...problem.solver, type: problem.solver?.type === "bddc" ? "bddc" : "ieti" } },
    geometry,
  );
  if (setup.nonlinear) unsupported("equation", "only a single linear solve is distributed. Run this without --mpi.");
  const space = firstSpace(setup);
  if (space.blocks.length < communicator.size)
    throw new KnotspanError(
      "invalid-problem",
      `space: ${communicator.size} processes need at least as many patches, and there are ${space.blocks.length}. Make more with space.split.`,
    );
  const owners = ownersOf(space, communicator.size);
  const shared = yield* solveFrom(ws, { ...run, options: { ...options, onStep: undefined } }, setup, {
    ...space,
    share: { communicator, owners },
  });
  const { coefficients, data, quantities } = shared.field;

  const result = {
    ...shared,
    field: new Field(space, coefficients, data, quantities),
    piece: new Field(pieceOf(space, owners, communicator.rank), coefficients, data, quantities),
  };
  onStep?.(result);
  return result;
};
