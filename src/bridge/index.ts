export type { BramListing } from "./messages.js";
export type { RemoteBackupRam } from "./remote.js";
