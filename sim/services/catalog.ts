import type { AccurateRipEntries, Album } from "../../src/audio/index.js";
import type { Toc } from "../../src/disc/index.js";

/** What the stand-in services know about one disc. */
export interface ListedDisc {
  readonly toc: Toc;
  /** Served by both gnudb and MusicBrainz; `source` is not needed. Several make several matches. */
  readonly albums?: readonly Omit<Album, "source">[];
  /** By track number. `accurateRipEntriesOf` works them out from a disc. */
  readonly accurateRip?: AccurateRipEntries;
}

/** The contents and moods of the stand-in gnudb, MusicBrainz and AccurateRip. */
export interface LookupServiceOptions {
  /** Any other disc is not found. */
  readonly discs?: readonly ListedDisc[];
  /** How many of the first HTTP requests get status 503. */
  readonly busyRequests?: number;
  /** Makes gnudb turn the client away: by status code, by a notice dressed as a match, or by one dressed as an album. */
  readonly gnudbRefusal?: "status" | "match" | "album";
  /** Called with each HTTP request. */
  readonly onRequest?: (request: Request) => void;
}
