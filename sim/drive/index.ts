export { simulateDrive } from "./drive.js";
