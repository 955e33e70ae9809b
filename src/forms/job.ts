// An integral, made ready for the kernels one region at a time.
import { largest, remembered } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import { type Expr, type Leaf, leaf as leafOf, nodesOf, ONE, type Source, substitute } from "../formula/expression.js";
import { TEST, TRIAL } from "../formula/frame.js";
import type { Geometry } from "../geometry/geometry.js";
import { degreesOf, isSimplices, type Region, type Rule } from "../spaces/blocks.js";
import { boxShape } from "../spaces/boxCell.js";
import type { Space } from "../spaces/space.js";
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

/** A function in a space, as a source of values. */
export interface FieldSource extends Source {
  readonly kind: "field";
  readonly space: Space;
  readonly coefficients: Float64Array;
}

/** Terms in the reference domain. The coefficient of term k is output k of the program. */
export interface Job {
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
  return (source) =>
    source === MAP
      ? 1
      : source.kind === "local"
        ? degreesOf(spaceOf((source as LocalSource).of).blocks[region.block])[0]
        : Infinity;
}

/** On simplices, the degree of some pulled-back terms, and whether their coefficients are constant on each cell. */
function polynomialTerms(terms: readonly Term[], degreeOf: Chart["degreeOf"]): { degree?: number; constant?: boolean } {
  if (!degreeOf) return {};
  const left = (leaf?: Leaf) => (leaf ? degreeOf(leaf.source) - leaf.derivative.length : 0);
  const degrees = polynomialDegrees(
    terms.map(({ coefficient }) => coefficient),
    left,
  );
  return {
    degree: largest(terms.map(({ test, trial }, k) => degrees[k] + left(test) + left(trial))),
    constant: largest(degrees) === 0,
  };
}

function pullbackOn(space: Space, region: Region, spaceOf: (source: Source) => Space): Pullback {
  const block = space.blocks[region.block];
  const { parametricDimension: dimension, physicalDimension } = space.geometry;
  const shape = block.kind === "cells" ? block.shape : boxShape(dimension);
  return new Pullback({
    dimension,
    physicalDimension,
    rationalMap: (block.kind === "cells" ? block.map : block.patch).rational,
    patch: block.patchIndex,
    faceNormal: region.face === undefined ? undefined : shape.faceNormal(region.face),
    isRational: (source) => spaceOf(source).blocks[region.block].rational,
    degreeOf: degreesOn(space, region, spaceOf),
  });
}

type Compiled = Pick<Job, "terms" | "program"> & ReturnType<typeof polynomialTerms>;

/** Terms are compiled with these in place of their fields, so that the next mesh or time step finds them compiled. */
const standIns: Source[] = [];
const compilations = new WeakMap<Geometry, Map<string, Compiled>>();
/** The most compilations that one geometry keeps. */
const KEPT = 64;

/** The jobs for terms whose fields all share the blocks of the spaces. Regions of one kind share their program. */
export function jobsFor(
  spaces: FormSpaces,
  terms: readonly Term[],
  regions: readonly Region[],
  quadrature: Quadrature,
  unweighted = false,
): Job[] {
  const { test, trial = test, mesh = test } = spaces;
  if (!sharesBlocks(test, trial))
    throw new KnotspanError(
      "unsupported",
      "The trial and the test space must be built on the same geometry or mesh object.",
    );
  const coefficients = terms.map(({ coefficient }) => coefficient);
  const nodes = nodesOf(coefficients);
  const sources = [...new Set(nodes.flatMap((node) => (node.op === "leaf" ? [node.source] : [])))];
  const given = sources.filter((source): source is FieldSource => source.kind === "field");
  const fields = new Map(given.map((field, k) => [(standIns[k] ??= { kind: "field" }), field]));
  const general = substitute(coefficients, (own) =>
    own.source.kind === "field"
      ? leafOf(standIns[given.indexOf(own.source as FieldSource)], own.component, own.derivative)
      : own,
  );
  const fieldSpaces = given.map(({ space }) => space);
  const perPatch = nodes.some(({ op }) => op === "byPatch");
  const symmetric = spaces.trial === test && isSymmetric(terms);
  const spaceOf = (source: Source) =>
    source === TEST ? test : source === TRIAL ? trial : (fields.get(source) as FieldSource).space;
  // Hashes leave out where a formula was written, which errors name. A callback would keep a user's data alive.
  const form = JSON.stringify([
    terms.map((term, k) => [general[k].hash, term.test.hash, term.trial?.hash]),
    nodes.flatMap((node) => (node.op === "label" ? [node.origin] : [])),
    symmetric,
    unweighted,
  ]);
  const kept = sources.some(({ kind }) => kind === "callback")
    ? undefined
    : remembered(compilations, test.geometry, () => new Map());
  if (kept && kept.size > KEPT) kept.clear();
  const [compiled, forms] = [new Map<string, Compiled>(), kept ?? new Map<string, Compiled>()];
  return regionsFor([mesh, test, trial], regions, quadrature).flatMap((region) => {
    const block = test.blocks[region.block];
    const bases = [test, trial, ...fieldSpaces].map((space) => space.blocks[region.block]);
    const kind = [
      region.face,
      perPatch && block.patchIndex,
      block.kind === "cells" && block.shape.name,
      (block.kind === "cells" ? block.map : block.patch).rational,
      bases.map((own) => [own.rational, isSimplices(block) && degreesOf(own)]),
    ].join(" ");
    const { degree, constant, ...shared } = remembered(compiled, kind, () =>
      remembered(forms, kind + form, () => {
        const pullback = pullbackOn(test, region, spaceOf);
        const own = terms.map((term, k) => ({ ...term, coefficient: general[k] }));
        const local = pullBackTerms(own, pullback, unweighted ? ONE : pullback.measure, symmetric);
        return {
          ...polynomialTerms(local, degreesOn(test, region, spaceOf)),
          terms: local,
          program: new PointProgram(
            local.map(({ coefficient }) => coefficient),
            pullback.coordinates,
            test.geometry.kind === "space-time",
          ),
        };
      }),
    );
    if (shared.terms.length === 0 || region.cells?.length === 0) return [];
    const rules = (most?: number) => rulesFor([mesh, test, trial], fieldSpaces, region, quadrature, most);
    const summed = constant && spaces.trial && !region.rules;
    return [
      {
        ...shared,
        fields,
        symmetric,
        region,
        rules: rules(summed ? 0 : degree),
        ...(summed && { pairRule: rules(degree)[0] }),
      },
    ];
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
export function withinFactor(leaf: Leaf | undefined, first: number, dimension = 1): number[] {
  return (leaf?.derivative ?? []).filter((k) => k >= first && k < first + dimension).map((k) => k - first);
}

/** Which pairs of components a matrix couples: for each test component, the trial components in ascending order. */
export type Couplings = readonly (readonly number[])[];
