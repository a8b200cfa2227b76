import { CD_AUDIO } from "../pcm.js";

/** At 44.1 kHz this high shelf follows the CD's 50/15 microsecond curve to within 0.06 dB. */
const SHELF = { hertz: 5283, gainDb: -9.477, slope: 0.4845 } as const;

/** The usual biquad design for a high shelf: b0, b1, b2, a1, a2. */
function coefficients(): readonly number[] {
  const gain = 10 ** (SHELF.gainDb / 40);
  const angle = (2 * Math.PI * SHELF.hertz) / CD_AUDIO.sampleRate;
  const width = Math.sqrt(gain) * Math.sin(angle) * Math.sqrt((gain + 1 / gain) * (1 / SHELF.slope - 1) + 2);
  const [sum, difference, cosine] = [gain + 1, gain - 1, Math.cos(angle)];
  const terms = [
    gain * (sum + difference * cosine + width),
    -2 * gain * (difference + sum * cosine),
    gain * (sum + difference * cosine - width),
    2 * (difference - sum * cosine),
    sum - difference * cosine - width,
  ];
  return terms.map((term) => term / (sum - difference * cosine + width));
}

/** Undoes pre-emphasis in a stream of interleaved stereo samples, in place. */
export class Deemphasis {
  readonly #terms: readonly number[] = coefficients();
  /** Two delayed values for each channel. */
  readonly #state = new Float64Array(4);

  apply(samples: Int16Array): void {
    const [b0 = 0, b1 = 0, b2 = 0, a1 = 0, a2 = 0] = this.#terms;
    const state = this.#state;
    for (let at = 0; at < samples.length; at++) {
      const slot = (at & 1) * 2;
      const input = samples[at]!;
      const output = b0 * input + state[slot]!;
      state[slot] = b1 * input - a1 * output + state[slot + 1]!;
      state[slot + 1] = b2 * input - a2 * output;
      samples[at] = Math.max(-32768, Math.min(32767, Math.round(output)));
    }
  }
}
