import type { Reproduction } from "./figures.js";

export const CONTROL: readonly Reproduction[] = [];
