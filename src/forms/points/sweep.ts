// Batches of points. A run is a stretch of points on which no function changes its cell, so it has one local matrix.
import { largest, remembered, sequence } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import type { Leaf, Source } from "../../formula/expression.js";
import { PATCH, splitSide, TEST, TRIAL } from "../../formula/frame.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { part } from "../../linalg/vector.js";
import type { CellDofs } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";
import { functionsRecord } from "../cells/sweep.js";
import type { FieldSource } from "../fieldSource.js";
import { shapeOfBlock, withinFactor } from "../job.js";
import { type LocalSource, MAP } from "../pullback.js";
import { cellBasis, type PointBasis, tableOf, tensorBasis } from "./basis.js";
import { type Expansion, type PointJob, type PointSide, sidesOf, WEIGHT } from "./job.js";

/** The most points in a batch. */
const BATCH = 256;

type Role = "test" | "trial";

/** A batch whose program has run. */
export interface PointBatch {
  readonly count: number;
  /** Each run, with the place of its first point in the batch and the address of its number. */
  readonly runs: readonly { readonly first: number; readonly count: number; readonly cell: number }[];
  /** The address of the values in a slot. */
  slot(index: number): number;
  /** The address of a physical derivative of the local basis, as [point, function]. */
  table(role: Role, expansion: Expansion): number;
}

/** The points of a job, cut into runs, with the functions that live there. */
export class PointSweep {
  private readonly sides: readonly PointSide[];
  /** The basis of the test function, of the trial function or of an input, by its source and then its side. */
  private readonly bases = new Map<Source, PointBasis[]>();
  private readonly runStart: number[] = [];
  private readonly dofs = new Map<PointBasis, CellDofs>();

  constructor(
    readonly job: PointJob,
    spaces: { readonly test: Space; readonly trial?: Space },
  ) {
    this.sides = sidesOf(job.region);
    for (const [role, source] of [
      ["test", TEST],
      ["trial", TRIAL],
    ] as const) {
      const expansions = job.terms.flatMap((term) => term[role]?.expansion ?? []);
      for (const side of new Set(expansions.map((own) => own.side))) {
        const parts = expansions.flatMap((own) => (own.side === side ? own.parts : []));
        const acrossFace = (this.sides[side].face ?? 0) >> 1;
        const order = largest(parts.map((part) => withinFactor(part, acrossFace).length));
        this.addBasis(source, side, spaces[role] as Space, Math.max(0, order) + 1);
      }
    }
    for (const input of job.program.inputs) {
      const { side } = splitSide(input);
      const space = input.source === MAP ? job.meshes[side] : this.fieldOf(input)?.space;
      if (space && !this.bases.get(input.source)?.[side]) this.addBasis(input.source, side, space, Infinity);
    }
    const all = [...this.bases.values()].flat();
    const { length } = job.region.points.weights;
    for (let q = 0; q < length; q++)
      if (q % BATCH === 0 || all.some(({ cellOf }) => cellOf[q] !== cellOf[q - 1])) this.runStart.push(q);
    this.runStart.push(length);
  }

  private fieldOf({ source }: Leaf): FieldSource | undefined {
    return source.kind === "local" ? this.job.fields.get((source as LocalSource).of) : undefined;
  }

  private addBasis(source: Source, side: number, space: Space, layers: number): void {
    const points = this.sides[side];
    const block = space.blocks[points.block];
    const basis =
      block.kind === "cells"
        ? cellBasis((source === MAP ? block.map : block).functions, points)
        : tensorBasis(source === MAP ? block.patch : block, points, layers);
    remembered(this.bases, source, () => [])[side] = basis;
  }

  private basisOf(source: Source, side: number): PointBasis {
    return (this.bases.get(source) as PointBasis[])[side];
  }

  private dofsOf(basis: PointBasis): CellDofs {
    return remembered(this.dofs, basis, () =>
      basis.dofsOn(Int32Array.from(this.runStart.slice(0, -1), (q) => basis.cellOf[q])),
    );
  }

  /** The test or trial functions of one side, with each run as a cell. */
  functions(role: Role, side: number): CellDofs {
    return this.dofsOf(this.basisOf(role === "test" ? TEST : TRIAL, side));
  }

  /** The value of an input that needs no basis, at each point from `from` on. */
  private fillGiven(input: Leaf, values: Float64Array, from: number): void {
    const { region, meshes } = this.job;
    const { weights, normals } = region.points;
    const { side } = splitSide(input);
    const { block: index, face } = this.sides[side];
    const block = meshes[side].blocks[index];
    const { dimension, faceNormal } = shapeOfBlock(block);
    if (input.source === WEIGHT) values.set(weights.subarray(from, from + values.length));
    else if (input.source === PATCH) values.fill(block.patchIndex);
    else if (face !== undefined) values.fill(faceNormal(face)[input.component]);
    else
      for (let q = 0; normals && q < values.length; q++) values[q] = normals[(from + q) * dimension + input.component];
  }

  /** For an input that is a derivative of the map or of a field: its basis, and the record and coefficients for the kernels. */
  private evaluationOf(ws: Workspace, input: Leaf, records: Map<PointBasis, number>) {
    const { side, plain } = splitSide(input);
    const basis = this.bases.get(input.source)?.[side];
    if (!basis) return undefined;
    const mesh = this.job.meshes[side];
    const block = mesh.blocks[this.sides[side].block];
    const { net, rational } = block.kind === "cells" ? block.map : block.patch;
    const field = this.fieldOf(input);
    const size = field?.space.size ?? net.length / (mesh.geometry.physicalDimension + Number(rational));
    return {
      basis,
      derivative: plain.derivative,
      record: remembered(records, basis, () => functionsRecord(ws, this.dofsOf(basis))),
      coefficients: address(ws.borrow(field?.coefficients ?? net), input.component * size),
    };
  }

  /** Evaluates the inputs and runs the program, batch by batch. */
  forEachBatch(outer: Workspace, visit: (batch: PointBatch) => void): Steps<void> {
    return outer.scopeSteps((ws) => this.sweep(ws, visit));
  }

  private *sweep(ws: Workspace, visit: (batch: PointBatch) => void): Steps<void> {
    const { runStart } = this;
    const { program } = this.job;
    const { kernels } = ws;
    const total = runStart[runStart.length - 1];
    const batch = program.batch(ws, Math.min(BATCH, total));
    const slot = (index: number) => address(batch.slots, index * batch.stride);
    const records = new Map<PointBasis, number>();
    const evaluations = program.inputs.map((input) => this.evaluationOf(ws, input, records));
    const mostLocals = Math.max(1, largest([...records.keys()].map(({ locals }) => locals)));
    const local = address(ws.rawDoubles(mostLocals));
    const work = address(ws.rawDoubles(mostLocals));
    const cells = ws.copy(sequence(runStart.length));

    for (let from = 0, run = 0; from < total; from += BATCH) {
      const count = Math.min(BATCH, total - from);
      const runs: PointBatch["runs"][number][] = [];
      for (; runStart[run] < from + count; run++)
        runs.push({ first: runStart[run] - from, count: runStart[run + 1] - runStart[run], cell: address(cells, run) });
      ws.scope((room) => {
        const tables = new Map<PointBasis, Map<string, number>>();
        const referenceTable = (basis: PointBasis, derivative: readonly number[]) =>
          remembered(
            remembered(tables, basis, () => new Map()),
            `${derivative}`,
            () => tableOf(room, basis, from, from + count, derivative),
          );
        for (const [index, evaluation] of evaluations.entries()) {
          if (!evaluation) {
            this.fillGiven(program.inputs[index], part(batch.slots, index, batch.stride).subarray(0, count), from);
            continue;
          }
          const { basis, derivative, record, coefficients } = evaluation;
          const table = referenceTable(basis, derivative);
          for (const { first, count: length, cell } of runs) {
            kernels.gatherCells(1, cell, record, coefficients, local, work);
            kernels.dotRows(length, basis.locals, table + 8 * first * basis.locals, local, slot(index) + 8 * first);
          }
        }
        batch.run(kernels, count);

        const physicalTables = new Map<Expansion, number>();
        const table = (role: Role, expansion: Expansion) =>
          remembered(physicalTables, expansion, () => {
            const basis = this.basisOf(role === "test" ? TEST : TRIAL, expansion.side);
            const sum = address(room.doubles(count * basis.locals));
            for (const { derivative, slot: factor } of expansion.parts)
              kernels.addScaledRows(count, basis.locals, slot(factor), referenceTable(basis, derivative), sum);
            return sum;
          });
        visit({ count, runs, slot, table });
      });
      if ((from / BATCH) % 16 === 15) yield { stage: "assemble", fraction: from / total };
    }
  }
}
