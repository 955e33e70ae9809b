// One binary as changes to a similar one: its length, and then records of three 32-bit numbers, each followed by new bytes.
// The numbers are where to copy from, how much to copy, and how many new bytes follow.

/** A shorter run that both have costs more than it saves. */
const RUN = 16;

export function deltaOf(base, target) {
  const starts = new Map();
  for (let at = base.length - RUN; at >= 0; at--) {
    const key = base.toString("latin1", at, at + RUN);
    if (!starts.get(key)?.push(at)) starts.set(key, [at]);
  }
  const records = [{ from: 0, length: 0, bytes: [] }];
  for (let at = 0; at < target.length;) {
    let best = { from: 0, length: 0, bytes: [] };
    for (const from of starts.get(target.toString("latin1", at, at + RUN)) ?? []) {
      let length = RUN;
      while (at + length < target.length && base[from + length] === target[at + length]) length++;
      if (length > best.length) best = { from, length, bytes: [] };
    }
    if (best.length > 0) records.push(best);
    else records.at(-1).bytes.push(target[at]);
    at += best.length || 1;
  }
  const numbers = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const parts = records.flatMap(({ from, length, bytes }) => [numbers(from, length, bytes.length), Buffer.from(bytes)]);
  return Buffer.concat([numbers(target.length), ...parts]);
}
