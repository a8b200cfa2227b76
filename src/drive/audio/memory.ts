import type { Span } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR, SECTORS_PER_SECOND } from "../../disc/index.js";
import type { Assembly } from "./assembly.js";
import type { Mark } from "./landmarks.js";
import type { Bearings } from "./placement.js";
import { isJumpy, type Steadiness, UNTRIED } from "./steadiness.js";

/** A window is tied to this many landmarks of those before it. */
const PINS = 8;
const SECOND = SECTORS_PER_SECOND * SAMPLES_PER_SECTOR;
/** How far back a window goes for its pins. Under jitter, where the drive's aim seldom proves a place, it goes further. */
const FARTHEST_PIN = { usual: 30 * SECOND, underJitter: 240 * SECOND } as const;
const KEPT_LANDINGS = 4000;

/** What a window can be tied to. With no bearings, nothing before it has a place. */
export interface Ties {
  readonly pins: readonly Mark[];
  readonly bearings: Bearings | undefined;
}

export const UNTIED: Ties = { pins: [], bearings: undefined };

/** What one disc's reads pass on to the next, so that a range which follows on is joined without a seam. */
export class AudioMemory {
  steadiness: Steadiness = UNTRIED;
  #latest: Span = { start: 0, end: -1 };
  #marks: (Mark & { readonly isSure: boolean })[] = [];
  #landings: readonly number[] = [];
  #hasJitter = false;
  /** Until some sound has been confirmed, the next window is free to lie where it lands. */
  #isPlaced = false;

  /** For a window that starts at this sample. One that is not known to hold any sound needs no far pins. */
  tiesFor(start: number, holdsSound = false): Ties {
    const follows = this.#latest.start <= start && start <= this.#latest.end;
    if (!follows || !this.#isPlaced) return UNTIED;
    const nearest = this.#nearest(start);
    const isSure = (nearest.findLast(({ position }) => position < start) ?? nearest[0])?.isSure ?? true;
    const goesFar = holdsSound && this.#hasJitter && !isJumpy(this.steadiness);
    const from = start - (goesFar ? FARTHEST_PIN.underJitter : FARTHEST_PIN.usual);
    const pins = nearest.filter((pin) => pin.isSure === isSure && pin.position >= from);
    return { pins, bearings: { landings: this.#landings, arePinsSure: isSure } };
  }

  /** `hasGivenSound` says that some sound in the window was confirmed. */
  keep(wanted: Span, assembly: Assembly, ties: Ties, hasGivenSound: boolean): void {
    const { islands, landingsLacking, landings, steadiness, hasJitter } = assembly;
    const marks = islands.flatMap((island) =>
      island.marks.map(({ key, lead, position }) => ({ key, lead, position, isSure: !landingsLacking.has(island) })),
    );
    const first = marks[0]?.position ?? Infinity;
    const older = ties.bearings ? this.#nearest(first).filter(({ position }) => position < first) : [];
    this.#marks = [...older, ...marks];
    // A tone has no landmarks, but it now lies where two reads landed, and what follows must fit that.
    this.#landings = landings.length === 0 ? [0, 0] : landings.slice(-KEPT_LANDINGS);
    this.#isPlaced = hasGivenSound || ties.bearings !== undefined;
    [this.#latest, this.steadiness, this.#hasJitter] = [wanted, steadiness, hasJitter];
  }

  /** The marks just before a sample, or the first ones if there are too few of those. */
  #nearest(sample: number): (Mark & { readonly isSure: boolean })[] {
    const first = Math.max(0, this.#marks.findLastIndex(({ position }) => position < sample) + 1 - PINS);
    return this.#marks.slice(first, first + PINS);
  }
}
