export { correctByEcc } from "./ecc-repair.js";
export { decodeFlacFrame, FLAC_BLOCK_SAMPLES, flacRoomFor, startsFlacFrame } from "./flac.js";
export { BitReader, symbolReader } from "./hunks/huffman.js";
export { CHD_CODECS, FRAME_BYTES } from "./hunks/tools.js";
export type { PackedHunk, UnpackJob } from "./hunks/unpack.js";
export { INFLATE_STEP_BYTES, type InflateState, type Inflation, inflateMore, STREAM_START } from "./inflate.js";
export { Kernels, loadKernels } from "./kernels.js";
export { runTask, TaskLine } from "./pool/pool.js";
export { eccMatches, edcStep, writeEcc } from "./sector.js";
