export {
  type BridgeServer,
  type ConnectBridgeOptions,
  openRemoteBackupRam,
  openRemoteDisc,
  openRemotePlayer,
  openRemoteTransport,
  type ServeBridgeOptions,
  serveBridge,
} from "./bridge.node.js";
export { checkExposure } from "./exposure.node.js";
