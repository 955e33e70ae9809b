// How the boundary element kernels find their data. The kernels in assembly/bem/ import this file too.
// A panel is a cell of a curve or surface with the coordinates u and v from -1 to 1. Polynomials on it are given by
// their coefficients of u^i v^j, with i fastest. Curves lie in the plane z = 0, and have v = 0.

// A job is a list of doubles.
/** 1 for curves, 2 for surfaces. */
export const JOB_DIMENSION = 0;
export const JOB_KERNEL = 1;
/** The logarithm of the factor by which quadrature must reduce the error. */
export const JOB_PRECISION = 2;
/** The distance at which the logarithmic kernel vanishes. */
export const JOB_LENGTH = 3;
/** The widest gap between panels that still touch. */
export const JOB_SEAM = 4;
/** The fewest Gauss points per direction. */
export const JOB_LEAST = 5;
/** Addresses: the panels, the Gauss rules, and for the dofs of each panel their start and their polynomials. */
export const JOB_PANELS = 6;
export const JOB_RULES = 7;
export const JOB_DOF_START = 8;
export const JOB_EXTRACTION = 9;
/** Where the test functions and the trial functions are described. */
export const JOB_TEST = 10;
export const JOB_TRIAL = 14;

/** The fundamental solution G(x - y), and its normal derivatives at y and at x. */
export const SINGLE = 0;
export const DOUBLE = 1;
export const ADJOINT = 2;

// Functions on panels.
export const SIDE_MODE = 0;
export const SIDE_DEGREE = 1;
/** The degree that quadrature must allow for. */
export const SIDE_LOAD = 2;
/** For a density, the address of its polynomials. */
export const SIDE_COEFFICIENTS = 3;

/** All monomials, their surface curls one component after the other, or one given polynomial on each panel. */
export const MONOMIALS = 0;
export const CURLS = 1;
export const DENSITY = 2;

// The record of a panel starts with a point. Its map is relative to that point, so that small panels keep all their digits.
/** How much the tangents vary, relative to their size. */
export const PANEL_BEND = 3;
/** The degrees of the map in u and v. */
export const PANEL_DEGREES = 4;
/** The address of the map: for each monomial, three homogeneous coordinates and the weight. */
export const PANEL_NET = 6;
export const PANEL_SIZE = 7;

// Points are a table with one row for each quantity. The first three rows are the coordinates.
export const ROW_NORMAL = 3;
export const ROW_U = 6;
export const ROW_V = 7;
export const ROW_WEIGHT = 8;
/** From here on the functions, times the weight and the Jacobian. */
export const ROW_FUNCTIONS = 9;

/** The rule of n points on [0, 1] starts at `3 * n * MOST_POINTS`: its points, its weights, and its shifts of log a. */
export const MOST_POINTS = 40;
/** On surfaces, per direction. */
export const MOST_SURFACE_POINTS = 16;

// The layout of one thread's scratch memory ("room"), in doubles.
export const BATCH = 256;
export const STRIDE = 264;
export const MOST_ROWS = 160;
export const MOST_DEPTH = 120;
export const BOX_SIZE = 42;
export const ROOM_TEST = 0;
export const ROOM_TRIAL = MOST_ROWS * STRIDE;
export const ROOM_PRODUCTS = 2 * MOST_ROWS * STRIDE;
export const ROOM_KERNEL = 3 * MOST_ROWS * STRIDE;
export const ROOM_BOXES = ROOM_KERNEL + BATCH * STRIDE;
export const ROOM_LISTS = ROOM_BOXES + (MOST_DEPTH + 4) * BOX_SIZE;
/** The start of the scratch whose size depends on the matrix block. */
export const ROOM_BLOCK = ROOM_LISTS + (MOST_DEPTH + 4) * BATCH;

// A cluster is a list of integers: a range of panels, and their points in a table.
export const CLUSTER_FIRST = 0;
export const CLUSTER_END = 1;
/** The points on each panel, the address of the cluster's first one, and the stride of the table. */
export const CLUSTER_EACH = 2;
export const CLUSTER_POINTS = 3;
export const CLUSTER_STRIDE = 4;
/** The number of its dofs, and the address of the place among them of each dof of each panel. */
export const CLUSTER_DOFS = 5;
export const CLUSTER_SLOTS = 6;
