export type { DiscReadOptions } from "./content.js";
export { type DiscFile, type DiscFileExtent, translateIsoName } from "./entry.js";
export { type DiscFileSystem, type DiscNames, type FileSystemOptions, openFileSystem } from "./filesystem.js";
export { type DiscIdentity, type DiscKind, identifyDisc } from "./identify.js";
export type { XaAttributes } from "./records.js";
export type { DiscVolume } from "./volume.js";
