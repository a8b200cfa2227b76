export { editPceSaveFile, readPceSaveFile, type SaveEdit, type SaveEditOptions } from "./saves/files.node.js";
