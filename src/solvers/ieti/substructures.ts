// What IETI-DP and BDDC have in common: the condensed patches, their weights and the coarse problem.
import { sumOf } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { type Communicator, IN_PROCESS } from "../../kernels/communicator.js";
import { requireMemory, type Workspace } from "../../kernels/workspace.js";
import { byColumns, DenseAlgebra, from } from "../../linalg/dense.js";
import type { LinearOperator } from "../../linalg/operator.js";
import { expectedFactor } from "../ordering.js";
import { PRIMAL_SETS, type SolverOptions } from "../solver.js";
import type { Discretisation, LinearSystem } from "../system.js";
import { condenseAll } from "./condensation.js";
import { hostsOf } from "./ghosts.js";
import { type Halo, haloOf } from "./halo.js";
import { type OnPatches, partlyAssembledInverse } from "./partlyAssembled.js";
import { type Primals, primalsOf } from "./primals.js";
import { sharesOf } from "./scaling.js";
import { type Row, tear, type Tearing } from "./tearing.js";

/** Each process reads and writes the entries of a torn vector that belong to its own patches, and clears the others. */
export interface Substructures {
  readonly communicator: Communicator;
  haloOf(rows: readonly Row[]): Halo;
  readonly tearing: Tearing;
  readonly primals: Primals;
  readonly shares: Float64Array;
  /** The Schur complements, on torn vectors. */
  readonly schur: LinearOperator;
  /** Their inverse where the primals are continuous. */
  readonly inverse: LinearOperator;
  /** From a load on all unknowns to a torn one. */
  readonly condense: LinearOperator;
  /** From a torn solution for the load that was condensed last to all unknowns. It uses that load up. */
  readonly expand: LinearOperator;
}

function checked({ discretisation, symmetric }: LinearSystem, { type, preconditioner }: SolverOptions): Discretisation {
  const refuse = (key: string, message: string) =>
    new KnotspanError("unsupported", `solver.${key}: "${type}" ${message}`);
  if (!symmetric) throw refuse("type", `needs a symmetric matrix, and this one is not. Use "gmres" or "direct".`);
  if (!discretisation)
    throw refuse("type", `assembles patch by patch, so it needs the matrix of one form. Use "cg" or "direct".`);
  const { space } = discretisation;
  if (space.blocks.some(({ kind }) => kind !== "tensor"))
    throw refuse(
      "type",
      `needs a "bspline", "nurbs" or "dg" space with a tensor-product mesh on each patch. Use "cg" or "direct".`,
    );
  if (preconditioner && preconditioner !== "none")
    throw refuse("preconditioner", `has its own. Leave it out, or turn it off with "none".`);
  return discretisation;
}

export function* substructuresOf(
  ws: Workspace,
  system: LinearSystem,
  options: SolverOptions,
  floating: boolean,
): Steps<Substructures> {
  const discretisation = checked(system, options);
  const { space } = discretisation;
  const tearing = tear(space, system.free, floating, space.broken ? yield* hostsOf(ws, discretisation) : undefined);
  const { communicator, owners } = space.share ?? {
    communicator: IN_PROCESS,
    owners: new Int32Array(space.blocks.length),
  };
  const own = tearing.subdomains.filter(({ index }) => owners[index] === communicator.rank);
  const ownerOf = (entry: number) => owners[tearing.patchOf[entry]];
  const copies = [...tearing.copies].flatMap(([unknown, list]) =>
    list.flatMap((entry) => (ownerOf(entry) === communicator.rank ? [{ unknown, entry }] : [])),
  );
  const entries = own.map(
    ({ block, size, interfaceDofs }) =>
      3 * interfaceDofs.length ** 2 +
      (expectedFactor({ ...space, broken: false, blocks: [block], size })?.entries ?? 0),
  );
  requireMemory(8 * sumOf(entries), "the factors of the patches", `Use the solver "cg", or fewer elements.`);
  const patches = yield* condenseAll(ws, discretisation, tearing, own);

  const dense = DenseAlgebra.create(ws);
  const operations = sumOf(patches.map(({ schur }) => 2 * schur.length));
  const onPatches: OnPatches = (work) => {
    const lanes = Math.max(1, Math.min(dense.lanes, patches.length, ws.lanes(operations)));
    ws.parallel(lanes, (kernels, lane) => {
      const algebra = dense.onLane(kernels, lane);
      for (let k = lane; k < patches.length; k += lanes) work(algebra, k);
    });
  };
  const diagonal = ws.doubles(tearing.length);
  for (const patch of patches) diagonal.set(patch.diagonal, patch.subdomain.offset);
  communicator.sum(diagonal);
  const shares = sharesOf(ws, discretisation, tearing, system.free, diagonal, options.scaling ?? "stiffness");
  const primals = primalsOf(tearing, system.free, PRIMAL_SETS.indexOf(options.primals ?? "faces"));
  return {
    communicator,
    haloOf: (rows) => haloOf(ws, communicator, rows, ownerOf),
    tearing,
    primals,
    shares,
    inverse: yield* partlyAssembledInverse(ws, communicator, patches, onPatches, primals),
    schur(x, y) {
      y.fill(0);
      onPatches((algebra, k) => {
        const { interfaceDofs, offset } = patches[k].subdomain;
        const source = from(byColumns(x, 1), 0, offset);
        const target = from(byColumns(y, 1), 0, offset);
        algebra.addProduct(
          1,
          interfaceDofs.length,
          interfaceDofs.length,
          1,
          source,
          byColumns(patches[k].schur, interfaceDofs.length),
          target,
        );
      });
    },
    condense(b, torn) {
      torn.fill(0);
      onPatches(({ kernels }, k) => patches[k].condense(kernels, b, torn));
      for (const { unknown, entry } of copies) torn[entry] += shares[entry] * b[unknown];
    },
    expand(torn, x) {
      x.fill(0);
      onPatches(({ kernels }, k) => patches[k].expand(kernels, torn, x));
      for (const { unknown, entry } of copies) x[unknown] += shares[entry] * torn[entry];
      communicator.sum(x);
    },
  };
}
