/** The number of insertions, deletions, changes and swaps of neighbours that turn one word into another. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const changed = table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      table[i][j] = Math.min(
        changed,
        table[i - 1][j] + 1,
        table[i][j - 1] + 1,
        swapped ? table[i - 2][j - 2] + 1 : changed,
      );
    }
  }
  return table[a.length][b.length];
}

/** ` Did you mean "inner"?` if a known word is near the given one, and otherwise nothing. */
export function didYouMean(word: string, known: Iterable<string>): string {
  const typed = word.slice(0, 64).toLowerCase();
  let best: string | undefined;
  let least = Math.min(typed.length, Math.max(2, Math.floor(typed.length / 3) + 1));
  for (const candidate of known) {
    const lower = candidate.slice(0, 64).toLowerCase();
    const stem = Math.min(typed.length, lower.length) >= 4 && (lower.startsWith(typed) || typed.startsWith(lower));
    const distance = Math.min(editDistance(typed, lower), stem ? 1.5 : Infinity);
    if (distance < least) {
      best = candidate;
      least = distance;
    }
  }
  return best === undefined ? "" : ` Did you mean "${best}"?`;
}

/** Words joined by commas, cut short if they are many. */
export function listOf(words: Iterable<string | number>, most = 24): string {
  const all = [...words];
  return all.slice(0, most).join(", ") + (all.length > most ? ` and ${all.length - most} more` : "");
}

/** `a, b or c`. */
export function alternatives(words: readonly string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} or ${words.at(-1)}` : words.join("");
}

/** A number with few digits, for messages. */
export function short(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e9)
    ? rounded.toExponential()
    : `${rounded}`;
}

/** A whole number with thousands separated. */
export function grouped(count: number): string {
  return count < 1e15 ? `${Math.round(count)}`.replace(/\B(?=(\d{3})+$)/g, ",") : short(count, 2);
}

/** `x = -0.31, y = 0.52`. With `time`, the last coordinate is t. */
export function pointText(point: ArrayLike<number>, time = false, digits = 4): string {
  return Array.from(
    point,
    (value, k) => `${time && k === point.length - 1 ? "t" : "xyzt"[k]} = ${short(value, digits)}`,
  ).join(", ");
}

/** The user's text, cut short if it is long. */
export function excerpt(text: string, most = 80): string {
  return text.length > most ? `${text.slice(0, most - 3)}...` : text;
}

/** The history of an iteration, for a message. If it is long, only its start and end are shown. */
export function historyText(list: readonly (number | string)[]): string {
  return (list.length > 12 ? [...list.slice(0, 4), "...", ...list.slice(-7)] : list).join(", ");
}
