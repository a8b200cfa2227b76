// Decides whether a track counts as accurate by AccurateRip, and which of its samples that proves.
import { lengthOf, type Span, samplesIn, shifted } from "../../disc/audio/index.js";
import type { Segment } from "../rip/segments.js";
import { type AccurateRipChecksums, EDGE_SAMPLES } from "./checksum.js";
import type { AccurateRipEntry } from "./database.js";

/** How a track compares with other people's rips of it, in AccurateRip or in the CUETools database. @public */
export interface AccurateRipVerdict {
  /** `accurate`: someone else got the same audio. `differs`: the track is on record, but only with other audio. */
  readonly status: "accurate" | "differs" | "not-listed";
  /** How many rips agree with this one. */
  readonly confidence: number;
  /** How many rips of the track are on record. */
  readonly submissions: number;
  /**
   * Present if the rips that agree start this many samples later in the audio. Either they are of another pressing, or
   * this rip's read offset is too low by as much.
   */
  readonly shift?: number;
}

export function verdictOf(confidence: number, submissions: number, shift = 0): AccurateRipVerdict {
  if (confidence === 0) return { status: submissions > 0 ? "differs" : "not-listed", confidence, submissions };
  return { status: "accurate", confidence, submissions, ...(shift !== 0 && { shift }) };
}

export function judgeChecksums(
  { v1, v2 }: AccurateRipChecksums,
  entries: readonly AccurateRipEntry[] = [],
  shift = 0,
): AccurateRipVerdict {
  const total = (list: readonly AccurateRipEntry[]): number => list.reduce((sum, entry) => sum + entry.confidence, 0);
  // Zero is what an empty slot holds, and also what a drive that returns only silence would produce.
  const usable = entries.filter(({ checksum }) => checksum !== 0);
  return verdictOf(total(usable.filter(({ checksum }) => checksum === v1 || checksum === v2)), total(usable), shift);
}

/** The samples, counted from LBA 0, that a track's checksums cover. */
export function coveredBy(segment: Segment, shift = 0): Span {
  const { start, end } = shifted(samplesIn(segment), shift);
  return { start: start + (segment.first ? EDGE_SAMPLES : 0), end: end - (segment.last ? EDGE_SAMPLES : 0) };
}

export function provenBy(segment: Segment, verdict: AccurateRipVerdict | undefined): Span[] {
  return verdict?.status === "accurate" ? [coveredBy(segment, verdict.shift)].filter(lengthOf) : [];
}

/**
 * Joins the tracks' verdicts as they lie with those at other shifts; each list is in the same order. A disc is one
 * pressing, so only one shift counts. If some tracks match as they lie, one of them must match at that shift too:
 * otherwise it is no second pressing, but a sign that part of the rip has slipped.
 */
export function joinPressings(
  unshifted: readonly AccurateRipVerdict[],
  others: readonly (readonly AccurateRipVerdict[])[],
): AccurateRipVerdict[] {
  const matches = (verdict: AccurateRipVerdict): boolean => verdict.status === "accurate";
  const isPressing = (verdicts: readonly AccurateRipVerdict[]): boolean =>
    !unshifted.some(matches) || verdicts.some((verdict, slot) => matches(verdict) && matches(unshifted[slot]!));
  const ranked = others.filter(isPressing).map((verdicts) => {
    const joined = unshifted.map((verdict, slot) => (matches(verdict) ? verdict : verdicts[slot]!));
    const confidence = joined.reduce((total, verdict) => total + verdict.confidence, 0);
    return { joined, tracks: joined.filter(matches).length, confidence };
  });
  return ranked.sort((a, b) => b.tracks - a.tracks || b.confidence - a.confidence)[0]?.joined ?? [...unshifted];
}
