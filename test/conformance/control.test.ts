import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { agrees } from "../../src/node/reproduce/figures.js";
import { REPRODUCTIONS } from "../../src/node/reproduce/table.js";
import { dataPath } from "../support/data.js";

test.each(["heat-control-l2", "heat-control-energy", "peak-control"])(
  "%s gives the expected result on the command line",
  (name) => {
    const { stdout } = spawnSync(process.execPath, [dataPath("problems/check.mjs"), name], { encoding: "utf8" });
    expect(stdout).toContain(`${name}: ok`);
  },
);

test.each(["a3", "a4", "energy", "series", "pedestal", "boundary-wave"])(
  "the table control-%s agrees with its references",
  async (name) => {
    const figures = [];
    for await (const figure of REPRODUCTIONS.find((own) => own.name === `control-${name}`)?.figures({
      full: false,
      data: "",
    }) ?? [])
      figures.push(figure);
    expect(figures.length).toBeGreaterThan(5);
    expect(figures.filter((figure) => !agrees(figure))).toEqual([]);
  },
);
