const SLOT_BITS = 10;
const SLOTS = 1 << SLOT_BITS;
const HASH_MULTIPLIER = 0x9e3779b1;

/** Counts the votes for one sample. It is used again for each, so it allocates nothing. */
export class Tally {
  /** On a tie, the value that reached its count first. */
  leader = 0;
  votes = 0;
  rivalVotes = 0;
  readonly #values = new Uint32Array(SLOTS);
  readonly #counts = new Uint16Array(SLOTS);
  readonly #rounds = new Uint32Array(SLOTS);
  #round = 0;

  reset(): void {
    this.#round++;
    this.votes = 0;
    this.rivalVotes = 0;
  }

  /** There must be fewer than 1024 values between resets. */
  add(value: number): void {
    let slot = Math.imul(value, HASH_MULTIPLIER) >>> (32 - SLOT_BITS);
    while (this.#rounds[slot] === this.#round && this.#values[slot] !== value) slot = (slot + 1) % SLOTS;
    const count = this.#rounds[slot] === this.#round ? this.#counts[slot]! + 1 : 1;
    this.#rounds[slot] = this.#round;
    this.#values[slot] = value;
    this.#counts[slot] = count;
    if (count <= this.votes) {
      this.rivalVotes = Math.max(this.rivalVotes, count);
      return;
    }
    if (value !== this.leader) this.rivalVotes = this.votes;
    this.leader = value;
    this.votes = count;
  }
}
