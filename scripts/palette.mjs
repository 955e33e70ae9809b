// PNG files with a palette, which take a third of the room.
import { crc32, deflateSync } from "node:zlib";

const channelsOf = (colour) => [colour >> 16, (colour >> 8) & 255, colour & 255];

/** Splits the box of colours that has the largest variance at its mean, until there are `count` boxes. */
function paletteOf(counts, count) {
  const measured = (members) => {
    const sum = (of) => members.reduce((total, member) => total + member.weight * of(member.rgb), 0);
    const mean = [0, 1, 2].map((k) => sum((rgb) => rgb[k]) / sum(() => 1));
    const spreads = mean.map((middle, k) => sum((rgb) => (rgb[k] - middle) ** 2));
    return { members, mean, spread: Math.max(...spreads), axis: spreads.indexOf(Math.max(...spreads)) };
  };
  const boxes = [measured([...counts].map(([colour, weight]) => ({ rgb: channelsOf(colour), weight })))];
  while (boxes.length < count && boxes.sort((a, b) => b.spread - a.spread)[0].spread > 0.1) {
    const { members, mean, axis } = boxes.shift();
    for (const below of [true, false])
      boxes.push(measured(members.filter(({ rgb }) => rgb[axis] < mean[axis] === below)));
  }
  return boxes.map(({ mean }) => mean.map(Math.round));
}

function nearest(palette, [r, g, b]) {
  const distances = palette.map((entry) => (entry[0] - r) ** 2 + (entry[1] - g) ** 2 + (entry[2] - b) ** 2);
  return distances.indexOf(Math.min(...distances));
}

function chunk(type, data) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

export function palettePng(rgba, width, height) {
  const pixels = Array.from({ length: width * height }, (_, i) => rgba.readUIntBE(4 * i, 3));
  const counts = new Map();
  for (const colour of pixels) counts.set(colour, (counts.get(colour) ?? 0) + 1);
  const palette = paletteOf(counts, 256);
  const indices = new Map([...counts.keys()].map((colour) => [colour, nearest(palette, channelsOf(colour))]));
  const header = Buffer.alloc(13);
  const rows = Buffer.alloc((width + 1) * height);
  for (const [i, colour] of pixels.entries()) rows[i + 1 + Math.floor(i / width)] = indices.get(colour);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  header.set([8, 3], 8);
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", header),
    chunk("PLTE", Buffer.from(palette.flat())),
    chunk("IDAT", deflateSync(rows, { level: 9 })),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}
