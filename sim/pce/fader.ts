import type { Clock } from "../../src/core/index.js";
import { Timeline, tickAt } from "./timeline.js";

const ON = 0x08;
const SHORT = 0x04;
const ADPCM = 0x02;
const LONG_MS = 6000;
const SHORT_MS = 2500;

/** The fade register, port 0x180F. It belongs to the interface unit, so the drive plays on whatever it does. */
export class Fader {
  readonly #register = new Timeline(0);

  constructor(private readonly clock: Clock) {}

  /** Repeating the fade that is under way does not restart it, as in Mednafen. */
  write(value: number): void {
    const bits = value & (ON | SHORT | ADPCM);
    if (bits !== this.#register.latest.value) this.#register.set(tickAt(this.clock.now()), bits);
  }

  /** The present volume of one source, from 0 to 1. */
  volume(source: "cd" | "adpcm"): number {
    const { tick, value } = this.#register.latest;
    if (!(value & ON) || Boolean(value & ADPCM) !== (source === "adpcm")) return 1;
    return Math.max(0, 1 - (tickAt(this.clock.now()) - tick) / lengthOf(value));
  }

  /** Scales stereo CD audio, in place, that begins at tick `start`. */
  apply(samples: Int16Array, start: number): void {
    for (const { tick, value, from, to } of this.#register.spans(start, start + samples.length / 2)) {
      if ((value & (ON | ADPCM)) !== ON) continue;
      const length = lengthOf(value);
      for (let index = 2 * (from - start); index < 2 * (to - start); index++) {
        const left = Math.max(0, length - (start + (index >> 1) - tick));
        samples[index] = (samples[index]! * left) / length;
      }
    }
  }
}

function lengthOf(value: number): number {
  return tickAt(value & SHORT ? SHORT_MS : LONG_MS);
}
