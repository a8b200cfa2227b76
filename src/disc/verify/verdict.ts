// Decides whether a disc is verified.
import type { DatIndex, PlacedGame } from "./dat/dat-index.js";
import { type Compared, type GameMatch, matchGame } from "./match.js";
import type { DiscVerification, Examination } from "./results.js";

export type Found = GameMatch & PlacedGame;

/** The checks of this name only compare a file's length with what its content suggests. */
const SIZE_CHECK = /^size of /;
const RANKS = { whole: 0, wholeBadDump: 1, oneTrack: 2, differs: 3 } as const;

function rankOf({ match }: GameMatch): number {
  if (!match.ok) return RANKS.differs;
  return match.uncomparedTracks ? RANKS.oneTrack : match.badDump ? RANKS.wholeBadDump : RANKS.whole;
}

function compare(left: GameMatch, right: GameMatch): number {
  return (
    rankOf(left) - rankOf(right) ||
    left.match.wrongTracks.length - right.match.wrongTracks.length ||
    left.match.missingFiles.length - right.match.missingFiles.length
  );
}

/** A lone track says nothing of the others, so it gives way to a game that has that track and lists the others too. */
function knowsMore(fuller: GameMatch, lone: GameMatch, { tracks }: Compared): boolean {
  const uncompared = lone.match.uncomparedTracks;
  const compared = tracks.find(({ number }) => uncompared && !uncompared.includes(number));
  return compared !== undefined && !fuller.match.wrongTracks.includes(compared.number);
}

/** The games that the disc is most like. There are several if a DAT lists the same dump under several names. */
export function nearestGames(index: DatIndex, disc: Compared): Found[] {
  const matching: Found[] = [];
  let differing: Found | undefined;
  for (const placed of index.gamesWith([...disc.files, { sha1: disc.imageSha1 }])) {
    const found = matchGame(placed.game, disc);
    if (found?.match.ok) matching.push({ ...found, ...placed });
    else if (found && (!differing || compare(found, differing) < 0)) differing = { ...found, ...placed };
  }
  const [best] = matching.sort(compare);
  if (differing && (!best || knowsMore(differing, best, disc))) return [differing];
  return matching.filter((found) => compare(found, best!) === 0);
}

export function noMatch({ tracks }: Pick<Compared, "tracks">): GameMatch {
  const match = { ok: false, wrongTracks: tracks.map(({ number }) => number), missingFiles: [] };
  return { match, vouchedTracks: [], vouchesForSizes: false };
}

/** Whether something is wrong that the DAT's own dump does not share. `found` is absent without a DAT. */
export function hasFaults(disc: Pick<Examination, "tracks" | "container">, found: GameMatch | undefined): boolean {
  return (
    disc.container.some(({ name, ok }) => !ok && !(found?.vouchesForSizes && SIZE_CHECK.test(name))) ||
    disc.tracks.some(({ number, badSectors }) => badSectors > 0 && !found?.vouchedTracks.includes(number))
  );
}

/** A match with the DAT is the verdict: a fault that its dump has too was made at the factory. */
export function judge(disc: Examination, found: GameMatch | undefined): DiscVerification {
  const { tracks, container, corrections } = disc;
  // A CHD's SHA-1 is only a claim of its header until the content has been found to have it.
  const isUnproven = found?.match.disk !== undefined && container.some(({ ok }) => !ok);
  const isMastered = (track: number): boolean => !isUnproven && found?.vouchedTracks.includes(track) === true;
  return {
    ok: !hasFaults(disc, found) && found?.match.ok !== false,
    tracks,
    badSectors: disc.badSectors.map((bad) => (isMastered(bad.track) ? { ...bad, mastered: true } : bad)),
    container,
    ...(found && { dat: isUnproven ? { ...found.match, ok: false } : found.match }),
    ...(corrections.length > 0 && { corrections }),
  };
}
