import { expect, test } from "vitest";
import { allowOnly, checkOwners, refuseKeys } from "../../src/problem/schema/unusedKeys.js";

test("a key that a method has no use for is refused at its place, unless it asks for nothing", () => {
  const given = { type: "cg", restart: 0, scaling: undefined, cornerCorrection: false };
  const message = "solver.restart: CG has none. Leave it out.";
  expect(() => refuseKeys(given, "solver.", ["restart"], "CG has none.")).toThrow(message);
  expect(() => allowOnly(given, "solver.", ["type"], "CG has none.")).toThrow(message);
  expect(() => allowOnly(given, "solver.", ["type", "restart"], "CG has none.")).not.toThrow();
  const owners = { restart: ["auto", "gmres"] };
  expect(() => checkOwners(given, "solver.", owners, "the type", "cg")).toThrow(
    `solver.restart: this is for the type "auto" or "gmres", not "cg". Leave it out.`,
  );
  expect(() => checkOwners(given, "solver.", owners, "the type", "gmres")).not.toThrow();
});
