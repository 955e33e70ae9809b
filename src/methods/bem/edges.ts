// The corners and edges of a boundary at which the gradient of the potential is unbounded.
import type { Steps } from "../../base/steps.js";
import type { LocatedPeak } from "../../forms/extrema.js";
import { angleBetween, type Flank, flanksAt, verticesAround } from "../../forms/wedges.js";
import type { Expr } from "../../formula/expression.js";
import { properFacets } from "../../geometry/domain.js";
import type { Workspace } from "../../kernels/workspace.js";
import { interior, type Space } from "../../spaces/space.js";
import type { BemSetup } from "./setup.js";

/** The singular place that a peak of an expression lies on, in words, if it lies on one. */
export function* singularEdgeAt(
  ws: Workspace,
  { bodies, exterior, geometry }: BemSetup,
  space: Space,
  expr: Expr,
  peak: LocatedPeak,
): Steps<string | undefined> {
  const { touched } = yield* verticesAround(ws, space, expr, peak, geometry.parametricDimension > 1);
  const isScreen = bodies.some(({ patches, opening }) => opening !== undefined && patches.includes(peak.piece.block));
  if (isScreen) {
    const rims = yield* flanksAt(ws, space, touched, space.boundary(properFacets(geometry)));
    if (rims.flat().length > 0) return "the rim of a screen";
  }
  // The normals point out of the bodies, and the domain is on both sides of a screen.
  const reversed = (flank: Flank) => ({ ...flank, normal: flank.normal.map((x) => -x) });
  const isReentrant = (flanks: readonly Flank[]) => flanks.some((a) => flanks.some((b) => angleBetween(a, b) > 182));
  for (const flanks of yield* flanksAt(ws, space, touched, interior(space))) {
    const fromInside = (isScreen || !exterior) && isReentrant(flanks);
    const fromOutside = (isScreen || exterior) && isReentrant(flanks.map(reversed));
    if (fromInside || fromOutside) return "a corner or edge that juts into the domain";
  }
  return undefined;
}
