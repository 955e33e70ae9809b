import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const suites = ["conformance", "browser", "docs", "endurance", "mpi", "package"];
const shared = { setupFiles: ["test/setup.ts"], isolate: false };

export default defineConfig({
  test: {
    maxWorkers: availableParallelism(),
    projects: [
      {
        test: {
          ...shared,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: suites.map((name) => `test/${name}/**`),
          testTimeout: 60_000,
        },
      },
      ...suites.map((name) => ({
        test: {
          ...shared,
          name,
          // These watch or harm their process, so each file has its own.
          isolate: name === "endurance",
          // Node loads the bundle itself, which then runs faster than the sources do here.
          server: { deps: { external: [/\/build\/node\//] } },
          include: [`test/${name}/**/*.test.ts`],
          testTimeout: 300_000,
          hookTimeout: 300_000,
          maxConcurrency: availableParallelism(),
        },
      })),
    ],
  },
});
