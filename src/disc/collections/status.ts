// Puts each disc of a collection into one group.
import { safeFileName } from "../../core/index.js";
import { stemOf } from "../images/sheet/files.js";
import type { DatGame } from "../verify/dat/dat.js";
import type { DatIndex } from "../verify/dat/dat-index.js";
import type { DiscVerification, Examination } from "../verify/results.js";
import { type Found, hasFaults, judge, nearestGames, noMatch } from "../verify/verdict.js";

/**
 * `good`: it matches the DAT or, without one, fails no check. `misnamed`: it matches, under another name. `damaged`: a
 * check fails, or it differs from a game whose name, track sizes or most tracks it has. `unknown`: the DAT has nothing like
 * it. `unreadable`: it could not be opened or read, for a reason other than damage.
 * @public
 */
export type DiscStatus = "good" | "misnamed" | "damaged" | "unknown" | "unreadable";

export interface Classified {
  readonly status: DiscStatus;
  readonly verification: DiscVerification;
  readonly game?: string;
  readonly expectedName?: string;
  /** The games that a good or misnamed disc is a copy of. */
  readonly copyOf: readonly Found[];
}

export const statusOfFailure = (code: string): DiscStatus =>
  /-damaged$|^file-short$|^data-truncated$/.test(code) ? "damaged" : "unreadable";

/** The names that a disc goes by, without extension: its own, and that of any zip that it is in. */
export function namesOf(relativePath: string): string[] {
  const parts = relativePath.split("/");
  const zips = parts.slice(0, -1).filter((part) => /\.zip$/i.test(part));
  return [parts.at(-1)!.replace(/\.ecm$/i, ""), ...zips].map((name) => stemOf(name).normalize());
}

function isNamedFor({ game, match }: Found, names: readonly string[]): boolean {
  const fileStems = game.files.map(({ name }) => stemOf(name.split(/[/\\]/).at(-1)!));
  const allowed = [game.name, ...(match.disk === undefined ? fileStems : [match.disk.replace(/\.chd$/i, "")])];
  return allowed.some((name) => names.includes(name.normalize()) || names.includes(safeFileName(name).normalize()));
}

/** A DAT of CHDs cannot judge another kind of image, even one that has a game's name. */
const canJudge = (game: DatGame, disc: Examination): boolean => game.files.length > 0 || disc.imageSha1 !== undefined;

export function classify(disc: Examination, names: readonly string[], index: DatIndex | undefined): Classified {
  const nearest = index ? nearestGames(index, disc) : [];
  const named = nearest.find((each) => isNamedFor(each, names));
  const found = named ?? nearest[0];
  const verification = judge(disc, index && (found ?? noMatch(disc)));
  const game = found?.game.name;
  if (verification.ok && (named || !found)) return { status: "good", verification, game, copyOf: nearest };
  if (verification.ok)
    return { status: "misnamed", verification, game, expectedName: found?.match.disk ?? game, copyOf: nearest };
  const namesake = names.map((name) => index?.gameNamed(name)).find((each) => each && canJudge(each, disc));
  const seemsToBe = found && !found.isOtherDisc ? found.game : namesake;
  const isDamaged = seemsToBe !== undefined || hasFaults(disc, found);
  return { status: isDamaged ? "damaged" : "unknown", verification, game: seemsToBe?.name, copyOf: [] };
}

/** The discs of a DAT of which there is no good copy, by the names that they should have. */
export function missingFrom(index: DatIndex, copies: readonly Found[]): string[] {
  const keyOf = (place: number, disk: string | undefined): string => `${place}/${disk ?? ""}`;
  const present = new Set(copies.map(({ place, match }) => keyOf(place, match.disk)));
  const missing: string[] = [];
  for (let place = 0; place < index.games.length; place++) {
    const { name, files, disks = [] } = index.games.at(place)!;
    // The other files of a game that has CHDs are the chips of its machine.
    if (disks.length === 0 && files.length > 0 && !present.has(keyOf(place, undefined))) missing.push(name);
    for (const disk of disks) if (disk.sha1 && !present.has(keyOf(place, disk.name))) missing.push(disk.name);
  }
  return missing;
}
