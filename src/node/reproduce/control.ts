import type { Reproduction } from "./figures.js";
import { HEAT_CONTROL } from "./heatControl.js";
import { HEAT_ENERGY_CONTROL } from "./heatEnergyControl.js";
import { STATE_CONTROL } from "./stateControl.js";

export const CONTROL: readonly Reproduction[] = [...HEAT_CONTROL, ...HEAT_ENERGY_CONTROL, ...STATE_CONTROL];
