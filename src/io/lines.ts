import { excerpt, grouped } from "../base/wording.js";
import type { SourceFile } from "./format.js";
import { builtAt, fileError, lineAt, notANumber, parseNumber } from "./text.js";

const HASH = 35;
const NO_BREAK_SPACE = 160;
const isBlank = (code: number) => code <= 32 || code === NO_BREAK_SPACE;

/** Reads a text by lines or by words, passing over blank lines and `#` comments. `what` names the data in errors. */
export class Lines {
  /** The offset of the next character. */
  at = 0;
  /** The offset of what was read last. */
  last = 0;
  readonly text: string;
  readonly name: string;

  constructor({ text, name }: Pick<SourceFile, "text" | "name">) {
    this.text = text;
    this.name = name;
  }

  private lineEnd(): number {
    const end = this.text.indexOf("\n", this.at);
    return end < 0 ? this.text.length : end;
  }

  /** Whether nothing is left. It moves on to the next word. */
  get done(): boolean {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code === HASH) this.at = this.lineEnd();
      else if (!isBlank(code)) return false;
    }
    return true;
  }

  fail(message: string, offset = this.last): never {
    throw fileError(this.name, lineAt(this.text, offset), message);
  }

  /** Runs `work`, and puts the line of an offset and `what` in front of its errors. */
  located<T>(offset: number, what: string, work: () => T): T {
    return builtAt(this, offset, what, work);
  }

  private begin(what: string): void {
    if (this.done) this.fail(`the file ends before ${what}. Is it cut short?`);
    this.last = this.at;
  }

  /** The rest of the current line as it stands, or the next line if that is blank. */
  line(what: string): string {
    this.begin(what);
    return this.text.slice(this.last, (this.at = this.lineEnd())).trimEnd();
  }

  /** The words of `line`, up to a comment. */
  words(what: string): string[] {
    return this.line(what).split("#", 1)[0].trimEnd().split(/\s+/);
  }

  /** The number in a word that was read last. */
  parse(word: string, what: string): number {
    const value = parseNumber(word);
    return Number.isFinite(value) ? value : this.fail(`${what}: ${notANumber(word)}`);
  }

  /** A line of numbers. */
  numbers(what: string, count?: number): number[] {
    const numbers = this.words(what).map((word) => this.parse(word, what));
    return count === undefined || numbers.length === count
      ? numbers
      : this.fail(`${what}: expected ${count} numbers, but found ${numbers.length}.`);
  }

  /** A line of whole numbers. */
  counts(what: string, count?: number): number[] {
    const numbers = this.numbers(what, count);
    return numbers.every((n) => Number.isInteger(n) && n >= 0)
      ? numbers
      : this.fail(`${what}: expected whole numbers from 0.`);
  }

  /** The next word, on whichever line. */
  word(what: string): string {
    this.begin(what);
    while (this.at < this.text.length && !isBlank(this.text.charCodeAt(this.at))) this.at++;
    return this.text.slice(this.last, this.at);
  }

  /** The next word in lower case, which stays unread, or "" at the end. */
  peek(): string {
    if (this.done) return "";
    const { at, last } = this;
    const word = this.word("");
    this.at = at;
    this.last = last;
    return word.toLowerCase();
  }

  /** Reads a keyword, in any letter case. */
  expect(keyword: string): void {
    const word = this.word(keyword);
    if (word.toLowerCase() !== keyword.toLowerCase())
      this.fail(`expected ${keyword}, but found "${excerpt(word, 40)}".`);
  }

  number(what: string): number {
    return this.parse(this.word(what), what);
  }

  /** A whole number, which may be negative. */
  integer(what: string): number {
    this.begin(what);
    let { at } = this;
    let value = 0;
    for (let digit; (digit = this.text.charCodeAt(at) - 48) >= 0 && digit <= 9; at++) value = 10 * value + digit;
    if (at > this.at && isBlank(this.text.charCodeAt(at))) this.at = at;
    else value = this.number(what);
    return Number.isSafeInteger(value) ? value : this.fail(`${what}: expected a whole number, but found ${value}.`);
  }

  /** Refuses a count of items, each of at least `size` characters, that the rest of the file cannot hold. */
  bounded(count: number, what: string, size = 2): number {
    if (count >= 0 && count * size <= this.text.length - this.at + 1) return count;
    return this.fail(`${what}: the rest of the file cannot hold ${grouped(count)}. Is it cut short?`);
  }

  /** The number of items that follow. */
  count(what: string, size?: number): number {
    return this.bounded(this.integer(what), what, size);
  }
}
