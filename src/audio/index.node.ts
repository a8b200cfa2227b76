export type { SoundFormat, SoundTags } from "./files/encoder.js";
export { createSoundFile, type SoundFileOptions, type SoundWriter } from "./files/writer.node.js";
export { lookUpCddbp } from "./lookup/cddbp.node.js";
export type { PcmFormat } from "./pcm.js";
export { ripDisc } from "./rip/rip.node.js";
export type { RipLookupOptions, RipOptions, RippedTrack, RipResult, TitleService } from "./rip/types.js";
