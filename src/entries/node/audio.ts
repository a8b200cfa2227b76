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
  createSoundFile,
  lookUpCddbp,
  ripDisc,
  type SoundFileOptions,
  type SoundWriter,
} from "../../audio/index.node.js";
