// Serves a static site to this computer alone.
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import { extname, join } from "node:path";

const MEDIA_TYPES = new Map([
  [".html", "text/html; charset=utf-8"],
  [".js", "text/javascript; charset=utf-8"],
  [".css", "text/css; charset=utf-8"],
  [".json", "application/json"],
  [".txt", "text/plain; charset=utf-8"],
  [".png", "image/png"],
  [".svg", "image/svg+xml"],
  [".wasm", "application/wasm"],
]);

/** Browsers share memory between threads only on pages that are sent with these. */
export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/** The files of a folder, by the paths under which a site has them. */
export function filesIn(folder: string): Map<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    MEDIA_TYPES.has(extname(name)),
  );
  return new Map(names.map((name) => [`/${name.replaceAll("\\", "/")}`, join(folder, name)]));
}

/** The files are read once, so no request ever names a path on the disk. Port 0 takes any that is free. */
export function serveFiles(
  paths: ReadonlyMap<string, string>,
  port: number,
  headers: Readonly<Record<string, string>>,
): Promise<Server> {
  const files = new Map(
    [...paths].map(([name, path]) => [name, { type: MEDIA_TYPES.get(extname(name)), bytes: readFileSync(path) }]),
  );
  const server = createServer(({ method, url = "" }, response) => {
    const file = files.get(url.replace(/\?.*/s, "").replace(/\/$/, "/index.html"));
    const statusOfRead = file ? 200 : 404;
    const status = method === "GET" || method === "HEAD" ? statusOfRead : 405;
    const { type, bytes } = file && status === 200 ? file : { type: "text/plain", bytes: `${status}\n` };
    response.writeHead(status, {
      ...headers,
      Allow: "GET, HEAD",
      "Content-Type": type,
      "Content-Length": bytes.length,
      "Cache-Control": "no-cache",
      "X-Content-Type-Options": "nosniff",
    });
    response.end(bytes);
  });
  return new Promise((resolve, reject) =>
    server.once("error", reject).listen(port, "127.0.0.1", () => resolve(server)),
  );
}
