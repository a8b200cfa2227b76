// Decides whether audio that an interrupted rip kept may be used. Another disc can have the same table of contents, and
// a drive that jitters starts each job at a slightly different sample. So kept sectors are looked for on the disc.
import { concatBytes, equalBytes } from "../../../protocol/index.js";
import {
  type AudioChunk,
  type AudioDoubt,
  lengthOf,
  merged,
  overlap,
  type Span,
  samplesIn,
  samplesOf,
  sectorsHolding,
  widened,
  without,
} from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import { partOf } from "../disc-audio.js";
import { type AudioStore, doubtsWithin, doubtsWithout } from "./store.js";

/** How far from its place a kept sector is looked for: more than any jitter that the reader follows. */
const SEARCH_SECTORS = 5;

export type ReadSectors = (sectors: Span) => AsyncIterable<AudioChunk>;

/** Where reading goes on. What the drive gives for a sample belongs `slip` samples later in the store. */
export interface Seam {
  readonly sector: number;
  readonly slip: number;
}

const sectorAt = (start: number): Span => ({ start, end: start + 1 });
const isLively = (samples: Uint32Array): boolean => samples.some((sample) => sample !== samples[0]);

/** The last kept sector of `sectors` that is confirmed and not silent, and that a search cannot carry past the end. */
function landmarkIn(store: AudioStore, sectors: Span): number | undefined {
  const end = Math.min(sectors.end, Math.floor(store.reached / SAMPLES_PER_SECTOR) - 2 * SEARCH_SECTORS);
  const doubts = doubtsWithin(store.doubts, samplesIn(sectors));
  for (let sector = end - 1; sector >= sectors.start; sector--) {
    const samples = samplesIn(sectorAt(sector));
    if (isLively(samplesOf(store.read(samples))) && doubtsWithin(doubts, samples).length === 0) return sector;
  }
  return undefined;
}

/** `unclear`: the landmark was not found, but part of that place could not be read. */
async function lookFor(store: AudioStore, landmark: number, read: ReadSectors): Promise<Seam | "absent" | "unclear"> {
  const around = widened(sectorAt(landmark), SEARCH_SECTORS);
  const chunks: AudioChunk[] = [];
  for await (const chunk of read(around)) chunks.push(chunk);
  const [fresh, place] = [concatBytes(chunks.map(({ audio }) => audio)), samplesIn(sectorAt(landmark))];
  const kept = store.read(place);
  const fits = (slip: number): boolean => equalBytes(kept, partOf(fresh, samplesIn(around).start + slip, place));
  for (let distance = 0; distance <= SEARCH_SECTORS * SAMPLES_PER_SECTOR; distance++) {
    const slip = [distance, -distance].find(fits);
    if (slip !== undefined) return { sector: around.end, slip };
  }
  return chunks.some(({ doubts }) => doubts.length > 0) ? "unclear" : "absent";
}

/** Whether the disc has a landmark of some kept track, and clearly lacks that of none. */
export async function isSameDisc(
  store: AudioStore,
  tracks: readonly Span[],
  readers: { readonly quick: ReadSectors; readonly careful: ReadSectors },
): Promise<boolean> {
  let isShown = false;
  for (const track of tracks) {
    const landmark = landmarkIn(store, track);
    if (landmark === undefined) continue;
    let found = await lookFor(store, landmark, readers.quick);
    if (typeof found === "string") found = await lookFor(store, landmark, readers.careful);
    if (found === "absent") return false;
    isShown ||= found !== "unclear";
  }
  return isShown;
}

/** Lines the drive up with what is kept of `run`. The next read must follow on from this one. */
export async function findSeam(store: AudioStore, run: Span, read: ReadSectors): Promise<Seam | undefined> {
  const landmark = landmarkIn(store, run);
  const found = landmark === undefined ? "absent" : await lookFor(store, landmark, read);
  return typeof found === "string" ? undefined : found;
}

/** Compares a fresh read with the store, wherever both are confirmed. Silence agrees at any place, so shows nothing. */
function compare(store: AudioStore, { audio, doubts }: AudioChunk, span: Span): "agrees" | "differs" | "unclear" {
  const confirmed = without([span], [...doubtsWithin(store.doubts, span), ...doubts]);
  const pairs = confirmed.map((part) => [store.read(part), partOf(audio, span.start, part)] as const);
  if (pairs.some(([kept, fresh]) => !equalBytes(kept, fresh))) return "differs";
  return pairs.some(([kept]) => isLively(samplesOf(kept))) ? "agrees" : "unclear";
}

/** Reads again what stayed in doubt, since the disc may have been cleaned meanwhile. Only what fits in is taken. */
export async function retryDoubts(store: AudioStore, read: ReadSectors): Promise<void> {
  // A short read cannot tell where audio belongs any better than the long one did.
  const isOpen = ({ reason }: AudioDoubt): boolean => reason !== "displaced";
  const places = merged(store.doubts.filter(isOpen).map((doubt) => widened(sectorsHolding(doubt), SEARCH_SECTORS)));
  const held = { start: 0, end: Math.floor(store.reached / SAMPLES_PER_SECTOR) };
  for (const sectors of places.flatMap((place) => store.runs.map((run) => overlap(overlap(place, run), held)))) {
    if (lengthOf(sectors) === 0) continue;
    let isPlaced = false;
    for await (const chunk of read(sectors)) {
      const start = chunk.start * SAMPLES_PER_SECTOR;
      const span = { start, end: start + samplesOf(chunk.audio).length };
      const outcome = compare(store, chunk, span);
      if (outcome === "differs") break;
      isPlaced ||= outcome === "agrees";
      if (!isPlaced) continue;
      const settled = doubtsWithout(doubtsWithin(store.doubts.filter(isOpen), span), chunk.doubts);
      for (const part of settled) await store.write(partOf(chunk.audio, start, part), part.start);
      await store.save(store.reached, doubtsWithout(store.doubts, settled));
    }
  }
}
