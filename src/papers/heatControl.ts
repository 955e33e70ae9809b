// The control of the heat equation with the L2 cost.
import { solve } from "../api/solve.js";
import { sumOf } from "../base/arrays.js";
import { cornersOf } from "../geometry/simplex/mesh.js";
import type { Result } from "../problem/result.js";
import type { Problem } from "../problem/schema/problem.js";
import type { LagrangeSpace } from "../spaces/lagrange/space.js";
import { PAPERS } from "./citations.js";
import { type Agreement, checked, published, type Reproduction } from "./figures.js";
import { type Control, controlOf, controlOnBox, onPapersMesh, TURNING_WAVE } from "./problems/control.js";

const SCHLOEGL = "u * (u - 1/4) * (u + 1)";

/** A problem whose state is `exact` and whose adjoint is p. Its integrals are the squared errors of the adjoint and the control. */
export function manufactured(name: "A1" | "A3" | "A4", n: number): Problem {
  const linear = name === "A1";
  const bounded = name === "A4";
  const rho = { A1: 1e-2, A3: 1e-4, A4: 1e-3 }[name];
  const equation: Control = {
    state: "heat",
    cost: "l2",
    rho,
    target: `exact + dt(p) + laplace(p) - ${linear ? 0 : "(3 * exact^2 + 3/2 * exact - 1/4) * p"}`,
    ...(!linear && { reaction: SCHLOEGL, source: `s * w + ${SCHLOEGL.replaceAll("u", "exact")} - best` }),
    ...(bounded && {
      controlBounds: [-1, 1],
      linearCost: "best <= -1 ? max(0, rho - p) : best >= 1 ? -max(0, p + rho) : -(p + rho * best)",
    }),
  };
  return {
    ...controlOnBox(2, n, equation),
    parameters: {
      rho,
      s: "sin(pi * x) * sin(pi * y)",
      c: "-(2 * pi^2 + 1) / (2 * pi^2 + 2)",
      w: "2 * pi^2 * c * t^2 + (2 * pi^2 + 2 * c) * t + 1",
      p: "-rho * s * w",
      best: bounded ? "max(-1, min(1, 2 * x + 2 * y - 2))" : "s * w",
    },
    exact: "s * (c * t^2 + t)",
    integrals: {
      slope: "dot(grad(adjoint - p), grad(adjoint - p))",
      value: "(adjoint - p)^2",
      ...(bounded && { control: "(control - best)^2", cells: "(cellControl - best)^2" }),
    },
  };
}

const root = (result: Result, name: string) => Math.sqrt(result.integrals?.[name] as number);

const MEASURES = {
  "u in Y": (result: Result) => result.errors?.h1 ?? NaN,
  "p in Y": (result: Result) => root(result, "slope"),
  "u in L2": (result: Result) => result.errors?.l2 ?? NaN,
  "p in L2": (result: Result) => root(result, "value"),
  "z in L2": (result: Result) => root(result, "control"),
  J: (result: Result) => controlOf(result).objective,
};
type Columns = { readonly [K in keyof typeof MEASURES]?: readonly number[] };

/** For 1/h = 4, 8, 16, 32, 64. */
const TABLES: Record<
  "A1" | "A3" | "A4",
  { title: string; paper: Columns; kuhn: Columns; exact: number; start: number }
> = {
  A1: {
    title: "a linear state",
    paper: {
      "u in Y": [2.218e-1, 1.141e-1, 5.677e-2, 2.816e-2, 1.4e-2],
      "p in Y": [4.201e-2, 2.235e-2, 1.123e-2, 5.588e-3, 2.781e-3],
      "u in L2": [3.767e-2, 1.156e-2, 3.009e-3, 7.595e-4, 1.927e-4],
      "p in L2": [4.146e-3, 1.16e-3, 2.981e-4, 7.515e-5, 1.95e-5],
      J: [1.04613e-1, 9.80559e-2, 9.60214e-2, 9.55024e-2, 9.53748e-2],
    },
    kuhn: { "u in Y": [2.0231e-1, 1.0419e-1, 5.2645e-2], J: [1.03026e-1, 9.756409e-2, 9.591427e-2] },
    exact: 9.53329e-2,
    start: 1e-3,
  },
  A3: {
    title: "a semilinear state",
    paper: {
      "u in Y": [2.344e-1, 1.159e-1, 5.69e-2, 2.815e-2, 1.4e-2],
      "p in Y": [8.136e-4, 2.795e-4, 1.193e-4, 5.691e-5, 2.801e-5],
      "u in L2": [1.315e-2, 3.692e-3, 1.008e-3, 2.621e-4, 7.218e-5],
      J: [4.60861e-4, 2.379e-4, 2.0647e-4, 2.00532e-4, 1.99206e-4],
    },
    kuhn: { "u in Y": [2.1173e-1, 1.0562e-1, 5.2797e-2] },
    exact: 1.988373e-4,
    start: 2e-3,
  },
  A4: {
    title: "bounds on the control",
    paper: {
      "u in Y": [2.121e-1, 1.126e-1, 5.653e-2, 2.817e-2, 1.401e-2],
      "p in Y": [5.272e-3, 2.396e-3, 1.142e-3, 5.608e-4, 2.79e-4],
      "u in L2": [2.133e-2, 5.873e-3, 1.566e-3, 4.733e-4, 2.224e-4],
      "z in L2": [3.072e-1, 9.984e-2, 3.251e-2, 1.379e-2, 7.435e-3],
      J: [1.8162e-3, 8.1878e-4, 5.8804e-4, 5.3448e-4, 5.2161e-4],
    },
    kuhn: {},
    exact: 5.2451e-4,
    start: 6e-3,
  },
};

const entriesOf = (columns: Columns) => Object.entries(columns) as [keyof typeof MEASURES, readonly number[]][];

function tableOf(name: keyof typeof TABLES): Reproduction {
  const { title, paper, kuhn, exact, start } = TABLES[name];
  return {
    name: `control-${name.toLowerCase()}`,
    title: `Heat control with the L2 cost, ${name}: ${title}`,
    paper: PAPERS.heatControl,
    note:
      "The paper's first mesh is known, but not how it is refined, so the finer ones are Kuhn meshes, whose errors are smaller." +
      (name === "A1" ? "" : " Its target has R(u) p for R'(u) p, which spoils its L2 errors and J beyond 1/h = 16.") +
      (name === "A4"
        ? " It does not say which control it measures: here the constants on its own mesh, and else the clamped adjoint."
        : ""),
    async *figures({ full }) {
      const first = await solve(onPapersMesh(manufactured(name, 4)));
      for (const [key, values] of entriesOf(paper))
        yield published(
          `its mesh, 1/h = 4: ${key}`,
          key === "z in L2" ? root(first, "cells") : MEASURES[key](first),
          values[0],
          { relative: key === "z in L2" ? 0.025 : start },
        );
      const gaps: number[] = [];
      for (const [k, n] of (full ? [4, 8, 16, 32, 64] : [4, 8, 16]).entries()) {
        const result = await solve(manufactured(name, n));
        for (const [key, values] of entriesOf(kuhn))
          if (k < values.length)
            yield checked(`1/h = ${n}: ${key}`, MEASURES[key](result), values[k], { relative: 5e-4 });
        for (const [key, values] of entriesOf(paper)) {
          const spoilt = name !== "A1" && n > 16 && !key.endsWith("Y");
          const margins: Record<string, Agreement> = { "u in Y": { relative: 0.1 }, "u in L2": { relative: 0.19 } };
          const agreement = spoilt ? "shown" : (margins[key] ?? { above: 0 });
          yield published(`1/h = ${n}: ${key}`, MEASURES[key](result), values[k], agreement);
        }
        if (result.newton) yield published(`1/h = ${n}: Newton steps`, result.newton.iterations, 8, { above: 0 });
        gaps.push(Math.abs(controlOf(result).objective - exact));
      }
      yield checked("rate of J towards the exact value", Math.log2(gaps[gaps.length - 2] / gaps[gaps.length - 1]), 2, {
        below: 0.15,
      });
    },
  };
}

/** The share of the cells whose centre is near a feature, and the share of the volume that they fill. */
function crowding({ field }: Result, isNear: (point: number[]) => boolean): { cells: number; volume: number } {
  const { simplices, levels } = field.space as LagrangeSpace;
  const near = Array.from(levels, (_, cell) => {
    const corners = cornersOf(simplices, cell);
    return Number(isNear(corners[0].map((_x, k) => sumOf(corners.map((corner) => corner[k])) / corners.length)));
  });
  const sizes = Array.from(levels, (level) => 2 ** -level);
  return { cells: sumOf(near) / near.length, volume: sumOf(near.map((is, cell) => is * sizes[cell])) / sumOf(sizes) };
}

/** The distance in space from the two fronts of the turning wave. */
function fromFronts([x, y, t]: number[]): number {
  const angle = ((2 * Math.PI) / 3) * Math.min(0.75, t);
  return Math.min(...[1 / 3, 2 / 3].map((at) => Math.abs(Math.cos(angle) * (x - at) + Math.sin(angle) * (y - at))));
}

export function turningWave(n: number, bound: number): Problem {
  const equation: Control = {
    state: "heat",
    cost: "l2",
    rho: 1e-6,
    reaction: SCHLOEGL,
    target: TURNING_WAVE,
    initial: TURNING_WAVE,
    controlBounds: [-bound, bound],
  };
  return { ...controlOnBox(2, n, equation), boundary: [] };
}

const adaptive: Reproduction = {
  name: "control-adaptive",
  title: "Heat control with the L2 cost, A2 and A5: where the meshes are refined",
  paper: PAPERS.heatControl,
  note: "The paper has pictures, of meshes with millions of vertices. Here the share of the cells within 0.1 of the target's jump or fronts must exceed that of the volume by half.",
  async *figures({ full }) {
    const adapt = { maxDofs: full ? 30_000 : 2500 };
    const ball = "(x - 0.5)^2 + (y - 0.5)^2 + (t - 0.5)^2 < 1/16";
    const jump = await solve({ ...controlOnBox(2, 4, { state: "heat", cost: "l2", rho: 1e-6, target: ball }), adapt });
    const sphere = crowding(jump, (point) => Math.abs(Math.hypot(...point.map((x) => x - 0.5)) - 0.25) < 0.1);
    yield checked("A2: share of the cells near the sphere", sphere.cells, 1.5 * sphere.volume, { below: 0 });
    for (const bound of [1e6, 100]) {
      const result = await solve({ ...turningWave(4, bound), adapt });
      const fronts = crowding(result, (point) => fromFronts(point) < 0.1);
      yield checked(`A5, bounds ${bound}: share of the cells near the fronts`, fronts.cells, 1.5 * fronts.volume, {
        below: 0,
      });
      yield published(
        `A5, bounds ${bound}: whether a bound is reached`,
        Math.sign(controlOf(result).active ?? 0),
        Number(bound === 100),
        "exact",
      );
    }
  },
};

export const HEAT_CONTROL: readonly Reproduction[] = [tableOf("A1"), tableOf("A3"), tableOf("A4"), adaptive];
