/** The loaded module of McNeel's openNURBS library for JavaScript. */
export interface RhinoModule {
  readonly File3dm: {
    /** Reads the contents of a `.3dm` file. */
    fromByteArray(bytes: Uint8Array): unknown;
  };
}
