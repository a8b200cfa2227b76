// What needs Node: ports, drives and files on disk.
export * from "./audio/index.node.js";
export * from "./bridge/index.node.js";
export * from "./cdi/index.node.js";
export type { WriteOptions } from "./core/atomic-file.node.js";
export { fileSource } from "./core/file-source.node.js";
export * from "./disc/filesystems/index.node.js";
export * from "./disc/index.node.js";
export { listSerialPorts, openSerialLink, type SerialPortInfo } from "./link/serial.node.js";
export { openTcpLink } from "./link/tcp.node.js";
export * from "./mmc/index.node.js";
export * from "./pce/index.node.js";
export * from "./recording/index.node.js";
