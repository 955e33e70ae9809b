import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import { tabulate } from "../base/arrays.js";
import { excerpt } from "../base/wording.js";
import { fromBase64 } from "./base64.js";
import type { SourceFile } from "./format.js";
import { builtAt, fileError, lineAt, notANumber, parseNumber } from "./text.js";

export type { XmlElement };

const DEEPEST = 200;

/** Text for an attribute or an element. Characters that XML does not allow become U+FFFD. */
export function escapeXml(text: string): string {
  return text
    .replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}

const elementsOf = ({ children }: XmlElement) => children.filter((child) => child instanceof XmlElement);
const isNamed = (element: XmlElement, name: string) => element.name.toLowerCase() === name.toLowerCase();

/** Names of elements and attributes match in any letter case. */
export function childrenOf(element: XmlElement, name: string): XmlElement[] {
  return elementsOf(element).filter((child) => isNamed(child, name));
}

export function descendants(element: XmlElement, name: string): XmlElement[] {
  return elementsOf(element).flatMap((child) => (isNamed(child, name) ? [child] : descendants(child, name)));
}

export function attribute({ attributes }: XmlElement, name: string): string | undefined {
  const key = Object.keys(attributes).find((own) => own.toLowerCase() === name.toLowerCase());
  return key && attributes[key].trim();
}

/** A parsed XML file, whose errors name the line of an element. Entities that a file defines are not expanded. */
export class XmlFile {
  readonly root: XmlElement;
  readonly name: string;
  readonly text: string;

  constructor({ text, name }: Pick<SourceFile, "text" | "name">) {
    this.text = text;
    this.name = name;
    // Files in the wild have text before the declaration, which says nothing that is needed once they are decoded.
    const declaration = /<\?xml[^<>]*\?>/i.exec(text.slice(0, 1e5));
    const start = declaration ? declaration.index + declaration[0].length : Math.max(0, text.indexOf("<"));
    const tooDeep = () => fileError(name, undefined, `elements may be nested at most ${DEEPEST} levels deep.`);
    try {
      const blanked = text.slice(0, start).replace(/[^\n]/g, " ") + text.slice(start);
      this.root = parseXml(blanked, { includeOffsets: true }).root as XmlElement;
    } catch (error) {
      if (!(error instanceof XmlError)) throw tooDeep();
      const reason = excerpt(error.message.split(" (line")[0]);
      throw fileError(name, error.line, `the XML is damaged or cut short: ${reason}.`);
    }
    for (let level = [this.root], depth = 0; level.length > 0; level = level.flatMap(elementsOf))
      if (++depth > DEEPEST) throw tooDeep();
  }

  fail(element: XmlElement, message: string): never {
    throw fileError(this.name, lineAt(this.text, element.start), message);
  }

  /** Runs `work`, and puts the line of an element and `what` in front of its errors. */
  located<T>(element: XmlElement, what: string, work: () => T): T {
    return builtAt(this, element.start, what, work);
  }

  /** The numbers in an element, as decimals, as fractions such as 1/3, or in the base64 formats of G+Smo. */
  numbers(element: XmlElement): number[] {
    const format = attribute(element, "format")?.toLowerCase() ?? "ascii";
    if (format === "ascii") {
      return (element.text.match(/\S+/g) ?? []).map((word) => {
        const [above, below = "1", extra] = word.split("/");
        const value = extra === undefined ? parseNumber(above) / parseNumber(below) : NaN;
        return Number.isFinite(value) ? value : this.fail(element, `<${element.name}>: ${notANumber(word)}`);
      });
    }
    const type = [Float64Array, Float32Array, Int16Array, Int32Array, Uint16Array, Uint32Array]
      .concat([BigInt64Array, BigUint64Array] as never[])
      .find(({ name }) => `b64${name.toLowerCase().replace("big", "")}` === `${format}array`);
    if (!type) this.fail(element, `<${element.name}> has the format "${excerpt(format)}". Use ASCII or B64Float64.`);
    const bytes = fromBase64(element.text);
    if (!bytes || bytes.length % type.BYTES_PER_ELEMENT !== 0)
      this.fail(element, `<${element.name}> holds damaged base64 data.`);
    return Array.from(new type(bytes.buffer), Number);
  }

  rows(element: XmlElement, length: number): number[][] {
    const numbers = this.numbers(element);
    if (!(Number.isInteger(length) && length >= 1) || numbers.length % length !== 0)
      this.fail(element, `<${element.name}> has ${numbers.length} numbers, which do not make rows of ${length}.`);
    return tabulate(numbers.length / length, (i) => numbers.slice(i * length, (i + 1) * length));
  }
}
