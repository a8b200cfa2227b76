// Loaded only when a name asks for it.
export { openRemoteDisc, openRemotePlayer, openRemoteTransport } from "../bridge/index.node.js";
