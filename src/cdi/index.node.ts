export { loadNvramBackup, saveNvramBackup } from "./files/backup-folder.node.js";
export { type ReadLinesOptions, readPlayerLines } from "./lines.node.js";
export { type SavedRom, type SaveRomsOptions, saveRoms } from "./save-roms.node.js";
