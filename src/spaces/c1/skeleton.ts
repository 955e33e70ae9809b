// The edges and vertices of a planar domain of patches, with all that the C1 functions of every level share.
import { remembered, sumOf, tabulate } from "../../base/arrays.js";
import { DisjointSets } from "../../base/disjointSets.js";
import { evaluationRows } from "../../geometry/basis.js";
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { applyRow, tensorRow } from "../../geometry/net.js";
import { netSizes } from "../../geometry/patch.js";
import type { Interface } from "../../geometry/topology.js";
import { determinant, dotSmall } from "../../linalg/small.js";
import { glued, type GluedSide, onSide, type OrientedSide } from "./gluing.js";

type Vector = readonly number[];

/** The value, the gradient and the Hessian (xx, xy, yy) of a function at a vertex. */
type Jet = readonly number[];

/** Where an edge meets a vertex. */
export interface EdgeEnd {
  readonly edge: Edge;
  /** 0 or 1. */
  readonly s: number;
  readonly vertex: Vertex;
  /** The length of the edge's tangent. */
  readonly speed: number;
  /** For each function of the vertex: f0 and its first two derivatives along the edge, then f1 and its first. */
  readonly derivatives: readonly Vector[];
}

export interface Edge {
  /** One on the boundary, and else two. The first runs with the edge. */
  readonly sides: readonly GluedSide[];
  readonly ends: EdgeEnd[];
  readonly index: number;
}

export interface Vertex {
  readonly index: number;
  readonly ends: EdgeEnd[];
  /** The jets of its six functions, each up to a factor. */
  readonly jets: readonly Jet[];
}

export interface Skeleton {
  readonly edges: readonly Edge[];
  /** For each facet, its edge and its side of that edge. */
  readonly sides: readonly { readonly edge: Edge; readonly side: GluedSide }[];
}

const combined = (...terms: (readonly [number, Vector])[]) =>
  [0, 1].map((k) => sumOf(terms.map(([factor, vector]) => factor * vector[k])));

/** The tangent t and the transversal vector d at an end of an edge, with their derivatives. The map is polynomial. */
function frameAt(geometry: PatchGeometry, side: GluedSide, s: number) {
  const { shape, across, parameter, factors } = onSide(geometry, side, s);
  const derivative = (inwards: number, along: number) => {
    const rows = shape.bases.map(
      (basis, k) => evaluationRows(basis, [parameter[k]], k === across ? inwards : along)[0],
    );
    const row = tensorRow(netSizes(shape), rows);
    const factor = factors[across] ** inwards * factors[1 - across] ** along;
    return [0, 1].map((c) => factor * applyRow(row, shape.net, (c * shape.net.length) / 2));
  };
  const { alpha, beta } = side;
  const t = derivative(0, 1);
  const dt = derivative(0, 2);
  const over = (vector: Vector) => vector.map((x) => x / alpha[s]);
  const d = over(combined([1, derivative(1, 0)], [-beta[s], t]));
  const dd = over(combined([1, derivative(1, 1)], [beta[0] - beta[1], t], [-beta[s], dt], [alpha[0] - alpha[1], d]));
  const speed = Math.hypot(...t);
  const unit = combined([1 / speed, t]);
  return {
    t,
    dt,
    d,
    dd,
    speed,
    unit,
    curvature: combined([speed ** -2, dt], [-dotSmall(dt, unit) / speed ** 2, unit]),
  };
}

type Frame = ReturnType<typeof frameAt>;

/** The functions of a vertex that have a value on a side of the boundary, and those that have a value or a normal derivative. */
type Presence = readonly [value: readonly number[], derivative: readonly number[]];

/**
 * At a vertex of the boundary the jets are dual to u, its derivatives along the two sides a and b (or along a straight
 * boundary and its normal), and u_aa, u_ab, u_bb. Any condition on either side then fixes whole functions.
 */
function boundaryJets([first, second]: readonly Frame[]): { jets: Jet[]; presence: Presence[] } {
  const a = first.unit;
  const straight = Math.abs(determinant([a, second.unit])) < 1e-5;
  const b = straight ? [-a[1], a[0]] : second.unit;
  const area = determinant([a, b]);
  const p = combined([1 / area, [b[1], -b[0]]]);
  const q = combined([1 / area, [-a[1], a[0]]]);
  const jetOf = ([value, ua, ub, uaa, uab, ubb]: Vector) => {
    const gradient = combined([ua, p], [ub, q]);
    const haa = uaa - dotSmall(gradient, first.curvature);
    const hbb = ubb - (straight ? 0 : dotSmall(gradient, second.curvature));
    const entry = (i: number, j: number) => haa * p[i] * p[j] + uab * (p[i] * q[j] + q[i] * p[j]) + hbb * q[i] * q[j];
    return [value, ...gradient, entry(0, 0), entry(0, 1), entry(1, 1)];
  };
  const jets = tabulate(6, (k) => jetOf(tabulate(6, (j) => Number(j === k))));
  const onFirst: Presence = [
    [0, 1, 3],
    [0, 1, 2, 3, 4],
  ];
  if (!straight)
    return {
      jets,
      presence: [
        onFirst,
        [
          [0, 2, 5],
          [0, 1, 2, 4, 5],
        ],
      ],
    };
  // Where the curvature jumps, so does the second derivative along the boundary, by a multiple of the normal one.
  const jump = dotSmall(second.curvature, b) - dotSmall(first.curvature, b);
  if (Math.abs(jump) * first.speed < 1e-5) return { jets, presence: [onFirst, onFirst] };
  return { jets: jets.with(3, jetOf([0, 0, -1 / jump, 1, 0, 0])), presence: [onFirst, [[0, 1, 2], onFirst[1]]] };
}

function derivativesAlong({ t, dt, d, dd }: Frame, [value, gx, gy, xx, xy, yy]: Jet): number[] {
  const derivative = (v: Vector) => gx * v[0] + gy * v[1];
  const bend = (v: Vector) => (xx * t[0] + xy * t[1]) * v[0] + (xy * t[0] + yy * t[1]) * v[1];
  return [value, derivative(t), bend(t) + derivative(dt), derivative(d), bend(d) + derivative(dd)];
}

/** The corner of a patch, counted over all patches, at an end of an edge. */
function cornerOf({ facet, reversed }: OrientedSide, s: number): number {
  const own = facet & 1;
  const along = s ^ Number(reversed);
  return (facet & ~3) + (facet & 2 ? along + 2 * own : own + 2 * along);
}

/** Sides that are in none of the `joints` are boundary. */
export function edgesOf(geometry: PatchGeometry, joints: readonly Interface[]): Edge[] {
  const joined = new Set(joints.flatMap(({ facets }) => facets));
  return [
    ...joints.map(({ facets, reversed }) => facets.map((facet, k) => ({ facet, reversed: k === 1 && reversed[0] }))),
    ...geometry.sides.flatMap(({ facet }) => (joined.has(facet) ? [] : [[{ facet, reversed: false }]])),
  ].map((sides, index) => ({ sides: glued(geometry, sides), ends: [], index }));
}

/** Gives the edges their ends. */
export function skeletonOf(geometry: PatchGeometry, edges: readonly Edge[]): Skeleton {
  const corners = new DisjointSets(4 * geometry.patches.length);
  const all = edges.flatMap((edge) => [0, 1].map((s) => ({ edge, s, frame: frameAt(geometry, edge.sides[0], s) })));
  for (const { edge, s } of all)
    for (const side of edge.sides) corners.join(cornerOf(edge.sides[0], s), cornerOf(side, s));
  const fans = new Map<number, typeof all>();
  for (const end of all) remembered(fans, corners.find(cornerOf(end.edge.sides[0], end.s)), () => []).push(end);
  for (const [index, fan] of fans) {
    const outer = fan.filter(({ edge }) => edge.sides.length === 1);
    const { jets, presence } =
      outer.length === 2
        ? boundaryJets(outer.map(({ frame }) => frame))
        : { jets: tabulate(6, (k) => tabulate(6, (j) => Number(j === k))), presence: [] };
    const vertex: Vertex = { index, ends: [], jets };
    for (const end of fan) {
      const { edge, s, frame } = end;
      const present: Presence | undefined = presence[outer.indexOf(end)];
      // What vanishes on the boundary does so exactly, since Dirichlet conditions find their functions by that.
      const derivatives = jets.map((jet, k) =>
        derivativesAlong(frame, jet).map((x, i) => (present?.[Number(i > 2)].includes(k) === false ? 0 : x)),
      );
      vertex.ends.push((edge.ends[s] = { edge, s, vertex, speed: frame.speed, derivatives }));
    }
  }
  const sides: Skeleton["sides"][number][] = [];
  for (const edge of edges) for (const side of edge.sides) sides[side.facet] = { edge, side };
  return { edges, sides };
}
