export { BackupRam, type BramReadOptions, type BramSelector } from "./bram/backup-ram.js";
export {
  BM_BAD_CHECKSUM,
  BM_DIR_CORRUPTED,
  BM_FILE_EMPTY,
  BM_FULL,
  BM_NOT_FORMATED,
  BM_NOT_FOUND,
  BM_OK,
  BRAM_STARTPTR,
  HucBackupRam,
  type HucName,
} from "./bram/huc.js";
export type { BramEntry, BramProblem } from "./bram/inspect.js";
export { type BramMergeOptions, type BramMergeStep, mergeBackupRam } from "./bram/merge.js";
export { hucSaveName } from "./bram/names.js";
export type { BramRepairOptions } from "./bram/repair.js";
export type { SaveCompression } from "./saves/compression.js";
export { PceSaveFile, type PceSaveFileOptions, type SaveLayout } from "./saves/save-file.js";
export { convertBackupRam, SAVE_TARGETS, type SaveTarget, type SaveTargetInfo } from "./saves/targets.js";
