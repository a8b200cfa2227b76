export { recordLink, recordTransport } from "./record.node.js";
export { playLink, playTransport, type ReplayOptions } from "./replay.node.js";
export { stripRecording } from "./strip.node.js";
export { openRecording, type Recording, type TraceEvent } from "./trace.node.js";
export type { RecordOptions } from "./writer.node.js";
