// Which coefficients the patches share. The interface dofs of a patch are those that are not condensed away. A "torn" vector
// lists those of all patches, one patch after the other, so a shared dof has a copy for each of its patches.
import { remembered, sequence, tabulate } from "../../base/arrays.js";
import { netSizes, sideIndices } from "../../geometry/patch.js";
import { selectionMatrix } from "../../linalg/sparse.js";
import type { TensorBlock } from "../../spaces/blocks.js";
import type { Space } from "../../spaces/space.js";
import type { Host } from "./ghosts.js";

/** A sparse row, as pairs of a column and a value. */
export type Row = (readonly [column: number, value: number])[];

export interface Subdomain {
  readonly index: number;
  /** The patch, with its own copy of every coefficient. */
  readonly block: TensorBlock;
  /** Its functions, for one component. */
  readonly size: number;
  /** For each of its coefficients, the unknown that it is a copy of, or -1 at a hanging knot. */
  readonly unknowns: Int32Array;
  /** A 1 for each coefficient that is not eliminated. */
  readonly active: Uint8Array;
  readonly interfaceDofs: Int32Array;
  /** Where its interface dofs start in a torn vector. */
  readonly offset: number;
  /** On a broken space: its ghosts, which count among the functions of the patch, and its seam terms. */
  readonly host?: Host;
}

export interface Tearing {
  readonly subdomains: readonly Subdomain[];
  /** The length of a torn vector. */
  readonly length: number;
  /** For each entry of a torn vector, its patch. */
  readonly patchOf: readonly number[];
  /** For each unknown on an interface, its entries in a torn vector. */
  readonly copies: ReadonlyMap<number, readonly number[]>;
  /** The entries on sides of their patches whose coefficients are all fixed. */
  readonly held: ReadonlySet<number>;
  /** The entries at hanging knots, each as a combination of entries of the coarser patch. */
  readonly hanging: ReadonlyMap<number, Row>;
}

/** The functions of the space that each B-spline belongs to. A row of the extraction adds up to the NURBS weight. */
function untie(block: TensorBlock, size: number) {
  const { extraction } = block;
  const numbers: Int32Array = new Int32Array(extraction?.rows ?? size).map((_, i) => i);
  const parents = new Map<number, Row>();
  if (!extraction) return { block, numbers, parents };
  const { rowStart, columnIndices, values } = extraction;
  const own = numbers.slice();
  const weights = new Float64Array(numbers.length);
  for (let i = 0; i < numbers.length; i++) {
    const start = rowStart[i];
    const end = rowStart[i + 1];
    for (let k = start; k < end; k++) weights[i] += values[k];
    numbers[i] = end - start === 1 ? columnIndices[start] : -1;
    if (numbers[i] < 0)
      parents.set(
        i,
        Array.from(columnIndices.subarray(start, end), (j, k) => [j, values[start + k] / weights[i]]),
      );
  }
  const scaling = block.rational ? selectionMatrix(own.length, own, weights) : undefined;
  return { block: { ...block, extraction: scaling }, numbers, parents };
}

function withGhosts(block: TensorBlock, { functions, own }: Host): ReturnType<typeof untie> {
  const extraction = selectionMatrix(functions.length, sequence(own));
  return { block: { ...block, extraction }, numbers: functions, parents: new Map() };
}

/**
 * Tears a space into its patches. With `floating`, all dofs on the boundary of a patch count as interface dofs. Otherwise only
 * the free ones that it shares do.
 */
export function tear(space: Space, free: Uint8Array, floating: boolean, hosts?: readonly Host[]): Tearing {
  const patches = (space.blocks as TensorBlock[]).map((block, k) =>
    hosts ? withGhosts(block, hosts[k]) : untie(block, space.size),
  );
  const uses = new Int32Array(space.size);
  for (const { numbers, parents } of patches) {
    for (const number of numbers) if (number >= 0) uses[number]++;
    for (const row of parents.values()) for (const [number] of row) uses[number]++;
  }
  const copies = new Map<number, number[]>();
  const ties = new Map<number, Row>();
  const patchOf: number[] = [];
  const held = new Set<number>();
  const subdomains = patches.map(({ block, numbers, parents }, index): Subdomain => {
    const size = numbers.length;
    const offset = patchOf.length;
    const sizes = netSizes(block);
    const outer = new Uint8Array(size);
    const sides = tabulate(floating ? 2 * sizes.length : 0, (side) => sideIndices(sizes, side));
    for (const side of sides) for (const i of side) outer[i] = 1;
    const unknowns = new Int32Array(space.components * size);
    const active = new Uint8Array(space.components * size);
    const interfaceDofs: number[] = [];
    for (let c = 0, local = 0; c < space.components; c++) {
      const isFixed = (i: number) => numbers[i] >= 0 && !free[c * space.size + numbers[i]];
      const onFixedSide = new Set(sides.flatMap((side) => (side.every(isFixed) ? [...side] : [])));
      for (let i = 0; i < size; i++, local++) {
        const unknown = (unknowns[local] = numbers[i] < 0 ? -1 : c * space.size + numbers[i]);
        active[local] = unknown < 0 || outer[i] ? 1 : free[unknown];
        if (!active[local] || (unknown >= 0 && !outer[i] && uses[numbers[i]] === 1)) continue;
        if (unknown >= 0) remembered(copies, unknown, () => []).push(patchOf.length);
        else
          ties.set(
            patchOf.length,
            (parents.get(i) as Row).map(([j, value]) => [c * space.size + j, value]),
          );
        if (onFixedSide.has(i)) held.add(patchOf.length);
        interfaceDofs.push(local);
        patchOf.push(index);
      }
    }
    return {
      index,
      block,
      size,
      unknowns,
      active,
      interfaceDofs: Int32Array.from(interfaceDofs),
      offset,
      host: hosts?.[index],
    };
  });
  const hanging = new Map<number, Row>();
  for (const [entry, tie] of ties) {
    const lists = tie.flatMap(([unknown, value]) =>
      copies.has(unknown) ? [{ list: copies.get(unknown) as number[], value }] : [],
    );
    // A parent with the fewest copies lies inside the coarser side, and so tells its patch.
    const [rarest] = lists.toSorted((a, b) => a.list.length - b.list.length);
    hanging.set(
      entry,
      lists.map(({ list, value }) => [list.find((at) => patchOf[at] === patchOf[rarest.list[0]]) ?? list[0], value]),
    );
  }
  return { subdomains, length: patchOf.length, patchOf, copies, held, hanging };
}
