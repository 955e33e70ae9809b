// Plugs Node's files and threads into the library.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { setThreadHost } from "../kernels/pool.js";
import { setFileReader } from "../problem/geometry.js";
import { readBytes } from "./files.js";

setFileReader(readBytes);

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
