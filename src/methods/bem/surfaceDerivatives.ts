// Derivatives along the boundary of a single layer potential. At an edge they grow like a logarithm, which no
// interpolant follows, so the part from near panels is differentiated by differences at each point.
import { tabulate } from "../../base/arrays.js";
import type { Steps } from "../../base/steps.js";
import { PARAMETER } from "../../forms/pullback.js";
import { add, type Expr, leaf, mul, sum } from "../../formula/expression.js";
import { COORDINATE } from "../../formula/frame.js";
import { BATCH, ROW_U, ROW_WEIGHT, SINGLE } from "../../kernels/panelLayout.js";
import { address, type Workspace } from "../../kernels/workspace.js";
import { gaussRule, pointRule } from "../../spaces/gauss.js";
import { type Density, gridSamples, interpolant } from "./densities.js";
import { interactionsOf } from "./interactions.js";
import { PanelJob, runTasks, type Task } from "./job.js";
import { layerValues } from "./layers.js";
import type { Panels } from "./panels.js";

/** The derivatives of the near panels' potential along each direction of a cell, by central differences at n Gauss points per direction. */
function nearDerivatives(outer: Workspace, panels: Panels, density: Density, n: number): Steps<Float64Array[]> {
  return outer.scopeSteps(function* (ws) {
    const { space, dimension: d, count, cellOf, integration } = panels;
    const step = Math.min(0.5 * integration.accuracy ** 0.4, 0.05 * gaussRule(n).points[0]);
    const each = n ** d;
    const job = new PanelJob(ws, panels, SINGLE, density, density);
    const all = 2 * d * each;
    const stride = 2 * d * each * count;
    const targets = ws.doubles(ROW_WEIGHT * stride + 2);
    for (let side = 0; side < 2 * d; side++) {
      const shift = (k: number) => {
        if (k !== side >> 1) return 0;
        return side & 1 ? step : -step;
      };
      const rules = tabulate(d, (k) => pointRule(gaussRule(n).points.map((x) => x + shift(k))));
      for (let k = 0; k <= d; k++) {
        const values = yield* gridSamples(ws, space, leaf(COORDINATE, k), rules);
        for (let i = 0; i < values.length; i++) {
          const at = Math.floor(i / each) * all + side * each + (i % each);
          targets[k * stride + at] = values[i];
          if (k < d) targets[(ROW_U + k) * stride + at] = 2 * rules[k].points[Math.floor(i / n ** k) % n] - 1;
        }
      }
    }
    const { near } = interactionsOf(panels, false, true);
    const sources = tabulate(count, (): number[] => []);
    for (let k = 0; k < near.length; k += 2) if (density.present[near[k + 1]]) sources[near[k]].push(near[k + 1]);
    const derivatives = tabulate(d, () => new Float64Array(each * count));
    const tasks = sources.map((list, panel): Task => ({
      cost: 200 * all * list.length,
      size: all,
      room: 0,
      issue(kernels, out, room) {
        kernels.clear(all, out);
        for (const source of list) {
          const kernel = source === panel ? kernels.ownPotential : kernels.panelPotential;
          for (let first = 0; first < all; first += BATCH)
            kernel(
              job.at,
              source,
              Math.min(BATCH, all - first),
              address(targets, cellOf[panel] * all + first),
              stride,
              out + 8 * first,
              room,
            );
        }
      },
      collect(out) {
        for (let k = 0; k < d; k++)
          for (let i = 0; i < each; i++)
            derivatives[k][cellOf[panel] * each + i] =
              (out[(2 * k + 1) * each + i] - out[2 * k * each + i]) / (2 * step);
      },
    }));
    yield* runTasks(ws, tasks);
    return derivatives;
  });
}

/** The components of the tangential gradient of V density. They hold at n Gauss points per direction of each cell. */
export function* layerGradient(ws: Workspace, panels: Panels, density: Density, n: number): Steps<Expr[]> {
  const { space, dimension } = panels;
  const far = interpolant(space, yield* layerValues(ws, panels, SINGLE, density, n, false), n);
  const derivatives = (yield* nearDerivatives(ws, panels, density, n)).map((values) =>
    leaf(interpolant(space, values, n)),
  );
  return tabulate(dimension + 1, (i) =>
    add(leaf(far, 0, [i]), sum(derivatives.map((derivative, k) => mul(derivative, leaf(PARAMETER, k, [i]))))),
  );
}
