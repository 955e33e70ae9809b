// Control points that can be dragged, or moved by the arrow keys.
import type { Point } from "../geometry/box.js";
import type { Camera } from "./camera.js";
import { arrowStep, element } from "./dom.js";
import { type Extent, normalised } from "./places.js";

/** Points that the user can move over the picture. */
export interface ControlNet {
  readonly points: readonly Point[];
  /** Pairs of points to join by a line. */
  readonly links?: readonly (readonly [number, number])[];
  /** Called while a point moves, and with `done` when it is let go. */
  onMove(index: number, point: number[], done: boolean): void;
}

export class Handles {
  readonly root = element("div");
  private net?: ControlNet;
  private points: Point[] = [];
  private size = 1;

  constructor(
    private readonly camera: Camera,
    private readonly redraw: () => void,
  ) {}

  get active(): boolean {
    return this.net !== undefined;
  }

  /** The buttons that there are stay, and with them the focus. */
  set(net?: ControlNet): void {
    this.points = [...(net?.points ?? [])];
    this.net = net;
    const { root, points } = this;
    while (root.children.length > points.length) root.lastChild?.remove();
    while (root.children.length < points.length) root.append(this.button(root.children.length));
  }

  private move(index: number, right: number, down: number, done: boolean): void {
    const step = this.camera.displacement(right, down);
    const point = this.points[index].map((x, k) => x + this.size * step.getComponent(k));
    this.points[index] = point;
    this.redraw();
    this.net?.onMove(index, point, done);
  }

  private button(index: number): HTMLElement {
    const button = element("button", { className: "handle", ariaLabel: `Control point ${index + 1}` });
    let held: { x: number; y: number; moved: boolean } | undefined;
    button.onpointerdown = ({ pointerId, clientX, clientY }) => {
      button.setPointerCapture(pointerId);
      held = { x: clientX, y: clientY, moved: false };
    };
    button.onpointermove = ({ clientX, clientY }) => {
      if (!held || (clientX === held.x && clientY === held.y)) return;
      this.move(index, clientX - held.x, clientY - held.y, false);
      held = { x: clientX, y: clientY, moved: true };
    };
    button.onlostpointercapture = () => {
      if (held?.moved) this.move(index, 0, 0, true);
      held = undefined;
    };
    button.onkeydown = (event) => {
      const step = arrowStep(event);
      if (!step) return;
      event.preventDefault();
      this.move(index, 6 * step[0], 6 * step[1], true);
    };
    return button;
  }

  /** Places the buttons, and draws the links. */
  draw(context: CanvasRenderingContext2D, extent: Extent): void {
    if (this.points.length === 0) return;
    this.size = extent.size;
    const screen = this.camera.project(normalised(this.points.flat(), this.points[0].length, extent));
    for (const [i, button] of Array.from(this.root.children).entries())
      (button as HTMLElement).style.translate = `${screen[3 * i]}px ${screen[3 * i + 1]}px`;
    context.beginPath();
    for (const [a, b] of this.net?.links ?? []) {
      context.moveTo(screen[3 * a], screen[3 * a + 1]);
      context.lineTo(screen[3 * b], screen[3 * b + 1]);
    }
    context.strokeStyle = "#f2672a";
    context.stroke();
  }
}
