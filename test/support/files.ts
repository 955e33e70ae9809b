// Small files of each format, written from the specifications.
import { patchData, shape } from "../../src/index.js";
import { formatGeometry } from "../../src/io/index.js";

const W = Math.SQRT1_2;

/** An IGES file of entities, each given by its parameters. Entity k has the pointer 2k + 1. */
export function igesFile(
  entities: readonly (string | { data: string; matrix?: number; status?: string; form?: number })[],
  units = "1.,2,2HMM",
): string {
  const cut = (text: string, width: number) => text.match(new RegExp(`.{1,${width - 1}}[,;]`, "g")) ?? [];
  const fields = (...items: (string | number)[]) => items.map((item) => `${item}`.padStart(8)).join("");
  const directory: string[] = [];
  const data: string[] = [];
  for (const [k, entity] of entities.entries()) {
    const {
      data: text,
      matrix = 0,
      status = "00000000",
      form = 0,
    } = typeof entity === "string" ? { data: entity } : entity;
    const type = parseInt(text);
    const lines = cut(`${text};`, 64);
    directory.push(
      fields(type, data.length + 1, 0, 0, 0, 0, matrix, 0, status),
      fields(type, 0, 0, lines.length, form),
    );
    data.push(...lines.map((line) => line.padEnd(64) + fields(2 * k + 1)));
  }
  const global = cut(`,,4Ha,b;,1Hf,1Hs,1Hv,32,38,6,308,15,1Hr,${units},1,1.,15H20200101.000000,1.D-6,9.;`, 72);
  return [["Träger"], global, directory, data, [""]]
    .flatMap((lines, k) => lines.map((line, i) => `${line.padEnd(72)}${"SGDPT"[k]}${`${i + 1}`.padStart(7)}\n`))
    .join("");
}

/** The rectangle [0, 2] x [0, 1] on the parameters [0, 1]^2. */
export const IGES_PLATE =
  "128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,0.,0.,0.,2.,0.,0.,0.,1.,0.,2.,1.,0.,0.,1.,0.,1.";

export const stepFile = (data: string): string =>
  `ISO-10303-21;\nHEADER;\nFILE_NAME('Träger; it''s #1');\nENDSEC;\nDATA;\n/* units */\n` +
  `#901=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.CENTI.,.METRE.));\n` +
  `#900=(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT((#901)) REPRESENTATION_CONTEXT('',''));\n` +
  `${data}\nENDSEC;\nEND-ISO-10303-21;\n`;

export const stepPoints = (first: number, points: number[][]): string =>
  points.map((point, i) => `#${first + i}=CARTESIAN_POINT('',(${point.map((x) => x.toFixed(2))}));`).join("\n");

/** A quarter ring between the radii 1 and 3 as the face #60, whose inner edge is a circle of the given radius. */
export const stepRing = (inner = 1): string => `${stepPoints(1, [
  [1, 0, 0],
  [1, 1, 0],
  [0, 1, 0],
  [3, 0, 0],
  [3, 3, 0],
  [0, 3, 0],
  [0, 0, 0],
  [inner, 0, 0],
  [0, inner, 0],
])}
#10=(BOUNDED_SURFACE() B_SPLINE_SURFACE(1,2,((#1,#2,#3),(#4,#5,#6)),.UNSPECIFIED.,.F.,.F.,.F.)
 B_SPLINE_SURFACE_WITH_KNOTS((2,2),(3,3),(0.,1.),(0.,1.E0),.UNSPECIFIED.) GEOMETRIC_REPRESENTATION_ITEM()
 RATIONAL_B_SPLINE_SURFACE(((1.,${W},1.),(1.,${W},1.))) REPRESENTATION_ITEM('') SURFACE());
#11=AXIS2_PLACEMENT_3D('',#7,$,$);
#12=DIRECTION('',(1.,0.,0.));
#13=VECTOR('',#12,1.);
#20=VERTEX_POINT('',#8); #21=VERTEX_POINT('',#4); #22=VERTEX_POINT('',#6); #23=VERTEX_POINT('',#9);
#30=LINE('',#7,#13); #31=CIRCLE('',#11,3.); #32=POLYLINE('',(#6,#7)); #33=CIRCLE('',#11,${inner.toFixed(1)});
#40=EDGE_CURVE('',#20,#21,#30,.T.); #41=EDGE_CURVE('',#21,#22,#31,.T.);
#42=EDGE_CURVE('',#22,#23,#32,.T.); #43=EDGE_CURVE('',#23,#20,#33,.F.);
${[0, 1, 2, 3].map((k) => `#5${k}=ORIENTED_EDGE('',*,*,#4${k},.T.);`).join("\n")}
#54=EDGE_LOOP('',(#50,#51,#52,#53));
#55=FACE_OUTER_BOUND('',#54,.T.);
#60=ADVANCED_FACE('',(#55),#10,.T.);
#61=OPEN_SHELL('',(#60));
#62=SHELL_BASED_SURFACE_MODEL('',(#61));
#63=MANIFOLD_SURFACE_SHAPE_REPRESENTATION('',(#62,#11),#900);`;

/** Two triangles on [0, 2] x [0, 1], with sparse numbers. The second is in two groups. */
export const GMSH_2 = `$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 7 "Süd wall"
2 8 "steel"
$EndPhysicalNames
$Nodes
4
10 0 0 0
20 2.0e0 0 0
30 2 1 0
4000000 0 1 0
$EndNodes
$Elements
4
1 1 2 7 1 10 20
5 2 2 8 1 10 20 30
6 2 2 8 2 10 30 4000000
7 2 2 9 2 10 30 4000000
$EndElements
`;

/** The same mesh in version 4.1, as text or binary in either byte order. */
export function gmsh4(order?: "little" | "big"): Uint8Array {
  const chunks: Buffer[] = [];
  const text = (line: string) => chunks.push(Buffer.from(`${line}\n`));
  // Each number has a letter: int, size_t or double.
  const row = (types: string, ...values: number[]) => {
    if (!order) return text(values.join(" "));
    for (const [k, value] of values.entries()) {
      const type = types[Math.min(k, types.length - 1)];
      const array =
        type === "i" ? Int32Array.of(value) : type === "s" ? BigInt64Array.of(BigInt(value)) : Float64Array.of(value);
      chunks.push(order === "big" ? Buffer.from(array.buffer).reverse() : Buffer.from(array.buffer));
    }
  };
  const end = (name: string) => text(`${order ? "\n" : ""}$End${name}`);
  text(`$MeshFormat\n4.1 ${Number(Boolean(order))} 8`);
  if (order) row("i", 1);
  end("MeshFormat");
  text('$PhysicalNames\n2\n1 7 "Süd wall"\n2 8 "steel"\n$EndPhysicalNames\n$Entities');
  row("s", 0, 1, 2, 0);
  row("iddddddsis", 1, 0, 0, 0, 2, 0, 0, 1, 7, 0);
  row("iddddddsis", 1, 0, 0, 0, 2, 1, 0, 1, 8, 0);
  row("iddddddsiis", 2, 0, 0, 0, 2, 1, 0, 2, 8, 9, 0);
  end("Entities");
  text("$Nodes");
  row("s", 1, 4, 10, 4e6);
  row("iiis", 2, 1, 1, 4);
  for (const tag of [10, 20, 30, 4e6]) row("s", tag);
  for (const [x, y] of [
    [0, 0],
    [2, 0],
    [2, 1],
    [0, 1],
  ])
    row("d", x, y, 0, 0.5, 0.5);
  end("Nodes");
  text("$Elements");
  row("s", 3, 3, 1, 6);
  for (const [head, element] of [
    [
      [1, 1, 1],
      [1, 10, 20],
    ],
    [
      [2, 1, 2],
      [5, 10, 20, 30],
    ],
    [
      [2, 2, 2],
      [6, 10, 30, 4e6],
    ],
  ]) {
    row("iiis", ...head, 1);
    row("s", ...element);
  }
  end("Elements");
  return Buffer.concat(chunks);
}

const MFEM_HEAD = `MFEM NURBS mesh v1.0
# Träger
dimension
2
elements
1
4 3 0 1 2 3
boundary
1
7 1 2 1
edges
4
0 0 1
0 3 2
1 0 3
1 1 2
vertices
4
`;

const ring = shape({ shape: "annulus", inner: 1, outer: 3, angle: 90 });
const { points, weights = [] } = patchData(ring.patches[0]);

/** For each text format: a file, and the area of its domain. */
export const SAMPLES: Record<string, { format: string; text: string; area: number }> = Object.fromEntries(
  (
    [
      ["ring.json", "json", formatGeometry(ring, { format: "json" })],
      ["ring.xml", "gismo", formatGeometry(ring, { format: "gismo" }).replace("<xml>", "<xml><!-- Träger -->")],
      ["ring.txt", "geopdes", `# Träger\n${formatGeometry(ring, { format: "geopdes" })}`],
      [
        "old.txt",
        "geopdes",
        `2 1\n1 2\n2 3\n0 0 1 1\n0 0 0 1 1 1\n1 3 ${W} ${3 * W} 0 0\n0 0 ${W} ${3 * W} 1 3\n1 1 ${W} ${W} 1 1\n`,
      ],
      ["ring.igs", "iges", formatGeometry(ring, { format: "iges" })],
      ["ring.stp", "step", stepFile(stepRing())],
      [
        "global.mesh",
        "mfem",
        `${MFEM_HEAD}knotvectors\n2\n1 2 0 0 1 1\n2 3 0 0 0 1 1 1\nweights\n1 1 1 1 ${W} ${W}\n` +
          "FiniteElementSpace\nFiniteElementCollection: NURBS\nVDim: 2\nOrdering: 0\n1 3 0 0 1 3\n0 0 3 1 1 3.0\n",
      ],
      [
        "patches.mesh",
        "mfem",
        `${MFEM_HEAD}patches\nknotvectors\n2\n1 2 0 0 1 1\n2 3 0 0 0 1 1 1\ndimension\n2\ncontrolpoints_cartesian\n` +
          points.map((point, i) => `${point.join(" ")} ${weights[i]}\n`).join(""),
      ],
      ["plate.igs", "iges", igesFile([IGES_PLATE, "144,1,0,0,0"]), 2],
      ["two.msh", "gmsh", GMSH_2, 2],
      ["four.msh", "gmsh", Buffer.from(gmsh4()).toString(), 2],
      [
        "plate.obj",
        "obj",
        "# Träger\nv 0 0 0\nv 2.0 0 0\nv 2 1 0\nv 0 1 0\nvn 0 0 1\ng Süd\nf 1//1 2//1 \\\n -2//1 4//1\nl 1 2\n",
        2,
      ],
      ["plate.off", "off", "# Träger\nOFF\n4 2 0\n0 0 0\n2.0 0 0\n2 1 0\n0 1 0\n3 0 1 2 0.5 0.5 0.5\n3 0 2 3\n", 2],
    ] as [string, string, string, number?][]
  ).map(([name, format, text, area = 2 * Math.PI]) => [name, { format, text, area }]),
);
