// What keeps weights and estimates in space and time independent of the units of either.
import { remembered } from "../base/arrays.js";
import type { Residuals } from "../equations/residualEstimator.js";
import type { Data } from "../forms/data.js";
import { constant, type Expr, leaf, mul } from "../formula/expression.js";
import { NORMAL } from "../formula/frame.js";
import type { SpaceTimeGeometry } from "../geometry/cylinder.js";
import { geometryInfo } from "./geometry/info.js";

const speeds = new WeakMap<SpaceTimeGeometry, number>();

/** The edge of a cube that has the measure of the domain, over the interval of time. It turns a time into a length. */
export function speedOf(geometry: SpaceTimeGeometry): number {
  const { base, end } = geometry;
  return remembered(
    speeds,
    geometry,
    () => (geometryInfo(base).measure as number) ** (1 / base.parametricDimension) / end,
  );
}

/**
 * Residuals whose indicators are those on the mesh with the time as a length. With the speed s in d dimensions, the size of a cell
 * grows by s^(1/d), its measure by s, and that of a face by |(s n_x, n_t)|. The residual falls by s.
 */
export function withTimeAsLength({ geometry, scope }: Data, residuals: Residuals): Residuals {
  if (geometry.kind !== "space-time") return residuals;
  const s = speedOf(geometry);
  const growth = s ** (1 / geometry.parametricDimension);
  const names = { s: constant(s), growth: constant(growth), nt: leaf(NORMAL, geometry.physicalDimension - 1) };
  const onFaces = scope.builtIn("sqrt(growth / sqrt(s^2 * dot(n, n) + nt^2))", names) as Expr;
  const times = (factor: Expr, entries: readonly Expr[]) => entries.map((entry) => mul(factor, entry));
  return {
    ...residuals,
    residual: times(constant(growth / Math.sqrt(s)), residuals.residual),
    flux: times(onFaces, residuals.flux),
    natural: residuals.natural.map(({ facets, flux }) => ({ facets, flux: times(onFaces, flux) })),
  };
}
