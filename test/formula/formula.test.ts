import { expect, test } from "vitest";
import { evaluate } from "../../src/formula/expression.js";
import { Scope } from "../../src/formula/scope.js";
import { entriesOf } from "../../src/formula/value.js";
import { expectClose, expectRefusal } from "../support/checks.js";

const scope = Scope.of({ dimension: 2, time: false, embedded: false, patches: 1 });
const valueOf = (text: string, point = [3, 0.5]) =>
  evaluate(entriesOf(scope.formula(text, "f")), ({ component }) => point[component]);

test.each([
  ["-x^2", [-9]],
  ["2^3^2", [512]],
  ["2**-1 + 1.5d1 - .5", [15]],
  ["8 / 4 / 2 - 1 - 1", [-1]],
  ["x > 2 && !(y >= 1) ? 7 : 8", [7]],
  ["x < 2 || y != 0.5 ? 1 : y == 0.5 ? 2 : 3", [2]],
  ["min(x, 2, 5) + max(y, 0) + floor(-y) + sign(-x) + abs(-y)", [1]],
  ["[[1, 2], [3, 4]] * [x, y]", [4, 11]],
  ["grad([x * y, x^2])", [0.5, 3, 6, 0]],
  ["div([[x, y], [x * y, 0]])", [2, 0.5]],
  ["hess(x^2 * y)[0, 1] + laplace(x^3)", [24]],
  ["tr(sym([[1, 2], [4, 3]])) + dot(I, I) + norm([x, 4])", [11]],
  ["inv([[1, x], [0, 2]]) * det([[1, x], [0, 2]])", [2, -3, 0, 1]],
  ["curl([-y, x]) + cross([1, 0], [0, x])", [5]],
])("%s", (text, expected) => expectClose(valueOf(text), expected, 1e-15));

test.each([
  ...["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "abs"].map(
    (name) => `${name}(x * y)`,
  ),
  "atan2(y, x)",
  "x^y",
  "x^2.3 / (1 + y)",
  "max(0, 1 - x * y)^4",
  "min(x, y^2)",
  "x < y ? x * y : y",
])("the gradient of %s matches difference quotients", (text) => {
  const quotient = (dx: number, dy: number) =>
    (valueOf(text, [0.4 + dx, 0.7 + dy])[0] - valueOf(text, [0.4 - dx, 0.7 - dy])[0]) / 2e-6;
  expectClose(valueOf(`grad(${text})`, [0.4, 0.7]), [quotient(1e-6, 0), quotient(0, 1e-6)], 1e-8);
});

test("in space-time, grad leaves out the time", () => {
  const values = entriesOf(
    Scope.of({ dimension: 2, time: true, embedded: false, patches: 1 }).formula("[laplace(x^2 * t^2), dt(x * t^2)]"),
  );
  expect(evaluate(values, ({ component }) => [3, 2][component])).toEqual([8, 12]);
});

test("a sum of ten thousand terms does not overflow the stack", () => {
  expect(valueOf(`grad(${Array(10_000).fill("x * y").join("+")})`)).toEqual([5000, 30_000]);
});

test.each([
  ["sin(x", /^f: expected "\)" at character 6/],
  ["2 x", /Write "\*" for a product/],
  ["1,5", /decimal comma/],
  ["x = 1", /Write "=="/],
  ["0 < x < 1", /a < b && b < c/],
  ["sinn(x)", /unknown function "sinn". Did you mean "sin"\?/],
  ["z", /unknown name "z"/],
  ["constructor", /unknown name/],
  ["atan2(x)", /takes 2 arguments, not 1/],
  ["1 + grad(x)", /in 1 \+ grad\(x\): a scalar and a vector of 2 do not match/],
  ["[x, y][2]", /from 0 to 1/],
  ["dt(x)", /no time/],
  [`${"(".repeat(5000)}x${")".repeat(5000)}`, /levels of nesting/],
])("bad formula %#", (text, message) => expectRefusal(() => valueOf(text), "invalid-formula", message));
