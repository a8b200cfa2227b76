// Loaded only when a name or an option asks for it.
export { recordLink, recordTransport, replayLink, replayTransport } from "../recording/index.node.js";
