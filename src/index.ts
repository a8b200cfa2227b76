// The portable entry point. Each area's index names its own exports.
export { DiscwireError, type DiscwireErrorOptions, type ErrorDetails, isDiscwireError } from "../protocol/error.js";
export * from "./audio/index.js";
export * from "./cdi/index.js";
export { type ByteSource, blobSource, bufferSource } from "./core/byte-source.js";
export { type Clock, systemClock } from "./core/clock.js";
export type { Closable } from "./core/closable.js";
export type { AbortOptions, Progress, Warning, WorkOptions } from "./core/work.js";
export * from "./disc/filesystems/index.js";
export * from "./disc/index.js";
export type { Link } from "./link/link.js";
export { openWebSerialLink, type WebSerialPort } from "./link/web-serial.js";
export * from "./mmc/index.js";
export * from "./pce/index.js";
