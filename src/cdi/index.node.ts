export { keepReplacedFiles, loadNvramBackup, saveNvramBackup } from "./files/backup-folder.node.js";
export { type ReadLinesOptions, readPatiently, readPlayerLines } from "./lines.node.js";
export { type SavedRom, type SaveRomsOptions, saveRoms } from "./save-roms.node.js";
