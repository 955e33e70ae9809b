// Linear elastic materials. Strains and stresses are 3 x 3 matrices, whatever the dimension of the domain.
import { tabulate } from "../base/arrays.js";
import { refuse } from "../base/errors.js";
import { alternatives } from "../base/wording.js";
import type { Coefficient } from "../forms/coefficient.js";
import type { Data } from "../forms/data.js";
import { add, constant, div, type Expr, isZero, mul, sub, sum, unary, ZERO } from "../formula/expression.js";
import { shapeOf, shapeText, type Value } from "../formula/value.js";

export interface MaterialOptions {
  readonly young?: Coefficient;
  readonly poissonRatio?: Coefficient;
  readonly lambda?: Coefficient;
  readonly mu?: Coefficient;
  readonly stiffness?: Coefficient;
  readonly plane?: "strain" | "stress";
}

export type Tensor = readonly (readonly Expr[])[];

/** The stress at a strain. In plane stress and in a bar, it ignores the strains across, and has no stresses there. */
export type Material = (strain: Tensor) => Tensor;

/** The indices of the entries of Voigt's vectors. */
const VOIGT = [
  [0, 0],
  [1, 1],
  [2, 2],
  [1, 2],
  [0, 2],
  [0, 1],
];
/** The entries of Voigt's vectors that lie in the plane, and the others. */
const IN_PLANE = [0, 1, 5];
const ACROSS_PLANE = [2, 3, 4];

/** The coefficients of stress = lambda tr(strain) I + 2 mu strain, within the plane or along the bar. */
function lameParameters(
  { young, poissonRatio, lambda, mu, plane }: MaterialOptions,
  data: Data,
): { lambda: Value; mu: Value } {
  const dimension = data.geometry.physicalDimension;
  const formula = data.scope.builtIn.bind(data.scope);
  const checked = (given: Coefficient, key: string, condition: string, rule: string) =>
    data.guarded(data.scalar(given, `equation.${key}`), `equation.${key}`, condition, rule);
  if (
    young !== undefined &&
    (poissonRatio !== undefined || dimension === 1) &&
    lambda === undefined &&
    mu === undefined
  ) {
    const E = checked(young, "young", "a > 0", "Young's modulus must be positive");
    const limit = plane === "stress" ? ["a <= 0.5", "at most 0.5"] : ["a < 0.5", "below 0.5"];
    const nu = checked(
      poissonRatio ?? 0,
      "poissonRatio",
      `a > -1 && ${limit[0]}`,
      `Poisson's ratio must be above -1 and ${limit[1]}`,
    );
    if (dimension === 1) return { lambda: E, mu: ZERO };
    const first = plane === "stress" ? "E * nu / (1 - nu^2)" : "E * nu / ((1 + nu) * (1 - 2 * nu))";
    return { lambda: formula(first, { E, nu }), mu: formula("E / (2 * (1 + nu))", { E, nu }) };
  }
  if (lambda === undefined || mu === undefined || young !== undefined || poissonRatio !== undefined) {
    return refuse(
      "equation",
      `give the material either as "young" and "poissonRatio", or as "lambda" and "mu", or as "stiffness".`,
    );
  }
  const names = {
    lambda: data.scalar(lambda, "equation.lambda"),
    mu: checked(mu, "mu", "a > 0", "mu must be positive"),
  };
  const bulk = data.guarded(
    formula("3 * lambda + 2 * mu", names) as Expr,
    "equation.lambda",
    "a > 0",
    "3 lambda + 2 mu must be positive",
  );
  if (dimension === 1) return { lambda: formula("mu * bulk / (lambda + mu)", { ...names, bulk }), mu: ZERO };
  const first = plane === "stress" ? "2 * lambda * mu / (lambda + 2 * mu)" : "lambda";
  return { lambda: formula(`bulk > 0 ? ${first} : bulk`, { ...names, bulk }), mu: names.mu };
}

function isotropic(options: MaterialOptions, data: Data): Material {
  const { lambda, mu } = lameParameters(options, data);
  const isThin = options.plane === "stress" || data.geometry.physicalDimension === 1;
  const size = isThin ? data.geometry.physicalDimension : 3;
  return (strain) => {
    const dilation = mul(lambda as Expr, sum(tabulate(size, (i) => strain[i][i])));
    const shear = mul(constant(2), mu as Expr);
    return strain.map((row, i) =>
      row.map((entry, j) => (i < size && j < size ? add(i === j ? dilation : ZERO, mul(shear, entry)) : ZERO)),
    );
  };
}

/** The Schur complement of one diagonal entry, whose row and column become zero. */
function condensed(matrix: Tensor, k: number): Tensor {
  return matrix.map((row, i) =>
    row.map((entry, j) => (i === k || j === k ? ZERO : sub(entry, div(mul(row[k], matrix[k][j]), matrix[k][k])))),
  );
}

/** A matrix that is checked, wherever it is used, to be symmetric and positive definite. */
function checkedStiffness(given: Tensor, data: Data): Tensor {
  const place = "equation.stiffness";
  const asymmetry = sum(given.flatMap((row, i) => row.map((entry, j) => unary("abs", sub(entry, given[j][i])))));
  const trace = sum(given.map((row, i) => unary("abs", row[i])));
  const matrix = given.map((row, i) => row.map((entry, j) => mul(constant(0.5), add(entry, given[j][i]))));
  let holds = data.scope.builtIn("asymmetry <= 1e-6 * trace", { asymmetry, trace });
  let rest: Tensor = matrix;
  for (let k = 0; k < matrix.length; k++) {
    holds = data.scope.builtIn("holds && pivot > 0", { holds, pivot: rest[k][k] });
    rest = condensed(rest, k);
  }
  if (isZero(holds as Expr)) refuse(place, "the matrix must be symmetric and positive definite. Check its entries.");
  const one = data.guarded(holds as Expr, place, "a > 0", "the matrix must be symmetric and positive definite");
  return matrix.map((row) => row.map((entry) => mul(one, entry)));
}

/** Voigt's matrix in six rows. One of three rows holds the whole law in the plane. */
function voigtMatrix({ stiffness = 0, plane }: MaterialOptions, data: Data): Tensor {
  const { physicalDimension: dimension, axisymmetric } = data.geometry;
  const value = data.value(stiffness, "equation.stiffness");
  const sizes = dimension === 2 && !axisymmetric ? [3, 6] : [6];
  const size = sizes.find((rows) => shapeOf(value).join() === `${rows},${rows}`);
  if (dimension === 1) refuse("equation.stiffness", `a bar has one modulus. Give "young".`);
  if (!size) {
    const wanted = alternatives(sizes.map((rows) => `${rows} x ${rows}`));
    refuse("equation.stiffness", `expected a ${wanted} matrix, but got ${shapeText(shapeOf(value))}.`);
  }
  const matrix = checkedStiffness(value as Tensor, data);
  if (size === 3)
    return VOIGT.map((_, a) => VOIGT.map((_pair, b) => matrix[IN_PLANE.indexOf(a)]?.[IN_PLANE.indexOf(b)] ?? ZERO));
  return plane === "stress" ? ACROSS_PLANE.reduce(condensed, matrix) : matrix;
}

function anisotropic(options: MaterialOptions, data: Data): Material {
  const other = (["young", "poissonRatio", "lambda", "mu"] as const).find((key) => options[key] !== undefined);
  if (other) refuse(`equation.${other}`, `"stiffness" gives the whole material. Leave one of them out.`);
  const matrix = voigtMatrix(options, data);
  return (strain) => {
    const engineering = VOIGT.map(([i, j]) => (i === j ? strain[i][j] : add(strain[i][j], strain[j][i])));
    const stress = matrix.map((row) => sum(row.map((entry, b) => mul(entry, engineering[b]))));
    return strain.map((row, i) => row.map((_, j) => stress[i === j ? i : 6 - i - j]));
  };
}

export function materialOf(options: MaterialOptions, data: Data): Material {
  return options.stiffness === undefined ? isotropic(options, data) : anisotropic(options, data);
}
