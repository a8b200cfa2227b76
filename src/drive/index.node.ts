export { findDrive, type ListDrivesOptions, listDrives } from "./drives.node.js";
export { type DumpDiscOptions, type DumpDiscResult, dumpDisc } from "./dump/dump.node.js";
