// The Yeti footprint of G+Smo, a domain of 21 patches.
import type { PatchGeometry } from "../../geometry/multipatch.js";
import { resolveGeometry } from "../../problem/geometry/resolve.js";

export const YETI = "geometry/gismo/yeti_mp2.xml";

export const yetiIn = async (data: string) => (await resolveGeometry(`${data}/${YETI}`)) as PatchGeometry;

/** The sides of one toe. */
export const TOE = [
  [0, 1],
  [5, 3],
  [10, 2],
  [6, 3],
].map(([patch, side]) => ({ patch, side }));
