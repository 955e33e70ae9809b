import "./platform.js";

export { readCheckpoint, writeCheckpoint } from "./checkpointFile.js";
export { readField, readResult, writeField, writeGeometry, writeResult } from "./output.js";
export { type SeriesOptions, type SeriesWriter, seriesWriter } from "./series.js";
export { readProblem } from "./problemFile.js";
export { type MpiCommunicator, type MpiOptions, type Traffic, withMpi } from "./mpi.js";
export { writePieces } from "./pieces.js";
