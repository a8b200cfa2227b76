import { type ErrorCode, isDiscwireError } from "../../../protocol/index.js";
import { DEFAULT_RETRIES, type SecureReadOptions, type Span, samplesOf } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { ReadCdResult } from "../../mmc/index.js";
import type { Drive } from "../drive.js";
import type { Fragment } from "./fragment.js";

const NOT_AUDIO: ErrorCode[] = ["sector-out-of-range", "sector-wrong-kind"];
const BAD_SECTOR: ErrorCode[] = ["sector-unreadable", "drive-fault", ...NOT_AUDIO];
const C2_FAILURES: ErrorCode[] = ["command-refused", "command-unsupported", "transfer-short", "transport-failed"];
/** Steps of this share never repeat, so no two passes end their commands at the same sectors. */
const GOLDEN_SHARE = 0.618;
const PROBE_SECTORS = 2;
/** A drive struggles for seconds over a sector that it cannot read, so each failure uses up this many retries. */
const RETRIES_PER_FAILURE = 2;

/** Four C2 bits, one for each byte, belong to a sample. */
function flagsOf(c2: Uint8Array): Uint8Array | undefined {
  if (!c2.some((byte) => byte !== 0)) return undefined;
  const flags = new Uint8Array(c2.length * 2);
  for (let sample = 0; sample < flags.length; sample++) flags[sample] = c2[sample >> 1]! & (sample & 1 ? 0x0f : 0xf0);
  return flags;
}

/** Reads runs of audio from a drive, command by command, and gets past sectors that fail. */
export class Pickup {
  /** The latest unbroken run that the drive has delivered. */
  latest: Span = { start: 0, end: 0 };
  /** Sectors that the drive says are outside the disc, or not audio. */
  readonly foreign = new Set<number>();
  /** `untried` until the drive has either delivered C2 or refused it. */
  c2: "untried" | "on" | "off";
  /** How many times in a row each sector has failed. */
  readonly #failures = new Map<number, number>();

  constructor(
    readonly drive: Drive,
    private readonly options: SecureReadOptions,
  ) {
    this.c2 = options.c2 === false ? "off" : "untried";
  }

  get sectorsPerRead(): number {
    const most = this.drive.sectorsPerRead({ sectorType: "audio", c2: this.c2 !== "off" });
    return Math.min(most, this.options.sectorsPerRead ?? most);
  }

  /** One command; nothing if a sector in it is bad. */
  async command(start: number, count: number, pass = 0): Promise<Fragment | undefined> {
    try {
      const { main, c2, count: delivered } = await this.#read(start, count);
      this.latest = { start: start === this.latest.end ? this.latest.start : start, end: start + delivered };
      return { pass, start: start * SAMPLES_PER_SECTOR, samples: samplesOf(main), flags: flagsOf(c2) };
    } catch (error) {
      if (!isDiscwireError(error, ...BAD_SECTOR)) throw error;
      if (count === 1 && NOT_AUDIO.includes(error.code)) this.foreign.add(start);
      return undefined;
    }
  }

  /** How long a command takes, with its result. */
  async timed(start: number, count: number, pass = 0): Promise<{ ms: number; fragment: Fragment | undefined }> {
    const began = this.drive.clock.now();
    const fragment = await this.command(start, count, pass);
    return { ms: this.drive.clock.now() - began, fragment };
  }

  /** The length of the short command that opens a re-read, whose time shows whether the drive had to seek. */
  probeSectors(pass: number): number {
    return Math.min(this.sectorsPerRead, PROBE_SECTORS + (pass % 3));
  }

  /** Commands follow each other without overlap, since going back even one sector costs a seek. */
  async run({ start, end }: Span, pass: number, onSector?: (sector: number) => void): Promise<Fragment[]> {
    const fragments: Fragment[] = [];
    let singlyUntil = start;
    for (let at = start; at < end; ) {
      const size = this.sectorsPerRead;
      const phase = Math.round(pass * GOLDEN_SHARE * size);
      const toBoundary = size - ((((at - phase) % size) + size) % size);
      const count = at < singlyUntil ? 1 : this.beforeFailure(at, Math.min(end - at, toBoundary));
      const fragment = this.#isGivenUp(at) ? undefined : await this.command(at, count, pass);
      if (fragment) this.#failures.delete(at);
      else if (count === 1) this.#failures.set(at, (this.#failures.get(at) ?? 0) + 1);
      if (fragment?.flags) this.#announceFlags(at, fragment.flags);
      if (fragment) fragments.push(fragment);
      else if (count > 1) singlyUntil = at + count;
      else if (!this.foreign.has(at)) this.options.onEvent?.({ kind: "error", sector: at });
      at += fragment ? fragment.samples.length / SAMPLES_PER_SECTOR : Number(count === 1);
      onSector?.(at);
    }
    return fragments;
  }

  #announceFlags(start: number, flags: Uint8Array): void {
    for (let at = 0; at < flags.length; at += SAMPLES_PER_SECTOR) {
      if (!flags.subarray(at, at + SAMPLES_PER_SECTOR).some(Boolean)) continue;
      this.options.onEvent?.({ kind: "c2", sector: start + at / SAMPLES_PER_SECTOR });
    }
  }

  /** A sector that has failed is asked for alone, so that it does not take its neighbours with it. */
  beforeFailure(start: number, count: number): number {
    for (let step = 0; step < count; step++) if (this.#failures.has(start + step)) return Math.max(1, step);
    return count;
  }

  hasFailed(sector: number): boolean {
    return this.#failures.has(sector);
  }

  #isGivenUp(sector: number): boolean {
    const failures = this.#failures.get(sector) ?? 0;
    const { retries = DEFAULT_RETRIES } = this.options;
    return this.foreign.has(sector) || failures * RETRIES_PER_FAILURE > retries;
  }

  async #read(start: number, count: number): Promise<ReadCdResult> {
    const form = { sectorType: "audio", split: false, signal: this.options.signal } as const;
    if (this.c2 === "off") return await this.drive.readCd(start, count, form);
    try {
      const result = await this.drive.readCd(start, count, { ...form, c2: true });
      this.c2 = "on";
      return result;
    } catch (error) {
      // Some drives blame the disc when it is the request for C2 that they cannot meet.
      if (!isDiscwireError(error, ...C2_FAILURES, ...(this.c2 === "untried" ? BAD_SECTOR : []))) throw error;
      const result = await this.drive.readCd(start, count, form);
      this.c2 = "off";
      return result;
    }
  }
}
