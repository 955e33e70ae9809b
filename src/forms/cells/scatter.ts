// Adding the local matrices of cells into a sparse matrix.
import { address, type Workspace } from "../../kernels/workspace.js";
import { freeMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { placeBlocks } from "../../linalg/sparseAlgebra.js";
import type { CellDofs } from "../../spaces/blocks.js";
import { localSize } from "../../spaces/functions.js";
import type { Space } from "../../spaces/space.js";
import type { Couplings } from "../job.js";
import { functionsRecord } from "./sweep.js";

/** The most functions on one cell. */
function mostFunctions({ dofStart }: CellDofs): number {
  let most = 0;
  for (let cell = 1; cell < dofStart.length; cell++) most = Math.max(most, dofStart[cell] - dofStart[cell - 1]);
  return most;
}

/** Adds the local matrices of `count` cells to one block. `values` is the address of their entries, as [entry, cell]. */
export type AddLocalMatrices = (target: number, count: number, cells: number, values: number) => void;

/** A matrix that has the same pattern in each block of a test and a trial component. */
export class ScatteredMatrix {
  readonly matrix: SparseMatrix;
  /** The blocks. `place` counts those of one row of blocks. */
  readonly targets: readonly { readonly row: number; readonly column: number; readonly place: number }[];
  private readonly places: number;

  /** `pattern` is in `ws`, where the matrix will be too. `scratch` must last until `finish`. */
  constructor(
    private readonly ws: Workspace,
    scratch: Workspace,
    test: Space,
    trial: Space,
    private readonly pattern: SparseMatrix,
    components: Couplings,
  ) {
    this.targets = components.flatMap((list, row) => list.map((column, place) => ({ row, column, place })));
    const placed = this.targets.map(({ row, column }) => ({
      matrix: pattern,
      row: row * test.size,
      column: column * trial.size,
    }));
    this.matrix = test.components * trial.components === 1 ? pattern : placeBlocks(ws, test.dofs, trial.dofs, placed);
    this.places = address(scratch.ints(trial.size));
  }

  targetOf(testComponent: number, trialComponent?: number): number {
    return this.targets.findIndex(({ row, column }) => row === testComponent && column === trialComponent);
  }

  /** `entries` gives, for each pair of a local test and trial function, which entry of a local matrix is theirs. */
  adder(room: Workspace, test: CellDofs, trial: CellDofs, entries: Int32Array): AddLocalMatrices {
    const { pattern, matrix } = this;
    const records = [functionsRecord(room, test), functionsRecord(room, trial), address(room.copy(entries))] as const;
    const widest = trial.extraction ? mostFunctions(trial) : localSize(trial);
    const work = address(room.rawDoubles((localSize(test) + 1) * localSize(trial) + widest + 1));
    return (target, count, cells, values) => {
      const { row, place } = this.targets[target];
      // prettier-ignore
      room.kernels.addCellMatrices(
        count, cells, ...records, values, address(pattern.rowStart), address(pattern.columnIndices), place,
        address(matrix.rowStart, row * pattern.rows), address(matrix.values), this.places, work,
      );
    };
  }

  finish(): SparseMatrix {
    if (this.matrix !== this.pattern) freeMatrix(this.ws, this.pattern);
    return this.matrix;
  }
}
