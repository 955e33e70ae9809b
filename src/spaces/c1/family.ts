import { largest, largestSize } from "../../base/arrays.js";
import { refuse, unsupported } from "../../base/errors.js";
import { short } from "../../base/wording.js";
import { basisOnBreaks, breaksOf, elevatedBasis } from "../../geometry/basis.js";
import { diameterOf } from "../../geometry/box.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { hullOf, inBases } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";
import type { CellFunctions } from "../blocks.js";
import { checkConforming } from "../extracted.js";
import type { HierarchyOptions } from "../hierarchical/family.js";
import { type PatchResolutions, planAxes } from "../tensor/knotPlan.js";
import { spaceOnBases } from "../tensor/splineSpace.js";
import { cellMap } from "../tree/cellMap.js";
import { coefficientsFromDuals, coefficientsOf } from "../tree/duals.js";
import { type Family, piecesOf, signatureOf } from "../tree/family.js";
import { type Forest, forestOf, gridOf, touchesSide } from "../tree/forest.js";
import { c1Basis } from "./basis.js";
import { MOST_DEFECT } from "./gluing.js";
import { c1Neighbourhood } from "./neighbourhood.js";
import { layoutOf } from "./rim.js";
import { edgesOf, type Skeleton, skeletonOf } from "./skeleton.js";

type C1Options = Omit<HierarchyOptions, "type">;

/** The fewest elements along each side of a patch that hierarchical C1 splines need. */
const REFINABLE = 4;

function wrongOption(key: string, message: string): never {
  refuse(key, message, "invalid-argument");
}

function degreesFor({
  degree = 3,
  continuity,
  patches = {},
  hierarchy,
}: C1Options): [degree: number, continuity: number] {
  const only = (key: string, given: number | readonly number[]) => {
    const values = [given].flat();
    if (values.length > 2 || new Set(values).size !== 1)
      wrongOption(key, `a "c1" space has the same in both directions. Give one number.`);
    return values[0];
  };
  const p = only("degree", degree);
  const r = only("continuity", continuity ?? p - 2);
  if (p < 3) wrongOption("degree", `a "c1" space needs a degree of at least 3, but got ${p}.`);
  if (r < 1 || r > p - 2)
    wrongOption("continuity", `a "c1" space needs one from 1 to degree - 2 = ${p - 2}, but got ${r}.`);
  for (const [patch, own] of Object.entries(patches))
    if ((own.degree ?? own.continuity) !== undefined)
      wrongOption(`patches.${patch}`, `a "c1" space has one degree and one continuity. Give only subdivisions here.`);
  if (hierarchy === "simplified") wrongOption("hierarchy", `a "c1" space has the bases "thb" and "hb".`);
  return [p, r];
}

/** The family with all inner knots of the same multiplicity, whatever that of the geometry's own is. */
function familyOn(
  geometry: PatchGeometry,
  skeleton: Skeleton,
  joints: readonly Interface[],
  options: C1Options,
): Family {
  const { hierarchy = "thb", admissibility = {}, components = 1 } = options;
  const [degree, continuity] = degreesFor(options);
  const planned = (own: PatchResolutions) =>
    planAxes(geometry.patches, joints, { ...own, degree, continuity }, components).map((axes) =>
      axes.map(({ basis }) => breaksOf(basis)),
    );
  let breaks = planned(options);
  if (options.subdivisions === undefined && breaks.flat().some(({ length }) => length <= REFINABLE))
    breaks = planned({ ...options, subdivisions: REFINABLE });
  const multiplicity = degree - continuity;
  const grid = gridOf(breaks, joints, false);
  const demand = (elements: number, purpose: string) => {
    const patch = grid.counts.findIndex((counts) => counts.some((count) => count < elements));
    if (patch < 0) return;
    wrongOption(
      "subdivisions",
      `${purpose} needs at least ${elements} elements along each side of a patch, and patch ${patch} has ${grid.counts[patch].join(" x ")}. Use more.`,
    );
  };
  // The functions of two vertices must not share a coefficient.
  demand(
    1 + Math.ceil((5 - degree) / (multiplicity - 1)),
    `a "c1" space of degree ${degree} and continuity ${continuity}`,
  );
  const layout = layoutOf(skeleton, grid, degree, multiplicity);
  const bases = breaks.map((lists) => lists.map((list) => basisOnBreaks(degree, list, multiplicity)));
  const tensor = {
    ...spaceOnBases(geometry, bases, joints, "bspline"),
    continuity: joints.length > 0 ? 1 : continuity,
  };
  const neighbourhood = c1Neighbourhood(layout, admissibility, options.interfaces === "matching");
  const family: Family = {
    type: "c1",
    signature: signatureOf(tensor, "c1", hierarchy),
    tensor,
    coarsest: forestOf(grid),
    continuity,
    gradientMayJump: () => false,
    neighbourhood,
    checkRefinable: () => demand(REFINABLE, `local refinement of a "c1" space`),
    basisOn(mesh) {
      if (mesh.child.length > mesh.leaves.length) family.checkRefinable?.();
      const basis = c1Basis(layout, mesh, hierarchy === "thb");
      if (basis.duals.overlapping) coefficientsFromDuals(piecesOf(family, basis), basis.unity as Float64Array);
      return basis;
    },
  };
  return family;
}

/** The leaf on which the map differs most from its projection into the space, and by what share of its patch's size. */
function worstCell(family: Family, mesh: Forest): { node: number; defect: number } {
  const { blocks } = family.tensor;
  const pieces = piecesOf(family, family.basisOn(mesh));
  const nets = blocks.map(({ patch, bases }, index) => {
    const elevated = patch.bases.map((basis, k) => elevatedBasis(basis, bases[k].degree - basis.degree));
    return cellMap(mesh, index, inBases(patch, elevated)).net;
  });
  const locals = (blocks[0].bases[0].degree + 1) ** 2;
  const netOf = (patch: number, cell: number, c: number) =>
    nets[patch].subarray((c * nets[patch].length) / 2 + cell * locals).subarray(0, locals);
  const coefficients = coefficientsOf(pieces, 2, (blossoms) => blossoms, netOf);
  const sizes = blocks.map(({ patch }) => diameterOf(hullOf(patch)));
  const defects = Array.from(mesh.leaves, (node, leaf) => {
    const patch = mesh.patch[node];
    const cell = leaf - mesh.firstLeaf[patch];
    const { dofStart, dofs, extraction } = pieces.blocks[patch].functions as Required<CellFunctions>;
    const gaps = [0, 1].map((c) => {
      const rest = netOf(patch, cell, c).slice();
      for (let k = dofStart[cell]; k < dofStart[cell + 1]; k++)
        for (let a = 0; a < locals; a++)
          rest[a] -= coefficients[c * pieces.size + dofs[k]] * extraction.values[extraction.rows[k] + a];
      return largestSize(rest);
    });
    return Math.hypot(...gaps) / sizes[patch];
  });
  const defect = largest(defects);
  return { node: mesh.leaves[Math.max(0, defects.indexOf(defect))], defect };
}

/**
 * Refuses a map that is rougher than the space, which then would not converge as it should. The coordinates may need
 * one degree more: on a curved boundary, their transversal derivative has the full degree of the patch.
 */
function checkCoordinates(geometry: PatchGeometry, skeleton: Skeleton, degree: number, continuity: number): void {
  const family = familyOn(geometry, skeleton, geometry.interfaces, { degree: degree + 1, continuity, subdivisions: 3 });
  const mesh = family.coarsest;
  const { node, defect } = worstCell(family, mesh);
  if (defect <= MOST_DEFECT) return;
  const patch = mesh.patch[node];
  const face = [0, 1, 2, 3].find((own) => touchesSide(mesh, node, own));
  unsupported(
    "type",
    `a "c1" space of continuity ${continuity} needs patches that are C${continuity} with sides that are C${continuity + 1}, and misses the coordinates x and y by ${short(defect, 2)} of the patch's size ${face === undefined ? `inside patch ${patch}` : `beside ${geometry.facetName(4 * patch + face)}`}. Lower the continuity, or use bilinear patches.`,
  );
}

/** C1 splines on a planar analysis-suitable geometry, also across the `periodic` sides. */
export function c1Family(geometry: PatchGeometry, options: C1Options, periodic: readonly Interface[]): Family {
  if (geometry.parametricDimension !== 2 || geometry.physicalDimension !== 2)
    unsupported("type", `a "c1" space needs a planar domain. On other geometries, smooth splines need a single patch.`);
  checkConforming(geometry);
  const [degree, continuity] = degreesFor(options);
  const edges = edgesOf(geometry, geometry.interfaces);
  for (const [index, { rational, bases }] of geometry.patches.entries()) {
    const most = largest(bases.map((basis) => basis.degree));
    if (rational)
      unsupported(
        "type",
        `a "c1" space needs polynomial patches, and patch ${index} is rational. Use a "polygon", or one patch with the type "nurbs".`,
      );
    if (most > degree)
      wrongOption("degree", `a "c1" space needs at least that of the geometry, and patch ${index} has ${most}.`);
  }
  const skeleton = skeletonOf(geometry, edges);
  // Bilinear patches always pass.
  if (geometry.patches.some(({ net }) => net.length > 8)) checkCoordinates(geometry, skeleton, degree, continuity);
  const joints = [...geometry.interfaces, ...periodic];
  return familyOn(
    geometry,
    periodic.length > 0 ? skeletonOf(geometry, edgesOf(geometry, joints)) : skeleton,
    joints,
    options,
  );
}
