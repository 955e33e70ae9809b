import { expect, test } from "vitest";
import { sampleField } from "../../src/forms/sampling.js";
import { solve, timeSlice } from "../../src/index.js";
import { formatField, parseField } from "../../src/problem/fieldFile.js";

const geometry = { shape: "box", max: [1, 1] } as const;
const space = { degree: 1, subdivisions: 2 };
const boundary = [{ on: "all", dirichlet: "exact" }];

test("a saved flux of boundary elements keeps its name", async () => {
  const { field } = await solve({ geometry, space, boundary, exact: "x", equation: { type: "laplace-bem" } });
  expect(sampleField(parseField(formatField(field))).quantities[0].name).toBe("flux");
});

test("a slice of heat on splines is saved as a field in space", async () => {
  const time = { end: 2, steps: 10 };
  const { field } = await solve({ geometry, space, boundary, time, exact: "x + 3 * t", equation: { type: "heat" } });
  expect(parseField(formatField(timeSlice(field, 0.5))).at([0.3, 0.4])).toBeCloseTo(1.8, 8);
});
