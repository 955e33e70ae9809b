import { get } from "node:http";
import { beforeAll, expect, test } from "vitest";
import { startPlayground } from "../../scripts/chromium.mjs";
import { knotspan } from "../support/cli.js";

let url: URL;
beforeAll(async () => {
  const server = await startPlayground();
  url = new URL(server.url);
  return server.stop;
});

test("the playground is served on the loopback address, with isolation", async () => {
  const { headers } = await fetch(url);
  expect([
    url.hostname,
    headers.get("cross-origin-opener-policy"),
    headers.get("cross-origin-embedder-policy"),
  ]).toEqual(["127.0.0.1", "same-origin", "require-corp"]);
  expect((await fetch(url, { method: "POST" })).status).toBe(405);
});

test.each(["/../cli.js", "/%2e%2e/cli.js", "/..%2fcli.js", "/images/", "/%"])("%s is not served", async (path) => {
  const status = await new Promise((resolve) =>
    get(url, { path }, (response) => resolve(response.resume().statusCode)),
  );
  expect(status).toBe(404);
});

test("a port that is taken is named", () => {
  expect(knotspan("playground", "--port", url.port)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("it is in use"),
  });
});
