import { DiscwireError } from "../../protocol/index.js";
import { ACCURATERIP_SERVER, CTDB_SERVER, GNUDB_SERVER, MUSICBRAINZ_SERVER } from "../../src/audio/index.js";
import type { LookupServiceOptions } from "./catalog.js";
import { lookupResponder } from "./http.js";

/** Options of {@link lookupHandlers}. @public */
export interface LookupHandlerOptions extends LookupServiceOptions {
  /** The addresses to stand in for, where they are not the public ones. */
  readonly servers?: {
    readonly gnudb?: string;
    readonly musicBrainz?: string;
    readonly accurateRip?: string;
    readonly ctdb?: string;
  };
}

/**
 * An `HttpHandler` of `msw`. That type is not named, so that these types compile where `msw` is not installed.
 * @public
 */
// biome-ignore lint/suspicious/noExplicitAny: msw's handlers are classes with private members, which no other type fits.
export type LookupHandler = any;

/**
 * Handlers for `msw` that stand in for gnudb, MusicBrainz, AccurateRip and CTDB. The `msw` package must be installed.
 * @public
 */
export async function lookupHandlers(options: LookupHandlerOptions = {}): Promise<LookupHandler[]> {
  const { http } = await import("msw").catch((cause: unknown) => {
    const hint = "Install it with npm install -D msw.";
    throw new DiscwireError("package-missing", "lookupHandlers needs the msw package.", { hint, cause });
  });
  const { gnudb, musicBrainz, accurateRip, ctdb } = options.servers ?? {};
  const respond = lookupResponder(options);
  const paths = [
    gnudb ?? GNUDB_SERVER,
    `${musicBrainz ?? MUSICBRAINZ_SERVER}/ws/2/discid/*`,
    `${accurateRip ?? ACCURATERIP_SERVER}/*`,
    `${ctdb ?? CTDB_SERVER}/lookup2.php`,
    `${ctdb ?? CTDB_SERVER}/parity/*`,
  ];
  return paths.map((path) => http.get(path, ({ request }) => respond(request)));
}
