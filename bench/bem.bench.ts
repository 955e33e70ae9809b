// Boundary elements: assembly beside its twin and on two threads, and the compressed matrix beside the dense one.
import { randomNumbers } from "../src/base/arrays.js";
import { finish } from "../src/base/steps.js";
import { startThreads } from "../src/kernels/pool.js";
import { type ComputeOptions, memoryUsage, withWorkspace, type Workspace } from "../src/kernels/workspace.js";
import { axpy, norm } from "../src/linalg/vector.js";
import { boundaryOf } from "../src/methods/bem/boundary.js";
import { blockMatrix, denseMatrix } from "../src/methods/bem/galerkin.js";
import { panelsOf } from "../src/methods/bem/panels.js";
import { shape } from "../src/problem/geometry/inline.js";
import { brokenHierarchicalFamily } from "../src/spaces/boundary/surfaces.js";
import { treeSpace } from "../src/spaces/tree/treeSpace.js";
import { against, bestTime, check, printTable, type Row } from "./support/harness.js";
import { sized } from "./support/size.js";

const ACCURACY = 1e-6;
const [CUBE, SPHERE] = [shape({ shape: "box", min: [0, 0, 0], max: [1, 1, 1] }), shape({ shape: "sphere" })].map(
  (given) => withWorkspace({}, (ws) => finish(boundaryOf(ws, given))).geometry,
);

function singleLayer(ws: Workspace, geometry: typeof CUBE, degree: number, subdivisions: number) {
  const family = brokenHierarchicalFamily(geometry, { degree, subdivisions });
  return {
    panels: panelsOf(ws, treeSpace(family, family.coarsest), { accuracy: ACCURACY, length: 1 }),
    hypersingular: false,
  };
}

await startThreads(2);
const assembly: Row[] = [];
for (const [name, geometry, degree, subdivisions] of [
  ["cube, p = 1", CUBE, 1, sized(12, 2)],
  ["sphere, p = 2", SPHERE, 2, sized(7, 1)],
] as const) {
  const times: number[] = [];
  const sizes: number[] = [];
  for (const options of [{ backend: "ts" }, { threads: 1 }, { threads: 2 }] satisfies ComputeOptions[]) {
    const run = () =>
      withWorkspace(options, (ws) =>
        sizes.push(norm(ws, finish(denseMatrix(ws, singleLayer(ws, geometry, degree, subdivisions))))),
      );
    times.push(await bestTime(run, 1.5));
    check(`The norm of the matrix on the ${name}`, sizes[sizes.length - 1], sizes[0], 1e-10);
  }
  const [twin, one, two] = times;
  assembly.push({
    job: `${name}: Wasm against TypeScript`,
    "before, s": twin,
    "after, s": one,
    ...against(twin / one, "at least", 3),
  });
  assembly.push({
    job: `${name}: two threads against one`,
    "before, s": one,
    "after, s": two,
    ...against(one / two, "at least", 1.7),
  });
}
printTable("The dense single layer matrix", assembly);

const [small, large] = sized([29, 92], [6, 12]).map((subdivisions) =>
  withWorkspace({ threads: 2 }, (ws) => {
    const start = performance.now();
    const operator = singleLayer(ws, CUBE, 0, subdivisions);
    const matrix = finish(blockMatrix(ws, operator, true));
    const seconds = (performance.now() - start) / 1000;
    const random = randomNumbers(1);
    const x = ws.copy(new Float64Array(matrix.size).map(() => random() - 0.5));
    const y = ws.copy(new Float64Array(matrix.size).map(() => random() - 0.5));
    const z = ws.copy(new Float64Array(matrix.size).map(() => random() - 0.5));
    matrix.operator()(x, y);
    // The dense matrix fits the memory only for the smaller mesh.
    if (subdivisions < 50) finish(blockMatrix(ws, operator, false)).operator()(x, z);
    axpy(ws, -1, y, z);
    return { unknowns: matrix.size, seconds, MiB: matrix.entries / 2 ** 17, difference: norm(ws, z) / norm(ws, y) };
  }),
);
const both = (key: "seconds" | "MiB") => ({
  [small.unknowns + " unknowns"]: small[key],
  [large.unknowns + " unknowns"]: large[key],
});
printTable(`The compressed matrix on a cube, p = 0, accuracy ${ACCURACY}, two threads`, [
  { figure: "assembly, s", ...both("seconds"), ...against(large.seconds / small.seconds, "at most", 20) },
  { figure: "matrix, MiB", ...both("MiB"), ...against(large.MiB / small.MiB, "at most", 20) },
  { figure: "peak of all Wasm memory, GiB", ...against(memoryUsage().peak / 2 ** 30, "at most", 3) },
  { figure: "product against the dense one, over the accuracy", ...against(small.difference / ACCURACY, "at most", 1) },
]);
