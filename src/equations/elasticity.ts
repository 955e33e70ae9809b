import { tabulate } from "../base/arrays.js";
import { refuse } from "../base/errors.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import { constant, div, type Expr, isZero, leaf, mul, neg, ONE, sub, ZERO } from "../formula/expression.js";
import { COORDINATE } from "../formula/frame.js";
import { asShape, identity, inner, mapValue, type Value, zipValues, times } from "../formula/value.js";
import { axisTolerance } from "../geometry/axisymmetry.js";
import { diameterOf } from "../geometry/box.js";
import type { Geometry } from "../geometry/geometry.js";
import { densityOf, type Equation, type FreeMotion, sourceOf } from "./equation.js";
import { materialOf, type MaterialOptions, type Tensor } from "./material.js";
import { principalStressesOf, vonMisesOf } from "./stressMeasures.js";

export interface ElasticityOptions extends MaterialOptions {
  readonly density?: Coefficient;
  readonly source?: Coefficient;
  readonly gravity?: Coefficient;
  readonly expansion?: Coefficient;
  readonly temperature?: Coefficient;
}

/** The coordinates from the middle of the domain, in units of its size. */
export function centredCoordinates({ boundingBox }: Geometry): Expr[] {
  return boundingBox.min.map((low, k) =>
    div(sub(leaf(COORDINATE, k), constant((low + boundingBox.max[k]) / 2)), constant(diameterOf(boundingBox))),
  );
}

function rigidMotions(geometry: Geometry): FreeMotion[] {
  const x = centredCoordinates(geometry);
  const shifts = x.map((_, k) => ({ value: x.map((_x, i) => (i === k ? ONE : ZERO)), words: `in ${"xyz"[k]}` }));
  const turns = tabulate(x.length, (j) =>
    tabulate(j, (i) => ({
      value: x.map((_, k) => {
        if (k === i) return neg(x[j]);
        return k === j ? x[i] : ZERO;
      }),
      words: x.length === 2 ? "against rotation" : `against rotation about ${"xyz"[3 - i - j]}`,
    })),
  );
  return [...shifts, ...turns.flat()].map(({ value, words }) => ({
    value: asShape(value, componentShape(x.length)),
    words,
  }));
}

/** The strain at which a heated body is free of stress, as a multiple of the identity. */
function thermalStrain({ expansion, temperature }: ElasticityOptions, data: Data): Expr {
  if (expansion === undefined && temperature === undefined) return ZERO;
  if (expansion === undefined)
    refuse("equation.expansion", "a temperature needs the coefficient of thermal expansion. Add it.");
  if (temperature === undefined) refuse("equation.temperature", "an expansion needs the temperature. Add it.");
  return mul(data.scalar(expansion, "equation.expansion"), data.scalar(temperature, "equation.temperature"));
}

function checkDomain(
  options: ElasticityOptions,
  { parametricDimension, physicalDimension, axisymmetric }: Geometry,
): void {
  if (parametricDimension !== physicalDimension || physicalDimension > 3)
    refuse("equation.type", "elasticity needs a bar, a planar domain or a solid, not a curved line or surface.");
  if (options.plane && physicalDimension !== 2)
    refuse("equation.plane", "this applies to planar domains only. Leave it out.");
  if (options.plane && axisymmetric) refuse("equation.plane", "a body of revolution is neither. Leave it out.");
}

/** -div stress(u) = f, with stress = C (strain - thermal strain). */
export function elasticity(options: ElasticityOptions, data: Data): Equation {
  const { geometry, scope } = data;
  const { physicalDimension: dimension, axisymmetric } = geometry;
  checkDomain(options, geometry);
  const material = materialOf(options, data);
  const thermal = thermalStrain(options, data);
  const formula = scope.builtIn.bind(scope);
  const shaped = (value: Value) => asShape(value, componentShape(dimension));
  const inDomain = (tensor: Tensor) => tensor.slice(0, dimension).map((row) => row.slice(0, dimension));

  // A matrix of three rows says nothing about the stress that keeps a plane strain plane.
  const hasWholeLaw =
    options.plane !== "strain" || !isZero(material(identity(3))[2][2]) || options.stiffness === undefined;
  if (!hasWholeLaw && !isZero(thermal))
    refuse("equation.stiffness", "a thermal strain in plane strain needs the 6 x 6 matrix.");

  const strainOf = (u: Value, hoop = "u[0] / x"): Tensor => {
    const planar = formula("sym(grad(u))", { u: asShape(u, [dimension]) }) as Tensor;
    const strain = tabulate(3, (i) => tabulate(3, (j) => planar[i]?.[j] ?? ZERO));
    if (axisymmetric) strain[2][2] = formula(hoop, { u }) as Expr;
    return strain;
  };
  const thermalStress = material(times(thermal, identity(3)) as Tensor);
  const stressAt = (strain: Tensor) => zipValues(material(strain), thermalStress, sub) as Tensor;
  const traction = (stress: Tensor) => shaped(formula("s * n", { s: inDomain(stress) }));

  const density = densityOf(data, options.density);
  const weight = times(density, data.shaped(options.gravity ?? 0, "equation.gravity", componentShape(dimension)));
  const strong = (u: Value) => {
    const stress = stressAt(strainOf(u));
    const hoop = axisymmetric ? formula("[s[2, 2] / x, 0]", { s: stress }) : ZERO;
    return shaped(formula("hoop - div(s) - weight", { s: inDomain(stress), hoop, weight }));
  };
  const f = sourceOf(data, options.source, dimension, strong);
  return {
    components: dimension,
    order: 1,
    form: (u, v) => inner(material(strainOf(u)), strainOf(v)) as Expr,
    load: (v) => formula("dot(f + weight, v) + dot(s, e)", { f, weight, v, s: thermalStress, e: strainOf(v) }) as Expr,
    residual: (u) => formula("strong - f", { strong: strong(u), f }),
    flux: (u) => traction(material(strainOf(u))),
    restFlux: isZero(thermal) ? undefined : mapValue(traction(thermalStress), neg),
    density,
    quantities(u) {
      // On the axis, u[0] / x is the radial strain.
      const strain = strainOf(u, `x > ${axisTolerance(geometry)} ? u[0] / x : grad(u)[0, 0]`);
      const stress = stressAt(strain);
      return {
        stress: inDomain(stress),
        strain: inDomain(strain),
        ...(hasWholeLaw && {
          vonMises: vonMisesOf(scope, stress),
          principalStress: principalStressesOf(scope, stress),
        }),
        ...(axisymmetric && { hoopStress: stress[2][2] }),
      };
    },
    freeMotions: axisymmetric ? [{ value: [ZERO, ONE], words: "in y" }] : rigidMotions(geometry),
    vanishesOnAxis: [0],
  };
}
