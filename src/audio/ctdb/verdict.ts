// Decides whether tracks count as accurate by the CUETools database, and whether a repair may be used.
import { lengthOf, overlap, type Span, shifted } from "../../disc/audio/index.js";
import { type AccurateRipVerdict, verdictOf } from "../accuraterip/verdict.js";
import type { CtdbEntry } from "./database.js";
import { CTDB_REACH, type CtdbLayout } from "./layout.js";

/** Among thousands of shifts, one track can match by chance. Beside this many tracks, one alone is not believed. */
const TRACKS_THAT_NEED_A_PAIR = 3;
/** An entry that only one person reported may be that person's bad rip. */
const CONFIDENCE_OVER_A_CLEAN_READ = 2;

/** A rip's CRCs at every shift, from `-CTDB_REACH` up. */
export interface RipCrcs {
  /** For each track of the layout; undefined for one that was not ripped or is empty. */
  readonly tracks: readonly (Uint32Array | undefined)[];
  /** Only if every track was ripped. */
  readonly disc?: Uint32Array;
}

/** Which tracks agree with an entry, by their places in the layout. A pressing has one shift for all of them. */
export interface EntryMatch {
  readonly entry: CtdbEntry;
  readonly shift: number;
  readonly slots: readonly number[];
}

function shiftsOf(crcs: Uint32Array | undefined, crc: number | undefined): number[] {
  const shifts: number[] = [];
  if (crc === undefined) return shifts;
  for (let at = crcs?.indexOf(crc) ?? -1; at >= 0; at = crcs!.indexOf(crc, at + 1)) shifts.push(at - CTDB_REACH);
  return shifts;
}

export function matchEntry({ tracks, disc }: RipCrcs, entry: CtdbEntry): EntryMatch {
  const ripped = tracks.flatMap((crcs, slot) => (crcs ? [slot] : []));
  const slotsByShift = new Map<number, number[]>([[0, []]]);
  for (const slot of ripped) {
    for (const shift of shiftsOf(tracks[slot], entry.trackCrcs?.[slot])) {
      slotsByShift.set(shift, [...(slotsByShift.get(shift) ?? []), slot]);
    }
  }
  for (const shift of shiftsOf(disc, entry.crc32)) slotsByShift.set(shift, ripped);
  const least = ripped.length < TRACKS_THAT_NEED_A_PAIR ? 1 : 2;
  const [shift, slots] = [...slotsByShift]
    .filter(([shift, slots]) => shift === 0 || slots.length >= least)
    .sort(([a, slotsA], [b, slotsB]) => slotsB.length - slotsA.length || Math.abs(a) - Math.abs(b))[0]!;
  return { entry, shift, slots };
}

/** One track's verdict, and the samples that it proves. */
export interface CtdbFinding {
  readonly verdict: AccurateRipVerdict;
  readonly proven: readonly Span[];
}

export function judgeTrack(
  layout: CtdbLayout,
  crcs: RipCrcs,
  matches: readonly EntryMatch[],
  slot: number,
): CtdbFinding {
  const total = (list: readonly EntryMatch[]): number => list.reduce((sum, { entry }) => sum + entry.confidence, 0);
  const comparable = matches.filter(({ entry }) => crcs.tracks[slot] && (entry.trackCrcs || crcs.disc));
  const agreeing = comparable.filter(({ slots }) => slots.includes(slot));
  const shift = agreeing.some((match) => match.shift === 0) ? 0 : agreeing[0]?.shift;
  const { start, end } = layout.tracks[slot]!;
  return {
    verdict: verdictOf(total(agreeing), total(comparable), shift),
    proven: agreeing.map((match) => shifted({ start, end }, match.shift)),
  };
}

/** What is known of a rip apart from the entry that would repair it. */
export interface RipEvidence {
  /** The samples that the drive could not confirm, in order. */
  readonly doubts: readonly Span[];
  /** Samples that other people's rips agree with, and how many of them. */
  readonly agreed: readonly (Span & { readonly confidence: number })[];
}

/** Why a repair that would change these samples must not be used, even though it gives the entry's CRC. */
export function objectionTo(
  changed: readonly Span[],
  { confidence }: CtdbEntry,
  { doubts, agreed }: RipEvidence,
): "outvoted" | "lone-entry" | undefined {
  const shared = (left: Span, right: Span): number => lengthOf(overlap(left, right));
  const stronger = agreed.filter((span) => span.confidence >= confidence);
  if (changed.some((span) => stronger.some((other) => shared(span, other) > 0))) return "outvoted";
  if (confidence >= CONFIDENCE_OVER_A_CLEAN_READ) return undefined;
  const isInDoubt = (span: Span): boolean => doubts.some((doubt) => shared(span, doubt) === lengthOf(span));
  return changed.every(isInDoubt) ? undefined : "lone-entry";
}
