// Linear elements on one thread: assembly against NumPy and SciPy, and multigrid from 1e5 to 1e6 unknowns.
import { sumOf, tabulate } from "../src/base/arrays.js";
import {
  assembleMatrix,
  assembleVector,
  dirichlet,
  lagrangeSpace,
  type LagrangeSpaceOptions,
  shape,
  solveLinear,
} from "../src/index.js";
import { against, bestTime, check, printTable, type Row } from "./support/harness.js";
import { numpyAssembly } from "./support/peers.js";
import { sized } from "./support/size.js";

const cube = (dimension: number) => shape({ shape: "box", max: tabulate(dimension, () => 1) });
const FORM = "dot(grad(u), grad(v))";
const options = { threads: 1 };

const assembly: Row[] = [];
for (const [dimension, subdivisions] of [
  [2, sized(708, 32)],
  [3, sized(56, 8)],
]) {
  const space = lagrangeSpace(cube(dimension), { subdivisions });
  // Python frees each matrix at once. Here they are collected, within the time, or each run would fault in fresh pages.
  const ours = await bestTime(() => {
    globalThis.gc?.();
    assembleMatrix(space, FORM, {}, options);
  }, 3);
  const peer = numpyAssembly(space.simplices);
  const squares = sumOf(assembleMatrix(space, FORM).data.values.map((entry) => entry ** 2));
  if (!Number.isNaN(peer.squares)) check("The sum of the squared entries", squares, peer.squares, 1e-9);
  assembly.push({
    dimension,
    cells: space.elements,
    seconds: ours,
    "NumPy and SciPy": peer.seconds,
    ...against(ours / peer.seconds, "at most", 0.5),
  });
}
printTable("The stiffness matrix, pattern included", assembly);

const cycles: Row[] = [];
for (const [preconditioner, dimension, ...meshes] of [
  ["multigrid", 2, { subdivisions: 5, refinements: 6 }, { refinements: 10 }],
  ["multigrid", 3, { subdivisions: 3, refinements: 4 }, { subdivisions: 3, refinements: 5 }],
  ["amg", 2, { subdivisions: 320 }, { subdivisions: 1000 }],
] as const) {
  let first: number | undefined;
  for (const mesh of sized<readonly LagrangeSpaceOptions[]>(meshes, [{ refinements: 4 }, { refinements: 5 }])) {
    const space = lagrangeSpace(cube(dimension), mesh);
    const matrix = assembleMatrix(space, FORM);
    const load = assembleVector(space, "v", {}, { quadrature: 1 });
    const fixed = dirichlet(space, "all", 0);
    let iterations = 0;
    const solver = {
      ...options,
      type: "multigrid",
      preconditioner,
      fixed,
      onReport: (report: { iterations: number }) => (iterations = report.iterations),
    } as const;
    const each = (1e6 * (await bestTime(() => solveLinear(matrix, load, solver), 1))) / space.dofs;
    cycles.push({
      preconditioner,
      dimension,
      unknowns: space.dofs,
      iterations,
      "microseconds each": each,
      ...(first && against(each / first, "at most", 1.5)),
    });
    first ??= each;
  }
}
printTable("CG with a V-cycle to 1e-10, set-up included", cycles);
