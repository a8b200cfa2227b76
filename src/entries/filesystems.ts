// The part of `discwire/disc` that reads the files on a disc.
export {
  type DiscFile,
  type DiscFileExtent,
  type DiscFileSystem,
  type DiscIdentity,
  type DiscKind,
  type DiscNames,
  type DiscReadOptions,
  type DiscVolume,
  type FileSystemOptions,
  identifyDisc,
  openFileSystem,
  translateIsoName,
  type UnlistedFiles,
  type WalkOptions,
  type XaAttributes,
} from "../disc/filesystems/index.js";
export type { DatDisk } from "../disc/index.js";
