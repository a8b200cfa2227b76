export { type InstallRomsOptions, installRoms, type RomInstallation, saveRomsFor } from "./emulators/install.node.js";
export { loadNvramBackup, saveNvramBackup } from "./files/backup-folder.node.js";
export {
  type BackUpNvramOptions,
  backUpNvram,
  getPlayerFile,
  type NvramBackup,
  type PlayerWrite,
  putPlayerFile,
  type ReplaceOnPlayerOptions,
  type RestoreBackupOptions,
  restoreNvramBackup,
} from "./files/jobs.node.js";
export { type ReadLinesOptions, readPatiently, readPlayerLines } from "./lines.node.js";
export { type SavedRom, type SaveRomsOptions, saveRoms } from "./save-roms.node.js";
export { type StubDiscFiles, type WriteStubDiscOptions, writeStubDisc } from "./stub-disc/write.node.js";
