import type { Reproduction } from "./figures.js";

export const SIMPLICES: readonly Reproduction[] = [];
