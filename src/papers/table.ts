import { BEM } from "./adaptivity/bem.js";
import { HIERARCHICAL } from "./adaptivity/hierarchical.js";
import { T_SPLINES } from "./adaptivity/tSplines.js";
import { BDDC } from "./bddc.js";
import { BUBBLES } from "./bubbles.js";
import { C1 } from "./c1.js";
import { CAHN_HILLIARD } from "./cahnHilliard.js";
import type { Reproduction } from "./figures.js";
import { GAPS } from "./gaps.js";
import { HEAT_CONTROL } from "./heatControl.js";
import { HEAT_ENERGY_CONTROL } from "./heatEnergyControl.js";
import { IETI } from "./ieti.js";
import { LEAST_SQUARES } from "./leastSquares.js";
import { MAJORANTS } from "./majorants.js";
import { MIXED_BIHARMONIC } from "./mixedBiharmonic.js";
import { QUASILINEAR } from "./quasilinear.js";
import { SLABS } from "./slabs.js";
import { STATE_CONTROL } from "./stateControl.js";
import { SUBDIVISION } from "./subdivision.js";

/** All that `knotspan reproduce` can recompute. A paper adds its list here. */
export const REPRODUCTIONS: readonly Reproduction[] = [
  ...HIERARCHICAL,
  ...T_SPLINES,
  ...BEM,
  ...C1,
  ...CAHN_HILLIARD,
  ...SUBDIVISION,
  ...GAPS,
  ...IETI,
  ...BDDC,
  ...MAJORANTS,
  ...MIXED_BIHARMONIC,
  ...SLABS,
  ...BUBBLES,
  ...QUASILINEAR,
  ...LEAST_SQUARES,
  ...HEAT_CONTROL,
  ...HEAT_ENERGY_CONTROL,
  ...STATE_CONTROL,
];
