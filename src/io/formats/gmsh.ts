// The MSH format of Gmsh, versions 2.2 and 4.1, as text and binary.
import { remembered, tabulate } from "../../base/arrays.js";
import { excerpt } from "../../base/wording.js";
import { CellList } from "../../geometry/cellList.js";
import type { MeshGeometry } from "../../geometry/mesh.js";
import { fileMesh, type Format, type SourceFile } from "../format.js";
import { Lines } from "../lines.js";
import { decodeBytes, decodeWestern } from "../text.js";
import { binaryNumbers, ELEMENT_TYPES, type Numbers, NodeTable, textNumbers } from "./gmshData.js";

/** What the sections of a file add up to. Physical groups and entities are keyed by "dimension number". */
class Model {
  readonly nodes = new NodeTable();
  readonly names = new Map<string, string>();
  readonly physicals = new Map<string, number[]>();
  /** By dimension. Until the file has been read, groups hold physical numbers, or "entity" and that of an entity. */
  readonly lists = tabulate(4, () => new CellList());
  readonly warnings = new Set<string>();
  private readonly groups = new Map<string, string[]>();

  constructor(readonly lines: Lines) {}

  groupsOf(physicals: readonly number[], entity: number): string[] {
    const names = physicals.length > 0 ? physicals.map((number) => `${Math.abs(number)}`) : [`entity${entity}`];
    return remembered(this.groups, names.join(), () => names);
  }

  typeOf(code: number, element: number) {
    return (
      ELEMENT_TYPES.get(code) ??
      this.lines.fail(
        `element ${element} has the type ${code}, which is no point, line, triangle, quadrangle or tetrahedron of a known order. Mesh with these.`,
      )
    );
  }

  /** Reads the nodes of an element. Version 2 repeats an element for each further group that it is in. */
  add(code: number, number: number, groups: readonly string[], node: (what: string) => number, repeats = false): void {
    const { dimension, corners, nodes } = this.typeOf(code, number);
    if (nodes > corners)
      this.warnings.add("The mesh has curved elements. Only their corners are used, so the cells are straight.");
    const list = this.lists[dimension];
    const { cells, start } = list;
    const first = list.cells.length;
    const last = list.groups.length - 1;
    let same = repeats && first - start[last] === corners && groups !== list.groups[last];
    for (let k = 0; k < nodes; k++) {
      const tag = node("the nodes of an element");
      if (k >= corners) continue;
      cells.push(
        this.nodes.indexOf(tag) ?? this.lines.fail(`element ${number} has the node ${tag}, which is not in $Nodes.`),
      );
      same &&= cells[first + k] === cells[first + k - corners];
    }
    if (!same) return list.close(number, groups);
    cells.length = first;
    if (list.groups[last].length < 100) list.groups[last] = [...list.groups[last], ...groups];
  }
}

type Section = (model: Model, numbers: Numbers) => void;

const VERSION_2: Record<string, Section> = {
  nodes({ lines, nodes }, { begin, int, real }) {
    const count = lines.count("the nodes", 8);
    begin();
    for (let i = 0; i < count; i++) {
      nodes.add(int("a node"), lines);
      nodes.coordinates.push(real("a node"), real("a node"), real("a node"));
    }
  },
  elements(model, { begin, binary, int }) {
    const count = model.lines.count("the elements", 8);
    begin();
    let physical = NaN;
    let entity = NaN;
    let groups: string[] = [];
    for (let i = 0, code = 0, left = 0, tags = 0; i < count; i++, left--) {
      if (binary && left <= 0) {
        code = int("a type");
        left = int("a count");
        tags = int("a count");
      }
      const number = int("an element");
      if (!binary) {
        code = int("a type");
        tags = int("a count");
      }
      const [group = 0, host = 0] = tabulate(model.lines.bounded(tags, "the tags"), () => int("a tag"));
      if (group !== physical || host !== entity) {
        physical = group;
        entity = host;
        groups = model.groupsOf(group ? [group] : [], host);
      }
      model.add(code, number, groups, int, true);
    }
  },
};

function readEntities({ lines, physicals }: Model, { begin, int, size, real }: Numbers, partitioned = false): void {
  const list = (width = 1) => tabulate(width * lines.bounded(size("a count"), "the tags"), () => int("a tag"));
  begin();
  if (partitioned) {
    size("the partitions");
    list(2);
  }
  for (const [dimension, count] of tabulate(4, () => lines.bounded(size("the entities"), "the entities")).entries()) {
    for (let i = 0; i < count; i++) {
      const tag = int("an entity");
      const [parent] = partitioned ? [int("a parent"), int("a parent"), list()] : [dimension];
      tabulate(dimension > 0 ? 6 : 3, () => real("an entity"));
      const own = list();
      physicals.set(`${dimension} ${tag}`, parent === dimension ? own : []);
      if (dimension > 0) list();
    }
  }
}

/** Visits the blocks of `$Nodes` or `$Elements`, each with the three numbers and the count that head it. */
function readBlocks(lines: Lines, { begin, int, size }: Numbers, visit: (head: number[], count: number) => void): void {
  begin();
  const [blocks] = tabulate(4, () => size("the counts"));
  for (let left = lines.bounded(blocks, "the blocks"); left > 0; left--)
    visit(
      tabulate(3, () => int("a block")),
      lines.bounded(size("a block"), "a block", 4),
    );
}

const VERSION_4: Record<string, Section> = {
  entities: readEntities,
  partitionedentities: (model, numbers) => readEntities(model, numbers, true),
  nodes: ({ lines, nodes }, numbers) =>
    readBlocks(lines, numbers, ([dimension, , parametric], count) => {
      const { size, real } = numbers;
      for (let i = 0; i < count; i++) nodes.add(size("a node"), lines);
      for (let i = 0; i < count; i++) {
        nodes.coordinates.push(real("a node"), real("a node"), real("a node"));
        for (let k = 0; parametric && k < dimension; k++) real("a node");
      }
    }),
  elements: (model, numbers) =>
    readBlocks(model.lines, numbers, ([dimension, entity, code], count) => {
      const groups = model.groupsOf(model.physicals.get(`${dimension} ${entity}`) ?? [], entity);
      for (let i = 0; i < count; i++) model.add(code, numbers.size("an element"), groups, numbers.size);
    }),
};

function meshOf({ lines, lists, names, nodes, warnings }: Model, name: string): MeshGeometry {
  const dimension = lists.findLastIndex(({ numbers }) => numbers.length > 0);
  if (dimension < 1) lines.fail("the file has no elements. Mesh the model before saving it.");
  // Entities stand in for physical groups in a file that has none.
  const physical = lists.some(({ groups }) => groups.some(([first]) => !first.startsWith("entity")));
  const boundaryNumbers = new Map<string, string>();
  for (const own of new Set([0, dimension - 1, dimension])) {
    const renamed = new Map<readonly string[], string[]>();
    const labels = (group: string) => {
      if (group.startsWith("entity"))
        return physical || group === "entity0" || own < dimension - 1 ? [] : [group.slice(6)];
      const label = names.get(`${own} ${group}`) || group;
      if (own === dimension - 1) boundaryNumbers.set(group, label);
      return [label];
    };
    const { groups } = lists[own];
    for (const [c, list] of groups.entries())
      groups[c] = remembered(renamed, list, () => [...new Set(list.flatMap(labels))]);
  }
  return fileMesh(name, {
    ...lists[dimension].data(),
    cellType: dimension === 2 ? "polygon" : "simplex",
    vertices: new Float64Array(nodes.coordinates),
    vertexNumbers: new Int32Array(nodes.tags),
    physicalDimension: 3,
    parts: lists[dimension - 1].parts(),
    pointGroups: dimension > 1 ? lists[0].parts() : undefined,
    boundaryNumbers,
    format: "gmsh",
    warnings: [...warnings],
  });
}

function read(file: SourceFile): MeshGeometry {
  const binary = /\$MeshFormat\s+\S+\s+1\s/i.test(file.head);
  const lines = new Lines(binary ? { name: file.name, text: decodeWestern(file.bytes) } : file);
  const model = new Model(lines);
  let sections = {} as Record<string, Section>;
  let numbers = textNumbers(lines);
  while (!lines.done) {
    const title = lines.word("a section");
    if (!/^\$\w+$/.test(title)) lines.fail(`expected a section such as $Nodes, but found "${excerpt(title, 40)}".`);
    const section = title.slice(1).toLowerCase();
    const end = `$End${title.slice(1)}`;
    if (section === "meshformat") {
      const [version, , width] = lines.numbers("the version", 3);
      if (Math.floor(version) !== 2 && version !== 4.1)
        lines.fail(`version ${version} cannot be read. Save the mesh as version 4.1 or 2.2.`);
      sections = version < 4 ? VERSION_2 : VERSION_4;
      if (binary) numbers = binaryNumbers(lines, file.bytes, width);
    } else if (section === "physicalnames") {
      for (let left = lines.count("the names"); left > 0; left--) {
        const key = `${lines.integer("a dimension")} ${lines.integer("a group")}`;
        const text = lines.line("a name");
        const name = binary ? decodeBytes(file.bytes.subarray(lines.last, lines.at)).trim() : text;
        model.names.set(key, name.replace(/^"(.*)"$/, "$1"));
      }
    } else if (Object.hasOwn(sections, section)) sections[section](model, numbers);
    else {
      if (section === "periodic") model.warnings.add("The periodic boundaries of the file are not joined.");
      const closer = new RegExp(`\\${end}`, "gi");
      closer.lastIndex = lines.at;
      lines.at = closer.exec(lines.text)?.index ?? lines.text.length;
    }
    lines.expect(end);
  }
  return meshOf(model, file.name);
}

export const gmsh: Format = {
  title: "Gmsh",
  recognises: ({ head }) => /^\s*\$(MeshFormat|Comments)/i.test(head),
  read,
};
