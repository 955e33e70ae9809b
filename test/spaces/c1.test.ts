import { expect, test } from "vitest";
import { largest, randomNumbers, sequence, tabulate } from "../../src/base/arrays.js";
import { finish } from "../../src/base/steps.js";
import { samplesOf } from "../../src/forms/assemble.js";
import { Data } from "../../src/forms/data.js";
import { functionValue } from "../../src/formula/frame.js";
import { entriesOf } from "../../src/formula/value.js";
import {
  assembleMatrix,
  c1Space,
  type C1SpaceOptions,
  coarsenSpace,
  factorise,
  type Field,
  field,
  integrate,
  isAdmissible,
  patchGeometry,
  type PatchGeometry,
  quasiInterpolant,
  refineSpace,
  shape,
  transferField,
  type TreeSpace,
} from "../../src/index.js";
import { withWorkspace } from "../../src/kernels/workspace.js";
import { rotatedBlocks, unevenBox } from "../support/blocks.js";
import { flat } from "../support/boundaries.js";
import { expectClose, expectRefusal } from "../support/checks.js";
import { bentPair, fan } from "../support/fans.js";
import { pick, randomField, streamsFrom } from "../support/random.js";

const seeds = streamsFrom(10);
const RESOLUTIONS = [
  [3, 1],
  [3, 1],
  [4, 2],
  [4, 1],
  [5, 3],
  [5, 1],
];

function randomSpace(random: () => number, options: C1SpaceOptions = {}): TreeSpace {
  const [degree, continuity] = pick(random, RESOLUTIONS);
  const geometry = pick(random, [
    () => fan(3 + Math.floor(4 * random()), random),
    () => fan(3, random, 0.75),
    () => fan(2, random, 0.5),
    () => rotatedBlocks(2),
    () => bentPair(),
  ])();
  return c1Space(geometry, { degree, continuity, subdivisions: 4, ...options });
}

/** Each round splits some elements, one of the finest and one at a corner among them, and then tries to merge a half. */
function shuffled(space: TreeSpace, random: () => number, rounds: number, coarsen: boolean): TreeSpace {
  for (let round = 0; round < rounds; round++) {
    const all = [...sequence(space.elements)];
    const { levels } = space;
    const top = largest(levels);
    const corner = space.forest.firstLeaf[Math.floor(random() * space.blocks.length)];
    space = refineSpace(space, [
      pick(random, all),
      corner,
      pick(
        random,
        all.filter((e) => levels[e] === top),
      ),
    ]);
    if (coarsen)
      space = coarsenSpace(
        space,
        sequence(space.elements).filter(() => random() < 0.8),
      );
  }
  return space;
}

/** The largest jump of the value and of the gradient over all faces between cells, relative to the largest of each. */
function jumpsOf(u: Field): number[] {
  const space = u.space as TreeSpace;
  const exprs = entriesOf(new Data(space.geometry).scope.builtIn("grad(u)", { u: functionValue(u, 1) }));
  const faces = space.refinement.sharedFaces(1, true);
  const samples = withWorkspace({}, (ws) =>
    finish(
      samplesOf(
        ws,
        space,
        [...entriesOf(functionValue(u, 1)), ...exprs],
        faces.flatMap(({ sides }) => sides),
      ),
    ),
  );
  return [0, 1, 2].map((c) => {
    const jumps = faces.map(({ facing }, f) => {
      const here = samples[2 * f][c];
      const there = samples[2 * f + 1][c];
      return largest(here.map((x, i) => Math.abs(x - there[i - (i % facing.length) + facing[i % facing.length]])));
    });
    return largest(jumps) / largest(samples.map((own) => largest(own[c].map(Math.abs))));
  });
}

test("the dimension counts the patches, the edges and the vertices", () => {
  for (const [degree, continuity] of RESOLUTIONS) {
    for (const [valence, elements] of [
      [3, 3],
      [5, 4],
      [8, 6],
    ]) {
      const n = degree + 1 + (elements - 1) * (degree - continuity);
      const n0 = n - (elements - 1);
      const space = c1Space(fan(valence, randomNumbers(valence)), { degree, continuity, subdivisions: elements });
      expect(space.dofs).toBe(valence * (n - 4) ** 2 + 3 * valence * (2 * n0 - 11) + 6 * (2 * valence + 1));
    }
  }
});

test("an element beside an inner vertex carries 18 cubic functions", () => {
  const { dofStart } = c1Space(fan(3, randomNumbers(1), 1, false), { subdivisions: 6 }).blocks[0].functions;
  expect(dofStart[7] - dofStart[6]).toBe(18);
});

test("each function of an inner vertex has one entry of the jet there, scaled by its order", () => {
  const space = c1Space(fan(5, randomNumbers(2), 1, false), { subdivisions: 4 });
  const { dofStart, dofs } = space.blocks[0].functions;
  const jets = Array.from(dofs.subarray(0, dofStart[1]), (dof) => {
    const u = field(
      space,
      tabulate(space.dofs, (i) => Number(i === dof)),
    );
    const [[xx, xy], [, yy]] = u.at<number[][]>([0, 0], "hess(u)");
    return [u.at([0, 0]), ...u.at<number[]>([0, 0], "grad(u)"), xx, xy, yy];
  }).filter((jet) => Math.hypot(...jet) > 1e-9);
  const sigma = jets[1][1];
  expectClose(
    jets,
    [0, 1, 1, 2, 2, 2].map((order, k) => tabulate(6, (j) => (j === k ? sigma ** order : 0))),
    1e-12,
  );
});

test("values and gradients do not jump, and the basis has full rank, after any refinement and coarsening", () =>
  seeds(12, (random) => {
    const admissibility = pick(random, ["none", { type: "T" }, { type: "H", class: 3 }] as const);
    const first = randomSpace(random, { hierarchy: pick(random, ["thb", "hb"]), admissibility });
    const space = shuffled(first, random, 4, random() < 0.7);
    for (const own of [first, space]) expect(largest(jumpsOf(randomField(own, random)))).toBeLessThan(1e-11);
    expect(isAdmissible(space)).toBe(true);
    const mass = assembleMatrix(space, "u * v");
    const x = Float64Array.from(tabulate(space.dofs, random));
    expectClose(factorise(mass).solve(mass.multiply(x)), x, 1e-4);
  }));

test("a function is the same on a finer mesh, and its coefficients are read back from it", () =>
  seeds(10, (random) => {
    const coarse = shuffled(randomSpace(random, { hierarchy: pick(random, ["thb", "hb"]) }), random, 1, false);
    const u = randomField(coarse, random);
    const v = transferField(u, shuffled(coarse, random, 2, false));
    expect(Math.sqrt(integrate(v, "(u - w)^2", { w: u }, { quadrature: 1 }))).toBeLessThan(2e-12);
    expectClose(quasiInterpolant(v.space, v).coefficients, v.coefficients, 1e-9);
  }));

test("polynomials of one degree less are in the space on bilinear patches, however nearly symmetric", () => {
  const rounded = tabulate(6, (k) => [Math.cos, Math.sin].map((f) => Number(f((k * Math.PI) / 3).toFixed(7))));
  const geometries = [fan(5, randomNumbers(3)), unevenBox(2), shape({ shape: "polygon", points: rounded })];
  for (const geometry of geometries) {
    for (const degree of [3, 4, 5]) {
      const space = shuffled(c1Space(geometry, { degree, subdivisions: 4 }), randomNumbers(degree), 2, false);
      const exact = `(1 + x - 2 * y)^${degree - 1} + x * y`;
      const error = integrate(quasiInterpolant(space, exact), `(u - (${exact}))^2`);
      expect(Math.sqrt(error / integrate(space, `(${exact})^2`))).toBeLessThan(1e-11);
      expectClose(integrate(field(space, space.unity!), "u"), integrate(space, "1"), 1e-12);
    }
  }
});

test("no element has functions of more levels than the class", () =>
  seeds(12, (random) => {
    const [hierarchy, type] = pick(random, [
      ["thb", "T"],
      ["thb", "H"],
      ["hb", "H"],
    ] as const);
    const mu = pick(random, [2, 3]);
    const space = shuffled(randomSpace(random, { hierarchy, admissibility: { type, class: mu } }), random, 5, true);
    for (const { elements, functions } of space.blocks) {
      const spreads = Array.from(elements, (element, cell) => {
        const dofs = functions.dofs.subarray(functions.dofStart[cell], functions.dofStart[cell + 1]);
        return largest(dofs.map((dof) => space.levels[element] - space.levels[space.duals.cell[dof]]));
      });
      expect(largest(spreads)).toBeLessThan(mu);
    }
  }));

test("a split at a vertex takes the cells under its functions along, and coarsening everything undoes all", () => {
  const geometry = fan(3, randomNumbers(4), 1, false);
  for (const [degree, continuity, split] of [
    [3, 1, 5],
    [4, 1, 3],
    [5, 1, 1],
  ]) {
    const first = c1Space(geometry, { degree, continuity, subdivisions: 4 });
    expect(refineSpace(first, [0]).elements).toBe(48 + 3 * split);
    let space = shuffled(first, randomNumbers(degree), 4, false);
    for (let round = largest(space.levels); round > 0; round--) space = coarsenSpace(space, sequence(space.elements));
    expect(space.dofs).toBe(first.dofs);
  }
});

test("thirty levels at a vertex stay smooth", () => {
  const space = c1Space(fan(3, randomNumbers(5), 1, false), { subdivisions: 4, refine: [{ at: [0, 0], times: 30 }] });
  expect(largest(space.levels)).toBe(30);
  expect(largest(jumpsOf(randomField(space, randomNumbers(1))))).toBeLessThan(1e-11);
});

const kinked = patchGeometry([
  {
    degree: 1,
    knots: [
      [0, 0, 0.5, 1, 1],
      [0, 0, 1, 1],
    ],
    points: [
      [0, 0],
      [1, 0],
      [2, 1],
      [0, 2],
      [1, 2],
      [2, 2],
    ],
  },
]);
const triangle = patchGeometry([flat([0, 0], [1, 0], [0, 1], [0, 1])]);

test.each<[PatchGeometry | undefined, C1SpaceOptions, RegExp]>([
  [
    bentPair(0.05),
    {},
    /interface of side \w+ of patch \d and side \w+ of patch \d is not: .* miss it by 0.0\d+ of its size/,
  ],
  [kinked, {}, /patches that are C1 with sides that are C2, and misses the coordinates x and y by 0.0/],
  [triangle, {}, /it is singular on side/],
  [shape({ shape: "annulus" }), {}, /patch 0 is rational/],
  [shape({ shape: "box", min: [0, 0, 0], max: [1, 1, 1] }), {}, /needs a planar domain/],
  [undefined, { degree: 2 }, /^degree: .* at least 3, but got 2/],
  [undefined, { degree: [3, 4] }, /^degree: .* the same in both directions/],
  [undefined, { continuity: 2 }, /^continuity: .* from 1 to degree - 2 = 1, but got 2/],
  [
    undefined,
    { subdivisions: 2 },
    /^subdivisions: .* at least 3 elements along each side of a patch, and patch 0 has 2 x 2/,
  ],
  [undefined, { subdivisions: 3, refine: [{ at: [0, 0] }] }, /^subdivisions: local refinement .* at least 4 elements/],
  [undefined, { patches: { 1: { degree: 4 } } }, /^patches.1: /],
  [undefined, { hierarchy: "simplified" }, /^hierarchy: /],
])("refusal %#", (geometry, options, message) =>
  expectRefusal(
    () => c1Space(geometry ?? rotatedBlocks(2), options),
    geometry ? "unsupported" : "invalid-argument",
    message,
  ),
);
