/** The extremes of each channel of a stream, and whether the two ever differ. */
export class Levels {
  /** Left, then right. */
  readonly least = Int32Array.of(32767, 32767);
  readonly most = Int32Array.of(-32768, -32768);
  isMono = true;

  add(samples: Int16Array): void {
    const { least, most } = this;
    for (let at = 0; at < samples.length; at++) {
      const sample = samples[at]!;
      if (sample < least[at & 1]!) least[at & 1] = sample;
      if (sample > most[at & 1]!) most[at & 1] = sample;
      if (sample !== samples[at & ~1]) this.isMono = false;
    }
  }
}
