export { editPceSaveFile, readPceSaveFile, type SaveEdit, type SaveEditOptions } from "../../pce/index.node.js";
