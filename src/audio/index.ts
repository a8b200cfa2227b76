export { type DiscIds, discIds } from "../disc/ids.js";
export { type AccurateRipChecksums, type AccurateRipPosition, accurateRipChecksums } from "./accuraterip/checksum.js";
export {
  type AccurateRipEntries,
  type AccurateRipEntry,
  type AccurateRipVerdict,
  lookUpAccurateRip,
} from "./accuraterip/database.js";
export { detectReadOffset, type ReadOffsetMatch } from "./accuraterip/offset.js";
export type { Album, AlbumTrack } from "./lookup/album.js";
export { type GnudbAlbum, lookUpGnudb } from "./lookup/gnudb.js";
export type { LookupOptions } from "./lookup/http.js";
export { lookUpMusicBrainz } from "./lookup/musicbrainz.js";
export { readSecurely } from "./secure/read.js";
export type { AudioChunk, AudioDoubt, AudioReadEvent, SecureReadOptions } from "./secure/types.js";
