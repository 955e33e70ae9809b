// The clear-text encoding of STEP, ISO 10303-21.
import { remembered } from "../../base/arrays.js";
import { excerpt } from "../../base/wording.js";
import type { SourceFile } from "../format.js";
import { Lines } from "../lines.js";
import { parseNumber } from "../text.js";

const DEEPEST = 100;
const BLANK = /\s+|\/\*[^]*?\*\//y;
const WORD = /[^\s(),;='/]+/y;
const anchored = new Map<string, RegExp>();

/** A number, an enumeration with its dots, a pointer, or a list. Strings, `$` and `*` are undefined; typed values are bare. */
export type StepValue = number | string | undefined | { readonly id: number } | readonly StepValue[];

/** An instance of an entity. A complex one has a list of attributes for each of its types. */
export class Instance {
  constructor(
    private readonly lines: Lines,
    private readonly all: ReadonlyMap<number, Instance>,
    readonly id: number,
    private readonly start: number,
    readonly parts: ReadonlyMap<string, readonly StepValue[]>,
  ) {}

  /** The first of its types that a pattern matches whole, or "". */
  type(pattern: RegExp): string {
    const whole = remembered(anchored, pattern.source, () => new RegExp(`^(?:${pattern.source})$`));
    for (const type of this.parts.keys()) if (whole.test(type)) return type;
    return "";
  }

  /** The attributes that a type declares itself. In a simple instance they follow those that it inherits. */
  own(type: string, inherited: number): readonly StepValue[] {
    const simple = this.parts.size === 1 ? this.parts.values().next().value : undefined;
    return simple?.slice(inherited) ?? this.parts.get(type) ?? this.fail(`expected ${type}.`);
  }

  fail(message: string): never {
    return this.lines.fail(`#${this.id}: ${message}`, this.start);
  }

  located<T>(work: () => T): T {
    return this.lines.located(this.start, `#${this.id}`, work);
  }

  /** The instance that one of its attributes points to. */
  get(value: StepValue): Instance {
    if (typeof value !== "object" || !("id" in value)) this.fail("expected a reference to an instance.");
    return this.all.get(value.id) ?? this.fail(`it refers to #${value.id}, which does not exist.`);
  }

  list(value: StepValue): readonly StepValue[] {
    return Array.isArray(value) ? value : this.fail("expected a list.");
  }

  getAll(value: StepValue): Instance[] {
    return this.list(value).map((item) => this.get(item));
  }

  number(value: StepValue): number {
    return typeof value === "number" ? value : this.fail("expected a number.");
  }

  numbers(value: StepValue): number[] {
    return this.list(value).map((item) => this.number(item));
  }
}

/** The instances of all data sections, in the order of the file. */
export function readInstances(file: SourceFile): Instance[] {
  const lines = new Lines(file);
  const { text } = file;
  const all = new Map<number, Instance>();
  let at = 0;
  const expected = (what: string): never =>
    at >= text.length
      ? lines.fail(`expected ${what}, but the file ends. Is it cut short?`, text.trimEnd().length)
      : lines.fail(`expected ${what}, but found "${excerpt(text.slice(at, at + 40).split("\n")[0], 24)}".`, at);
  function skip(): void {
    while (text.charCodeAt(at) <= 32 || text[at] === "/") {
      BLANK.lastIndex = at;
      if (!BLANK.test(text)) return;
      at = BLANK.lastIndex;
    }
  }
  function accept(mark: string): boolean {
    skip();
    return text[at] === mark && ++at > 0;
  }
  const demand = (mark: string) => accept(mark) || expected(`"${mark}"`);
  function word(what: string): string {
    skip();
    WORD.lastIndex = at;
    const found = WORD.exec(text)?.[0] ?? expected(what);
    at += found.length;
    return found.toUpperCase();
  }
  /** What follows an opening bracket. */
  function values(depth: number): StepValue[] {
    if (depth > DEEPEST) lines.fail(`lists may be nested at most ${DEEPEST} levels deep.`, at);
    const list: StepValue[] = [];
    if (accept(")")) return list;
    do list.push(value(depth));
    while (accept(","));
    demand(")");
    return list;
  }
  function value(depth: number): StepValue {
    if (accept("(")) return values(depth + 1);
    if (accept("'")) {
      // A quote within a string is doubled.
      do at = text.indexOf("'", at) + 1 || lines.fail("a string has no closing quote. Is the file cut short?", at);
      while (text[at] === "'" && ++at);
      return undefined;
    }
    const found = word("a value");
    if (/^#\d+$/.test(found)) return { id: Number(found.slice(1)) };
    if (/^[$*"]/.test(found)) return undefined;
    if (/^\.[A-Z_]/.test(found)) return found;
    if (/^[A-Z!]/.test(found) && accept("(")) return values(depth + 1)[0];
    const number = parseNumber(found);
    if (Number.isFinite(number)) return number;
    at -= found.length;
    return expected("a value");
  }

  for (let first = ""; first !== "END-ISO-10303-21"; demand(";")) {
    first = word("END-ISO-10303-21");
    if (!first.startsWith("#")) {
      if (accept("(")) values(0);
      continue;
    }
    const id = Number(first.slice(1));
    const start = at;
    const parts = new Map<string, StepValue[]>();
    if (!Number.isInteger(id) || all.has(id))
      lines.fail(`the name ${excerpt(first)} is no number, or stands twice.`, at);
    demand("=");
    const complex = accept("(");
    do {
      const entity = word("the name of an entity");
      demand("(");
      parts.set(entity, values(0));
    } while (complex && !accept(")"));
    all.set(id, new Instance(lines, all, id, start, parts));
  }
  return [...all.values()];
}
