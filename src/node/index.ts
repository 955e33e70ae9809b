import "./platform.js";

export { readField, writeField, writeGeometry, writeResult } from "./output.js";
export { readProblem } from "./problemFile.js";
