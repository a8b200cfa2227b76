// Pressings of one album hold the same audio, shifted by some samples. This finds the shift from audio already read.
import type { AbortOptions, WorkOptions } from "../../core/index.js";
import { lengthOf, type Span, samplesIn, samplesOf, shifted, widened } from "../../disc/audio/index.js";
import { type DiscAudio, piecesOf } from "../disc-audio.js";
import { type Segment, samplesOfSegment } from "../rip/segments.js";
import { AccurateRipSummer, EDGE_SAMPLES, PROBE_SECTOR, windowChecksums } from "./checksum.js";
import type { AccurateRipEntries, AccurateRipEntry } from "./database.js";
import { type AccurateRipVerdict, joinPressings, judgeChecksums } from "./verdict.js";

/** The checksums leave out the disc's edges, so a shift of up to this never reaches beyond them. */
export const FARTHEST_SHIFT = EDGE_SAMPLES - 1;
/** Each shift that is tried costs a pass over the audio. */
const MOST_SHIFTS_TRIED = 8;

/** For each shift, how many rips speak for it. */
type Votes = Map<number, number>;

/** `checksums` holds one for each shift, from the lowest up. */
function vote(votes: Votes, checksums: Uint32Array, known: readonly [checksum: number, confidence: number][]): void {
  const confidences = new Map<number, number>();
  for (const [checksum, confidence] of known) confidences.set(checksum, (confidences.get(checksum) ?? 0) + confidence);
  for (const [at, checksum] of checksums.entries()) {
    const confidence = checksum === 0 ? undefined : confidences.get(checksum);
    if (confidence) votes.set(at - FARTHEST_SHIFT, (votes.get(at - FARTHEST_SHIFT) ?? 0) + confidence);
  }
}

/** A steady tone fits many shifts equally well, and then the smallest comes first. */
const ranked = (votes: Votes): number[] =>
  [...votes].sort(([a, forA], [b, forB]) => forB - forA || Math.abs(a) - Math.abs(b)).map(([shift]) => shift);

async function voteByProbe(
  votes: Votes,
  audio: DiscAudio,
  track: Segment,
  known: readonly AccurateRipEntry[],
): Promise<void> {
  if (lengthOf(track) <= PROBE_SECTOR || known.every(({ offsetChecksum }) => offsetChecksum === 0)) return;
  const probe = samplesIn({ start: track.start + PROBE_SECTOR, end: track.start + PROBE_SECTOR + 1 });
  const checksums = windowChecksums(await audio(widened(probe, FARTHEST_SHIFT)));
  vote(
    votes,
    checksums,
    known.map(({ offsetChecksum, confidence }) => [offsetChecksum, confidence]),
  );
}

/** The shifts at which a track's sector 450 has a known checksum, likeliest first. */
export async function probeShifts(
  audio: DiscAudio,
  track: Segment,
  known: readonly AccurateRipEntry[] = [],
): Promise<number[]> {
  const votes: Votes = new Map();
  await voteByProbe(votes, audio, track, known);
  return ranked(votes);
}

/** A track's v1 checksum at every shift, from one pass: unlike v2, each follows from the one before. */
export async function slidingV1(audio: DiscAudio, track: Segment, options: AbortOptions): Promise<Uint32Array> {
  const checksums = new Uint32Array(2 * FARTHEST_SHIFT + 1);
  const lowest = track.first ? EDGE_SAMPLES : 1;
  const highest = samplesOfSegment(track) - (track.last ? EDGE_SAMPLES : 0);
  if (highest < lowest) return checksums;
  const earliest: Span = shifted({ start: lowest - 1, end: highest }, samplesIn(track).start - FARTHEST_SHIFT);
  let [weighted, plain, weight] = [0, 0, lowest];
  for await (const piece of piecesOf(audio, earliest, options)) {
    const sums = sumsOf(samplesOf(piece), weight);
    [weighted, plain] = [(weighted + sums.weighted) | 0, (plain + sums.plain) | 0];
    weight += samplesOf(piece).length;
  }
  const from = async (start: number): Promise<Uint32Array> =>
    samplesOf(await audio({ start, end: start + 2 * FARTHEST_SHIFT }));
  const [leaving, entering] = [await from(earliest.start), await from(earliest.end)];
  checksums[0] = weighted;
  for (let at = 0; at < leaving.length; at++) {
    weighted = (weighted - plain - Math.imul(lowest - 1, leaving[at]!) + Math.imul(highest, entering[at]!)) | 0;
    plain = (plain - leaving[at]! + entering[at]!) | 0;
    checksums[at + 1] = weighted;
  }
  return checksums;
}

function sumsOf(samples: Uint32Array, firstWeight: number): { weighted: number; plain: number } {
  let weighted = 0;
  let plain = 0;
  for (let at = 0; at < samples.length; at++) {
    weighted = (weighted + Math.imul(samples[at]!, firstWeight + at)) | 0;
    plain = (plain + samples[at]!) | 0;
  }
  return { weighted, plain };
}

/** Compares tracks with AccurateRip as they lie and, for those that differ, as other pressings would have them. */
export async function compareWithAccurateRip(
  audio: DiscAudio,
  tracks: readonly Segment[],
  entries: AccurateRipEntries,
  work: WorkOptions,
): Promise<AccurateRipVerdict[]> {
  const judgeAt = async (shift: number): Promise<AccurateRipVerdict[]> => {
    const verdicts: AccurateRipVerdict[] = [];
    for (const [done, track] of tracks.entries()) {
      work.onProgress?.({ phase: "compare", item: "AccurateRip", done, total: tracks.length, unit: "items" });
      const summer = new AccurateRipSummer(samplesOfSegment(track), track);
      const known = entries[track.number];
      if (known)
        for await (const piece of piecesOf(audio, shifted(samplesIn(track), shift), work)) summer.update(piece);
      verdicts.push(judgeChecksums(summer.checksums, known, shift));
    }
    return verdicts;
  };
  const unshifted = await judgeAt(0);
  const votes: Votes = new Map();
  for (const track of tracks.filter((_, slot) => unshifted[slot]!.status === "differs")) {
    const known = entries[track.number]!;
    await voteByProbe(votes, audio, track, known);
    vote(
      votes,
      await slidingV1(audio, track, work),
      known.map(({ checksum, confidence }) => [checksum, confidence]),
    );
  }
  votes.delete(0);
  const others: AccurateRipVerdict[][] = [];
  for (const shift of ranked(votes).slice(0, MOST_SHIFTS_TRIED)) {
    others.push(await judgeAt(shift));
    if (joinPressings(unshifted, others).every(({ status }) => status !== "differs")) break;
  }
  return joinPressings(unshifted, others);
}
