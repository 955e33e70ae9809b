import { elasticity } from "../equations/elasticity.js";
import type { Equation } from "../equations/equation.js";
import { heat } from "../equations/heat.js";
import { biharmonic, plate } from "../equations/plate.js";
import { poisson, type PoissonOptions } from "../equations/poisson.js";
import { projection } from "../equations/projection.js";
import { userForm } from "../equations/userForm.js";
import type { Data } from "../forms/data.js";
import type { EquationSpec } from "./schema/equation.js";

/** The builder of each type of equation. The types that are missing here have methods of their own. */
const EQUATIONS: { [S in EquationSpec as S["type"]]?: (spec: S, data: Data) => Equation } = {
  poisson: (spec, data) => poisson(spec as PoissonOptions, data),
  heat,
  elasticity,
  projection,
  biharmonic,
  plate,
  form: userForm,
};

export function equationFor(spec: EquationSpec, data: Data): Equation {
  return (EQUATIONS[spec.type] as (spec: EquationSpec, data: Data) => Equation)(spec, data);
}

/** Whether an equation is a weak form in space alone. */
export function isStationaryEquation({ type }: EquationSpec): boolean {
  return type in EQUATIONS && type !== "heat";
}
