// The XML format of G+Smo: tensor-product B-spline and NURBS patches, and their topology.
import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import { remembered, tabulate } from "../../base/arrays.js";
import { atPlace } from "../../base/errors.js";
import { type PatchGeometry, patchGeometry, type PatchSide } from "../../geometry/multipatch.js";
import { type Patch, patch } from "../../geometry/patch.js";
import { fileError, lineAt, notANumber, parseNumber } from "../text.js";

const childrenOf = (element: XmlElement, name: string) =>
  element.children.filter((child): child is XmlElement => child instanceof XmlElement && child.name === name);

function descendants(element: XmlElement, name: string): XmlElement[] {
  return element.children.flatMap((child) =>
    child instanceof XmlElement ? (child.name === name ? [child] : descendants(child, name)) : [],
  );
}

export function readGismo(text: string, name: string): PatchGeometry {
  function fail(element: XmlElement, message: string): never {
    throw fileError(name, lineAt(text, element.start), message);
  }
  const numbersOf = (element: XmlElement) =>
    (element.text.match(/\S+/g) ?? []).map((word) =>
      Number.isFinite(parseNumber(word)) ? parseNumber(word) : fail(element, `<${element.name}>: ${notANumber(word)}`),
    );
  const rowsOf = (element: XmlElement, length: number) => {
    const numbers = numbersOf(element);
    if (!(length >= 1) || numbers.length % length !== 0)
      fail(element, `<${element.name}> has ${numbers.length} numbers, which do not make rows of ${length}.`);
    return tabulate(numbers.length / length, (i) => numbers.slice(i * length, (i + 1) * length));
  };

  function readPatch(element: XmlElement, index: number): Patch {
    const { type = "" } = element.attributes;
    if (!/^(Tensor(BSpline|Nurbs)[1-4]|BSpline|Nurbs)$/.test(type))
      fail(element, `patch ${index} has the type "${type}". Only tensor-product B-splines and NURBS can be read.`);
    const vectors = descendants(element, "KnotVector").sort(
      (a, b) =>
        Number((a.parent as XmlElement).attributes.index) - Number((b.parent as XmlElement).attributes.index) || 0,
    );
    const [[coefs], [weights]] = [childrenOf(element, "coefs"), descendants(element, "weights")];
    if (!coefs) fail(element, `patch ${index} has no <coefs>.`);
    const data = {
      degree: vectors.map((vector) => Number(vector.attributes.degree)),
      knots: vectors.map(numbersOf),
      points: rowsOf(coefs, Number(coefs.attributes.geoDim)),
      weights: weights && numbersOf(weights),
    };
    try {
      return patch(data);
    } catch {
      return atPlace(`${name}, line ${lineAt(text, element.start)}: patch ${index}`, () => patch(data));
    }
  }

  let root: XmlElement;
  try {
    // Files in the wild have text before the declaration, which says nothing that is needed once they are decoded.
    root = parseXml(
      text.replace(/<\?xml[^>]*\?>/, (found) => found.replace(/[^\n]/g, " ")),
      { includeOffsets: true },
    ).root as XmlElement;
  } catch (error) {
    if (!(error instanceof XmlError)) throw fileError(name, undefined, "the XML is nested too deeply.");
    throw fileError(name, error.line, `the XML is damaged or cut short: ${error.message.split(" (line")[0]}.`);
  }
  const all = childrenOf(root, "Geometry");
  if (all.length === 0) fail(root, "there is no <Geometry> in this file.");
  const [topology] = childrenOf(root, "MultiPatch");
  if (!topology) {
    const patches = all.map(readPatch);
    return atPlace(name, () => patchGeometry(patches, { format: "gismo" }));
  }

  const [list] = childrenOf(topology, "patches");
  if (!list) fail(topology, "<MultiPatch> has no <patches>.");
  const given = numbersOf(list);
  const ids =
    list.attributes.type === "id_range"
      ? tabulate(Math.min(all.length + 1, given[1] - given[0] + 1), (i) => given[0] + i)
      : given;
  const byId = new Map(all.toReversed().map((element) => [Number(element.attributes.id), element]));
  const patches = ids.map((id, index) =>
    readPatch(byId.get(id) ?? fail(list, `there is no <Geometry> with the id ${id}.`), index),
  );
  const [dimension, indexOf] = [
    patches[0]?.bases.length ?? fail(list, "<patches> is empty."),
    new Map(ids.map((id, index) => [id, index])),
  ];
  const sideOf = (element: XmlElement, id: number, side: number): PatchSide => ({
    patch: indexOf.get(id) ?? fail(element, `<${element.name}> names the patch ${id}, which is not in <patches>.`),
    side:
      Number.isInteger(side) && side >= 1 && side <= 2 * dimension
        ? side
        : fail(element, `<${element.name}> names the side ${side}, but the sides are 1 to ${2 * dimension}.`),
  });
  const interfaces = childrenOf(topology, "interfaces").flatMap((element) =>
    rowsOf(element, 4 + 2 * dimension).map(
      ([a, aSide, b, bSide]) => [sideOf(element, a, aSide), sideOf(element, b, bSide)] as const,
    ),
  );
  const named = new Map<string, PatchSide[]>();
  const boundary = childrenOf(topology, "boundary").flatMap((element) => {
    const sides = rowsOf(element, 2).map(([id, side]) => sideOf(element, id, side));
    if (element.attributes.name) remembered(named, element.attributes.name, () => []).push(...sides);
    return sides;
  });
  return atPlace(name, () =>
    patchGeometry(patches, {
      format: "gismo",
      boundaries: Object.fromEntries(named),
      declared: { interfaces, boundary },
    }),
  );
}
