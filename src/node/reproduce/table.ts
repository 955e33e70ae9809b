import { BEM } from "./bem.js";
import { C1 } from "./c1.js";
import { CONTROL } from "./control.js";
import type { Reproduction } from "./figures.js";
import { GAPS } from "./gaps.js";
import { HIERARCHICAL } from "./hierarchical.js";
import { IETI } from "./ieti.js";
import { MAJORANTS } from "./majorants.js";
import { SIMPLICES } from "./simplices.js";
import { SLABS } from "./slabs.js";
import { SUBDIVISION } from "./subdivision.js";
import { T_SPLINES } from "./tSplines.js";

/** All that `knotspan reproduce` can recompute. A method adds its list here. */
export const REPRODUCTIONS: readonly Reproduction[] = [
  ...HIERARCHICAL,
  ...T_SPLINES,
  ...MAJORANTS,
  ...IETI,
  ...GAPS,
  ...C1,
  ...SIMPLICES,
  ...CONTROL,
  ...SLABS,
  ...BEM,
  ...SUBDIVISION,
];
