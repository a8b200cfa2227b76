export { copyDrive } from "./drive/copy-transport.js";
export { copyPlayer } from "./player/copy-link.js";
