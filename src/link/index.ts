export type { Link } from "./link.js";
export { openWebSerialLink, type WebSerialPort } from "./web-serial.js";
