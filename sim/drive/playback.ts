import { Senses } from "../../protocol/mmc/index.js";
import type { Clock } from "../../src/core/index.js";
import { SECTORS_PER_SECOND, type Toc } from "../../src/disc/index.js";
import { Refusal } from "./refusal.js";

const AudioStatus = { playing: 0x11, paused: 0x12, completed: 0x13, idle: 0x15 } as const;

/** Audio play. Nothing runs: the position is worked out from the clock when it is asked for. */
export class Playback {
  #status: number = AudioStatus.idle;
  #from = 0;
  #end = 0;
  #since = 0;

  constructor(private readonly clock: Clock) {}

  get address(): number {
    return Math.min(this.#reached(), Math.max(this.#from, this.#end - 1));
  }

  /** The audio status of READ SUB-CHANNEL, which tells of the end only once. */
  takeStatus(): number {
    if (!this.#finished()) return this.#status;
    this.moveTo(this.address);
    return AudioStatus.completed;
  }

  play({ tracks, leadOut }: Toc, start: number, end: number): void {
    if (end < start) throw new Refusal(Senses.invalidField);
    if (start < 0 || end > leadOut) throw new Refusal(Senses.addressOutOfRange);
    if (end === start) return;
    if (tracks.some((track) => track.type !== "audio" && start < track.start + track.sectors && end > track.start)) {
      throw new Refusal(Senses.illegalModeForTrack);
    }
    [this.#status, this.#from, this.#end, this.#since] = [AudioStatus.playing, start, end, this.clock.now()];
  }

  pauseOrResume(resume: boolean): void {
    if (this.#status === AudioStatus.idle || this.#finished()) throw new Refusal(Senses.commandSequence);
    [this.#from, this.#since] = [this.address, this.clock.now()];
    this.#status = resume ? AudioStatus.playing : AudioStatus.paused;
  }

  /** Anything else that moves the head ends the playing. */
  moveTo(address: number): void {
    [this.#status, this.#from, this.#end] = [AudioStatus.idle, address, address];
  }

  #reached(): number {
    const playedMs = this.#status === AudioStatus.playing ? this.clock.now() - this.#since : 0;
    return this.#from + Math.floor((playedMs * SECTORS_PER_SECOND) / 1000);
  }

  #finished(): boolean {
    return this.#status === AudioStatus.playing && this.#reached() >= this.#end;
  }
}
