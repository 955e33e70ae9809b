import type { Camera } from "./camera.js";
import type { Layer, Model } from "./model.js";

/** What lies under a pixel, interpolated between the samples. */
export interface PointerValue {
  /** The point of the undeformed model. */
  readonly point: number[];
  readonly quantity?: string;
  readonly value?: number;
}

/** A point as weights of vertices, and its distance in pixels towards the viewer. */
interface Hit {
  readonly vertices: number[];
  readonly weights: number[];
  readonly depth: number;
}

function blend({ vertices, weights }: Omit<Hit, "depth">, values: ArrayLike<number>, width = 1, k = 0): number {
  return vertices.reduce((sum, vertex, i) => sum + weights[i] * values[vertex * width + k], 0);
}

function hitTriangles({ triangles, removed }: Layer, screen: Float32Array, x: number, y: number): Hit | undefined {
  let best: Hit | undefined;
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at];
    const b = 3 * triangles[at + 1];
    const c = 3 * triangles[at + 2];
    const ax = screen[a] - x;
    const bx = screen[b] - x;
    const cx = screen[c] - x;
    if ((ax > 0 && bx > 0 && cx > 0) || (ax < 0 && bx < 0 && cx < 0)) continue;
    const ay = screen[a + 1] - y;
    const by = screen[b + 1] - y;
    const cy = screen[c + 1] - y;
    const areas = [bx * cy - cx * by, cx * ay - ax * cy, ax * by - bx * ay];
    const weights = areas.map((area) => area / (areas[0] + areas[1] + areas[2]));
    if (!weights.every((weight) => weight >= -1e-6)) continue;
    const point = { vertices: [a / 3, b / 3, c / 3], weights };
    const depth = blend(point, screen, 3, 2);
    if (depth > (best?.depth ?? -Infinity) && !(removed && blend(point, removed) > 0)) best = { ...point, depth };
  }
  return best;
}

/** A curve is hit from this many pixels away. */
const REACH = 14;

function hitRibbons(screen: Float32Array, x: number, y: number): Hit | undefined {
  let best: Hit | undefined;
  let least: number = REACH;
  for (let a = 0; a < screen.length; a += 12) {
    const ux = screen[a + 6] - screen[a];
    const uy = screen[a + 7] - screen[a + 1];
    const px = x - screen[a];
    const py = y - screen[a + 1];
    const t = Math.min(1, Math.max(0, (px * ux + py * uy) / (ux * ux + uy * uy)));
    const distance = Math.hypot(px - t * ux, py - t * uy);
    if (distance < least) {
      best = { vertices: [a / 3, a / 3 + 2], weights: [1 - t, t], depth: screen[a + 2] };
      least = distance;
    }
  }
  return best;
}

/** Finds what the camera, as it stands now, sees at pixels. */
export function picker({ layers, samples, extent, colouring }: Model, camera: Camera) {
  const screens = layers.map(({ places }) => camera.project(places));
  return (x: number, y: number): { found: PointerValue; depth: number } | undefined => {
    const hits = layers.flatMap((layer, k) => {
      const hit =
        samples.parametricDimension === 1 ? hitRibbons(screens[k], x, y) : hitTriangles(layer, screens[k], x, y);
      return hit ? [{ layer, hit }] : [];
    });
    if (hits.length === 0) return undefined;
    const [{ layer, hit }] = hits.sort((a, b) => b.hit.depth - a.hit.depth);
    const point = extent.centre
      .slice(0, samples.physicalDimension)
      .map((middle, k) => middle + extent.size * blend(hit, layer.rest, 3, k));
    return {
      found: { point, quantity: colouring?.channel.name, value: layer.values && blend(hit, layer.values) },
      depth: hit.depth,
    };
  };
}
