// Which spaces the flux of the majorant is sought in.

import { largest, tabulate } from "../../base/arrays.js";
import { KnotspanError } from "../../base/errors.js";
import { elementCounts } from "../../spaces/functions.js";
import { type Space, withComponents } from "../../spaces/space.js";
import { hasTensorStructure } from "../../spaces/tensor/splineSpace.js";
import type { FluxSpaces } from "./majorant.js";
import { fluxSpace } from "./spaces.js";

export type PerComponent = number | readonly number[];

export type FluxChoice = { readonly coarsening: PerComponent; readonly elevation: PerComponent | "mixed" };

/** The flux spaces to try, from the cheapest on. */
export function choicesFor(space: Space, { coarsening, elevation }: Partial<FluxChoice>): FluxChoice[] {
  if ((coarsening ?? elevation) !== undefined)
    return [
      {
        coarsening: coarsening ?? 1,
        elevation: elevation ?? (hasTensorStructure(space) ? (coarsening as PerComponent) : 1),
      },
    ];
  const solid = space.geometry.parametricDimension > 2;
  if (!hasTensorStructure(space)) return [{ coarsening: 1, elevation: solid ? 1 : 2 }];
  const spans = largest(space.blocks.flatMap(elementCounts));
  const factors = [16, 8, 4, 2, 1].filter((factor) => factor === 1 || spans / factor >= (solid ? 6 : 24));
  // A flux on the solution's own mesh costs many solves, so it is tried only where that mesh is small.
  const affordable = factors.filter(
    (factor, k) => k === 0 || space.dofs / factor ** space.geometry.parametricDimension <= (solid ? 3000 : 20_000),
  );
  return affordable.map((factor) => ({
    coarsening: factor,
    elevation: solid ? Math.min(2, factor) : Math.min(4, 2 * factor),
  }));
}

export function fluxSpacesFor(space: Space, { coarsening, elevation }: FluxChoice): FluxSpaces {
  const d = space.geometry.parametricDimension;
  if (typeof coarsening === "number" && typeof elevation === "number")
    return [
      withComponents(
        fluxSpace(
          space,
          coarsening,
          tabulate(d, () => elevation),
        ),
        d,
      ),
    ];
  if (elevation === "mixed" && space.blocks.length > 1)
    throw new KnotspanError("unsupported", `bounds.elevation: "mixed" needs a single patch. Give a number.`);
  const ofComponent = (given: PerComponent, key: string, c: number) => {
    if (typeof given === "number" || given.length === d) return typeof given === "number" ? given : given[c];
    throw new KnotspanError(
      "invalid-problem",
      `bounds.${key}: expected a number, or one for each of the ${d} components.`,
    );
  };
  return tabulate(d, (c) =>
    fluxSpace(
      space,
      ofComponent(coarsening, "coarsening", c),
      tabulate(d, (k) => (elevation === "mixed" ? Number(k === c) : ofComponent(elevation, "elevation", c))),
    ),
  );
}
