export { isDeviceName } from "./system/device-names.node.js";
export { openScsiTransport, systemDriveNames } from "./system/devices.node.js";
