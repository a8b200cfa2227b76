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
export { type BramEntry, type BramProblem, isDamage, showWord } from "./bram/inspect.js";
export { CHECKSUM_AT } from "./bram/layout.js";
export { type BramMergeOptions, type BramMergeStep, mergeBackupRam } from "./bram/merge.js";
export { hucSaveName } from "./bram/names.js";
export type { BramRepairOptions } from "./bram/repair.js";
export { BOOT_SECTORS, BOOT_SIGNATURE, BootField, type PceBootBlock } from "./cd/boot-block.js";
export {
  BOOT_SLOTS,
  BOOT_TABLE_AT,
  OLD_BOOT_TABLE_AT,
  OVERLAY_RECORDS,
  OVERLAY_SLOTS,
  OVERLAY_TABLE_SECTOR,
  type PceDirectory,
  type PceDirectoryForm,
  type PceOverlay,
  START_RANGE,
} from "./cd/directory.js";
export {
  checkExtent,
  type PceDataTrack,
  type PceDiscLayout,
  type PceExtent,
  readPceDiscLayout,
  readPceExtent,
} from "./cd/disc-layout.js";
export {
  CDFADE_ADPCM2,
  CDFADE_ADPCM6,
  CDFADE_CANCEL,
  CDFADE_PCM2,
  CDFADE_PCM6,
  CDPLAY_ENDOFDISC,
  CDPLAY_MUTE,
  CDPLAY_NORMAL,
  CDPLAY_REPEAT,
  CDTRK_AUDIO,
  CDTRK_DATA,
  HucCd,
  type HucCdOptions,
} from "./cd/huc.js";
export type { PceLoadedOverlay } from "./cd/loader.js";
export { type PceFarPointer, PceMemory } from "./cd/memory.js";
export type { PceCdHardware } from "./cd/unit.js";
export type { SaveCompression } from "./saves/compression.js";
export { convertPceSave } from "./saves/convert.js";
export { PceSaveFile, type PceSaveFileOptions, type SaveLayout } from "./saves/save-file.js";
export { convertBackupRam, SAVE_TARGETS, type SaveTarget, type SaveTargetInfo } from "./saves/targets.js";
