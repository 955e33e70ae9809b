import type { Reproduction } from "./figures.js";

export const BEM: readonly Reproduction[] = [];
