export { type ExtractedPceFile, type ExtractPceOptions, extractPceDisc } from "./cd/extract.node.js";
export { checkPceSaveFile, readPceSaveFile, type SaveVerdict, warnOfDamage } from "./saves/read.node.js";
export {
  bytesOfSave,
  type ExportSaveOptions,
  exportPceSave,
  type ImportedSave,
  type ImportSaveOptions,
  importPceSave,
} from "./saves/single-saves.node.js";
export {
  convertPceSaveFile,
  formatPceSaveFile,
  type MergeSaveFilesOptions,
  mergePceSaveFiles,
  type SaveTargetOptions,
} from "./saves/whole-files.node.js";
export {
  editPceSaveFile,
  type SaveBackupOptions,
  type SaveEdit,
  type SaveEditOptions,
  type SaveWriteOptions,
} from "./saves/write.node.js";
