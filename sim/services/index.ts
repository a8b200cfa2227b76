export type { ListedDisc, LookupServiceOptions } from "./catalog.js";
export { type AccurateRipEntryOptions, accurateRipEntriesOf } from "./checksums.js";
export { type LookupHandlerOptions, lookupHandlers } from "./handlers.js";
