// Wavefront OBJ and Geomview OFF.
import { sequence } from "../../base/arrays.js";
import { excerpt } from "../../base/wording.js";
import { CellList } from "../../geometry/cellList.js";
import type { MeshGeometry } from "../../geometry/mesh.js";
import { fileMesh, type Format, type SourceFile } from "../format.js";
import { Lines } from "../lines.js";

const FREE_FORM = ["cstype", "curv", "curv2", "surf"];

/** Groups of faces are subdomains. Groups of lines name parts of the boundary, or are the mesh if there are no faces. */
function readObj(file: SourceFile): MeshGeometry {
  const lines = new Lines(file);
  const coordinates: number[] = [];
  const faces = new CellList();
  const segments = new CellList();
  let groups: string[] = [];
  let highest = { number: 0, at: 0 };
  const vertex = (word: string) => {
    const slash = word.indexOf("/");
    const given = lines.parse(slash < 0 ? word : word.slice(0, slash), "a vertex");
    const number = given < 0 ? coordinates.length / 3 + given + 1 : given;
    if (!Number.isInteger(number) || number < 1) lines.fail(`there is no vertex ${excerpt(word)}. They count from 1.`);
    if (number > highest.number) highest = { number, at: lines.last };
    return number - 1;
  };
  while (!lines.done) {
    const words = lines.words("a statement");
    while (words[words.length - 1].endsWith("\\")) {
      const rest = (words.pop() as string).slice(0, -1);
      for (const word of [rest, ...lines.words("the rest of a statement")]) if (word !== "") words.push(word);
    }
    const keyword = (words.shift() as string).toLowerCase();
    if (keyword === "v") {
      if (words.length < 2) lines.fail("a vertex needs its coordinates.");
      for (let k = 0; k < 3; k++) coordinates.push(lines.parse(words[k] ?? "0", "a vertex"));
    } else if (keyword === "f") {
      if (words.length < 3) lines.fail("a face needs at least 3 vertices.");
      for (const word of words) faces.cells.push(vertex(word));
      faces.close(faces.numbers.length + 1, groups);
    } else if (keyword === "l") {
      for (let k = 1; k < words.length; k++) {
        segments.cells.push(vertex(words[k - 1]), vertex(words[k]));
        segments.close(segments.numbers.length + 1, groups);
      }
    } else if (keyword === "g") groups = [...new Set(words)];
    else if (keyword === "o") groups = words.length > 0 ? [words.join(" ")] : [];
    else if (FREE_FORM.includes(keyword))
      lines.fail("free-form curves and surfaces are not read from OBJ. Export them as IGES or STEP.");
    else if (!/^[a-z_]\w*$/.test(keyword))
      lines.fail(`expected a statement such as v or f, but found "${excerpt(keyword, 40)}".`);
  }
  const count = coordinates.length / 3;
  if (highest.number > count) lines.fail(`there is no vertex ${highest.number}: the file has ${count}.`, highest.at);
  const surface = faces.numbers.length > 0;
  if (!surface && segments.numbers.length === 0) lines.fail("the file has no faces. Is it cut short?");
  return fileMesh(file.name, {
    ...(surface ? faces : segments).data(),
    cellType: surface ? "polygon" : "simplex",
    vertices: new Float64Array(coordinates),
    vertexNumbers: sequence(count, 1),
    physicalDimension: 3,
    parts: surface ? segments.parts() : undefined,
    format: "obj",
  });
}

function readOff(file: SourceFile): MeshGeometry {
  const lines = new Lines(file);
  // Some writers leave no space between the keyword and the counts.
  const [keyword] = /^\D*?4?n?off/.exec(lines.peek()) ?? lines.fail("expected OFF.");
  lines.at += keyword.length;
  if (lines.peek() === "binary") lines.fail("binary OFF cannot be read. Save it as text.");
  // N announces normals, and n a dimension.
  const n = file.text[lines.at - 4] === "n" && file.text[lines.at - 3] === "O" ? lines.integer("the dimension") : 3;
  if (n < 2 || n > 3) lines.fail("expected the dimension 2 or 3.");
  const [vertexCount, faceCount = lines.fail("expected the numbers of vertices and faces.")] =
    lines.counts("the counts");
  lines.bounded(vertexCount + faceCount, "the vertices and faces", 4);
  const vertices = new Float64Array(n * vertexCount);
  const homogeneous = keyword.includes("4");
  for (let i = 0; i < vertexCount; i++) {
    const row = lines.numbers("a vertex");
    if (row.length < n + Number(homogeneous) || (homogeneous && row[n] === 0))
      lines.fail(`vertex ${i} lacks a coordinate.`);
    for (let k = 0; k < n; k++) vertices[n * i + k] = homogeneous ? row[k] / row[n] : row[k];
  }
  const faces = new CellList();
  const groups: string[] = [];
  for (let face = 0; face < faceCount; face++) {
    // A colour may follow the vertices.
    const [size, ...row] = lines.numbers("a face");
    if (!Number.isInteger(size) || size < 3 || size > row.length)
      lines.fail(`face ${face} needs 3 or more vertices, after their number.`);
    for (const vertex of row.slice(0, size)) {
      if (!Number.isInteger(vertex) || vertex < 0 || vertex >= vertexCount)
        lines.fail(`there is no vertex ${vertex}. They count from 0 to ${vertexCount - 1}.`);
      faces.cells.push(vertex);
    }
    faces.close(face, groups);
  }
  return fileMesh(file.name, { ...faces.data(), cellType: "polygon", vertices, physicalDimension: n, format: "off" });
}

export const obj: Format = {
  title: "OBJ",
  recognises: ({ head }) => /^\s*(v[nt]?|[gos]|mtllib|usemtl)\s/i.test(head),
  read: readObj,
};

export const off: Format = {
  title: "OFF",
  recognises: ({ head }) => /^\s*(ST)?C?N?4?n?OFF/i.test(head),
  read: readOff,
};
