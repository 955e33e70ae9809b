// From the keys of a Cahn-Hilliard problem to its model, its scheme and its first space.
import { largest, sequence } from "../../base/arrays.js";
import { refuse } from "../../base/errors.js";
import { short } from "../../base/wording.js";
import type { Equation } from "../../equations/equation.js";
import { cellSizeField } from "../../forms/assemble.js";
import { add, constant, mul, ZERO } from "../../formula/expression.js";
import { facetsBesides } from "../../geometry/domain.js";
import type { Geometry } from "../../geometry/geometry.js";
import { requireMemory, type Workspace } from "../../kernels/workspace.js";
import type { AdaptSpec } from "../../problem/schema/adapt.js";
import type { EquationSpec } from "../../problem/schema/equation.js";
import type { CheckedProblem } from "../../problem/schema/problem.js";
import { setUp } from "../../problem/setup.js";
import type { Space } from "../../spaces/space.js";
import { refinedMesh } from "../../spaces/tree/grading.js";
import { hasForest, type TreeSpace, treeSpace } from "../../spaces/tree/treeSpace.js";
import type { Following } from "./evolution.js";
import { type Material, materialOf, modelOf, whiteNoise } from "./model.js";

const MOST_STEPS = 1e7;

/** A placeholder with what conditions, spaces and reports ask of an equation. The real forms are in the stepper. */
const OUTLINE: Equation = {
  components: 1,
  order: 2,
  form: () => ZERO,
  load: () => ZERO,
  nonlinear: true,
  freeMotions: [],
};

export function setUpCahnHilliard(problem: CheckedProblem, geometry: Geometry) {
  const { time, solver, newton = {} } = problem;
  const spec = problem.equation as Extract<EquationSpec, { type: "cahn-hilliard" }>;
  if (!time) refuse("time", `the equation "cahn-hilliard" needs this key, such as { "end": 1, "steps": 1000 }.`);

  const setup = setUp(problem, geometry, () => OUTLINE);
  const { data, conditions, quadrature } = setup;
  const warnings = [...setup.warnings];
  const walls = facetsBesides(geometry, conditions.periodic);
  const material = materialOf(spec, data);
  // The fastest mode grows at the rate nu^2 / (4 lambda).
  const steps = time.steps ?? Math.ceil((time.end * material.nu ** 2) / (2 * material.lambda));
  if (steps > MOST_STEPS)
    refuse("time.steps", `at most 10 million can be taken, and there would be ${short(steps)}. Give fewer.`);
  if (spec.seed !== undefined && !spec.noise) warnings.push("equation.seed has no effect without equation.noise.");
  const noise = spec.noise
    ? mul(constant(spec.noise), data.scalar(whiteNoise(data, spec.seed ?? 0), "equation.noise"))
    : ZERO;
  return {
    setup,
    warnings,
    material,
    model: modelOf(material, data, walls, quadrature),
    scheme: { spectralRadius: time.spectralRadius ?? 0.5, newton, direct: solver?.type === "direct" },
    time: { ...time, steps },
    beginning: {
      initial: add(data.scalar(spec.initial ?? 0, "equation.initial"), noise),
      consistent: time.initialVelocity !== "zero",
    },
  };
}

/** The size of element that resolves an interface well. */
const goodSize = ({ lambda, nu }: Material) => Math.sqrt(lambda / nu / 2.5);

/** The largest size that an element has, or would have on the last of some levels. */
function finestSize(ws: Workspace, space: Space, levels?: number): number {
  const sizes = cellSizeField(ws, space).coefficients;
  if (levels === undefined) return largest(sizes);
  return largest(
    sizes.map((size, element) => size / 2 ** Math.max(0, levels - 1 - (space as TreeSpace).levels[element])),
  );
}

export function followingFor(ws: Workspace, adapt: AdaptSpec, material: Material, space: Space): Following {
  const { maxLevels, slack = 0.4 } = adapt;
  const estimator = adapt.estimator === "gradient" ? "gradient" : "field";
  const { lambda, sigma, nu } = material;

  const halvesAllDirections = space.forest?.grid.children === 2 ** space.geometry.parametricDimension;
  if (!hasForest(space) || space.duals.overlapping || !halvesAllDirections)
    refuse(
      "space",
      `an adaptive "cahn-hilliard" needs truncated hierarchical splines: "bspline", "nurbs" or "c1" with the hierarchy "thb".`,
    );
  const threshold = adapt.threshold ?? (estimator === "field" ? 0.1 : (0.1 * nu) / Math.sqrt(2 * lambda * sigma));
  if (estimator === "field" && threshold >= 1)
    refuse("adapt.threshold", `for "field" it must be below 1, but it is ${threshold}.`);
  const levels =
    maxLevels ?? 1 + Math.max(0, Math.ceil(Math.log2(finestSize(ws, space, 1) / goodSize(material)) - 0.1));
  return {
    indicator: estimator,
    threshold,
    levels,
    slack,
    coarsenFrom: adapt.coarsenFrom ?? (estimator === "field" ? 0 : undefined),
  };
}

/** The space with all elements on the last of some levels. */
export function finestSpace({ family, forest: first, elements, geometry }: TreeSpace, levels: number): TreeSpace {
  const cells = elements * 2 ** ((levels - 1) * geometry.parametricDimension);
  requireMemory(
    4000 * cells,
    `a first mesh of ${short(cells)} elements on ${levels} levels`,
    "Lower adapt.maxLevels, or raise equation.lambda.",
  );
  for (let mesh = first; ;) {
    const { level, leaves } = mesh;
    const marked = sequence(leaves.length).filter((element) => level[leaves[element]] < levels - 1);
    if (marked.length === 0) return treeSpace(family, mesh);
    mesh = refinedMesh(mesh, family.neighbourhood, marked);
  }
}

export function resolutionWarnings(ws: Workspace, material: Material, space: Space, following?: Following): string[] {
  const size = finestSize(ws, space, following?.levels);
  const width = Math.sqrt(material.lambda / material.nu);
  if (size <= width) return [];
  return [
    `The mesh is too coarse for the width of the interface: its elements measure up to ${short(size, 3)}, and sqrt(lambda / nu) is ${short(width, 3)}. ` +
      `Raise ${following ? "adapt.maxLevels" : "space.subdivisions"} until they measure about ${short(goodSize(material), 3)}, or raise equation.lambda.`,
  ];
}
