import type { Field } from "../../forms/field.js";
import { sampleField, type SampleOptions, type Samples } from "../../forms/sampling.js";

/** The shapes of modes in one space on common points, named `mode1`, `mode2`, ... */
export function modeSamples(modes: readonly Field[], options: SampleOptions): Samples {
  const first = sampleField(modes[0], options);
  const quantities = modes.map((mode, k) => ({
    ...(k === 0 ? first : sampleField(mode, options)).quantities[0],
    name: `mode${k + 1}`,
  }));
  return { ...first, quantities };
}
