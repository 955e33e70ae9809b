import { test } from "vitest";
import { Field } from "../../../src/forms/field.js";
import { integrate, solve } from "../../../src/index.js";
import { pieceOf } from "../../../src/methods/distributed/piece.js";
import { expectClose, expectRefusal } from "../../support/checks.js";

test("the piece of a process has the values of the whole field on its own patches, and no others", async () => {
  const { field } = await solve({
    geometry: { shape: "box", max: [4, 1], patches: [4, 1] },
    space: { degree: 2, subdivisions: 2 },
    equation: { type: "projection", source: "x^2 + y" },
  });
  const owners = Int32Array.of(0, 0, 1, 1);
  const [first, second] = [0, 1].map((rank) => new Field(pieceOf(field.space, owners, rank), field.coefficients));
  for (const x of [0.3, 1.7, 2]) expectClose(first.at([x, 0.5]), x * x + 0.5, 1e-10);
  for (const x of [2, 2.2, 3.9]) expectClose(second.at([x, 0.5], "grad(u)"), [2 * x, 1], 1e-9);
  expectClose(integrate(second, "u", {}, { on: "bottom" }), (4 ** 3 - 2 ** 3) / 3, 1e-10);
  await expectRefusal(() => second.at([0.3, 0.5]), "outside-domain", /piece of process 0.*result\.field/);
});
