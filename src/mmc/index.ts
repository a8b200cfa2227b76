export { type DriveWaitOptions, REFUSALS, unlessRefused } from "./command-runner.js";
export { type DiscCheck, MmcDevice } from "./device.js";
export { DriveAudio } from "./drive-audio.js";
export { driveClosed, driveTimeout, notADrive, transferTooLarge } from "./drive-errors.js";
export {
  checkCommand,
  DEFAULT_TIMEOUT_MS,
  FASTEST_FACTOR,
  LARGEST_TRANSFER_BYTES,
  LONGEST_CDB_BYTES,
  USUAL_TRANSFER_BYTES,
} from "./limits.js";
export type { ModeSenseOptions } from "./modes.js";
export type { ReadCdOptions, ReadCdResult } from "./read-cd.js";
export { LOCAL_FAILURES, unlessUnreadable } from "./read-errors.js";
export type { ReadTocOptions } from "./read-toc.js";
export type { DriveState } from "./readiness.js";
export { MOST_SECTORS_A_CALL } from "./sector-reader.js";
export { chunksOf, FARTHEST_SKEW, qFramesOf, skewsOf } from "./subcode-frames.js";
export type { ScsiCommand, ScsiResult, ScsiTransport } from "./transport.js";
