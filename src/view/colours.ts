import { short } from "../base/wording.js";
import { type ColourRange, roundStep } from "./channels.js";

/** Viridis (Smith and van der Walt, 2015) at nine equal steps. Its lightness rises evenly. */
export const COLOUR_STOPS = [
  "#440154",
  "#472d7b",
  "#3b528b",
  "#2c728e",
  "#21918c",
  "#28ae80",
  "#5ec962",
  "#addc30",
  "#fde725",
];

/** The height in pixels of the strip that the colour bar takes at the foot of the picture. */
export const BAR_STRIP = 58;

export function valueText(value: number, digits = 4): string {
  return Math.abs(value) >= 1e5
    ? Number(value.toPrecision(digits)).toExponential().replace("+", "")
    : short(value, digits);
}

/** Draws the colour bar, with its ticks and a caption, in the context's fill colour. */
export function drawColourBar(
  context: CanvasRenderingContext2D,
  width: number,
  height: number,
  caption: string,
  range: ColourRange,
): void {
  const { low, high, least, most } = range;
  const length = Math.min(420, width - 64);
  const left = (width - length) / 2;
  const top = height - 32;
  const ink = context.fillStyle;
  const gradient = context.createLinearGradient(left, 0, left + length, 0);
  for (const [k, colour] of COLOUR_STOPS.entries()) gradient.addColorStop(k / (COLOUR_STOPS.length - 1), colour);
  context.fillStyle = gradient;
  context.fillRect(left, top, length, 10);
  // A tip says that values go on beyond that end of the bar.
  for (const [side, beyond] of [least < low, most > high].entries()) {
    context.fillStyle = COLOUR_STOPS[side * (COLOUR_STOPS.length - 1)];
    if (beyond) context.fill(new Path2D(`M${left + side * length} ${top} l${side ? 12 : -12} 5 l${side ? -12 : 12} 5`));
  }
  context.fillStyle = ink;
  context.font = "12px system-ui, sans-serif";
  context.textAlign = "center";
  const text = (value: number) => valueText(Math.abs(value) < 1e-12 * (high - low) ? 0 : value);
  context.fillText(`${caption}: ${text(least)} to ${text(most)}`, width / 2, top - 7, width - 16);
  const step = roundStep(range, length / 90);
  const digits = Math.min(15, 2 + Math.ceil(Math.log10(Math.max(-low, high) / step + 1)));
  for (let k = Math.ceil(low / step - 1e-6); k <= high / step + 1e-6; k++) {
    const x = left + (length * (k * step - low)) / (high - low);
    context.fillRect(x - 0.5, top + 10, 1, 4);
    context.fillText(valueText(k * step, digits), x, top + 26);
  }
}
