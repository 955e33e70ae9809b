// The entry point `knotspan` in Node.
import "./platform.js";

export * from "../index.js";
