import { expect, test } from "vitest";
import { memoryUsage, solve } from "../../src/index.js";
import { expectClose } from "../support/checks.js";

// A long beam has a large matrix and factor for little arithmetic. Its solution is x (1 - x).
test("a problem that holds more than 2 GiB at once has its exact solution", async () => {
  const length = 1000;
  const { energy, norms, probes } = await solve({
    geometry: { shape: "box", max: [1, 1, length] },
    space: { degree: 5, subdivisions: [2, 1, 6800] },
    equation: { type: "poisson", source: 2 },
    boundary: [{ on: ["left", "right"], dirichlet: 0 }],
    solver: { type: "direct" },
    probes: [0, 0.37, 1].map((share) => [0.9, 0.8, share * length]),
  });
  expect(memoryUsage().peak).toBeGreaterThan(2 ** 31);
  expectClose([energy / length, norms.l2 ** 2 / length, ...probes!], [1 / 3, 1 / 30, 0.09, 0.09, 0.09], 1e-10);
});
