/** What one more frame costs, in byte times: its request, its framing and the turn-around. */
const FRAME_COST_BYTES = 70;
const SMALLEST_BLOCK = 16;
/** Old evidence fades over about this many bytes, or this many failures, whichever comes sooner. */
const MEMORY_BYTES = 100_000;
const MEMORY_FAILURES = 12;
/** Above this share of damaged bytes, half the speed on a clean line would be faster. */
const POOR_ERROR_RATE = 1 / 250;

/** Estimates how often the line damages a byte, and from that the best size of block. */
export class LineQuality {
  #bytes = 0;
  #failures = 0;

  constructor() {
    this.reset();
  }

  /** Starts from mild trust, so that the first blocks are neither tiny nor huge. */
  reset(): void {
    this.#bytes = 1000;
    this.#failures = 0.03;
  }

  record(byteCount: number, good: boolean): void {
    const fade = Math.exp(-byteCount / MEMORY_BYTES) * (good ? 1 : 1 - 1 / MEMORY_FAILURES);
    // Only the bytes before the damage are known to have been sound; on a bad line those are few.
    const sound = good ? byteCount : Math.min(byteCount / 2, this.#bytes / this.#failures / 2);
    this.#bytes = this.#bytes * fade + sound;
    this.#failures = this.#failures * fade + (good ? 0 : 1);
  }

  /** Larger blocks spread the cost of a frame; smaller ones lose less to a damaged byte. */
  blockBytes(most: number): number {
    const best = Math.sqrt((FRAME_COST_BYTES * this.#bytes) / this.#failures);
    const shrunk = Math.min(best, this.#bytes / this.#failures / 2);
    return Math.min(most, Math.max(SMALLEST_BLOCK, Math.floor(shrunk) & ~1));
  }

  get isPoor(): boolean {
    return this.#failures > MEMORY_FAILURES / 2 && this.#failures / this.#bytes > POOR_ERROR_RATE;
  }
}
