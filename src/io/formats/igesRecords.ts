// The sections and records of an IGES 5.3 file, in its fixed form of 80 columns.
import { tabulate } from "../../base/arrays.js";
import { atPlace } from "../../base/errors.js";
import type { SourceFile } from "../format.js";
import { fileError, notANumber, parseNumber } from "../text.js";

/** A line ends in the letter of its section and a sequence number. */
const LINE_END = /([SGDPT])[ \t\d]{0,6}\d$/i;

/** A list of parameters, from the global section or of an entity, whose type is parameter 0. */
export class EntityParameters {
  constructor(
    private readonly name: string,
    private readonly line: number,
    private readonly title: string,
    readonly words: readonly string[],
    /** For each word, the lines between the first and its own. */
    private readonly rows: readonly number[],
  ) {}

  fail(message: string, index = 0): never {
    throw fileError(this.name, this.line + (this.rows[index] ?? 0), `${this.title}: ${message}`);
  }

  located<T>(work: () => T): T {
    return atPlace(`${this.name}, line ${this.line}: ${this.title}`, work);
  }

  /** An empty parameter has its default. */
  number(index: number, fallback = 0): number {
    const word = this.words[index] ?? "";
    const value = word === "" ? fallback : parseNumber(word);
    return Number.isFinite(value) ? value : this.fail(notANumber(word), index);
  }

  numbers(first: number, count: number): number[] {
    if (!Number.isInteger(count) || count < 0 || first + count > this.words.length)
      this.fail(`its counts do not fit its ${this.words.length - 1} parameters.`);
    return tabulate(count, (i) => this.number(first + i));
  }

  /** The numbers that follow a count. */
  list(index: number, width = 1): number[] {
    return this.numbers(index + 1, width * this.number(index));
  }
}

export interface Entity {
  readonly type: number;
  readonly form: number;
  /** The pointer to its transformation, or 0. */
  readonly transformation: number;
  /** Whether it only serves another entity, a drawing or a parameter space. */
  readonly dependent: boolean;
  readonly parameters: EntityParameters;
}

/** Splits lines of a fixed width at the delimiters, which may stand inside a Hollerith string such as `3Ha,b`. */
function splitParameters(data: string, width: number, [comma, semicolon]: readonly string[]) {
  const words: string[] = [];
  const rows: number[] = [];
  const hollerith = /(\d+)H/iy;
  for (let at = 0; at < data.length; at++) {
    while (data[at] === " ") at++;
    const start = (hollerith.lastIndex = at);
    const length = hollerith.exec(data)?.[1];
    if (length) at = hollerith.lastIndex + Number(length);
    while (at < data.length && data[at] !== comma && data[at] !== semicolon) at++;
    words.push(length ? data.slice(hollerith.lastIndex, at) : data.slice(start, at).replaceAll(" ", ""));
    rows.push(Math.floor(start / width));
    if (data[at] === semicolon) return { words, rows, closed: true };
  }
  return { words, rows, closed: false };
}

function withoutTabs(line: string): string {
  return line.split("\t").reduce((done, part) => done.padEnd(done.length + 8 - (done.length % 8)) + part);
}

/** The global section, and the entities by their pointers. */
export function readRecords({ text, name }: SourceFile): { global: EntityParameters; entities: Map<number, Entity> } {
  const sections = new Map([..."SGDPT"].map((letter) => [letter, [] as { line: number; data: string }[]]));
  // Some systems write the records without line ends.
  const lines = text.trimEnd().includes("\n") ? text.split("\n") : (text.match(/.{1,80}/g) ?? []);
  for (const [i, raw] of lines.entries()) {
    const line = withoutTabs(raw).trimEnd();
    if (line === "" || sections.get("T")?.length) continue;
    // Counted from the end, since a character outside ASCII may have been counted as several.
    const letter = line.at(-8)?.toUpperCase() ?? "";
    const section = LINE_END.test(line.slice(-8)) ? sections.get(letter) : undefined;
    if (!section)
      throw fileError(
        name,
        i + 1,
        "expected a line of 80 columns that ends in S, G, D, P or T and a number. Is the file cut short?",
      );
    section.push({ line: i + 1, data: line.slice(0, -8) });
  }
  const [header, directory, data, end] = [..."GDPT"].map((letter) => sections.get(letter) ?? []);
  if (end.length === 0 || header.length === 0 || directory.length % 2 === 1)
    throw fileError(
      name,
      text.trimEnd().split("\n").length,
      "a section is missing or incomplete. Is the file cut short?",
    );

  const settings = header.map((row) => row.data).join("");
  const comma = /^\s*1H(.)/i.exec(settings)?.[1] ?? ",";
  const delimiters = [comma, /^\s*(?:1H.)?.\s*1H(.)/i.exec(settings)?.[1] ?? ";"];
  const { words, rows } = splitParameters(settings, 72, delimiters);
  const entities = new Map<number, Entity>();
  for (let i = 0; i < directory.length; i += 2) {
    const fail = (message: string) => fileError(name, directory[i].line, `entity ${i + 1}: ${message}`);
    const text72 = directory[i].data.padStart(72) + directory[i + 1].data.padStart(72);
    const field = (k: number) => text72.slice(8 * k, 8 * k + 8);
    const type = Number(field(0));
    const first = Number(field(1));
    const transformation = Number(field(6));
    const count = Number(field(12));
    const form = Number(field(13));
    if (![type, first, transformation, count, form].every(Number.isInteger))
      throw fail("its directory entry is damaged.");
    if (type === 0) continue;
    const own = first >= 1 && count >= 1 ? data.slice(first - 1, first - 1 + count) : [];
    if (own.length === 0 || own.some((row) => Number(row.data.slice(-7)) !== i + 1))
      throw fail("its directory entry points to the wrong parameters.");
    const found = splitParameters(own.map((row) => row.data.slice(0, -8)).join(""), 64, delimiters);
    const parameters = new EntityParameters(
      name,
      own[0].line,
      `entity ${i + 1} of type ${type}`,
      found.words,
      found.rows,
    );
    if (!found.closed || parameters.number(0) !== type)
      parameters.fail(`expected parameters that start with ${type} and end in "${delimiters[1]}".`);
    const [subordinate, use] = [2, 4].map((at) => Number(field(8).slice(at, at + 2)));
    entities.set(i + 1, {
      type,
      form,
      transformation,
      dependent: subordinate % 2 === 1 || use === 1 || use === 5,
      parameters,
    });
  }
  return {
    global: new EntityParameters(name, header[0].line, "the global section", ["", ...words], [0, ...rows]),
    entities,
  };
}
