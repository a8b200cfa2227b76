export {
  DATA_SECTOR_BYTES,
  formatMsf,
  type Lba,
  lba,
  lbaToMsf,
  type Msf,
  msfToLba,
  msfToSectors,
  RAW_SECTOR_BYTES,
  SECTORS_PER_SECOND,
  sectorsToMsf,
} from "./address.js";
export { type DecodeCdTextOptions, decodeCdText } from "./cd-text.js";
export { encodeCdText } from "./cd-text-encode.js";
export { cdTextGenreName, cdTextLanguageName } from "./cd-text-names.js";
export { type ConvertedFile, type DiscConversion, planConversion } from "./convert/convert.js";
export type { ConversionOptions } from "./convert/target.js";
export type {
  CdTextBlock,
  CdTextFields,
  ContainerCheck,
  Disc,
  StoredRun,
  Toc,
  Track,
  TrackFlags,
  TrackType,
} from "./disc.js";
export { type CueSheetFile, type CueSheetOptions, formatCueSheet } from "./images/cue/write.js";
export { openDisc } from "./images/open.js";
export type { DiscFolder, OpenDiscOptions } from "./images/options.js";
export { findSync, scrambleSector } from "./scramble.js";
export {
  type BuildSectorOptions,
  buildSector,
  type DataSectorKind,
  type SectorHeader,
  type SectorKind,
  type SectorSubheader,
  Submode,
  sectorHeader,
  sectorKind,
  sectorSubheader,
  sectorUserData,
} from "./sector.js";
export {
  checkSector,
  repairSector,
  type SectorExpectation,
  type SectorFault,
  type SectorVerdict,
} from "./sector-check.js";
export {
  decodeSubcodeQ,
  encodeSubcodeQ,
  type SubcodeIsrc,
  type SubcodeMcn,
  type SubcodePosition,
  type SubcodeQ,
  subcodeQOfRaw,
} from "./subcode.js";
export { type DiscMode, type DiscSession, discMode, sessionsOf, trackAt, trackNumbered } from "./toc.js";
export { type Dat, type DatFile, type DatGame, readDat } from "./verify/dat.js";
export type { DatMatch, TrackHashes } from "./verify/match.js";
export {
  type BadSector,
  type DiscVerification,
  type TrackVerification,
  type VerifyDiscOptions,
  verifyDisc,
} from "./verify/verify.js";
