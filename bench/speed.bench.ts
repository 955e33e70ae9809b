// Assembly, products, factorisations and whole solves, beside the twins and other programs.
import { finish } from "../src/base/steps.js";
import { type ComputeOptions, dirichlet, type Problem, solve, startThreads } from "../src/index.js";
import { heap } from "../src/kernels/heap.js";
import { withWorkspace, Workspace } from "../src/kernels/workspace.js";
import { byColumns, DenseAlgebra } from "../src/linalg/dense.js";
import { analyse } from "../src/linalg/direct/analysis.js";
import { factorise } from "../src/linalg/direct/factorise.js";
import { dissectMatrix } from "../src/linalg/ordering/nested.js";
import { multiply } from "../src/linalg/sparse.js";
import { norm } from "../src/linalg/vector.js";
import { dissectionFor } from "../src/solvers/ordering.js";
import { against, bestTime, check, printTable, type Row } from "./support/harness.js";
import { pyiga, withPeers } from "./support/peers.js";
import { sized } from "./support/size.js";
import {
  assembleIn,
  ENERGY_TOLERANCE,
  LAPLACE,
  problemOf,
  spaceOf,
  timeToSolution,
  W1,
  W2,
  W3,
  W5,
} from "./support/workloads.js";

const threads = await startThreads(2);
const rows: Row[] = [];
const ms = (seconds?: number) => seconds && 1000 * seconds;

type Timer = (options: ComputeOptions) => Promise<number>;
const inWorkspace =
  (work: (ws: Workspace) => unknown, budget = 1): Timer =>
  (options) =>
    bestTime(() => withWorkspace(options, work), budget);

/** Times a job on one and two threads and, with `twin`, on the twins. `row` adds a line that compares it with something. */
async function measure(job: string, time: Timer, twin: boolean) {
  const before = (heap().peak = heap().used);
  const one = await time({ threads: 1 });
  const peak = (heap().peak - before) / 2 ** 20;
  const two = threads > 1 ? await time({ threads: 2 }) : NaN;
  const plain = twin ? await time({ backend: "ts" }) : undefined;
  let first: Row = {
    job,
    "1 thread, ms": ms(one),
    "2 threads": ms(two),
    twin: ms(plain),
    "peak MiB": Math.round(peak),
  };
  const row = (compared: string, seconds: number | undefined, verdict: Row) => {
    rows.push({ ...first, "compared with": compared, "peer, ms": ms(seconds), ...verdict });
    first = {};
  };
  return { one, two, plain: plain ?? NaN, row };
}

const TARGETS = { W1: [70, 110], W2: [65, 70], W3: [80, 70], W5: [130, 125] } as Record<string, number[]>;

for (const workload of [W1, W2, W3, W5]) {
  const { name } = workload;
  const space = spaceOf(workload);
  const held = new Workspace();
  const matrix = assembleIn(held, space);
  const free = new Uint8Array(space.dofs).fill(1);
  const rival = pyiga(workload);
  for (const dof of dirichlet(space, "all", 0).dofs) free[dof] = 0;
  if (workload.norm) check(`The norm of ${name}`, norm(held, matrix.values), workload.norm, 1e-10);
  if (!Number.isNaN(rival.energy))
    check(`pyiga's energy of ${name}`, rival.energy, workload.energy!, sized(1e-6, ENERGY_TOLERANCE));

  await withPeers(matrix, free, async (peers) => {
    const product = peers.scipy("product");
    const stiffness = await measure(
      `${name} stiffness`,
      inWorkspace((ws) => assembleIn(ws, space)),
      name !== "W5",
    );
    stiffness.row("SciPy product", product, against(stiffness.one / product, "at most", TARGETS[name][0]));
    stiffness.row("pyiga stiffness_fast", rival.stiffness, against(stiffness.one / rival.stiffness, "at most", 1));
    stiffness.row("speed-up on 2 threads", undefined, against(stiffness.one / stiffness.two, "at least", 1.7));
    if (name !== "W5")
      stiffness.row("speed-up over twin", undefined, against(stiffness.plain / stiffness.one, "at least", 3));

    const solution = await measure(
      `${name} time to solution`,
      async (options) => {
        const runs = [];
        while (runs.length < sized(4, 1)) runs.push(await timeToSolution(problemOf(workload), options));
        check(`The energy of ${name}`, runs[0].result.energy, workload.energy!, ENERGY_TOLERANCE);
        return Math.min(...runs.map(({ seconds }) => seconds));
      },
      false,
    );
    solution.row("SciPy product", product, against(solution.one / product, "at most", TARGETS[name][1]));
    solution.row("pyiga pipeline", rival.solution, against(solution.one / rival.solution, "at most", 0.5));

    // SciPy multiplies the free rows and columns only. So does ours in CSR; the runs cover all, and count per entry.
    const x = held.doubles(space.dofs).fill(1);
    const y = held.doubles(space.dofs);
    for (const [storage, own, target] of [
      ["CSR", peers.inner, 1],
      ["runs", matrix, 0.77],
    ] as const) {
      const ours = await measure(
        `${name} product, ${storage}`,
        inWorkspace((ws) => multiply(ws, own, x, y), 0.4),
        true,
      );
      const perEntry = (ours.one / own.values.length) * peers.inner.values.length;
      ours.row(
        own === matrix ? "SciPy product, per entry" : "SciPy product",
        product,
        against(perEntry / product, "at most", target),
      );
    }

    if (name === "W5") {
      const vectors = spaceOf(workload, 3);
      const elastic = await measure(
        "W5 elasticity",
        inWorkspace((ws) => assembleIn(ws, vectors, "2 * div(u) * div(v) + 6 * dot(sym(grad(u)), grad(v))")),
        false,
      );
      elastic.row("W5 stiffness", stiffness.one, against(elastic.one / stiffness.one, "at most", 12));
    }
    if (name !== "W1" && name !== "W2") return;
    const analysis = () => analyse(matrix, dissectionFor(space, matrix, free));
    const factor = (symmetric: boolean) =>
      inWorkspace((ws) => finish(factorise(ws, matrix, analysis(), symmetric)), 1.5);
    const cholmod = peers.cholmod();
    const cholesky = await measure(`${name} Cholesky`, factor(true), false);
    cholesky.row(
      "CHOLMOD with METIS",
      cholmod.seconds,
      against(cholesky.one / cholmod.seconds, "at most", name === "W1" ? 1 : 2),
    );
    cholesky.row("its fill", undefined, against(analysis().entries / cholmod.entries, "at most", 1.15));
    cholesky.row(
      "its fill, ordering by graph",
      undefined,
      against(analyse(matrix, dissectMatrix(matrix, free)).entries / cholmod.entries, "at most", 1.15),
    );
    if (name === "W2")
      return cholesky.row("speed-up on 2 threads", undefined, against(cholesky.one / cholesky.two, "at least", 1.7));
    const splu = peers.scipy("splu");
    const lu = await measure("W1 LU", factor(false), false);
    lu.row("W1 Cholesky", cholesky.one, against(lu.one / cholesky.one, "at most", 2.5));
    lu.row("SciPy splu", splu, against(lu.one / splu, "at most", 1));
  });
  held.release();
}

// Jacobi's preconditioner makes `solve` assemble the matrix, and without a load there is nothing else to do.
const assembled = async (equation: Problem["equation"], options: ComputeOptions) =>
  (await solve({ ...problemOf(W1), equation, solver: { type: "cg", preconditioner: "jacobi" } }, options)).seconds
    .assemble;
const pairs = [];
while (pairs.length < sized(12, 1))
  pairs.push([
    await assembled({ type: "form", bilinear: LAPLACE }, { threads: 1 }),
    await assembled({ type: "poisson" }, { threads: 1 }),
  ]);
const [typed, builtIn] = [0, 1].map((k) => Math.min(...pairs.map((pair) => pair[k])));
rows.push({
  job: "W1 assembly of a typed form",
  "1 thread, ms": ms(typed),
  "compared with": "built-in Poisson",
  "peer, ms": ms(builtIn),
  ...against(typed / builtIn, "at most", 1.1),
});

const order = sized(800, 100);
const gemm = await measure(
  `GEMM of ${order} x ${order}`,
  inWorkspace((ws) => {
    const a = byColumns(ws.doubles(order * order).fill(1), order);
    const c = byColumns(ws.doubles(order * order).fill(0), order);
    DenseAlgebra.create(ws).addProduct(order, order, order, 1, a, a, c);
  }),
  true,
);
gemm.row("speed-up over twin", undefined, against(gemm.plain / gemm.one, "at least", 3));
gemm.row("speed-up on 2 threads", undefined, { ratio: gemm.one / gemm.two, target: "what the machine allows" });

printTable("Speed against other programs", rows);
