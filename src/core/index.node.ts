export { explainFileError, onFile, onFileSync, systemCodeOf } from "./file-errors.node.js";
export { fileSource, readSmallFile } from "./file-source.node.js";
export { move } from "./output/exchange.node.js";
export { FileSet } from "./output/file-set.node.js";
export type { WriteOptions } from "./output/permission.node.js";
export { ensureFolder, fileIsInput, identityOf, lookAt } from "./output/places.node.js";
export { createOutputFile, writeOutputFile } from "./output/single-file.node.js";
export { StagedFile } from "./output/staged-file.node.js";
export { type Codec, codecOf, schemaOf } from "./protobuf.node.js";
