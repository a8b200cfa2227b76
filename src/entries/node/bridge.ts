export type { RecordingHeader } from "../../../protocol/index.js";
export type { BramListing, BridgeLogEntry, DriveHoldOptions, PlayerLine, RemoteBackupRam } from "../../bridge/index.js";
export {
  type BridgeServer,
  type ConnectBridgeOptions,
  openRemoteBackupRam,
  openRemoteDisc,
  openRemotePlayer,
  openRemoteTransport,
  type ServeBridgeOptions,
  serveBridge,
} from "../../bridge/index.node.js";
export { replayLink, replayTransport } from "../../open/index.node.js";
export {
  openRecording,
  type Recording,
  type RecordOptions,
  type ReplayOptions,
  recordLink,
  recordTransport,
  stripRecording,
  type TraceEvent,
} from "../../recording/index.node.js";
