import type { Progress } from "./work.js";

/** An estimate made sooner than this jumps about too much to be of use. */
const SETTLE_MS = 2000;

/** Estimates the time that a phase still needs, from its pace so far. */
export class TimeLeft {
  #job = { name: "", startedAt: 0, startedFrom: 0 };

  secondsAt({ phase, item, done, total }: Progress, now: number): number | undefined {
    const name = `${phase} ${item}`;
    if (name !== this.#job.name || done < this.#job.startedFrom)
      this.#job = { name, startedAt: now, startedFrom: done };
    const elapsed = now - this.#job.startedAt;
    const advanced = done - this.#job.startedFrom;
    return total && elapsed > SETTLE_MS && advanced > 0 ? ((total - done) * elapsed) / advanced / 1000 : undefined;
  }
}
