import { KnotspanError } from "../base/errors.js";
import { excerpt } from "../base/wording.js";

/** The text of a file, with all its line ends as `\n`. */
export function decodeText(bytes: Uint8Array): string {
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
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

/** A decimal number, also with a Fortran exponent, or NaN. */
export function parseNumber(word: string): number {
  return /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i.test(word) ? Number(word.replace(/d/i, "e")) : NaN;
}

/** Why a word is not a number. */
export function notANumber(word: string): string {
  const cure = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i.test(word) ? " Write it with a decimal point, not a decimal comma." : "";
  return `expected a number, but found "${excerpt(word, 40)}".${cure}`;
}
