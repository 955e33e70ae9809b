// What supports and results cost, each beside the plain solve of the same block, on one thread.
import { type Problem, solve } from "../src/index.js";
import { bestTime, printTable, type Row } from "./support/harness.js";
import { sized } from "./support/size.js";

const subdivisions = sized(10, 2);
const pulled = { on: "right", force: [1, 0, 0] };
const block: Problem = {
  geometry: { shape: "box", max: [2, 1, 1] },
  space: { degree: 2, subdivisions },
  equation: { type: "elasticity", young: 1000, poissonRatio: 0.3 },
  boundary: [{ on: "left", dirichlet: 0 }, pulled],
};
const variants: Record<string, Partial<Problem>> = {
  "held on one side": {},
  "slip on three sides": { boundary: [{ on: ["left", "bottom", "back"], slip: true }, pulled] },
  "no support": { boundary: [{ on: "left", force: [-1, 0, 0] }, pulled] },
  "held on two edges": {
    boundary: [{ on: [{ edge: [0, 0.5, 0] }, { edge: [0, 0.5, 1] }], dirichlet: 0 }, pulled],
  },
  "a sector with tied cuts": {
    geometry: { shape: "annulus", angle: 60, height: 1 },
    boundary: [
      { on: "outer", dirichlet: 0 },
      { on: "inner", pressure: 1 },
      { on: "start", periodic: "end" },
    ],
  },
  "with the extrema of vonMises": { extrema: { peak: "vonMises" } },
  "to the accuracy 0.001": { space: { degree: 2, subdivisions: 4 }, accuracy: sized(1e-3, 0.1) },
};

const rows: Row[] = [];
let plain = 0;
for (const [name, change] of Object.entries(variants)) {
  let dofs = 0;
  const seconds = await bestTime(async () => {
    ({ dofs } = await solve({ ...block, ...change }, { threads: 1 }));
  });
  plain ||= seconds;
  rows.push({ problem: name, dofs, s: seconds, "over the first": seconds / plain });
}
printTable("Supports and results on an elastic block, one thread", rows);
