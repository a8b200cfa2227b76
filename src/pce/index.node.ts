export {
  editPceSaveFile,
  readPceSaveFile,
  readSaveBytes,
  rewriteSaveBytes,
  type SaveEdit,
  type SaveEditOptions,
} from "./saves/files.node.js";
