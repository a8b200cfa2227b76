export { type DecodedEvent, decodeEvents } from "./decode.js";
