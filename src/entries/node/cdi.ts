export {
  loadNvramBackup,
  type ReadLinesOptions,
  readPlayerLines,
  type SavedRom,
  type SaveRomsOptions,
  saveNvramBackup,
  saveRoms,
} from "../../cdi/index.node.js";
export { listSerialPorts, openSerialLink, openTcpLink, type SerialPortInfo } from "../../link/index.node.js";
