// VTK's XML format for unstructured grids, with the arrays compressed and in base64.
import { zlibSync } from "fflate";
import { sumOf, tabulate } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Field } from "../forms/field.js";
import { type SampledQuantity, sampleField, type SampleOptions, type Samples } from "../forms/sampling.js";
import { determinant } from "../linalg/small.js";
import { toBase64 } from "./base64.js";
import { escapeXml } from "./xml.js";

/** VTK's cell type by dimension, and the order in which it takes our corners. */
const CELL_TYPES = {
  box: [
    { type: 3, order: [0, 1] },
    { type: 9, order: [0, 1, 3, 2] },
    { type: 12, order: [0, 1, 3, 2, 4, 5, 7, 6] },
  ],
  simplex: [
    { type: 3, order: [0, 1] },
    { type: 5, order: [0, 1, 2] },
    { type: 10, order: [0, 1, 2, 3] },
  ],
};

/** Arrays are compressed in blocks of this many bytes. */
const BLOCK = 1 << 20;

function dataArray(name: string, values: Float64Array | Int32Array | Uint8Array, components = 1): string {
  const wholeType = values instanceof Int32Array ? "Int32" : "UInt8";
  const type = values instanceof Float64Array ? "Float64" : wholeType;
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const blocks = tabulate(Math.ceil(bytes.length / BLOCK), (k) =>
    zlibSync(bytes.subarray(k * BLOCK, (k + 1) * BLOCK), { level: 1 }),
  );
  const header = new Uint32Array([blocks.length, BLOCK, bytes.length % BLOCK, ...blocks.map(({ length }) => length)]);
  const packed = new Uint8Array(sumOf(header.subarray(3)));
  let filled = 0;
  for (const block of blocks) {
    packed.set(block, filled);
    filled += block.length;
  }
  const count = components > 1 ? ` NumberOfComponents="${components}"` : "";
  return `<DataArray type="${type}" Name="${escapeXml(name)}"${count} format="binary">${toBase64(new Uint8Array(header.buffer))}${toBase64(packed)}</DataArray>`;
}

/** Vectors and matrices get three entries per index, as VTK's filters need. */
function paddedArray({ name, shape, values }: SampledQuantity): string {
  const [columns, rows = 1] = shape.toReversed();
  if (shape.length === 0 || shape.some((length) => length >= 3))
    return dataArray(name, values, shape.length === 0 ? 1 : rows * columns);
  const width = 3 ** shape.length;
  const padded = new Float64Array((values.length / (rows * columns)) * width);
  for (let point = 0, from = 0; from < values.length; point += width) {
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) padded[point + 3 * i + j] = values[from++];
  }
  return dataArray(name, padded, width);
}

/** The corners in VTK's order, with solid pieces mirrored where their volume would be negative. */
function connectivity(
  { corners, points, pieceShape, parametricDimension }: Samples,
  order: readonly number[],
): Int32Array {
  const result = new Int32Array(corners.length);
  const [neighbours, mirrored] =
    pieceShape === "box"
      ? [[1, 2, 4], order.map((k) => k ^ 1)]
      : [
          [1, 2, 3],
          [1, 0, 2, 3],
        ];
  for (let at = 0; at < corners.length; at += order.length) {
    const edge = (k: number) =>
      [0, 1, 2].map((axis) => points[3 * corners[at + k] + axis] - points[3 * corners[at] + axis]);
    const own = parametricDimension === 3 && determinant(neighbours.map(edge)) < 0 ? mirrored : order;
    for (let k = 0; k < order.length; k++) result[at + k] = corners[at + own[k]];
  }
  return result;
}

/** A field and its derived quantities as the text of a `.vtu` file. */
export function formatVtu(field: Field, options: SampleOptions = {}): string {
  return vtuOf(sampleField(field, options));
}

export function vtuOf(samples: Samples): string {
  if (samples.physicalDimension > 3)
    throw new KnotspanError(
      "unsupported",
      `A VTU file holds at most three dimensions. Write ${samples.time ? "a PVD series" : "a CSV file"}.`,
    );
  const { points, physicalDimension, elements } = samples;
  const { type, order } = CELL_TYPES[samples.pieceShape][samples.parametricDimension - 1];
  return [
    '<?xml version="1.0"?>',
    '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt32" compressor="vtkZLibDataCompressor">',
    `<UnstructuredGrid><Piece NumberOfPoints="${points.length / physicalDimension}" NumberOfCells="${elements.length}">`,
    `<Points>${paddedArray({ name: "Points", shape: [physicalDimension], values: points })}</Points>`,
    "<Cells>",
    dataArray("connectivity", connectivity(samples, order)),
    dataArray(
      "offsets",
      elements.map((_, piece) => (piece + 1) * order.length),
    ),
    dataArray("types", new Uint8Array(elements.length).fill(type)),
    "</Cells>",
    "<PointData>",
    ...samples.quantities.map(paddedArray),
    "</PointData>",
    "<CellData>",
    dataArray("element", elements),
    ...Object.entries(samples.elementData).map(([name, values]) =>
      dataArray(
        name,
        Float64Array.from(elements, (element) => values[element]),
      ),
    ),
    "</CellData>",
    "</Piece></UnstructuredGrid>",
    "</VTKFile>\n",
  ].join("\n");
}

/** A collection of files, which ParaView plays as a series. */
export function pvdText(entries: readonly { readonly time: number; readonly file: string }[]): string {
  return [
    '<?xml version="1.0"?>',
    '<VTKFile type="Collection" version="1.0"><Collection>',
    ...entries.map(({ time, file }) => `<DataSet timestep="${time}" part="0" file="${escapeXml(file)}"/>`),
    "</Collection></VTKFile>\n",
  ].join("\n");
}
