export type { BramListing, RemoteBackupRam } from "../../bridge/index.js";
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
export {
  recordLink,
  recordTransport,
  replayLink,
  replayTransport,
  stripRecording,
} from "../../recording/index.node.js";
