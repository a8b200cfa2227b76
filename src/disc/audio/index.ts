export { carefulOf } from "./plain.js";
export { AudioReader, readSecurely } from "./read.js";
export { bytesOf, equalSamples, SAMPLE_BYTES, samplesOf } from "./samples.js";
export {
  audioAreas,
  covering,
  inOrder,
  lengthOf,
  merged,
  overlap,
  samplesIn,
  sectorHolding,
  sectorsHolding,
  shifted,
  totalLength,
  widened,
  without,
} from "./spans.js";
export {
  type AudioChunk,
  type AudioDoubt,
  type AudioReadEvent,
  type CarefulAudioReader,
  type CarefulReading,
  DEFAULT_RETRIES,
  LARGEST_OFFSET,
  type SecureReadOptions,
  type Span,
  type Voucher,
} from "./types.js";
