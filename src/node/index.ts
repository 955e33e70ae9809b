import "./platform.js";

export { writeField } from "./output.js";
export { readProblem } from "./problemFile.js";
