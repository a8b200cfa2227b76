export type {
  PcmFormat,
  RipLookupOptions,
  RipOptions,
  RippedTrack,
  RipResult,
  SoundFormat,
  SoundTags,
  TitleService,
} from "../../audio/index.js";
export {
  type AlbumListing,
  createSoundFile,
  type DiscEnquiryOptions,
  findReadOffset,
  listAlbums,
  lookUpCddbp,
  type ReadOffsetFinding,
  ripDisc,
  type SoundFileOptions,
  type SoundWriter,
} from "../../audio/index.node.js";
