import { overlap, type Span, samplesIn, sectorsHolding } from "../../disc/audio/index.js";
import type { Stream } from "./chain.js";
import { endOf, quietSectorsOf, type Run, type Take } from "./runs.js";

/** A part of a take, laid where it belongs in the result. */
export interface Piece extends Span {
  readonly run: Run;
  readonly take: Take;
  /** Where the take's first sample then lies. */
  readonly origin: number;
  /** Whether its place is sure enough for it to vote. Otherwise it is only a guess for where nothing else was read. */
  readonly isHeld: boolean;
}

type Part = { readonly start: number; end: number; readonly shift: number; readonly isHeld: boolean };

/** A stream that lies alike at both ends must have slipped twice to be wrong in between, so it is held further. */
const HOLD_BETWEEN_TIES = 10;

/** A stream is held near its landmarks, but not between two that show it to have slipped. */
function partsOf({ takes, ties }: Stream, hold: number, trustsAim: boolean): Part[] {
  const parts: Part[] = [];
  let start = takes[0]!.start;
  const end = endOf(takes.at(-1)!);
  const upTo = (limit: number, shift: number, isHeld: boolean): void => {
    const to = Math.min(end, limit);
    if (to <= start) return;
    const last = parts[parts.length - 1];
    if (last?.shift === shift && last.isHeld === isHeld) last.end = to;
    else parts.push({ start, end: to, shift, isHeld });
    start = to;
  };
  let before: number | undefined;
  for (const { at, mark } of ties) {
    const shift = mark.position - at;
    const hasSlipped = before !== undefined && before !== shift;
    if (hasSlipped) upTo((start + at) >> 1, before!, false);
    else if (before !== undefined) upTo(at - start <= HOLD_BETWEEN_TIES * hold ? at : start + hold, shift, true);
    upTo(hasSlipped ? at : at - hold, shift, false);
    upTo(at, shift, true);
    before = shift;
  }
  upTo(start + hold, before ?? 0, before !== undefined || trustsAim);
  upTo(end, before ?? 0, false);
  return parts;
}

/** Silence needs no exact place. */
function withSilenceHeld(part: Part, run: Run): Part[] {
  const parts: Part[] = [];
  const { start, end } = sectorsHolding(part);
  for (let sector = start; sector < end; sector++) {
    const isHeld = quietSectorsOf(run).has(sector);
    const own = overlap(part, samplesIn({ start: sector, end: sector + 1 }));
    parts.push({
      ...part,
      start: parts.at(-1)?.isHeld === isHeld ? parts.pop()!.start : own.start,
      end: own.end,
      isHeld,
    });
  }
  return parts;
}

/** `trustsAim` holds a stream with no landmark where the drive says it is, for a drive that has shown no jitter. */
export function piecesOf(stream: Stream, hold: number, trustsAim: boolean): Piece[] {
  const { run, takes } = stream;
  const pieces: Piece[] = [];
  let index = 0;
  for (const whole of partsOf(stream, hold, trustsAim)) {
    for (const { start, end, shift, isHeld } of whole.isHeld ? [whole] : withSilenceHeld(whole, run)) {
      for (let at = start; at < end; ) {
        while (endOf(takes[index]!) <= at) index++;
        const take = takes[index]!;
        const to = Math.min(end, endOf(take));
        pieces.push({ start: at + shift, end: to + shift, run, take, origin: take.start + shift, isHeld });
        at = to;
      }
    }
  }
  return pieces;
}
