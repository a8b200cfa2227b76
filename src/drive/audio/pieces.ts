import { inOrder, lengthOf, overlap, type Span, without } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { Stream } from "./chain.js";
import { endOf, type Run, type Take } from "./runs.js";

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

/** A stream is held up to `hold` samples from its landmarks, but not between two that show it to have slipped. */
function partsOf({ takes, ties }: Stream, hold: number, trustsAim: boolean): Part[] {
  const parts: Part[] = [];
  let start = takes[0]!.start;
  const end = endOf(takes.at(-1)!);
  const upTo = (limit: number, shift: number, isHeld: boolean): void => {
    const to = Math.min(end, limit);
    if (to <= start) return;
    const latest = parts.at(-1);
    if (latest?.shift === shift && latest.isHeld === isHeld) latest.end = to;
    else parts.push({ start, end: to, shift, isHeld });
    start = to;
  };
  let shiftBefore: number | undefined;
  for (const { first, last, shift } of ties) {
    const hasSlipped = shiftBefore !== undefined && shiftBefore !== shift;
    if (hasSlipped) upTo((start + first) >> 1, shiftBefore!, false);
    else if (shiftBefore !== undefined) upTo(Math.min(first, start + hold), shift, true);
    upTo(hasSlipped ? first : first - hold, shift, false);
    upTo(last, shift, true);
    shiftBefore = shift;
  }
  upTo(start + hold, shiftBefore ?? 0, ties.length > 0 || trustsAim);
  upTo(end, shiftBefore ?? 0, false);
  return parts;
}

/** Where a drive jumps from one command to the next, a faint sound can fall between them unseen. */
function awayFromJumps({ run, takes }: Stream): Span {
  const [first, last] = [takes[0]!, takes.at(-1)!];
  return {
    start: first.start + (first === run.takes[0] ? 0 : SAMPLES_PER_SECTOR),
    end: endOf(last) - (last === run.takes.at(-1) ? 0 : SAMPLES_PER_SECTOR),
  };
}

/** Silence needs no exact place. */
function withSilenceHeld(part: Part, stream: Stream, loudEdges: readonly Span[]): Part[] {
  const seen = overlap(part, awayFromJumps(stream));
  const silent = without(stream.run.silences.map((silence) => overlap(silence, seen)).filter(lengthOf), loudEdges);
  const spans = inOrder([...without([part], silent), ...silent]);
  return spans.map((span) => ({ start: span.start, end: span.end, shift: part.shift, isHeld: silent.includes(span) }));
}

/** How far the reads of a window can be trusted where they show no landmark. */
export interface Trust {
  readonly hold: number;
  /** Whether a stream with no landmark is held where the drive says it is, as it is if the drive has shown no jitter. */
  readonly trustsAim: boolean;
  /** The edges at which some read shows sound, so that the silence of another proves nothing. */
  readonly loudEdges: readonly Span[];
}

export function piecesOf(stream: Stream, { hold, trustsAim, loudEdges }: Trust): Piece[] {
  const { run, takes } = stream;
  const pieces: Piece[] = [];
  let index = 0;
  for (const whole of partsOf(stream, hold, trustsAim)) {
    for (const { start, end, shift, isHeld } of whole.isHeld ? [whole] : withSilenceHeld(whole, stream, loudEdges)) {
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
