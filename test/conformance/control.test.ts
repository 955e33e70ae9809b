import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { dataPath } from "../support/data.js";

test.each(["heat-control-l2", "heat-control-energy", "peak-control"])(
  "%s gives the expected result on the command line",
  (name) => {
    const { stdout } = spawnSync(process.execPath, [dataPath("problems/check.mjs"), name], { encoding: "utf8" });
    expect(stdout).toContain(`${name}: ok`);
  },
);
