import type { WorkOptions } from "../core/index.js";
import {
  Control,
  type Disc,
  LBA_OFFSET,
  type Lba,
  lba,
  type SubcodeQ,
  type Toc,
  type Track,
  trackEnd,
} from "../disc/index.js";
import { type Boundary, PositionMap, placeOf } from "./position-map.js";

/** Each code comes once in 100 frames, so this holds about four. */
const SAMPLE_SECTORS = 400;
/** Where there is room, the sample stays this far from the previous track, whose ISRC may linger. */
const LINGER_SECTORS = 150;
const TAIL_SECTORS = 16;

function majority<Value>(values: readonly Value[]): Value | undefined {
  const votes = (value: Value): number => values.filter((other) => other === value).length;
  return [...new Set(values)].find((value) => votes(value) * 2 > values.length);
}

/** Discs without a code often carry one of zeros. */
const unlessBlank = (code: string | undefined): string | undefined => (code && /[^0]/.test(code) ? code : undefined);

function settle({ before, at, damaged }: Boundary, what: string, usual: number, { onWarning }: WorkOptions): Lba {
  const chosen = usual > before && usual <= at ? usual : at;
  if (damaged) {
    const message = `Damaged subcode hides where ${what} begins, between sectors ${before + 1} and ${at}; ${chosen} is used.`;
    onWarning?.({ code: "subcode-damaged", message });
  }
  return lba(chosen);
}

/** Moves the border between each two neighbours that are `wanted` to where the second one's pregap begins. */
export async function findPregaps(
  map: PositionMap,
  toc: Toc,
  wanted: (track: Track, next: Track) => boolean,
  options: WorkOptions,
): Promise<Track[]> {
  const tracks = [...toc.tracks];
  for (let index = 1; index < tracks.length; index++) {
    const [track, next] = [tracks[index - 1]!, tracks[index]!];
    if (track.session !== next.session || !wanted(track, next)) continue;
    options.onProgress?.({ phase: "scan", item: "pregaps", done: index, total: tracks.length, unit: "items" });
    const usual = next.start - LBA_OFFSET;
    await map.look(Math.max(track.start, next.start - TAIL_SECTORS), next.start);
    const boundary = await map.find(placeOf(next.number, 0), track.start, next.start, usual);
    const begin = settle(boundary, `the pregap of track ${next.number}`, usual, options);
    tracks[index - 1] = { ...track, sectors: begin - track.start };
    tracks[index] = { ...next, pregap: next.start - begin };
  }
  return tracks;
}

async function findIndexes(map: PositionMap, track: Track, options: WorkOptions): Promise<Lba[]> {
  const end = trackEnd(track);
  const tail = Math.max(track.start, end - TAIL_SECTORS);
  if (map.lastBetween(tail, end) === undefined) await map.look(tail, end);
  const last = map.lastBetween(track.start, end);
  const indexes: Lba[] = [];
  for (let index = 2; last?.track === track.number && index <= last.index; index++) {
    const previous = indexes.at(-1) ?? track.start;
    if (previous >= last.address) break;
    const boundary = await map.find(placeOf(track.number, index), previous, last.address, previous);
    indexes.push(settle(boundary, `index ${index} of track ${track.number}`, boundary.at, options));
  }
  return indexes;
}

async function sampleOf(map: PositionMap, track: Track): Promise<SubcodeQ[]> {
  const start = track.start + Math.max(0, Math.min(LINGER_SECTORS, track.sectors - SAMPLE_SECTORS));
  return map.look(start, Math.min(trackEnd(track), start + SAMPLE_SECTORS));
}

function withCodes(
  track: Track,
  sample: readonly SubcodeQ[],
  previous: Track | undefined,
  { onWarning }: WorkOptions,
): Track {
  const isrcs = sample.flatMap((frame) => (frame.kind === "isrc" ? [frame.isrc] : []));
  // One sighting of the previous track's code is only its echo.
  const own = isrcs[0] === previous?.isrc ? isrcs.slice(1) : isrcs;
  const isrc = unlessBlank(majority(own)) ?? track.isrc;
  const emphasised = majority(sample.map(({ control }) => (control & Control.preEmphasis) !== 0)) === true;
  if (emphasised && !track.flags.preEmphasis) {
    const message = `Track ${track.number} has pre-emphasis in its subcode, though not in the table of contents.`;
    onWarning?.({ code: "emphasis-in-subcode", message });
  }
  return {
    ...track,
    flags: { ...track.flags, preEmphasis: track.flags.preEmphasis || emphasised },
    ...(isrc && { isrc }),
  };
}

/**
 * A disc's table of contents with what only its subcode tells: pregaps, indexes, ISRCs, the catalogue number and
 * pre-emphasis. It rejects with `subcode-unsupported` if the drive gives none.
 * @public
 */
export async function scanSubcode(disc: Disc, options: WorkOptions = {}): Promise<Toc> {
  const map = new PositionMap(disc, options);
  const bordered = await findPregaps(map, disc.toc, () => true, options);
  const tracks: Track[] = [];
  const mcns: string[] = [];
  for (const [done, track] of bordered.entries()) {
    options.onProgress?.({ phase: "scan", item: "tracks", done, total: bordered.length, unit: "items" });
    const sample = track.type === "audio" || done === 0 ? await sampleOf(map, track) : [];
    mcns.push(...sample.flatMap((frame) => (frame.kind === "mcn" ? [frame.mcn] : [])));
    const coded = track.type === "audio" ? withCodes(track, sample, tracks.at(-1), options) : track;
    tracks.push({ ...coded, indexes: await findIndexes(map, track, options) });
  }
  const mcn = unlessBlank(majority(mcns)) ?? disc.toc.mcn;
  return { ...disc.toc, tracks, ...(mcn && { mcn }) };
}
