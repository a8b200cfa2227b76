export type { ListedDisc, LookupServiceOptions } from "../services/catalog.js";
export { type AccurateRipEntryOptions, accurateRipEntriesOf } from "../services/checksums.js";
export { type CtdbSubmission, type CtdbSubmissionOptions, ctdbSubmissionOf } from "../services/ctdb.js";
export { type LookupHandler, type LookupHandlerOptions, lookupHandlers } from "../services/handlers.js";
export { type LookupServers, serveLookups } from "../services/server.node.js";
