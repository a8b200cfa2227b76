export { listSerialPorts, openSerialLink, type SerialPortInfo } from "./serial.node.js";
export { openTcpLink } from "./tcp.node.js";
