// The conditions of a problem, as the methods use them.
import { refuse } from "../base/errors.js";
import type { Coefficient } from "../forms/coefficient.js";
import { componentShape, type Data } from "../forms/data.js";
import type { Essential } from "../forms/dirichlet.js";
import type { Expr } from "../formula/expression.js";
import { entriesOf, type Value } from "../formula/value.js";
import type { Point } from "../geometry/box.js";
import type { EdgePiece } from "../geometry/edges.js";
import type { Interface } from "../geometry/topology.js";
import type { Space } from "../spaces/space.js";
import type { RigidMap } from "./periodic.js";
import type { DirichletData } from "./schema/boundary.js";

/** A Dirichlet condition, with its place in the user's list. */
export type Held = Essential & { readonly index?: number };

/** Terms on a part of the boundary. */
export interface Natural {
  readonly facets: readonly number[];
  form(u: Value, v: Value): Expr;
  load(v: Value): Expr;
  readonly nonlinear?: boolean;
  /** What the flux of a solution u should be there, where that is known. */
  flux?(u: Value): Value;
  /** The Dirichlet condition that the terms impose weakly. */
  readonly imposes?: Held;
  /** Whether they hold the normal component alone. Nodal spaces do that at their nodes instead. */
  readonly slips?: boolean;
  /** Whether the terms only couple patches to each other, and so hold no body in place. */
  readonly ties?: boolean;
  /** What they add to the squared norm of an error, if not form(e, e). */
  square?(e: Value): Expr;
}

/** A support or a load on points, or on edges of a solid. */
export interface Spot {
  /** Its place in the user's list. */
  readonly index: number;
  readonly points: readonly Point[];
  readonly edges: readonly EdgePiece[];
  /** For a support: the values. A component without one stays free. */
  readonly values?: readonly (Expr | undefined)[];
  /** For a load: the total force. */
  readonly force?: Value;
}

/** Periodic parts that the space does not join by itself. Their coefficients are tied by constraints. */
export interface TiedParts {
  readonly index: number;
  readonly facets: readonly number[];
  readonly opposite: readonly number[];
  readonly map: RigidMap;
}

export interface Conditions {
  /** In the order of the list. */
  readonly essential: readonly Held[];
  readonly natural: readonly Natural[];
  /** Periodic sides that the space joins. */
  readonly periodic: readonly Interface[];
  readonly tied: readonly TiedParts[];
  readonly spots: readonly Spot[];
}

/** The conditions that enter the weak form on a space. */
export function weakConditions({ natural }: Conditions, space: Space): readonly Natural[] {
  return space.nodal ? natural.filter(({ slips }) => !slips) : natural;
}

export function dirichletValues(
  data: Data,
  given: DirichletData,
  place: string,
  components: number,
): (Expr | undefined)[] {
  if (!Array.isArray(given) || !given.includes(null))
    return entriesOf(data.shaped(given as Coefficient, place, componentShape(components)));
  if (given.length !== components) refuse(place, `expected ${components} components, but got ${given.length}.`);
  return given.map((item: Coefficient | null, c) => {
    if (item === "exact") return entriesOf(data.shaped(item, place, componentShape(components)))[c];
    return item === null ? undefined : data.scalar(item, `${place}[${c}]`);
  });
}
