import { OrthographicCamera, Vector3 } from "three";
import { BAR_STRIP } from "./colours.js";

const MARGIN = 26;

/** A parallel projection of normalised places onto the screen, with z upwards unless the model is flat. */
export class Camera {
  readonly lens = new OrthographicCamera();
  width = 1;
  height = 1;
  flat = true;
  private yaw = 0;
  private tilt = 0;
  private zoom = 1;
  private span = [1, 1];
  private readonly target = new Vector3();
  private readonly axes = [new Vector3(), new Vector3(), new Vector3()];

  /** Pixels per unit. */
  get scale(): number {
    const room = [this.width - 2 * MARGIN, this.height - 2 * MARGIN - BAR_STRIP + 12];
    return this.zoom * Math.min(...room.map((pixels, k) => Math.max(pixels, 20) / this.span[k]));
  }

  /** The pixel that the target is drawn at, in the middle of what the colour bar leaves. */
  private get middle(): [number, number] {
    return [this.width / 2, (this.height - BAR_STRIP + 12) / 2];
  }

  /** Returns to the first view, in which the places fill the picture. */
  fit(places: Float64Array, flat: boolean): void {
    [this.flat, this.zoom, this.yaw, this.tilt] = flat ? [true, 1, 0, 0] : [false, 1, 0.55, 1.05];
    this.update();
    this.target.set(0, 0, 0);
    const point = new Vector3();
    this.span = this.axes.map((axis) => {
      let low = Infinity;
      let high = -Infinity;
      for (let at = 0; at < places.length; at += 3) {
        const along = axis.dot(point.fromArray(places, at));
        low = Math.min(low, along);
        high = Math.max(high, along);
      }
      this.target.addScaledVector(axis, (low + high) / 2);
      return Math.max(high - low, 1e-6);
    });
    this.update();
  }

  update(): void {
    const { lens, scale, middle } = this;
    lens.rotation.set(this.tilt, 0, this.yaw, "ZXY");
    for (const [k, axis] of this.axes.entries()) axis.set(0, 0, 0).setComponent(k, 1).applyEuler(lens.rotation);
    lens.position.copy(this.target);
    lens.left = -middle[0] / scale;
    lens.right = (this.width - middle[0]) / scale;
    lens.top = middle[1] / scale;
    lens.bottom = (middle[1] - this.height) / scale;
    lens.near = -4;
    lens.far = 4;
    lens.updateProjectionMatrix();
  }

  /** For each place its pixel, and its distance in pixels towards the viewer. */
  project(places: ArrayLike<number>): Float32Array {
    const screen = new Float32Array(places.length);
    const origin = [...this.middle, 0];
    for (const [k, axis] of this.axes.entries()) {
      const scaled = axis.clone().multiplyScalar(k === 1 ? -this.scale : this.scale);
      const { x, y, z } = scaled;
      const shift = origin[k] - scaled.dot(this.target);
      for (let at = 0; at < places.length; at += 3)
        screen[at + k] = shift + x * places[at] + y * places[at + 1] + z * places[at + 2];
    }
    return screen;
  }

  /** The move of a place that a move on the screen stands for. */
  displacement(right: number, down: number): Vector3 {
    return this.axes[0]
      .clone()
      .multiplyScalar(right / this.scale)
      .addScaledVector(this.axes[1], -down / this.scale);
  }

  pan(right: number, down: number): void {
    this.target.sub(this.displacement(right, down));
  }

  turn(right: number, down: number): void {
    if (this.flat) return this.pan(right, down);
    this.yaw -= right / 130;
    this.tilt = Math.min(Math.PI, Math.max(0, this.tilt - down / 130));
  }

  /** Keeps the point at a pixel where it is. */
  magnify(factor: number, [x, y] = this.middle): void {
    const right = x - this.middle[0];
    const down = y - this.middle[1];
    this.pan(-right, -down);
    this.zoom = Math.min(1e5, Math.max(0.1, this.zoom * factor));
    this.pan(right, down);
  }
}
