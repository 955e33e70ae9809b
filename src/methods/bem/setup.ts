// Everything about a boundary element problem that does not depend on the mesh.
import { sumOf, tabulate } from "../../base/arrays.js";
import { atPlace, KnotspanError, refuse, unsupported } from "../../base/errors.js";
import type { Steps } from "../../base/steps.js";
import { short } from "../../base/wording.js";
import { exactOf } from "../../equations/equation.js";
import { Data } from "../../forms/data.js";
import { byPatch, type Expr, fold, rebuild, ZERO } from "../../formula/expression.js";
import { boundaryNames, type BoundaryPart, facetsOf } from "../../geometry/boundary.js";
import { diameterOf } from "../../geometry/box.js";
import type { Geometry } from "../../geometry/geometry.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { pointAt } from "../../geometry/patch.js";
import { atShares } from "../../geometry/topology.js";
import { MOST_POINTS, MOST_SURFACE_POINTS } from "../../kernels/panelLayout.js";
import type { Workspace } from "../../kernels/workspace.js";
import type { BemSpec } from "../../problem/schema/bem.js";
import type { CheckedProblem } from "../../problem/schema/problem.js";
import { isRecord } from "../../problem/schema/values.js";
import { boundaryOf, lifted } from "./boundary.js";
import { KeptPairs } from "./interactions.js";
import { type BoundaryProblem, enclosesDomain } from "./laplace.js";

export interface BemSetup extends BoundaryProblem {
  readonly problem: CheckedProblem;
  /** The names for formulas. Their derivatives are those of the surrounding space, and not tangential ones. */
  readonly names: Data;
  /** The exact values of the unknown. */
  readonly exact?: Expr;
  /** The patches of each condition, and of each named part. */
  readonly conditions: readonly (readonly number[])[];
  readonly parts: ReadonlyMap<string, readonly number[]>;
  readonly warnings: readonly string[];
  patchesOf(part: BoundaryPart, place: string): number[];
  /** A user's expression on a patch of the boundary. */
  onPatch(expr: Expr, patch: number): Expr;
}

/** Refuses a solver that contradicts the compression, and gives warnings about options that it has no use for. */
function checkSolver({ solver = {} }: CheckedProblem, { compression }: BemSpec): string[] {
  if (solver.type === "direct" && compression === "aca")
    refuse("equation.compression", `the solver "direct" needs the whole matrix. Use the solver "cg".`);
  const idle = (["preconditioner", "maxIterations"] as const).filter(
    (key) => solver.type === "direct" && solver[key] !== undefined,
  );
  return idle.map((key) => `solver.${key} has no effect on the direct solver.`);
}

/** Lifts the geometry into the dimension that the problem means. A reader may have dropped a last coordinate that is zero everywhere. */
function inItsSpace(geometry: Geometry, { geometry: spec }: CheckedProblem, { dimension }: BemSpec): PatchGeometry {
  if (geometry.kind !== "patches")
    unsupported("geometry", "boundary elements need spline patches, and this is a mesh.");
  const { parametricDimension: d, physicalDimension } = geometry;
  const inline =
    isRecord(spec) && !("kind" in spec) && "patches" in spec && Array.isArray(spec.patches)
      ? spec.patches[0]
      : undefined;
  const written = isRecord(inline) && Array.isArray(inline.points) ? (inline.points[0] as number[]).length : 0;
  const wanted = dimension ?? Math.max(physicalDimension, 2, Math.min(written, d + 1));
  if (wanted < physicalDimension)
    refuse("equation.dimension", `the geometry has ${physicalDimension} coordinates. Leave it out.`);
  if (wanted > 3 || wanted > d + 1)
    unsupported(
      "geometry",
      `boundary elements need curves in the plane, surfaces in space, or a domain that those bound. This has ${d} directions in ${wanted} dimensions.`,
    );
  return lifted(geometry, wanted);
}

/** A curve or surface as a domain whose facets are its patches, so that parts of it can be named as usual. */
function withPatchesAsFacets(geometry: PatchGeometry): PatchGeometry {
  const numbers = geometry.patches.map((_, k) => k);
  const shares = tabulate(25, (i) => [0.1 + 0.2 * (i % 5), 0.1 + 0.2 * Math.floor(i / 5)]);
  return {
    ...geometry,
    parametricDimension: geometry.physicalDimension,
    patches: [],
    outerFacets: numbers,
    collapsedFacets: new Set(),
    sides: geometry.patches.map((shape, facet) => ({
      ...geometry.sides[2 * geometry.parametricDimension * facet],
      facet,
      shape,
    })),
    boundaries: new Map([...numbers.map((k) => [`${k}`, [k]] as const), ...(geometry.subdomains ?? [])]),
    boundaryNumbers: undefined,
    facetName: (k) => `patch ${k}`,
    facetPoints: (k) => shares.map((share) => pointAt(geometry.patches[k], atShares(geometry.patches[k], share))),
  };
}

const itemsOf = (part: BoundaryPart): BoundaryPart[] => (Array.isArray(part) ? part.flatMap(itemsOf) : [part]);

function leastPoints({ quadrature }: CheckedProblem, dimension: number): number | undefined {
  const most = dimension === 1 ? MOST_POINTS : MOST_SURFACE_POINTS;
  if (quadrature === undefined || (typeof quadrature === "number" && quadrature <= most)) return quadrature;
  return unsupported(
    "quadrature",
    `for boundary elements it is one number up to ${most}. Rules adapt by themselves, as equation.accuracy asks.`,
  );
}

export function* bemSetup(ws: Workspace, problem: CheckedProblem, read: Geometry): Steps<BemSetup> {
  const spec = problem.equation as BemSpec;
  const warnings = [...read.warnings, ...checkSolver(problem, spec)];
  const given = inItsSpace(read, problem, spec);
  const isDomain = given.parametricDimension === given.physicalDimension;
  const domain = isDomain ? given : withPatchesAsFacets(given);
  const names = Data.of(domain, problem.parameters ?? {}, "parameters.", problem.exact);
  const boundary = yield* boundaryOf(ws, given);
  const { geometry, bodies, origins } = boundary;
  const exterior = spec.region === "exterior";
  const patchOf = new Map(origins.map((origin, k) => [origin, k]));
  const nameOf = (patch: number) => domain.facetName(origins[patch]);
  const patchesOf = (part: BoundaryPart, place: string, rest?: number[]) => {
    if (!isDomain && itemsOf(part).some((item) => isRecord(item) && "side" in item))
      refuse(place, "the parts of a curve or surface are its patches, not their sides. Give the number of a patch.");
    return atPlace(place, () => facetsOf(domain, part, names.scope, rest)).flatMap((facet) => patchOf.get(facet) ?? []);
  };
  const onPatch = (expr: Expr, patch: number) => {
    const own = isDomain ? Math.floor(origins[patch] / (2 * given.parametricDimension)) : patch;
    return fold<Expr>([expr], (node, args) => (node.op === "byPatch" ? args[own] : rebuild(node, args)))[0];
  };

  const specs = problem.boundary ?? [];
  if (specs.length === 0)
    refuse("boundary", `"laplace-bem" needs data on the boundary, such as [{ "on": "all", "dirichlet": 1 }].`);
  const named = new Set(specs.flatMap(({ on }, k) => patchesOf(on, `boundary[${k}].on`, [])));
  const conditions = specs.map(({ on }, k) =>
    patchesOf(
      on,
      `boundary[${k}].on`,
      origins.filter((_, patch) => !named.has(patch)),
    ),
  );
  const neumann = specs[0].neumann !== undefined;
  const potential = exactOf(names, 1) as Expr | undefined;
  const flux = potential && (names.scope.builtIn("dn(e)", { e: potential }) as Expr);
  const data = origins.map(() => ZERO);
  const owners = new Map<number, number>();
  for (const [k, condition] of specs.entries()) {
    const [key, other] = neumann ? (["neumann", "dirichlet"] as const) : (["dirichlet", "neumann"] as const);
    const value = condition[key];
    const place = `boundary[${k}]`;
    if (condition[other] !== undefined)
      unsupported(place, `"laplace-bem" takes "dirichlet" everywhere or "neumann" everywhere, not both.`);
    if (value === undefined || Array.isArray(value)) refuse(place, `expected one value for "${key}".`);
    if (value === "exact" && !potential) refuse(place, `"exact" needs the key "exact" in the problem.`);
    const expr = value === "exact" && neumann && flux ? flux : names.scalar(value as string, `${place}.${key}`);
    for (const patch of conditions[k]) {
      if (owners.has(patch))
        refuse(
          `${place}.on`,
          `${nameOf(patch)} has a condition already, in boundary[${owners.get(patch)}]. Name it once; "rest" stands for all that no other condition names.`,
        );
      owners.set(patch, k);
      data[patch] = onPatch(expr, patch);
    }
  }
  const bare = origins.findIndex((_, patch) => !owners.has(patch));
  if (!neumann && bare >= 0)
    refuse(
      "boundary",
      `${nameOf(bare)} has no condition, and "laplace-bem" needs "dirichlet" everywhere. Add one on "rest".`,
    );

  for (const body of bodies) {
    if (body.opening === undefined) continue;
    const place = isDomain
      ? nameOf(Math.floor(body.opening / (2 * geometry.parametricDimension)))
      : given.facetName(body.opening);
    if (!exterior) {
      throw new KnotspanError(
        "invalid-geometry",
        `geometry: the boundary is not closed at ${place}, so it has no interior. Join it to exactly one other patch there, or set equation.region to "exterior" for a screen.`,
      );
    }
    if (neumann && (!body.orientable || body.within.length > 0))
      unsupported(
        "boundary",
        `"neumann" on a screen needs one with two sides, outside all bodies, and that at ${place} is not.`,
      );
    if (body.within.length % 2)
      refuse(
        "geometry",
        `the screen with ${nameOf(body.patches[0])} lies inside a body, and not in the exterior. Remove it.`,
      );
  }
  const comparable = bodies.every(({ opening }) => opening === undefined);
  if (potential && !comparable)
    warnings.push("No errors are reported, since the unknown on a screen is a jump, which exact does not give.");
  const exactUnknown = neumann ? potential : flux;
  const exact = comparable ? exactUnknown : undefined;
  const sideNames = () => (given.boundaries.size > 0 ? [...given.boundaries.keys()] : boundaryNames(given));
  const labels = isDomain ? sideNames() : [...(given.subdomains?.keys() ?? [])];
  const dimension = geometry.parametricDimension;
  return {
    ...boundary,
    problem,
    exterior,
    neumann,
    data,
    names,
    exact: exact && byPatch(origins.map((_, patch) => onPatch(exact, patch))),
    conditions,
    parts: new Map(["all", ...labels].map((label) => [label, patchesOf(label, "geometry")])),
    warnings,
    integration: {
      accuracy: spec.accuracy ?? (dimension === 1 ? 1e-12 : 1e-7),
      // V is positive definite on curves whose diameter is below this length. W does not depend on it.
      length: neumann ? 1 : 2 * diameterOf(geometry.boundingBox),
      points: leastPoints(problem, dimension),
    },
    solver: { ...problem.solver, compression: spec.compression },
    kept: problem.adapt && { matrix: new KeptPairs(), load: new KeptPairs() },
    patchesOf,
    onPatch,
  };
}

/** Refuses Neumann data that put more into an enclosed domain than they take out. Both lists are by patch. */
export function checkBalance(setup: BemSetup, fluxes: readonly number[], sizes: readonly number[]): void {
  for (const [index, wall] of setup.bodies.entries()) {
    if (!enclosesDomain(setup, wall)) continue;
    const inside = setup.bodies.filter(
      ({ within }) => within.includes(index) && within.length === wall.within.length + 1,
    );
    const [net, size] = [fluxes, sizes].map((list) =>
      sumOf([wall, ...inside].flatMap(({ patches }) => patches.map((k) => list[k]))),
    );
    if (Math.abs(net) <= 1e-4 * size) continue;
    refuse(
      "boundary",
      `the Neumann data add up to ${short(net)} around an enclosed domain, and must add up to 0. Balance them.`,
    );
  }
}
