// Plugs Node's files and threads into the library.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { KnotspanError } from "../base/errors.js";
import type { RhinoModule } from "../io/formats/rhino.js";
import { setThreadHost } from "../kernels/pool.js";
import { setFileReader, setRhinoLoader } from "../problem/geometry.js";
import { readBytes } from "./files.js";

setFileReader(readBytes);

let rhino: Promise<RhinoModule> | undefined;
setRhinoLoader((name) =>
  (rhino ??= import("rhino3dm").then(({ default: load }) => load())).catch((cause: unknown) => {
    rhino = undefined;
    const cure = "Rhino files need the optional package rhino3dm. Install it with: npm install rhino3dm";
    throw new KnotspanError("unsupported", `${name}: ${cure}`, { cause });
  }),
);

setThreadHost({
  cores: availableParallelism,
  spawn(source, message) {
    const script = `const { parentPort, workerData } = require("node:worker_threads"); (${source})(workerData, () => parentPort.postMessage(0));`;
    return new Promise((resolve, reject) => {
      const worker = new Worker(script, { eval: true, workerData: message, execArgv: [] });
      // Until it is ready, the thread keeps the process alive for whoever awaits it.
      worker.once("message", () => resolve(void worker.unref()));
      worker.once("error", reject);
    });
  },
});
