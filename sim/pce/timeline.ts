const SAMPLES_PER_SECOND = 44100;

/** The tick of the 44.1 kHz sample clock nearest to a time. */
export const tickAt = (ms: number): number => Math.round((ms * SAMPLES_PER_SECOND) / 1000);

/** A value from a tick on. */
export interface Change<Value> {
  readonly tick: number;
  readonly value: Value;
}

/** A value's history, so that the sound of any past moment can be worked out when it is asked for. */
export class Timeline<Value> {
  readonly #changes: Change<Value>[];

  constructor(initial: Value) {
    this.#changes = [{ tick: 0, value: initial }];
  }

  get latest(): Change<Value> {
    return this.#changes.at(-1)!;
  }

  set(tick: number, value: Value): void {
    this.#changes.push({ tick, value });
  }

  /** The stretches that make up the ticks from `from` up to `to`, each with the change that rules it. */
  *spans(from: number, to: number): Generator<Change<Value> & { readonly from: number; readonly to: number }> {
    const first = Math.max(
      0,
      this.#changes.findLastIndex(({ tick }) => tick <= from),
    );
    for (let index = first; index < this.#changes.length && this.#changes[index]!.tick < to; index++) {
      const change = this.#changes[index]!;
      yield { ...change, from: Math.max(from, change.tick), to: Math.min(to, this.#changes[index + 1]?.tick ?? to) };
    }
  }
}
