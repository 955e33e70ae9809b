// Where the keys and values of a problem stand in its text. The text may be unfinished or wrong.

export type Path = readonly (string | number)[];

export interface Span {
  from: number;
  to: number;
}

export interface Entry extends Span {
  readonly path: Path;
  readonly key?: Span;
}

/** What would stand at the end of a text: a key of the object at `path`, or the value at `path`. */
export interface Slot {
  readonly path: Path;
  readonly isKey: boolean;
}

const TOKEN = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"?|[{}[\]:,]|[^\s{}[\]:,"/]+/g;

export function outline(text: string): { entries: Entry[]; end: Slot } {
  const entries: Entry[] = [];
  const open: { entry: Entry; step: string | number; key?: Span; isKey: boolean }[] = [];
  const path = (depth = open.length) => open.slice(0, Math.min(depth, 32)).map(({ step }) => step);
  for (const { 0: token, index: from } of text.matchAll(TOKEN)) {
    const holder = open.at(-1);
    const to = from + token.length;
    if (token.startsWith("/")) continue;
    if (token === "}" || token === "]") {
      if (holder) holder.entry.to = to;
      open.pop();
    } else if (holder && token === ":") holder.isKey = false;
    else if (holder && token === ",") {
      if (typeof holder.step === "number") holder.step++;
      else holder.isKey = true;
    } else if (holder?.isKey) {
      holder.step = token.replaceAll('"', "");
      holder.key = { from, to };
    } else {
      const entry = { path: path(), key: holder?.key, from, to };
      entries.push(entry);
      if (token === "{" || token === "[") open.push({ entry, step: token === "[" ? 0 : "", isKey: token === "{" });
    }
  }
  const isKey = open.at(-1)?.isKey ?? false;
  return { entries, end: { path: path(open.length - Number(isKey)), isKey } };
}

/** A path as messages write it, such as `boundary[1].on`. */
export function pathText(path: Path): string {
  return path
    .map((step, k) => {
      if (typeof step === "number") return `[${step}]`;
      return k > 0 ? `.${step}` : step;
    })
    .join("");
}

/** The part of a text that a message is about, going by the line or the path that it starts with. */
export function spanOfMessage(text: string, name: string, message: string): Span | undefined {
  if (message.startsWith(`${name}, line `)) {
    const lines = text.split("\n").slice(0, parseInt(message.slice(name.length + 7)));
    const to = lines.join("\n").length;
    return { from: to - (lines.at(-1)?.trimStart().length ?? 0), to };
  }
  const entry = outline(text).entries.findLast(({ path }) => {
    const place = pathText(path);
    return path.length > 0 && message.startsWith(place) && /[:,.[]/.test(message.charAt(place.length));
  });
  return entry?.key && (message.includes("unknown key") || text[entry.from] === "{") ? entry.key : entry;
}

/** The change to a text that gives it another geometry, if it has one. */
export function geometryChange(text: string, insert: string): (Span & { insert: string }) | undefined {
  const entry = outline(text).entries.find(({ path }) => pathText(path) === "geometry");
  return entry && { from: entry.from, to: entry.to, insert };
}
