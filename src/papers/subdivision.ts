import { assembleMatrix, dirichlet } from "../api/assembly.js";
import { solve } from "../api/solve.js";
import { randomNumbers, remembered, tabulate } from "../base/arrays.js";
import { finish } from "../base/steps.js";
import { withWorkspace } from "../kernels/workspace.js";
import { conjugateGradients } from "../linalg/krylov/cg.js";
import { identityOperator, withoutRows } from "../linalg/operator.js";
import { inlineMesh } from "../problem/geometry/mesh.js";
import { subdividedSpace, type SubdivisionSpaceOptions } from "../spaces/subdivision/space.js";
import { PAPERS } from "./citations.js";
import { checked, published, type Reproduction } from "./figures.js";

type Corner = readonly number[];
const between = (a: Corner, b: Corner, share = 0.5) => a.map((x, k) => x + share * (b[k] - x));

/** Polygons, each cut about a centre through the middles of its sides, and each of those quads into 2 x 2. */
export function fannedMesh(fans: readonly { centre: Corner; corners: readonly Corner[] }[]) {
  const vertices: Corner[] = [];
  const known: Map<string, number> = new Map();
  const cells: number[][] = [];
  const spokes: number[][][] = [];
  const numberOf = (point: Corner) =>
    remembered(known, `${point.map((x) => Math.round(1e9 * x) + 0)}`, () => vertices.push(point) - 1);
  for (const { centre, corners } of fans) {
    const middles = corners.map((corner, k) => between(corner, corners[(k + 1) % corners.length]));
    spokes.push(middles.map((middle) => [numberOf(centre), numberOf(between(centre, middle))]));
    for (const [k, corner] of corners.entries()) {
      const at = (i: number, j: number) =>
        numberOf(
          between(between(centre, middles.at(k - 1) as Corner, i / 2), between(middles[k], corner, i / 2), j / 2),
        );
      for (const i of [0, 1])
        for (const j of [0, 1]) cells.push([at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]);
    }
  }
  return { geometry: inlineMesh({ vertices, cells }), spokes };
}

/** The unit square with a vertex of valence 3 and one of valence 5. */
export const fannedSquare = () =>
  fannedMesh([
    {
      centre: [0.2, 0.2],
      corners: [
        [0, 0],
        [0.6, 0],
        [0, 0.6],
      ],
    },
    {
      centre: [0.6, 0.6],
      corners: [
        [1, 1],
        [0, 1],
        [0, 0.6],
        [0.6, 0],
        [1, 0],
      ],
    },
  ]);

const SINE = "sin(pi * x) * sin(pi * y)";

async function errorsOn(
  { geometry }: ReturnType<typeof fannedMesh>,
  options: SubdivisionSpaceOptions,
  exact = SINE,
  rings?: number,
) {
  const space = subdividedSpace(geometry, options, rings);
  const { dofs, errors } = await solve({
    geometry,
    space,
    equation: { type: "poisson" },
    exact,
    boundary: [{ on: "all", dirichlet: "exact" }],
  });
  return { dofs, l2: errors?.l2 ?? NaN, h1: errors?.h1 ?? NaN };
}

const THREE_DIGITS = { relative: 1e-3 };

const ERRORS = [
  [
    0.26,
    [1.566e-3, 8.583e-4, 4.337e-5, 4.712e-6, 3.012e-7, 1.497e-8],
    [4.543e-2, 3.02e-2, 3.298e-3, 5.742e-4, 9.044e-5, 1.24e-5],
  ],
  [0.5, [1.075e-3, 1.196e-4, 1.687e-5, 2.214e-6, 2.867e-7], [2.873e-2, 5.511e-3, 1.429e-3, 3.64e-4, 9.171e-5]],
  [0.65, [1.283e-3, 6.21e-4, 1.684e-4, 4.682e-5], [3.533e-2, 2.301e-2, 1.02e-2, 4.437e-3]],
] as const;

const square: Reproduction = {
  name: "subdivision-square",
  title: "Subdivision: errors on a square with vertices of valence 3 and 5, for three values of lambda",
  paper: PAPERS.subdivision,
  note: "The paper shows its meshes only as pictures, so this square stands in for them. The checks integrate ten rings at each such vertex and drop the rest, and so does this table; for lambda = 0.65, all rings give L2 errors up to 0.9 % lower.",
  async *figures() {
    for (const [lambda, l2s, h1s] of ERRORS) {
      for (const [refinements, l2] of l2s.entries()) {
        const errors = await errorsOn(fannedSquare(), { lambda, refinements }, SINE, 10);
        const name = `lambda = ${lambda}, ${32 * 4 ** refinements} elements`;
        if (lambda === 0.26)
          yield checked(`${name}, dofs`, errors.dofs, [104, 252, 740, 2484, 9044, 34452][refinements], "exact");
        yield checked(`${name}, L2`, errors.l2, l2, THREE_DIGITS);
        yield checked(`${name}, H1`, errors.h1, h1s[refinements], THREE_DIGITS);
      }
    }
  },
};

const uneven: Reproduction = {
  name: "subdivision-intervals",
  title: "Subdivision: another interval on each spoke, and the valences 6 to 8",
  paper: PAPERS.subdivision,
  note: "The best rates, 4 and 3, set in late. That in H1 is checked with --full, on 16 times the elements. There the error in L2 catches up, at a rate above 4 that is only shown.",
  async *figures({ full }) {
    const mesh = fannedSquare();
    const intervals = mesh.spokes[1].map((edge, k) => ({ edge, interval: k + 1 }));
    for (const [refinements, h1] of [8.281e-2, 4.829e-2, 6.31e-3, 1.099e-3, 1.621e-4].entries()) {
      const errors = await errorsOn(mesh, { refinements, intervals });
      yield checked(`intervals 1 to 5, ${32 * 4 ** refinements} elements, H1`, errors.h1, h1, THREE_DIGITS);
      if (refinements === 4) yield checked("intervals 1 to 5, 8192 elements, L2", errors.l2, 8.784e-7, THREE_DIGITS);
    }
    for (const valence of [6, 7, 8]) {
      const corners = tabulate(valence, (k) =>
        [Math.cos, Math.sin].map((f) => 0.5 + 0.5 * f((2 * Math.PI * k) / valence)),
      );
      const fan = fannedMesh([{ centre: [0.5, 0.5], corners }]);
      const own = fan.spokes[0].map((edge, k) => ({ edge, interval: 1 + k / 2 }));
      for (const exact of [SINE, "exp((x + y) / 2)"]) {
        const coarse = await errorsOn(fan, { refinements: full ? 5 : 3, intervals: own }, exact);
        const fine = await errorsOn(fan, { refinements: full ? 6 : 4, intervals: own }, exact);
        for (const [key, rate] of [
          ["l2", 4],
          ["h1", 3],
        ] as const)
          yield published(
            `valence ${valence}, ${exact.slice(0, 3)}, rate in ${key.toUpperCase()}`,
            Math.log2(coarse[key] / fine[key]),
            rate,
            key === (full ? "h1" : "l2") ? { within: 0.35 } : "shown",
          );
      }
    }
  },
};

const reduced: Reproduction = {
  name: "subdivision-reduced",
  title: "Subdivision: one Gauss rule on each element is harmless for lambda = 0.26, and costs nearly an order for 0.5",
  paper: PAPERS.subdivision,
  async *figures() {
    const l2 = async (lambda: number, refinements: number) =>
      (await errorsOn(fannedSquare(), { lambda, refinements, integration: "reduced" })).l2;
    for (const refinements of [1, 2, 3])
      yield checked(
        `lambda = 0.26, ${32 * 4 ** refinements} elements, L2`,
        await l2(0.26, refinements),
        ERRORS[0][1][refinements],
        { relative: 0.015 },
      );
    const errors = [];
    for (const refinements of [0, 1, 2, 3]) errors.push(await l2(0.5, refinements));
    for (const [k, rate] of [2.97, 2.47, 2.26].entries())
      yield checked(`lambda = 0.5, rate in L2 of step ${k + 1}`, Math.log2(errors[k] / errors[k + 1]), rate, {
        digits: 3,
      });
  },
};

const conditions: Reproduction = {
  name: "subdivision-condition",
  title: "Subdivision: the condition number of the stiffness matrix hardly depends on lambda",
  paper: PAPERS.subdivision,
  async *figures() {
    for (const [lambda, ...references] of [
      [0.26, 46.2, 54.3, 101],
      [0.5, 45.1, 52.7, 99.5],
    ]) {
      for (const [refinements, reference] of references.entries()) {
        const space = subdividedSpace(fannedSquare().geometry, { lambda, refinements });
        const matrix = assembleMatrix(space, "dot(grad(u), grad(v))");
        const { dofs } = dirichlet(space, "all", 0);
        const { condition = NaN } = withWorkspace({}, (ws) => {
          const load = ws.copy(new Float64Array(space.dofs).map(randomNumbers(1)));
          for (const dof of dofs) load[dof] = 0;
          const operator = withoutRows((x, y) => y.set(matrix.multiply(x)), dofs);
          return finish(
            conjugateGradients(ws, operator, load, ws.doubles(space.dofs), {
              tolerance: 1e-30,
              maxIterations: 2000,
              preconditioner: identityOperator,
            }),
          );
        });
        yield checked(`lambda = ${lambda}, ${space.elements} elements`, condition, reference, { digits: 3 });
      }
    }
  },
};

export const SUBDIVISION = [square, uneven, reduced, conditions];
