import { excerpt } from "../base/wording.js";
import { fileError, lineAt } from "./text.js";

const DEEPEST = 200;
const BLANK = /(?:\s+|\/\/[^\n]*|\/\*[^]*?\*\/)?/y;
const NUMBER = /[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?/y;
const LITERAL = /true|false|null/iy;

/** Parses JSON that may have comments and trailing commas. Errors name the line; a key that stands twice is one. */
export function parseJson(text: string, name: string): unknown {
  let at = 0;
  function fail(message: string, offset = at): never {
    throw fileError(name, lineAt(text, offset), message);
  }
  function expected(what: string): never {
    if (at >= text.length) fail(`expected ${what}, but the file ends. Is it cut short?`);
    const comma = /\d,\d$/.test(text.slice(at - 2, at + 1))
      ? " Write numbers with a decimal point, not a decimal comma."
      : "";
    return fail(`expected ${what}, but found ${excerpt(text.slice(at, at + 40).split("\n")[0], 24)}.${comma}`);
  }
  function match(pattern: RegExp): string {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0] ?? "";
    at += found.length;
    return found;
  }
  function accept(word: string): boolean {
    while (match(BLANK) !== "");
    if (!text.startsWith(word, at)) return false;
    at += word.length;
    return true;
  }
  function string(): string {
    const start = at - 1;
    for (; text[at] !== '"'; at += text[at] === "\\" ? 2 : 1)
      if (at >= text.length || text[at] === "\n") fail("a string has no closing quote.", start);
    try {
      return JSON.parse(text.slice(start, ++at).replaceAll("\t", "\\t")) as string;
    } catch {
      return fail(
        "a string has a bad escape or a control character. Write a backslash as \\\\, or use / in paths.",
        start,
      );
    }
  }
  function items(closer: string, item: () => void): void {
    while (!accept(closer)) {
      item();
      if (!accept(",")) return accept(closer) ? undefined : expected(`"," or "${closer}"`);
    }
  }
  function value(depth: number): unknown {
    if (depth > DEEPEST) fail(`lists and objects may be nested at most ${DEEPEST} levels deep.`);
    if (accept('"')) return string();
    if (accept("[")) {
      const list: unknown[] = [];
      items("]", () => list.push(value(depth + 1)));
      return list;
    }
    if (accept("{")) {
      const entries = new Map<string, unknown>();
      items("}", () => {
        const key = accept('"') ? string() : expected("a key in double quotes");
        if (entries.has(key)) fail(`the key "${excerpt(key)}" stands twice. Remove one.`);
        entries.set(key, accept(":") ? value(depth + 1) : expected('":"'));
      });
      return Object.fromEntries(entries);
    }
    const digits = match(NUMBER);
    if (digits !== "") return Number(digits.replace(/d/i, "e"));
    return JSON.parse(match(LITERAL).toLowerCase() || expected("a value")) as boolean | null;
  }
  if (text.trim() === "") throw fileError(name, undefined, "the file is empty.");
  const result = value(0);
  accept("");
  return at < text.length ? expected("the end of the file") : result;
}
