import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { type Problem, solve } from "../../src/index.js";
import { writeField } from "../../src/node/index.js";
import { temporaryFolder } from "../support/cli.js";

const folder = temporaryFolder();
const READER = `
import json, sys, meshio, numpy
mesh = meshio.read(sys.argv[1])
print(json.dumps({
  "type": mesh.cells[0].type,
  "names": sorted(mesh.point_data),
  "error": float(abs(mesh.point_data["u"].reshape(len(mesh.points), -1)[:, 0] - 1 - 2 * mesh.points[:, 0]).max()),
  "finite": all(bool(numpy.isfinite(values).all()) for values in mesh.point_data.values()),
}))`;

const cases: [string, string[], Partial<Problem>][] = [
  ["line", ["flux", "u"], { geometry: { shape: "box", min: [0], max: [2] } }],
  ["quad", ["flux", "u"], { geometry: { shape: "disk" } }],
  [
    "quad",
    ["principalStress", "strain", "stress", "u", "vonMises"],
    { geometry: { shape: "lshape" }, equation: { type: "elasticity", lambda: 1, mu: 1 }, exact: ["1 + 2 * x", 0] },
  ],
  ["hexahedron", ["flux", "u"], { geometry: { shape: "annulus", angle: 90, height: 1 } }],
];

test.each(cases)("meshio reads %s cells with %s", async (type, names, problem) => {
  const { field } = await solve({
    space: { type: "nurbs", degree: 2, subdivisions: 3 },
    equation: { type: "poisson" },
    exact: "1 + 2 * x",
    boundary: [{ on: "all", dirichlet: "exact" }],
    quadrature: 12,
    ...problem,
  } as Problem);
  writeField(join(folder, "out.vtu"), field);
  const { stdout, stderr } = spawnSync(
    process.env.KNOTSPAN_PYTHON ?? "/usr/bin/python3",
    ["-c", READER, join(folder, "out.vtu")],
    { encoding: "utf8" },
  );
  expect(stdout, stderr).not.toBe("");
  expect(JSON.parse(stdout)).toEqual({ type, names, error: expect.closeTo(0, 5), finite: true });
});
