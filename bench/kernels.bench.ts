// The Wasm kernels beside their plain TypeScript twins, on one thread.
import { rulesFor } from "../src/forms/quadrature.js";
import { knotSpan } from "../src/geometry/basis.js";
import { address, Workspace } from "../src/kernels/workspace.js";
import { multiply } from "../src/linalg/sparse.js";
import { norm } from "../src/linalg/vector.js";
import type { TensorBlock } from "../src/spaces/blocks.js";
import { against, bestTime, check, printTable, type Row } from "./support/harness.js";
import { assembleIn, spaceOf, W1, W2, W3 } from "./support/workloads.js";

const rows: Row[] = [];

/** `prepare` sets a job up in a workspace, and returns what is to be timed. */
async function compare(job: string, target: number, prepare: (ws: Workspace) => () => unknown): Promise<void> {
  const times: number[] = [];
  for (const backend of ["wasm", "ts"] as const) {
    const ws = new Workspace({ backend, threads: 1 });
    times.push(1000 * (await bestTime(prepare(ws), 0.4)));
    ws.release();
  }
  rows.push({
    job,
    "Wasm, ms": times[0],
    "TypeScript, ms": times[1],
    ...against(times[1] / times[0], "at least", target),
  });
}

for (const workload of [W1, W2, W3]) {
  const { name, degree } = workload;
  const space = spaceOf(workload);
  await compare(`${name} Cox-de Boor, 100 axes`, 1, (ws) => {
    const [basis] = (space.blocks[0] as TensorBlock).bases;
    const [{ points }] = rulesFor([space], [], { block: 0 }, {});
    const [knots, at, spans] = [basis.knots, points, Int32Array.from(points, (x) => knotSpan(basis, x))].map((array) =>
      address(ws.copy(array)),
    );
    const [out, scratch] = [2 * points.length, 8].map((length) => address(ws.doubles(length * (degree + 1))));
    return () =>
      Array.from({ length: 100 }, () => ws.kernels.coxDeBoor(degree, 1, knots, points.length, at, spans, out, scratch));
  });
  await compare(`${name} stiffness matrix`, 3, (ws) => {
    const expected = workload.norm;
    if (expected)
      ws.scope((scratch) => check(`The norm of ${name}`, norm(ws, assembleIn(scratch, space).values), expected, 1e-10));
    return () => ws.scope((scratch) => assembleIn(scratch, space));
  });
  for (const runs of [false, true]) {
    await compare(`${name} product, ${runs ? "runs" : "CSR"}`, 1, (ws) => {
      const matrix = assembleIn(ws, space);
      const x = ws.doubles(space.dofs).fill(1);
      const y = ws.doubles(space.dofs);
      return () => multiply(ws, runs ? matrix : { ...matrix, runs: undefined }, x, y);
    });
  }
}

printTable("Wasm kernels against their TypeScript twins, one thread", rows);
