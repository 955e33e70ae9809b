export { parseGeometry } from "../problem/geometry/geometryFile.js";
export { formatGeometry, type WriteOptions } from "./write.js";
export { formatField, formatResult, parseField, parseResult, type SavedResult } from "../problem/fieldFile.js";
export { formatCsv } from "./csv.js";
export { formatVtu } from "./vtu.js";
export { formatMatrixMarket, parseMatrixMarket } from "../api/matrixMarket.js";
