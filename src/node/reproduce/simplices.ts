import type { Reproduction } from "./figures.js";
import { LEAST_SQUARES } from "./leastSquares.js";
import { MIXED_BIHARMONIC } from "./mixedBiharmonic.js";
import { SPACE_TIME_FEM } from "./spaceTimeFem.js";

export const SIMPLICES: readonly Reproduction[] = [...SPACE_TIME_FEM, ...LEAST_SQUARES, ...MIXED_BIHARMONIC];
