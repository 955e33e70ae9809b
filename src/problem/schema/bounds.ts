import * as v from "valibot";
import { oneOf, option, perDirection, positive, whole } from "./values.js";

export const boundsSchema = oneOf(
  [
    v.boolean("true, or an object"),
    v.strictObject({
      coarsening: option(
        perDirection(whole(1)),
        "How many times coarser the flux's mesh is, or that for each component. With neither this nor `elevation`, both are chosen.",
      ),
      elevation: option(
        oneOf([perDirection(whole(0, 16)), v.picklist(["mixed"])], (input) =>
          Number(typeof input === "string" && !/^\s*\d/.test(input)),
        ),
        'How much higher the degree of the flux is; as much as `coarsening` by default. "mixed" is one more in each component\'s own direction only.',
      ),
      iterations: option(
        whole(0, 100),
        "Rounds of minimisation; 2 by default. 0 takes the solution's own flux, which needs no solve.",
      ),
      friedrichs: option(
        positive,
        "A constant that bounds the L2 norm of an error by its energy norm. By default, that of the box around the domain.",
      ),
      trace: option(positive, "The same for the L2 norm on the Neumann and Robin sides."),
    }),
  ],
  (input) => Number(typeof input === "object"),
);
