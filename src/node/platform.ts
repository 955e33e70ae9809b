// Plugs Node's files and threads into the library.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { KnotspanError } from "../base/errors.js";
import type { RhinoModule } from "../io/formats/rhinoModule.js";
import { setThreadHost } from "../kernels/pool.js";
import { setFileReader } from "../problem/files.js";
import { setRhinoLoader } from "../problem/geometry/resolve.js";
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
    // The thread's event loop starts before the source, which never returns, so that it has an idle time to report.
    const script = `const { parentPort, workerData } = require("node:worker_threads");
      setImmediate(${source}, workerData, () => parentPort.postMessage(0));`;
    let worker: Worker | undefined;
    let exited = false;
    const started = new Promise((resolve, reject) => {
      worker = new Worker(script, { eval: true, workerData: message, execArgv: [] });
      // Until it is ready, the thread keeps the process alive for whoever awaits it.
      worker.once("message", () => {
        worker?.performance.eventLoopUtilization();
        resolve(worker?.unref());
      });
      worker.once("error", reject);
      worker.once("exit", () => reject((exited = true)));
    });
    // No event reaches a caller that waits for the thread. But once it has stopped, Node gives its idle time as -1.
    return { started, hasEnded: () => exited || (worker?.performance.eventLoopUtilization().idle ?? 0) < 0 };
  },
});
