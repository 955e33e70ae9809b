// Every table of `knotspan reproduce` at its default size. The command runs them, one table for each core at a time.
import { execFile } from "node:child_process";
import { describe, test } from "vitest";
import { REPRODUCTIONS } from "../../src/papers/table.js";
import { dataPath } from "../support/data.js";

function reproduce(name) {
  const words = ["build/cli.js", "reproduce", name, "--data", dataPath("")];
  return new Promise((resolve) =>
    execFile(process.execPath, words, (error, stdout, stderr) => resolve({ failed: Boolean(error), stdout, stderr })),
  );
}

// A name also selects the tables whose names go on from it, so those need no run of their own.
const names = REPRODUCTIONS.map(({ name }) => name);
const selections = names.filter((name) => !names.some((other) => name.startsWith(`${other}-`)));

describe.concurrent("the tables of the papers", () => {
  test.for(selections)("%s agrees with its references", async (name, { expect }) => {
    const { failed, stdout, stderr } = await reproduce(name);
    expect(stdout.split("\n").filter((line) => /MISSED|Skipped/.test(line))).toEqual([]);
    expect({ failed, stderr }).toEqual({ failed: false, stderr: "" });
    expect(stdout).toMatch(/ (paper|check) +(agrees|not checked)[^]*Missed: 0\.\n$/);
  });
});
