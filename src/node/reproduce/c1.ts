import type { Reproduction } from "./figures.js";

export const C1: readonly Reproduction[] = [];
