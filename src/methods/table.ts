// The ways to solve a problem, as data. Choosing a method, refusing a key and docs/combinations.md all come from here.
import type { Method } from "../problem/method.js";
import { interfaceEntries } from "../problem/schema/adapt.js";
import { steppingEntries } from "../problem/schema/cahnHilliard.js";
import type { EquationSpec } from "../problem/schema/equation.js";
import { type KeyRules, keysOf } from "../problem/schema/keyRules.js";
import type { CheckedProblem } from "../problem/schema/problem.js";
import { slabEntries } from "../problem/schema/time.js";

export interface MethodRow extends KeyRules {
  readonly equations: readonly EquationSpec["type"][];
  /** The value of `equation.stabilisation` that selects this row, if one does. */
  readonly stabilisation?: string;
  /** The types of space that it serves: only these, or all but these. */
  readonly spaces: { readonly only?: readonly string[]; readonly except?: readonly string[] };
  /** Why it serves no other space, and the cure. */
  readonly otherSpaces?: string;
  /** Whether this row is for runs with a `communicator`. The others are for one process. */
  readonly mpi?: boolean;
  /** A method is loaded when a problem first needs it. */
  load(problem: CheckedProblem): Promise<Method>;
}

/** The keys of every method. */
const COMMON = [
  "$schema",
  "version",
  "description",
  "geometry",
  "space",
  "parameters",
  "quadrature",
  "probes",
  "integrals",
  "means",
  "extrema",
];
/** The keys of methods that solve a weak form with the common solvers. */
const WEAK_FORM = [...COMMON, "boundary", "exact", "solver", "newton", "pointLoads"];
const ADAPT = keysOf("adapt", [
  "estimator",
  "refinement",
  "marking",
  "theta",
  "tolerance",
  "maxDofs",
  "maxSteps",
  "maxLevels",
]);
const TIME = ["time.end", "time.steps"];
const HEAT = keysOf("equation", [
  "type",
  "capacity",
  "diffusion",
  "velocity",
  "reaction",
  "source",
  "initial",
  "axisymmetric",
]);
const UNTYPED_CONDITIONS = keysOf("boundary", [
  "on",
  "dirichlet",
  "nitsche",
  "neumann",
  "robin",
  "clamped",
  "simplySupported",
  "moment",
  "periodic",
]);

const STATIONARY_EQUATIONS = ["poisson", "elasticity", "projection", "biharmonic", "plate", "form"] as const;
const FOURTH_ORDER_ON_DG = `The equation is of fourth order, and the penalty of "dg" ties values but not slopes. Use "c1".`;
const NEEDS_CONTINUITY = `It needs a continuous space, such as "bspline".`;
const NOT_DISTRIBUTED = `Use "bspline" or "nurbs", or run it without --mpi.`;
const STEADY = "The equation is stationary.";

const loadSimplices = async () => (await import("./simplices/method.js")).simplices;
const LEAST_SQUARES_SOLVERS = { "solver.type": ["auto", "direct", "cg"] };

function heatOnSimplices(stabilisation: string, keys: readonly string[]): MethodRow {
  return {
    name: `"heat" on simplices with the stabilisation "${stabilisation}"`,
    equations: ["heat"],
    stabilisation,
    spaces: { only: ["lagrange"] },
    takes: [...WEAK_FORM, ...ADAPT, ...TIME, ...HEAT, ...keysOf("equation", ["stabilisation", ...keys])],
    load: loadSimplices,
  };
}

const STATIONARY: MethodRow = {
  name: "the stationary method",
  equations: STATIONARY_EQUATIONS,
  spaces: { except: ["dg"] },
  otherSpaces: FOURTH_ORDER_ON_DG,
  takes: [...WEAK_FORM, ...ADAPT, "equation", "modes", "bounds", "accuracy"],
  choices: { "equation.stabilisation": ["none", "supg"] },
  reasons: {
    time: STEADY,
    "equation.stabilisation": `That needs simplices: add "type": "lagrange" to the space.`,
  },
  load: async () => (await import("../problem/stationary/method.js")).stationary,
};

const SLABS: MethodRow = {
  name: `"heat" on splines`,
  equations: ["heat"],
  spaces: { except: ["lagrange"] },
  takes: [...WEAK_FORM, ...TIME, ...keysOf("time", Object.keys(slabEntries)), ...HEAT],
  choices: {
    "solver.type": ["auto", "direct", "gmres", "multigrid"],
    "solver.preconditioner": ["fast-diagonalisation", "factorisation", "amg"],
  },
  reasons: {
    adapt: `"heat" adapts its mesh on the space "lagrange" only, and splines take a fixed space.refine.`,
    "equation.stabilisation": `It is for the space "lagrange", and splines are stabilised by time.theta.`,
  },
  unsupported: ["adapt", "bounds", "modes", "solver"],
  load: async () => (await import("./slabs/method.js")).slabs,
};

/** The first row that serves a problem is taken. */
export const METHODS: readonly MethodRow[] = [
  {
    name: "the discontinuous Galerkin method",
    equations: ["poisson", "elasticity", "projection", "form"],
    spaces: { only: ["dg"] },
    takes: [...WEAK_FORM, "equation", "modes"],
    reasons: { time: STEADY, adapt: NEEDS_CONTINUITY, accuracy: NEEDS_CONTINUITY, bounds: NEEDS_CONTINUITY },
    unsupported: ["adapt", "accuracy", "bounds"],
    load: async () => (await import("./dg/method.js")).dg,
  },
  {
    name: "the least-squares method",
    equations: ["poisson"],
    stabilisation: "least-squares",
    spaces: { only: ["lagrange"] },
    takes: [...WEAK_FORM, ...ADAPT, "equation"],
    choices: LEAST_SQUARES_SOLVERS,
    reasons: { time: STEADY, modes: `Modes need "poisson" without stabilisation.` },
    unsupported: ["solver"],
    load: loadSimplices,
  },
  {
    name: `"biharmonic" on simplices`,
    equations: ["biharmonic"],
    spaces: { only: ["lagrange"] },
    takes: [...WEAK_FORM, "equation"],
    reasons: {
      time: STEADY,
      modes: "Modes need splines.",
      adapt: "It has no estimator. Use space.refine, or splines.",
    },
    unsupported: ["adapt"],
    load: loadSimplices,
  },
  STATIONARY,
  heatOnSimplices("none", ["exponent", "epsilon", "linearisation"]),
  heatOnSimplices("upwind", ["theta", "weight", "exponent", "epsilon", "linearisation"]),
  heatOnSimplices("bubble", ["theta"]),
  { ...heatOnSimplices("least-squares", ["testSpace"]), choices: LEAST_SQUARES_SOLVERS, unsupported: ["solver"] },
  SLABS,
  {
    name: `"cahn-hilliard"`,
    equations: ["cahn-hilliard"],
    spaces: { except: ["dg"] },
    otherSpaces: FOURTH_ORDER_ON_DG,
    takes: [
      ...COMMON,
      "equation",
      "newton",
      "solver.type",
      "boundary.on",
      "boundary.periodic",
      ...TIME,
      ...keysOf("time", Object.keys(steppingEntries)),
      ...keysOf("adapt", ["estimator", "maxLevels", ...Object.keys(interfaceEntries)]),
    ],
    choices: { "solver.type": ["auto", "direct", "gmres"], "adapt.estimator": ["field", "gradient"] },
    reasons: {
      "boundary.dirichlet": "Its sides are walls without flux, or periodic.",
      "boundary.neumann": "Its sides are walls without flux, or periodic.",
    },
    load: async () => (await import("./cahnHilliard/method.js")).cahnHilliard,
  },
  {
    name: `"laplace-bem"`,
    equations: ["laplace-bem"],
    spaces: { only: ["bspline", "nurbs", "tspline"] },
    otherSpaces: `Boundary elements build their own splines on the patches of the boundary. Give a geometry of spline patches, and leave the type out.`,
    takes: [
      ...COMMON,
      ...ADAPT,
      "equation",
      "accuracy",
      "exact",
      ...keysOf("boundary", ["on", "dirichlet", "neumann"]),
      ...keysOf("solver", ["type", "tolerance", "maxIterations", "preconditioner"]),
    ],
    choices: {
      "solver.type": ["auto", "direct", "cg"],
      "solver.preconditioner": ["multilevel", "none"],
      "adapt.estimator": ["residual"],
      "adapt.refinement": ["local", "tensor"],
    },
    reasons: { time: STEADY },
    unsupported: [
      "modes",
      "bounds",
      "pointLoads",
      "newton",
      "boundary",
      "solver",
      "adapt.estimator",
      "adapt.refinement",
    ],
    load: async () => (await import("./bem/method.js")).bem,
  },
  {
    name: `"control"`,
    equations: ["control"],
    spaces: { except: ["dg"] },
    otherSpaces: `The cost is a norm of continuous functions, and those of "dg" jump. Use "bspline".`,
    takes: [...COMMON, ...ADAPT, ...TIME, ...UNTYPED_CONDITIONS, "equation", "exact", "solver", "newton"],
    choices: { "adapt.refinement": ["local"] },
    reasons: {
      bounds: "Limits are given by equation.stateBounds and equation.controlBounds.",
      "adapt.refinement": "For uniform refinement, use equation.levels.",
    },
    load: async (problem) => (await import("./control/method.js")).controlFor(problem),
  },
  {
    ...STATIONARY,
    name: "the stationary method under MPI",
    mpi: true,
    spaces: { only: ["bspline", "nurbs"] },
    otherSpaces: NOT_DISTRIBUTED,
    takes: [...WEAK_FORM, "equation"],
    choices: { ...STATIONARY.choices, "solver.type": ["auto", "ieti", "bddc"] },
    unsupported: ["adapt", "bounds", "modes", "solver"],
    load: async () => (await import("./distributed/method.js")).distributed,
  },
  {
    ...SLABS,
    name: `"heat" under MPI`,
    mpi: true,
    spaces: { only: ["bspline", "nurbs"] },
    otherSpaces: NOT_DISTRIBUTED,
    choices: { ...SLABS.choices, "solver.type": ["auto", "multigrid"] },
  },
];
