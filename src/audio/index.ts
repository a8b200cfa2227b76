export {
  type AccurateRipChecksums,
  type AccurateRipPosition,
  AccurateRipSummer,
  accurateRipChecksums,
  PROBE_SECTOR,
} from "./accuraterip/checksum.js";
export {
  ACCURATERIP_SERVER,
  type AccurateRipEntries,
  type AccurateRipEntry,
  type AccurateRipVerdict,
  accurateRipPath,
  lookUpAccurateRip,
} from "./accuraterip/database.js";
export { detectReadOffset, type ReadOffsetMatch } from "./accuraterip/offset.js";
export { extensionOf, SOUND_FORMATS, type SoundFormat, type SoundTags } from "./files/encoder.js";
export { wavHeader } from "./files/headers.js";
export { type Album, type AlbumTrack, albumFromCdText } from "./lookup/album.js";
export { GNUDB_SERVER, type GnudbAlbum, lookUpGnudb } from "./lookup/gnudb.js";
export type { LookupOptions } from "./lookup/http.js";
export { lookUpMusicBrainz, MUSICBRAINZ_SERVER } from "./lookup/musicbrainz.js";
export { CD_AUDIO, type PcmFormat } from "./pcm.js";
export { type Conversion, Converter, convertedCount, isUnconverted } from "./processing/convert.js";
export { Deemphasis } from "./processing/deemphasis.js";
export { Levels } from "./processing/levels.js";
export { countSamples, describeVerdict } from "./rip/log.js";
export { checkNameTemplate, twoDigits } from "./rip/names.js";
export { audioSegments, chosenSegments, samplesOfSegment } from "./rip/segments.js";
export type { RipLookupOptions, RipOptions, RippedTrack, RipResult, TitleService } from "./rip/types.js";
