// Input whose cost would grow exponentially is refused before it does.
import { expect, test } from "vitest";
import { tabulate } from "../../src/base/arrays.js";
import { type Problem, solve } from "../../src/index.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const projection = (source: string, more: Partial<Problem> = {}) =>
  solve({ geometry: { shape: "box" }, equation: { type: "projection", source }, ...more });
const nested = (name: string, times: number, inner: string) => `${name}(`.repeat(times) + inner + ")".repeat(times);

test.each(["bspline", "tspline", "c1", "lagrange"] as const)("30 rounds of refining a region of %s", (type) =>
  expectRefusal(
    () => projection("1", { space: { type, refine: [{ where: "x < 0.5", times: 30 }] } }),
    "too-large",
    /^space.refine\[0\]: .*30 rounds.*Lower "times"/,
  ),
);

test("30 rounds towards a corner stay small, and are carried out", async () => {
  const refine = [{ at: [0, 0], times: 30 }];
  expect((await projection("1", { space: { degree: 1, subdivisions: 1, refine } })).elements).toBe(1 + 3 * 30);
});

test("derivatives that explode are refused, with their place", async () => {
  await expectRefusal(
    () => projection(nested("laplace", 12, "exp(sin(x * y)) / (1 + x^2)")),
    "invalid-formula",
    /^equation.source, in laplace.*100,000 operations/,
  );
  const more: Partial<Problem>[] = [
    { integrals: { a: nested("laplace", 12, "u") } },
    { parameters: { f: (x: number) => x }, integrals: { a: nested("laplace", 12, "f") } },
    { geometry: { shape: "sphere" }, integrals: { a: nested("laplace", 12, "x") } },
  ];
  for (const keys of more)
    await expectRefusal(() => projection("1", keys), "invalid-formula", /^integrals.a, in laplace.*order [68] /);
});

test("those that stay small are taken, and so are those of a long series", async () => {
  const terms = tabulate(500, (k) => `sin(${k + 1} * x) * sin(y) / ${k + 1}^2`);
  const { probes } = await projection("1", {
    space: { subdivisions: 1 },
    probes: [nested("laplace", 12, "sin(x) * sin(y)"), `laplace(${terms.join(" + ")})`].map((of) => ({
      at: [1, 1],
      of,
    })),
  });
  const series = terms.reduce((sum, _, k) => sum - (1 + (k + 1) ** -2) * Math.sin(k + 1) * Math.sin(1), 0);
  expectClose(probes?.[0], 2 ** 12 * Math.sin(1) ** 2, 1e-12);
  expectClose(probes?.[1], series, 1e-9);
});
