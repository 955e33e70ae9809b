// A geometry whose control points the user moves.
import { productOf } from "../src/base/arrays.js";
import { boxAround, diameterOf } from "../src/geometry/box.js";
import type { ControlNet } from "../src/view/handles.js";
import type { InlineGeometry } from "./job.js";

/** Points that coincide, on an interface, a seam or a pole, are one handle, so that the patches stay joined. */
export function controlNetOf(
  geometry: InlineGeometry,
  onChange: (geometry: InlineGeometry, done: boolean) => void,
): ControlNet {
  const size = diameterOf(boxAround(geometry.patches.flatMap(({ points }) => points)));
  const points: (readonly number[])[] = [];
  const handles = geometry.patches.map((patch) =>
    patch.points.map((point) => {
      const known = points.findIndex((other) => other.every((x, k) => Math.abs(x - point[k]) < 1e-7 * size));
      return known >= 0 ? known : points.push(point) - 1;
    }),
  );
  const links = geometry.patches.flatMap(({ degree, knots }, patch) => {
    const sizes = knots.map(({ length }, k) => length - degree[k] - 1);
    return sizes.flatMap((count, k) => {
      const stride = productOf(sizes.slice(0, k));
      const own = handles[patch];
      return own.flatMap((handle, i) =>
        Math.floor(i / stride) % count < count - 1 ? [[handle, own[i + stride]] as const] : [],
      );
    });
  });
  const unit = 10 ** Math.floor(Math.log10(size) - 4);
  return {
    points: [...points],
    links,
    onMove(index, point, done) {
      points[index] = point.map((x) => Number((Math.round(x / unit) * unit).toPrecision(15)));
      const patches = geometry.patches.map((patch, k) => ({
        ...patch,
        points: handles[k].map((handle) => points[handle]),
      }));
      onChange({ ...geometry, patches }, done);
    },
  };
}
