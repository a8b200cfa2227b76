import type { WorkOptions } from "../../core/index.js";
import type { Disc } from "../disc.js";
import type { Dat } from "./dat/dat.js";
import { indexOf } from "./dat/dat-index.js";
import { examineDisc } from "./examine.js";
import type { DiscVerification } from "./results.js";
import { judge, nearestGames, noMatch } from "./verdict.js";

/** Options of {@link verifyDisc}. @public */
export interface VerifyDiscOptions extends WorkOptions {
  /** Known good dumps to look the disc up in. */
  readonly dat?: Dat;
}

/** Checks every data sector's header, EDC and parity and the image's own hashes, and hashes each track. @public */
export async function verifyDisc(disc: Disc, options: VerifyDiscOptions = {}): Promise<DiscVerification> {
  const index = options.dat && indexOf(options.dat);
  if (index?.sizes.length === 0 && index.games.length > 0 && disc.imageSha1 === undefined) {
    const message = `The DAT lists only CHDs by their own SHA-1, and ${disc.name} has none, so it cannot match.`;
    options.onWarning?.({ code: "dat-chds-only", message, hint: "Use a DAT that lists tracks, such as Redump's." });
  }
  const examined = await examineDisc(disc, { ...options, datSizes: index?.sizes });
  return judge(examined, index && (nearestGames(index, examined)[0] ?? noMatch(examined)));
}
