import type { Geometry } from "../geometry/geometry.js";

/** A file that is being read. */
export interface SourceFile {
  /** For messages. */
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Decoded on first use, with all line ends as `\n`. */
  readonly text: string;
  /** The start of the text, from the first line that is neither blank nor a `#` comment. */
  readonly head: string;
}

/** A format of geometry files. */
export interface Format {
  /** How messages call it. */
  readonly title: string;
  recognises(file: SourceFile): boolean;
  read(file: SourceFile): Geometry;
}
