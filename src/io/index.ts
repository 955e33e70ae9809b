export { parseGeometry } from "./read.js";
export { formatCsv } from "./csv.js";
export { formatVtu } from "./vtu.js";
