// A job is an integral on one region, pulled back and compiled for the kernels.
import { largest, remembered } from "../base/arrays.js";
import { constant, type Expr, type Leaf, ONE, type Source } from "../formula/expression.js";
import { TEST } from "../formula/frame.js";
import { type Block, type CellShape, degreesOf, isSimplices, type Region, type Rule } from "../spaces/blocks.js";
import { boxShape } from "../spaces/boxCell.js";
import type { Space } from "../spaces/space.js";
import { generalForm } from "./compilations.js";
import type { FieldSource } from "./fieldSource.js";
import { PointProgram } from "./program.js";
import { type Chart, type LocalSource, MAP, Pullback } from "./pullback.js";
import { type Quadrature, regionsFor, rulesFor } from "./quadrature.js";
import { polynomialDegrees } from "./simplexRules.js";
import { isSymmetric, pullBackTerms, type Term } from "./terms.js";

/** An integrand, and where to integrate it. */
export interface Integral {
  readonly integrand: Expr;
  /** The whole domain by default. */
  readonly regions?: readonly Region[];
  /** Whether to use the measure of the reference domain, in which even a collapsed side has some. */
  readonly unweighted?: boolean;
}

/** Terms in the reference domain. The coefficient of term k is output k of the program. */
export interface Job {
  readonly kind: "rules";
  readonly region: Region;
  readonly rules: readonly Rule[];
  readonly terms: readonly Term[];
  readonly program: PointProgram;
  /** The fields that the terms read, by the sources that stand in for them there. */
  readonly fields: ReadonlyMap<Source, FieldSource>;
  /** Whether the terms are those of a symmetric form on one space. */
  readonly symmetric?: boolean;
  /** If the coefficients are constant on each simplex: the rule for pairs of functions. `rules` then has one point. */
  readonly pairRule?: Rule;
}

/** The spaces of a form. `mesh` sets the number of Gauss points if the test space should not. */
export interface FormSpaces {
  readonly test: Space;
  readonly trial?: Space;
  readonly mesh?: Space;
}

/** Whether the functions of two spaces can be evaluated at the same reference points. */
export function sharesBlocks(a: Space, b: Space): boolean {
  return (
    a.blocks === b.blocks ||
    (a.blocks.length === b.blocks.length &&
      a.blocks.every((block, k) => {
        const other = b.blocks[k];
        return block.kind === "tensor"
          ? other.kind === "tensor" && other.patch === block.patch
          : other.kind === "cells" && other.map === block.map;
      }))
  );
}

/** On simplices, the degree of the map and of each local function. Other sources are no polynomials. */
function degreesOn(space: Space, region: Region, spaceOf: (source: Source) => Space): Chart["degreeOf"] {
  if (!isSimplices(space.blocks[region.block])) return undefined;
  return (source) => {
    if (source === MAP) return 1;
    return source.kind === "local" ? degreesOf(spaceOf((source as LocalSource).of).blocks[region.block])[0] : Infinity;
  };
}

/** On simplices, the degree of some pulled-back terms, and whether their coefficients are constant on each cell. */
function polynomialTerms(
  terms: readonly Term[],
  degreeOf: Chart["degreeOf"],
): { degree?: number; isConstant?: boolean } {
  if (!degreeOf) return {};
  const left = (leaf?: Leaf) => (leaf ? degreeOf(leaf.source) - leaf.derivative.length : 0);
  const degrees = polynomialDegrees(
    terms.map(({ coefficient }) => coefficient),
    left,
  );
  return {
    degree: largest(terms.map(({ test, trial }, k) => degrees[k] + left(test) + left(trial))),
    isConstant: largest(degrees) === 0,
  };
}

/** The reference cell of a block. That of a tensor block is the box of its parameters. */
export function shapeOfBlock(block: Block): CellShape {
  return block.kind === "cells" ? block.shape : boxShape(block.bases.length);
}

export function hasRationalMap(block: Block): boolean {
  return (block.kind === "cells" ? block.map : block.patch).rational;
}

/** Pulls terms back to the reference domain of a region, and compiles their coefficients. */
function compile(
  space: Space,
  region: Region,
  terms: readonly Term[],
  spaceOf: (source: Source) => Space,
  { symmetric, unweighted }: { symmetric: boolean; unweighted: boolean },
) {
  const block = space.blocks[region.block];
  const degreeOf = degreesOn(space, region, spaceOf);
  const pullback = new Pullback({
    dimension: space.geometry.parametricDimension,
    physicalDimension: space.geometry.physicalDimension,
    rationalMap: hasRationalMap(block),
    axisymmetric: space.geometry.axisymmetric,
    patch: block.patchIndex,
    faceNormal: region.face === undefined ? undefined : shapeOfBlock(block).faceNormal(region.face).map(constant),
    isRational: (source) => spaceOf(source).blocks[region.block].rational,
    degreeOf,
  });
  const local = pullBackTerms(terms, pullback, unweighted ? ONE : pullback.measure, symmetric);
  const coefficients = local.map(({ coefficient }) => coefficient);
  const program = new PointProgram(coefficients, pullback.coordinates, space.geometry.kind === "space-time");
  return { terms: local, program, ...polynomialTerms(local, degreeOf) };
}

/** The jobs for terms whose spaces and fields all share their blocks. */
export function jobsFor(
  spaces: FormSpaces,
  terms: readonly Term[],
  regions: readonly Region[],
  quadrature: Quadrature,
  unweighted = false,
): Job[] {
  const { test, trial = test, mesh = test } = spaces;
  const form = generalForm(test.geometry, terms);
  const { fields } = form;
  const fieldSpaces = Array.from(fields.values(), ({ space }) => space);
  const symmetric = spaces.trial === test && isSymmetric(terms);
  const spaceOf = (source: Source) => fields.get(source)?.space ?? (source === TEST ? test : trial);
  /** Regions of one kind have the same program. */
  const kindOf = (region: Region) => {
    const block = test.blocks[region.block];
    const bases = [test, trial, ...fieldSpaces].map((space) => space.blocks[region.block]);
    return [
      symmetric,
      unweighted,
      region.face,
      form.perPatch && block.patchIndex,
      block.kind === "cells" && block.shape.name,
      hasRationalMap(block),
      bases.map((own) => [own.rational, isSimplices(block) && degreesOf(own)]),
    ].join(" ");
  };
  return regionsFor([mesh, test, trial], regions, quadrature).flatMap((region): Job[] => {
    const { degree, isConstant, ...compiled } = form.compiled(kindOf(region), () =>
      compile(test, region, form.terms, spaceOf, { symmetric, unweighted }),
    );
    if (compiled.terms.length === 0 || region.cells?.length === 0) return [];
    const rulesOfDegree = (most?: number) => rulesFor([mesh, test, trial], fieldSpaces, region, quadrature, most);
    const job = { kind: "rules", ...compiled, fields, symmetric, region } as const;
    if (isConstant && spaces.trial && !region.rules)
      return [{ ...job, rules: rulesOfDegree(0), pairRule: rulesOfDegree(degree)[0] }];
    return [{ ...job, rules: rulesOfDegree(degree) }];
  });
}

/** The inputs of a job's program by where they come from: a field, or without one the map. */
export function inputGroups({ program: { inputs }, fields }: Job): { field?: FieldSource; slots: [number, Leaf][] }[] {
  const groups = new Map<Source, [number, Leaf][]>();
  for (const entry of inputs.entries()) remembered(groups, entry[1].source, () => []).push(entry);
  return [...groups].map(([source, slots]) => ({
    field: fields.get((source as LocalSource).of),
    slots,
  }));
}

/** The directions of a derivative that fall into the factor that starts at direction `first`, counted from there. */
export function withinFactor(leaf: Pick<Leaf, "derivative"> | undefined, first: number, dimension = 1): number[] {
  return (leaf?.derivative ?? []).filter((k) => k >= first && k < first + dimension).map((k) => k - first);
}

/** Which pairs of components a matrix couples: for each test component, the trial components in ascending order. */
export type Couplings = readonly (readonly number[])[];
