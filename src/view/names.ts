import type { Camera } from "./camera.js";
import { element } from "./dom.js";
import type { Model } from "./model.js";
import { picker } from "./pick.js";

/** The labels of a model, nearest first. One that would cover another is left out until the user zooms in. */
export function namesOf(model: Model, camera: Camera): HTMLElement[] {
  const labels = model.labels.map(({ name, place }) => {
    const [x, y, depth] = camera.project(place);
    return { name, x, y, depth, halfWidth: 8 + 3.5 * Math.min(name.length, 24) };
  });
  const shown: typeof labels = [];
  for (const one of labels.sort((a, b) => b.depth - a.depth)) {
    if (
      shown.every(({ x, y, halfWidth }) => Math.abs(x - one.x) > halfWidth + one.halfWidth || Math.abs(y - one.y) > 19)
    )
      shown.push(one);
  }
  const pick = model.flat || shown.length === 0 ? undefined : picker(model, camera);
  return shown.map(({ name, x, y, depth }) => {
    const behind = (pick?.(x, y)?.depth ?? -Infinity) > depth + 0.03 * camera.scale;
    const label = element("span", { className: behind ? "name behind" : "name" }, name);
    label.style.translate = `${x}px ${y}px`;
    return label;
  });
}
