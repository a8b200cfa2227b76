import type { AccurateRipEntries, Album } from "../../src/audio/index.js";
import type { Toc } from "../../src/disc/index.js";
import type { CtdbSubmission } from "./ctdb.js";

/** What the stand-in services know about one disc. @public */
export interface ListedDisc {
  /** The services find the disc by this. */
  readonly toc: Toc;
  /** Served by both gnudb and MusicBrainz; `source` is not needed. Several make several matches. */
  readonly albums?: readonly Omit<Album, "source">[];
  /** By track number. `accurateRipEntriesOf` works them out from a disc. */
  readonly accurateRip?: AccurateRipEntries;
  /** The CUETools database's entries. `ctdbSubmissionOf` works one out from a disc. */
  readonly ctdb?: readonly CtdbSubmission[];
}

/** The contents and moods of the stand-in gnudb, MusicBrainz, AccurateRip and CTDB. @public */
export interface LookupServiceOptions {
  /** Any other disc is not found. */
  readonly discs?: readonly ListedDisc[];
  /** How many of the first HTTP requests get status 503. */
  readonly busyRequests?: number;
  /** Makes gnudb turn the client away: by status code, by a notice dressed as a match, or by one dressed as an album. */
  readonly gnudbRefusal?: "status" | "match" | "album";
  /**
   * Whether a data track takes up a slot of an AccurateRip record, which leaves a last track without one. It does by
   * default, as is known where data comes first. For data between audio tracks, either may be true.
   */
  readonly dataTakesSlot?: boolean;
  /** Called with each HTTP request. */
  readonly onRequest?: (request: Request) => void;
}
