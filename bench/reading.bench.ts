// Reading meshes and finding interfaces take time in proportion to the size.
import { tabulate } from "../src/base/arrays.js";
import { geometryInfo, patchData, patchGeometry, shape } from "../src/index.js";
import { parseGeometry } from "../src/io/index.js";
import { against, bestTime, check, printTable, type Row } from "./support/harness.js";
import { sized } from "./support/size.js";

/** The unit square in 2 n^2 triangles. */
function meshFiles(n: number): Record<string, () => string> {
  const vertices = (n + 1) ** 2;
  const cells = 2 * n * n;
  const point = (i: number) => `${(i % (n + 1)) / n} ${Math.floor(i / (n + 1)) / n} 0`;
  const cell = (c: number, first: number) => {
    const low = first + (c >> 1) + Math.floor((c >> 1) / n);
    return c % 2 ? `${low} ${low + n + 2} ${low + n + 1}` : `${low} ${low + 1} ${low + n + 2}`;
  };
  const rows = (count: number, row: (i: number) => string) => tabulate(count, row).join("\n");
  return {
    "Gmsh 4.1": () =>
      `$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 ${vertices} 1 ${vertices}\n2 1 0 ${vertices}\n` +
      `${rows(vertices, (i) => `${i + 1}`)}\n${rows(vertices, point)}\n$EndNodes\n$Elements\n1 ${cells} 1 ${cells}\n` +
      `2 1 2 ${cells}\n${rows(cells, (c) => `${c + 1} ${cell(c, 1)}`)}\n$EndElements\n`,
    OBJ: () => `${rows(vertices, (i) => `v ${point(i)}`)}\n${rows(cells, (c) => `f ${cell(c, 1)}`)}\n`,
  };
}

const table: Row[] = [];

/** Times a job at two sizes, a factor of ten apart. */
async function growth(job: string, sizes: number[], prepare: (size: number) => { count: number; run: () => void }) {
  const runs = [];
  for (const size of sizes) {
    const { count, run } = prepare(size);
    runs.push({ count, seconds: await bestTime(run, 1) });
  }
  const [small, large] = runs;
  const ratio = large.seconds / large.count / (small.seconds / small.count);
  table.push({
    job,
    size: large.count,
    seconds: large.seconds,
    "a tenth, seconds": small.seconds,
    ...against(ratio, "at most", 1.5),
  });
}

for (const format of Object.keys(meshFiles(1))) {
  await growth(`read ${format}, triangles`, sized([224, 708], [10, 32]), (n) => {
    const bytes = new TextEncoder().encode(meshFiles(n)[format]());
    if (n < 300) check("the area", geometryInfo(parseGeometry(bytes)).measure ?? NaN, 1, 1e-9);
    return { count: 2 * n * n, run: () => check("the boundary", parseGeometry(bytes).outerFacets.length, 4 * n, 0) };
  });
}
for (const [dimension, sizes] of [
  [2, sized([32, 100], [3, 10])],
  [3, sized([10, 22], [2, 4])],
] as const) {
  await growth(`interfaces in ${dimension}D, patches`, [...sizes], (n) => {
    const patches = shape({ shape: "box", max: tabulate(dimension, () => 1), patches: n }).patches.map(patchData);
    const expected = dimension * (n - 1) * n ** (dimension - 1);
    return {
      count: patches.length,
      run: () => check("the interfaces", patchGeometry(patches).interfaces.length, expected, 0),
    };
  });
}
printTable("Reading geometry: the time per item, over that at a tenth of the size", table);
