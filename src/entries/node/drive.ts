export {
  type DumpDiscOptions,
  type DumpDiscResult,
  dumpDisc,
  findDrive,
  type ListDrivesOptions,
  listDrives,
} from "../../drive/index.node.js";
export { openScsiTransport } from "../../mmc/index.node.js";
