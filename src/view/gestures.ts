import type { Camera } from "./camera.js";
import { arrowStep } from "./dom.js";

interface Reactions {
  moved(): void;
  reset(): void;
  /** The pointer rests on a pixel, or has left. */
  pointed(pixel?: [number, number]): void;
}

/** Lets the mouse, fingers and keys turn, pan and zoom a camera. */
export function addGestures(surface: HTMLElement, camera: Camera, { moved, reset, pointed }: Reactions): void {
  const pressed = new Map<number, [number, number]>();
  const pixelOf = ({ clientX, clientY }: MouseEvent): [number, number] => {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  surface.addEventListener("pointerdown", (event) => {
    surface.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    pointed(pixelOf(event));
  });
  surface.addEventListener("lostpointercapture", ({ pointerId }) => pressed.delete(pointerId));
  surface.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || pointed());
  surface.addEventListener("pointermove", (event) => {
    const before = pressed.get(event.pointerId);
    const now = pixelOf(event);
    if (!before) return pointed(now);
    pressed.set(event.pointerId, now);
    const right = now[0] - before[0];
    const down = now[1] - before[1];
    const other = [...pressed.values()].find((pixel) => pixel !== now);
    if (other) {
      const gap = ([x, y]: number[]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      camera.pan(right / 2, down / 2);
      camera.magnify(gap(now) / gap(before), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
    } else if (event.shiftKey || event.buttons > 1) camera.pan(right, down);
    else camera.turn(right, down);
    pointed();
    moved();
  });
  surface.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      camera.magnify(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.0015 : 0.04)), pixelOf(event));
      moved();
    },
    { passive: false },
  );
  surface.addEventListener("contextmenu", (event) => event.preventDefault());
  surface.addEventListener("dblclick", reset);
  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = arrowStep(event);
    if (step) camera[event.shiftKey ? "pan" : "turn"](20 * step[0], 20 * step[1]);
    else if (["+", "=", "-"].includes(event.key)) camera.magnify(event.key === "-" ? 0.8 : 1.25);
    else if (event.key === "0") reset();
    else return;
    event.preventDefault();
    // Without a pointer, the value is read in the middle.
    pointed([camera.width / 2, camera.height / 2]);
    moved();
  });
}
