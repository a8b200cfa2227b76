// The entry point `discwire/audio`. Reading audio securely, converting it, checksums and look-ups.

export {
  type AccurateRipChecksums,
  type AccurateRipEntries,
  type AccurateRipEntry,
  type AccurateRipPosition,
  type AccurateRipVerdict,
  type Album,
  type AlbumTrack,
  type AudioConverter,
  type AudioConverterOptions,
  accurateRipChecksums,
  type CtdbEntry,
  createAudioConverter,
  detectReadOffset,
  type GnudbAlbum,
  type LookupOptions,
  lookUpAccurateRip,
  lookUpCtdb,
  lookUpGnudb,
  lookUpMusicBrainz,
  type PcmFormat,
  type ReadOffsetMatch,
} from "../audio/index.js";
export {
  type AudioChunk,
  type AudioDoubt,
  type AudioReadEvent,
  readSecurely,
  type SecureReadOptions,
} from "../disc/audio/index.js";
export { type DiscIds, discIds } from "../disc/index.js";
export * from "./shared.js";
