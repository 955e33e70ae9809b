import fc from "fast-check";
import "../src/node/platform.js";

fc.configureGlobal({ seed: 20260101, numRuns: 25 });
