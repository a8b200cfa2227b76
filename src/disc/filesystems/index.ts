export { type DiscReadOptions, ownSectors } from "./content.js";
export { sectorsFor } from "./directories.js";
export { type DiscFile, type DiscFileExtent, translateIsoName } from "./entry.js";
export { DiscFileSystem, type DiscNames, type FileSystemOptions, openFileSystem } from "./filesystem.js";
export { type DiscIdentity, type DiscKind, identifyDisc } from "./identify.js";
export { isSelfOrParent, parseRecords, RecordFlag, type XaAttributes, XaBit } from "./records.js";
export type { DiscVolume } from "./volume.js";
