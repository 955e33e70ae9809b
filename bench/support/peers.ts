// Other programs, timed in the same run on one thread. A figure is NaN if its program is not installed.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { SimplexMesh } from "../../src/geometry/simplex/mesh.js";
import { patchData } from "../../src/index.js";
import { Workspace } from "../../src/kernels/workspace.js";
import { selectionMatrix, type SparseMatrix } from "../../src/linalg/sparse.js";
import { product, transpose } from "../../src/linalg/sparseAlgebra.js";
import type { Workload } from "./workloads.js";

const PYTHON = process.env.KNOTSPAN_PYTHON ?? "/usr/bin/python3";

function run<K extends string>(keys: K[], command: string, ...args: string[]): Record<K, number> {
  const { status, stdout } = spawnSync(command, args, {
    encoding: "utf8",
    env: { ...process.env, OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1", OMP_THREAD_LIMIT: "1" },
  });
  return status === 0 ? JSON.parse(stdout) : (Object.fromEntries(keys.map((key) => [key, NaN])) as Record<K, number>);
}

export interface MatrixPeers {
  /** The matrix that they get. */
  inner: SparseMatrix;
  scipy(job: "product" | "splu"): number;
  cholmod(): { seconds: number; entries: number };
}

/** Hands the rows and columns of the free unknowns to the drivers, in files that are removed afterwards. */
export async function withPeers(
  matrix: SparseMatrix,
  free: Uint8Array,
  work: (peers: MatrixPeers) => Promise<void>,
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "knotspan-bench-"));
  const ws = new Workspace();
  try {
    const selection = selectionMatrix(
      free.length,
      Int32Array.from(free.keys()).filter((i) => free[i] === 1),
    );
    const inner = product(ws, selection, matrix, transpose(ws, selection));
    for (const name of ["rowStart", "columnIndices", "values"] as const)
      writeFileSync(join(folder, name), inner[name].slice());
    await work({
      inner,
      scipy: (job) => run(["seconds"], PYTHON, "bench/peers/scipy_driver.py", folder, job).seconds,
      cholmod() {
        spawnSync("cc", ["-O2", "bench/peers/cholmod_driver.c", "-lcholmod", "-o", join(folder, "driver")]);
        return run(["seconds", "entries"], join(folder, "driver"), folder, `${inner.rows}`, `${inner.values.length}`);
      },
    });
  } finally {
    ws.release();
    rmSync(folder, { recursive: true });
  }
}

export function pyiga({ geometry, degree, subdivisions }: Workload): {
  stiffness: number;
  solution: number;
  energy: number;
} {
  return run(
    ["stiffness", "solution", "energy"],
    PYTHON,
    "bench/peers/pyiga_driver.py",
    JSON.stringify({ patch: patchData(geometry.patches[0]), degree, subdivisions }),
  );
}

/** The time of a vectorised assembly of the P1 stiffness matrix, and the sum of its squared entries. */
export function numpyAssembly(mesh: SimplexMesh): { seconds: number; squares: number } {
  const folder = mkdtempSync(join(tmpdir(), "knotspan-bench-"));
  try {
    for (const name of ["vertices", "cells"] as const) writeFileSync(join(folder, name), mesh[name]);
    return run(["seconds", "squares"], PYTHON, "bench/peers/numpy_assembly.py", folder, `${mesh.dimension}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
