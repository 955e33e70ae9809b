import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { type Command, InvalidArgumentError } from "commander";
import { KnotspanError } from "../../base/errors.js";
import { filesIn, ISOLATION, serveFiles } from "../server.js";
import { packagePath } from "./packagePath.js";

const USUAL_PORT = 4870;

/** What the site needs to read Rhino files, if that optional package is installed. */
function rhinoFiles(): [string, string][] {
  try {
    const { resolve } = createRequire(import.meta.url);
    return ["rhino3dm.module.min.js", "rhino3dm.wasm"].map((name) => [`/${name}`, resolve(`rhino3dm/${name}`)]);
  } catch {
    return [];
  }
}

async function playground({ port }: { port?: number }): Promise<void> {
  const files = new Map([...filesIn(packagePath("build/playground")), ...rhinoFiles()]);
  const serve = (at: number) => serveFiles(files, at, ISOLATION);
  const server = await serve(port ?? USUAL_PORT).catch((cause: NodeJS.ErrnoException) => {
    if (port === undefined) return serve(0);
    const reason = cause.code === "EADDRINUSE" ? "it is in use" : cause.message;
    throw new KnotspanError("invalid-argument", `--port ${port}: ${reason}. Choose another, or leave it out.`, {
      cause,
    });
  });
  console.log(
    `The playground is at http://127.0.0.1:${(server.address() as AddressInfo).port}/ until you press Ctrl+C.`,
  );
}

function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError("Expected a whole number up to 65535.");
  return Number(text);
}

export function addPlaygroundCommand(program: Command): void {
  program
    .command("playground")
    .description("serve the playground on the loopback address")
    .option("--port <number>", `${USUAL_PORT} by default, or any free one if that is taken`, portNumber)
    .action(playground);
}
