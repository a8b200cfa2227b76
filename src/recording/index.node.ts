export { RecordingReader } from "./file.node.js";
export { recordLink, recordTransport } from "./record.node.js";
export { replayLink, replayTransport } from "./replay.node.js";
export { stripRecording } from "./strip.node.js";
