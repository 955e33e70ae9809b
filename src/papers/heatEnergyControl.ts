// The control of the heat equation with the energy cost.
import { solve } from "../api/solve.js";
import { largest } from "../base/arrays.js";
import type { Problem } from "../problem/schema/problem.js";
import { PAPERS } from "./citations.js";
import { checked, published, type Reproduction } from "./figures.js";
import { type Control, controlOf, controlOnBox, onPapersMesh, TURNING_WAVE } from "./problems/control.js";

function targetsIn(names: readonly string[]) {
  const distance = `max(${names.map((name) => `abs(${name} - 0.5)`).join(", ")})`;
  const sines = (waves: number) => names.map((name) => `sin(${waves} * pi * ${name})`).join(" * ");
  return { sine: sines(1), hat: `1 - 2 * ${distance}`, cube: `(${distance} < 0.25)`, noise: sines(10) };
}

const heat = (
  dimension: number,
  n: number,
  equation: Control,
  solver: Problem["solver"] = { type: "cg", tolerance: 1e-7 },
): Problem => ({
  ...controlOnBox(dimension, n, { state: "heat", ...equation }),
  solver,
});

const sizesFor = (full: boolean) => (full ? [4, 8, 16, 32, 64] : [4, 8, 16]);

/** For 1/h = 4, 8, 16, 32, 64, and then on the Kuhn mesh with 1/h = 16. */
const ERRORS = {
  sine: [2.238e-1, 9.0449e-2, 2.6491e-2, 6.9335e-3, 1.7613e-3, 2.6397e-2],
  hat: [2.0231e-1, 9.1319e-2, 3.4303e-2, 1.2428e-2, 4.4443e-3, 3.4147e-2],
  cube: [2.884e-1, 2.0871e-1, 1.4793e-1, 1.0473e-1, 7.4108e-2, 1.4746e-1],
  wave: [4.8768e-1, 3.3923e-1, 2.1894e-1, 1.4087e-1, 9.4223e-2, 2.2095e-1],
};
const NOISY = [2.8841e-1, 2.0871e-1, 1.4796e-1, 1.0535e-1, 7.6837e-2];
/** How far Kuhn meshes are from the paper's. */
const MARGINS = [0.023, 0.015, 0.01, 0.01, 0.01];

const energy: Reproduction = {
  name: "control-energy",
  title: "Heat control with the energy cost and rho = h^2: the distance from the target",
  paper: PAPERS.energyControl,
  note: "But for the first two rows, the meshes are Kuhn's. The noisy cube is measured against the clean one. The kinks of the hat cut the cells, so its third digit depends on the quadrature.",
  async *figures({ full }) {
    const targets = { ...targetsIn(["x", "y", "t"]), wave: TURNING_WAVE };
    for (const name of ["sine", "cube"] as const) {
      const { misfit } = controlOf(await solve(onPapersMesh(heat(2, 4, { target: targets[name] }))));
      yield published(`${name}, its mesh, 1/h = 4`, misfit, ERRORS[name][0], { relative: 1e-4 });
    }
    for (const [k, n] of sizesFor(full).entries()) {
      for (const name of ["sine", "hat", "cube", "wave"] as const) {
        const { misfit } = controlOf(await solve(heat(2, n, { target: targets[name] })));
        yield published(`${name}, 1/h = ${n}`, misfit, ERRORS[name][k], { relative: MARGINS[k] });
        if (n === 16)
          yield checked(`${name}, 1/h = ${n}`, misfit, ERRORS[name][5], { relative: name === "hat" ? 5e-3 : 1e-3 });
      }
      const target = `${targets.cube} + ${2 * Math.SQRT2 * Math.sqrt(1 / (16 * n))} * ${targets.noise}`;
      const { integrals } = await solve({ ...heat(2, n, { target }), integrals: { clean: `(u - ${targets.cube})^2` } });
      yield published(`noisy, 1/h = ${n}`, Math.sqrt(integrals?.clean as number), NOISY[k], { relative: MARGINS[k] });
    }
  },
};

const solvers: Reproduction = {
  name: "control-solvers",
  title: "Heat control with the energy cost: the solvers, on the turning wave",
  paper: PAPERS.energyControl,
  note: "ILU depends on the order of the unknowns, which the paper does not give. It only suggests the CG of Bramble and Pasciak.",
  async *figures({ full }) {
    const target = TURNING_WAVE;
    const sizes = sizesFor(full);
    const { steps = [] } = await solve(heat(2, 4, { target, levels: sizes.length }, { type: "cg", tolerance: 1e-5 }));
    for (const [k, n] of sizes.entries()) {
      const schur = await solve(heat(2, n, { target }));
      yield published(`1/h = ${n}: CG steps`, schur.solver.iterations, [13, 24, 30, 32, 32][k], { within: 4 });
      const block = await solve(heat(2, n, { target }, { type: "gmres", tolerance: 1e-7 }));
      yield published(`1/h = ${n}: GMRES steps`, block.solver.iterations, [6, 15, 28, 47, 77][k], "shown");
      const transformed = await solve(heat(2, n, { target, system: "block" }));
      for (const [name, result] of Object.entries({ GMRES: block, "Bramble-Pasciak": transformed }))
        yield checked(
          `1/h = ${n}: misfit by ${name}, beside that by CG`,
          controlOf(result).misfit,
          controlOf(schur).misfit,
          { relative: 1e-5 },
        );
      yield published(
        `1/h = ${n}: nested misfit`,
        controlOf(steps[k]).misfit,
        [4.8801e-1, 3.3837e-1, 2.1748e-1, 1.3948e-1, 9.3125e-2][k],
        { relative: 0.03 },
      );
      yield published(`1/h = ${n}: nested steps`, steps[k].solver.iterations, k === 0 ? 22 : 3, { above: 0 });
    }
  },
};

/** The value at x of the broken line through some points, on logarithmic axes. */
function between(xs: readonly number[], ys: readonly number[], x: number): number {
  const i = Math.max(
    0,
    xs.slice(0, -1).findLastIndex((at) => (x - at) * (xs[1] - xs[0]) >= 0),
  );
  return ys[i] * (ys[i + 1] / ys[i]) ** (Math.log(x / xs[i]) / Math.log(xs[i + 1] / xs[i]));
}

const fourDimensions: Reproduction = {
  name: "control-4d",
  title: "Heat control with the energy cost in three dimensions of space",
  paper: PAPERS.energyControl,
  note: "The paper's meshes are not described. Its table is interpolated to our rho, which is the number of vertices to the power -1/2.",
  async *figures({ full }) {
    const rhos = [2.588e-2, 1.6988e-2, 7.2439e-3, 4.6091e-3, 1.9129e-3];
    const table = {
      sine: [1.2166e-1, 9.3733e-2, 4.7198e-2, 3.2098e-2, 1.4088e-2, 7.24e-2],
      hat: [1.3082e-1, 1.051e-1, 6.1638e-2, 4.5864e-2, 2.4759e-2, 8.919e-2],
      cube: [1.8823e-1, 1.75e-1, 1.471e-1, 1.3313e-1, 1.0558e-1, 1.6363e-1],
    };
    for (const n of full ? [8, 12, 16] : [8]) {
      for (const name of ["sine", "hat", "cube"] as const) {
        const rho = (n + 1) ** -2;
        const result = await solve(heat(3, n, { target: targetsIn(["x", "y", "z", "t"])[name], rho }));
        const { misfit } = controlOf(result);
        yield published(`${name}, ${n}^4 cubes`, misfit, between(rhos, table[name], rho), { relative: 0.04 });
        if (n === 8)
          yield checked(`${name}, ${n}^4 cubes`, misfit, table[name][5], { relative: name === "hat" ? 5e-3 : 1e-3 });
        if (n === 8) yield checked(`${name}, ${n}^4 cubes: CG steps`, result.solver.iterations, 27, { above: 0 });
      }
    }
  },
};

const adaptive: Reproduction = {
  name: "control-energy-adaptive",
  title: "Heat control with the energy cost, on meshes that follow the misfit",
  paper: PAPERS.energyControl,
  note: "Only trends can be compared. The paper's errors are interpolated to our unknowns, which it counts twice.",
  async *figures({ full }) {
    const cases: [string, Control, number[], number[]][] = [
      ["cube", { target: targetsIn(["x", "y", "t"]).cube }, [34_998, 230_154], [1.0153e-1, 7.2804e-2]],
      ["wave", { target: TURNING_WAVE }, [21_646, 32_942, 117_568], [1.0699e-1, 8.0533e-2, 5.6716e-2]],
      [
        "wave, local rho",
        { target: TURNING_WAVE, rho: "h^2" },
        [32_540, 98_348, 442_082],
        [1.3209e-1, 8.9221e-2, 5.6638e-2],
      ],
    ];
    for (const [name, equation, dofs, errors] of cases) {
      const result = await solve({ ...heat(2, 4, equation), adapt: { maxDofs: full ? 40_000 : 4000 } });
      yield published(
        `${name}: misfit with ${result.dofs} vertices`,
        controlOf(result).misfit,
        between(dofs, errors, 2 * result.dofs),
        { above: 0.25 },
      );
      yield published(
        `${name}: most CG steps`,
        largest((result.steps ?? []).map(({ solver }) => solver.iterations)),
        41,
        { above: 0.25 },
      );
    }
  },
};

export const HEAT_ENERGY_CONTROL: readonly Reproduction[] = [energy, solvers, fourDimensions, adaptive];
