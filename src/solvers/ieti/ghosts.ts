// On a broken space, each patch gets ghost copies of the neighbours' functions that its own seam terms reach, as in the
// dG-IETI-DP method of Hofer and Langer.
import { sequence, tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { matrixOf } from "../../forms/assemble.js";
import type { Workspace } from "../../kernels/workspace.js";
import { detachMatrix, findEntry, selectionMatrix, type SparseMatrix } from "../../linalg/sparse.js";
import { product, transpose } from "../../linalg/sparseAlgebra.js";
import type { TensorBlock } from "../../spaces/blocks.js";
import type { Discretisation } from "../system.js";

export interface Host {
  /** The functions of the space that a patch has: its own, followed by its ghosts. */
  readonly functions: Int32Array;
  readonly own: number;
  /** The terms on its sides, in its own numbering. */
  readonly seams: SparseMatrix;
}

/** The share of a function's diagonal entry that moves from its own patch to each ghost of it. */
const MOVED_SHARE = 1e-8;

/**
 * Ghosts that meet a patch in a sliver are nearly dependent there. Moving a little of the diagonal to them keeps the local matrix
 * definite, and leaves the sum of all matrices as it is.
 */
function regulariseGhosts(hosts: readonly Host[], size: number, components: number): void {
  const homes = new Int32Array(size);
  const places = new Int32Array(size);
  for (const [k, { functions, own }] of hosts.entries())
    for (let i = 0; i < own; i++) {
      homes[functions[i]] = k;
      places[functions[i]] = i;
    }
  const diagonal = ({ functions, seams }: Host, i: number, c: number) =>
    findEntry(seams, c * functions.length + i, c * functions.length + i);
  for (const host of hosts) {
    for (let i = host.own; i < host.functions.length; i++) {
      const home = hosts[homes[host.functions[i]]];
      for (let c = 0; c < components; c++) {
        const here = diagonal(host, i, c);
        const there = diagonal(home, places[host.functions[i]], c);
        if (here < 0 || there < 0) continue;
        const moved = MOVED_SHARE * host.seams.values[here];
        host.seams.values[here] += moved;
        home.seams.values[there] -= moved;
      }
    }
  }
}

export function* hostsOf(outer: Workspace, { space, form, quadrature }: Discretisation): Steps<Host[]> {
  const { size, components, dofs } = space;
  const hosts: Host[] = [];
  for (const [index, { extraction }] of (space.blocks as readonly TensorBlock[]).entries()) {
    const onSides = form.map((integral) => ({
      ...integral,
      regions: integral.regions?.filter((region) => region.seam && region.block === index) ?? [],
    }));
    yield* outer.scopeSteps(function* (ws) {
      const present = onSides.filter(({ regions }) => regions.length > 0);
      const whole = yield* matrixOf(ws, space, space, present, quadrature);
      const own = extraction?.columnIndices ?? sequence(size);
      const all = new Set(own);
      for (const column of whole.columnIndices) all.add(column % size);
      const functions = Int32Array.from(all);
      const unknowns = tabulate(components, (c) => Array.from(functions, (number) => c * size + number));
      const selection = selectionMatrix(dofs, Int32Array.from(unknowns.flat()));
      const seams = detachMatrix(product(ws, selection, whole, transpose(ws, selection)));
      hosts.push({ functions, own: own.length, seams });
    });
  }
  regulariseGhosts(hosts, size, components);
  return hosts;
}
