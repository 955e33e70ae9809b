// The XML format of G+Smo: tensor-product B-spline and NURBS patches, and their topology.
import { largest, remembered, tabulate } from "../../base/arrays.js";
import { excerpt } from "../../base/wording.js";
import type { PatchGeometry, PatchSide } from "../../geometry/multipatch.js";
import { type Patch, patch } from "../../geometry/patch.js";
import { fileGeometry, type Format } from "../format.js";
import { attribute, childrenOf, descendants, type XmlElement, XmlFile } from "../xml.js";

/** The patch of a `<Geometry>`. */
export function readTensorPatch(xml: XmlFile, element: XmlElement, index: number): Patch {
  const type = attribute(element, "type") ?? "";
  if (!/^(Tensor(BSpline|Nurbs)[1-4]|BSpline|Nurbs)$/i.test(type)) {
    xml.fail(
      element,
      `patch ${index} has the type "${excerpt(type)}". Only tensor-product B-splines and NURBS can be read.`,
    );
  }
  const direction = (vector: XmlElement) => Number(attribute(vector.parent as XmlElement, "index"));
  const vectors = descendants(element, "KnotVector").sort((a, b) => direction(a) - direction(b) || 0);
  const [coefs] = childrenOf(element, "coefs");
  const [weights] = descendants(element, "weights");
  if (!coefs) xml.fail(element, `patch ${index} has no <coefs>.`);
  const data = {
    degree: vectors.map((vector) => Number(attribute(vector, "degree"))),
    knots: vectors.map((vector) => xml.numbers(vector)),
    points: xml.rows(coefs, Number(attribute(coefs, "geoDim"))),
    weights: weights && xml.numbers(weights),
  };
  return xml.located(element, `patch ${index}`, () => patch(data));
}

/** The geometry of the first `<MultiPatch>`, or of all `<Geometry>` elements, each of which `readPatch` reads. */
export function gismoGeometry(xml: XmlFile, readPatch = readTensorPatch): PatchGeometry {
  const { root, name } = xml;
  const [trimmed] = [...childrenOf(root, "TrimSurface"), ...childrenOf(root, "Solid")];
  if (trimmed) xml.fail(trimmed, `<${trimmed.name}> holds trimmed surfaces. Rebuild them as untrimmed patches.`);
  const direct = childrenOf(root, "Geometry");
  // A <PlanarDomain> is given by the curves around it.
  const all =
    direct.length > 0 ? direct : descendants(root, "CurveLoop").flatMap((loop) => childrenOf(loop, "Geometry"));
  if (all.length === 0) xml.fail(root, "there is no <Geometry> in this file.");
  const [topology, ...others] = childrenOf(root, "MultiPatch");
  if (!topology) {
    const patches = all.map((element, index) => readPatch(xml, element, index));
    const highest = largest(patches.map(({ bases }) => bases.length));
    const kept = patches.filter(({ bases }) => bases.length === highest);
    const warnings =
      kept.length < patches.length
        ? [`Patches of a lower dimension are left out: ${patches.length - kept.length}.`]
        : [];
    return fileGeometry(name, kept, { format: "gismo", warnings });
  }

  const [list] = childrenOf(topology, "patches");
  if (!list) xml.fail(topology, "<MultiPatch> has no <patches>.");
  const given = xml.numbers(list);
  const ids =
    attribute(list, "type")?.toLowerCase() === "id_range"
      ? tabulate(Math.min(all.length + 1, given[1] - given[0] + 1), (i) => given[0] + i)
      : given;
  const byId = new Map(all.toReversed().map((element) => [Number(attribute(element, "id")), element]));
  const indexOf = new Map(ids.map((id, index) => [id, index]));
  if (indexOf.size < ids.length) xml.fail(list, "<patches> names a patch twice.");
  const patches = ids.map((id, index) =>
    readPatch(xml, byId.get(id) ?? xml.fail(list, `there is no <Geometry> with the id ${id}.`), index),
  );
  const dimension = patches[0]?.bases.length ?? xml.fail(list, "<patches> is empty.");
  const sideOf = (element: XmlElement, id: number, side: number): PatchSide => ({
    patch: indexOf.get(id) ?? xml.fail(element, `<${element.name}> names the patch ${id}, which is not in <patches>.`),
    side:
      Number.isInteger(side) && side >= 1 && side <= 2 * dimension
        ? side
        : xml.fail(element, `<${element.name}> names the side ${side}, but the sides are 1 to ${2 * dimension}.`),
  });
  const interfaces = childrenOf(topology, "interfaces").flatMap((element) =>
    xml
      .rows(element, 4 + 2 * dimension)
      .map(([a, aSide, b, bSide]) => [sideOf(element, a, aSide), sideOf(element, b, bSide)] as const),
  );
  const named = new Map<string, PatchSide[][]>();
  const boundary = childrenOf(topology, "boundary").flatMap((element) => {
    const sides = xml.rows(element, 2).map(([id, side]) => sideOf(element, id, side));
    const label = attribute(element, "name");
    if (label) remembered(named, label, () => []).push(sides);
    return sides;
  });
  return fileGeometry(name, patches, {
    format: "gismo",
    boundaries: Object.fromEntries([...named].map(([label, lists]) => [label, lists.flat()])),
    declared: { interfaces, boundary },
    warnings: others.length > 0 ? [`The file has ${others.length + 1} <MultiPatch> elements. The first is read.`] : [],
  });
}

export const gismo: Format = {
  title: "G+Smo XML",
  recognises: ({ head }) => /^\s*<|^[^{]*<\??xml[\s>]/i.test(head),
  read: (file) => gismoGeometry(new XmlFile(file)),
};
