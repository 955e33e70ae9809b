import { atPlace, KnotspanError } from "../base/errors.js";
import { excerpt } from "../base/wording.js";

/** The largest text file that is read. Engines hold strings of about 512 MiB. */
const LARGEST_FILE = 500 * 2 ** 20;

/** UTF-16 is told by its byte-order mark, or by the zero bytes of the first characters, which are ASCII in all formats. */
function encodingOf([a, b, c, d]: Uint8Array): string {
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  return (a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0) ? "utf-16be" : "utf-8";
}

/** Text that is not valid UTF-8 is in the code page that its XML declaration names, in Shift JIS, or else in Windows-1252. */
export function decodeBytes(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: encoding === "utf-8" }).decode(bytes);
  } catch {
    const western = decodeWestern(bytes);
    const declared = /<\?xml[^>]*encoding\s*=\s*["']((?!utf)[\w-]+)/i.exec(western.slice(0, 1000));
    // The lead bytes of kana, or any lead byte before a backslash, which would otherwise start an escape.
    const japanese = bytes.some(
      (byte, i) => byte > 0x80 && byte < 0xa0 && (byte === 0x82 || byte === 0x83 || bytes[i + 1] === 0x5c),
    );
    try {
      if (declared) return new TextDecoder(declared[1]).decode(bytes);
      return japanese
        ? new TextDecoder("shift_jis", { fatal: true }).decode(bytes)
        : western.replace(/^\xef\xbb\xbf/, "");
    } catch {
      return western;
    }
  }
}

/** Windows-1252, one character for each byte. Without `stream`, some versions of Node decode it as Latin-1. */
export function decodeWestern(bytes: Uint8Array): string {
  return new TextDecoder("windows-1252").decode(bytes, { stream: true });
}

export function checkSize(bytes: number, name: string): void {
  if (bytes > LARGEST_FILE) throw fileError(name, undefined, "the file is larger than 500 MiB. Use a coarser model.");
}

const QUOTED_OR_SEPARATOR = /("[^"\\\n]*(?:\\[^\n][^"\\\n]*)*")|[\u2028\u2029]/g;

/** Unicode's separators of lines and paragraphs end a line, except between double quotes, where JSON allows them. */
function withSeparatorsAsLineEnds(text: string): string {
  if (!/[\u2028\u2029]/.test(text)) return text;
  return text.replace(QUOTED_OR_SEPARATOR, (_, quoted?: string) => quoted ?? "\n");
}

/** The text of a file, with all its line ends as `\n`, and without the end mark of DOS. */
export function decodeText(bytes: Uint8Array): string {
  const text = withSeparatorsAsLineEnds(decodeBytes(bytes).replace(/\r{1,2}\n|\r/g, "\n"));
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

export function fileError(name: string, line: number | undefined, message: string): KnotspanError {
  return new KnotspanError("invalid-file", `${name}${line === undefined ? "" : `, line ${line}`}: ${message}`);
}

/** The number, from 1, of the line that holds a character. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** Lines are counted only when an error needs one. Entries hold the text of a file, until `forgetLines` drops them. */
let origins = new WeakMap<object, () => number>();

/** Builds something from the text at an offset. Errors get that line and `what` in front, and `lineOf` knows the result. */
export function builtAt<T>(
  file: { readonly name: string; readonly text: string },
  offset: number,
  what: string,
  build: () => T,
): T {
  const line = () => lineAt(file.text, offset);
  try {
    const result = build();
    if (typeof result === "object" && result !== null) origins.set(result, line);
    return result;
  } catch (error) {
    return atPlace(`${file.name}, line ${line()}: ${what}`, () => {
      throw error;
    });
  }
}

export function lineOf(built: object): number | undefined {
  return origins.get(built)?.();
}

export function forgetLines(): void {
  origins = new WeakMap();
}

/** A decimal number, also with a Fortran exponent, or NaN. */
export function parseNumber(word: string): number {
  return /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i.test(word) ? Number(word.replace(/d/i, "e")) : NaN;
}

/** Why a word is not a number. */
export function notANumber(word: string): string {
  const cure = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i.test(word) ? " Write it with a decimal point, not a decimal comma." : "";
  return `expected a number, but found "${excerpt(word, 40)}".${cure}`;
}

/** The version of our own formats: problems, geometries, saved fields and checkpoints. */
export const FORMAT_VERSION = 1;

/** Runs `work`, which checks what a file holds. Whatever it finds wrong is a fault of the file. */
export function asFileFault<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof KnotspanError && error.code.startsWith("invalid-"))) throw error;
    throw new KnotspanError("invalid-file", error.message, { cause: error.cause });
  }
}
