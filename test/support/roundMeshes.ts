// Meshes whose vertices lie on circles and spheres.
import { tabulate } from "../../src/base/arrays.js";

/** A fan of triangles in the unit disk, with vertices at some angles on its rim. */
export function diskMesh(angles: readonly number[]) {
  return {
    vertices: [...angles.map((angle) => [Math.cos(angle), Math.sin(angle)]), [0, 0]],
    cells: angles.map((_, i) => [i, (i + 1) % angles.length, angles.length]),
  };
}

export const evenAngles = (count: number) => tabulate(count, (i) => (2 * Math.PI * i) / count);

/** A cylinder of radius 1 and height 2. Each lid is a fan from a vertex of its rim, so all its vertices are on the mantle. */
export function cylinderMesh(count: number) {
  const rim = diskMesh(evenAngles(count)).vertices.slice(0, count);
  const prism = (b: number, c: number) => [
    [0, b, c, c + count],
    [0, b, b + count, c + count],
    [0, count, b + count, c + count],
  ];
  return {
    cellType: "tetrahedron" as const,
    vertices: [0, 2].flatMap((z) => rim.map((point) => [...point, z])),
    cells: tabulate(count - 2, (i) => prism(i + 1, i + 2)).flat(),
  };
}

/** The unit sphere, from a cube whose faces are cut into `parts` by `parts` pairs of triangles. */
export function sphereMesh(parts: number) {
  const numbers = new Map<string, number>();
  const vertices: number[][] = [];
  const vertexAt = (point: number[]) => {
    if (!numbers.has(`${point}`))
      numbers.set(`${point}`, vertices.push(point.map((x) => x / Math.hypot(...point))) - 1);
    return numbers.get(`${point}`) as number;
  };
  const cells = tabulate(6 * parts * parts, (square) => {
    const face = square % 6;
    const i = Math.floor(square / 6) % parts;
    const j = Math.floor(square / (6 * parts));
    const corner = (di: number, dj: number) =>
      vertexAt([2 * (i + di) - parts, 2 * (j + dj) - parts].toSpliced(face >> 1, 0, face & 1 ? parts : -parts));
    return [
      [corner(0, 0), corner(1, 0), corner(1, 1)],
      [corner(0, 0), corner(1, 1), corner(0, 1)],
    ];
  }).flat();
  return { vertices, cells };
}
