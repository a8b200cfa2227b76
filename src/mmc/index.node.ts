export { findDrive, type ListDrivesOptions, listDrives, openDrive } from "./drives.node.js";
export { type DumpDiscOptions, type DumpDiscResult, dumpDisc } from "./dump/dump.node.js";
export { openScsiTransport } from "./system/devices.node.js";
