import { LBA_OFFSET } from "../../address.js";
import { SUBHEADER_AT, sectorHeader } from "../../sector.js";
import { HIGH_DENSITY_START, sessionGapAfter } from "../../toc.js";
import { type Extent, strideOf } from "../extent.js";
import { fileExtent, type TrackDraft } from "../layout.js";
import type { OpenDiscOptions } from "../options.js";
import { sheetError } from "../sheet/text.js";
import type { CueRun } from "./runs.js";
import type { CueSheet, CueTrack } from "./sheet.js";

const sectorsOf = (runs: readonly CueRun[]): number => runs.reduce((total, run) => total + run.count, 0);

/** The address that a raw data track's first sector gives for itself. The next must agree, if there is one. */
async function statedAddress({ track, storage, content, offset, count }: CueRun): Promise<number | undefined> {
  if (track.type === "audio" || storage.layout !== "raw") return undefined;
  const addressOf = async (sector: number): Promise<number | undefined> =>
    sectorHeader(await content.read(offset + sector * strideOf(storage), SUBHEADER_AT))?.address;
  const first = await addressOf(0);
  return first === undefined || count < 2 || (await addressOf(1)) === first + 1 ? first : undefined;
}

/** Gives a cue sheet's tracks their addresses. Gaps that are not stored move addresses, never file offsets. */
export class CuePlacer {
  readonly drafts: TrackDraft[] = [];
  readonly extents: Extent[] = [];
  isGdRom = false;
  #address = 0;
  #session = 1;
  #lastRun: CueRun | undefined;

  constructor(
    private readonly sheet: CueSheet,
    private readonly options: OpenDiscOptions,
  ) {}

  async placeAll(runs: readonly CueRun[]): Promise<void> {
    for (const track of this.sheet.tracks.filter(({ number }) => number > 0)) {
      const own = runs.filter((run) => run.track === track);
      const before = runs.filter((run) => run.track.number === 0 && track.number === 1);
      await this.#place(track, [...(await this.#asPregap(before, own)), ...own]);
    }
  }

  /** Track 00 is the pregap of track 1, unless that is data whose headers leave no room for one. */
  async #asPregap(before: readonly CueRun[], own: readonly CueRun[]): Promise<CueRun[]> {
    if (before.length === 0) return [];
    const pregapRuns = own.filter((run) => run.index === 0);
    const liesBeforeZero = (await statedAddress(own[pregapRuns.length]!)) === sectorsOf(pregapRuns);
    const reading = liesBeforeZero ? "lies before sector 0, and is not read" : "is read as the pregap of track 1";
    const message = `Track 00 of ${own[0]!.track.place.sheet} ${reading}.`;
    this.sheet.corrections.push({ code: "tracks-renumbered", track: 1, message });
    if (liesBeforeZero) this.sheet.extras.add("track 00");
    return liesBeforeZero ? [] : before.map((run) => ({ ...run, index: 0 }));
  }

  async #place(track: CueTrack, runs: readonly CueRun[]): Promise<void> {
    const pregapRuns = runs.filter((run) => run.index === 0);
    const stated = await statedAddress(runs[pregapRuns.length]!);
    let unstored = this.#unstoredPregap(track, sectorsOf(pregapRuns), stated);
    unstored += this.#skipGap(track, runs[0]!, unstored + sectorsOf(pregapRuns), stated);
    const begin = this.#address;
    this.#address += unstored;
    const starts: number[] = [];
    for (const run of runs) {
      starts[run.index] ??= this.#address;
      this.extents.push(fileExtent(run.content, run.offset, { start: this.#address, count: run.count }, run.storage));
      this.#address += run.count;
    }
    this.#address += track.postgap ?? 0;
    this.#lastRun = runs.at(-1);
    const start = starts[1]!;
    this.drafts.push({
      ...track,
      session: this.#session,
      start,
      pregap: start - begin,
      sectors: this.#address - start,
      indexes: starts.slice(2),
    });
  }

  /** Moves on to a later session or area if the track opens one, and gives the pregap that the sheet left out. */
  #skipGap(track: CueTrack, first: CueRun, pregap: number, stated: number | undefined): number {
    const isMarked = this.#lastRun !== undefined && this.#lastRun.track.session !== track.session;
    const missing = stated === undefined ? 0 : stated - pregap - this.#address;
    const isFarOn = this.#lastRun !== undefined && missing >= sessionGapAfter(this.#session);
    const seemsHighDensity = !isMarked && isFarOn && track.number === 3 && stated === HIGH_DENSITY_START;
    if (isFarOn && !isMarked && !track.opensHighDensity) {
      const area = seemsHighDensity ? "the high-density area of a GD-ROM" : "a new session";
      const message = `The sectors of track ${track.number} put it at ${stated}, so it opens ${area}, which ${track.place.sheet} does not say.`;
      this.sheet.corrections.push({ code: "track-moved", track: track.number, message });
    }
    if (track.opensHighDensity || seemsHighDensity) {
      [this.#address, this.isGdRom] = [HIGH_DENSITY_START - pregap, true];
      if (this.#lastRun) this.#session++;
      return 0;
    }
    if (!isMarked && !isFarOn) return 0;
    const implied = this.#openSession(first, pregap, stated === undefined ? undefined : stated - pregap);
    this.#session++;
    return implied;
  }

  #unstoredPregap(track: CueTrack, stored: number, stated: number | undefined): number {
    if (!this.#lastRun) {
      // Some sheets spell out the 2 seconds before LBA 0, which would move every sector of a data track.
      return stated === stored && track.pregap === LBA_OFFSET ? 0 : (track.pregap ?? 0);
    }
    const isLost = this.options.insertPregaps && track.type === "audio" && stored === 0;
    return track.pregap ?? (isLost ? LBA_OFFSET : 0);
  }

  /** Moves on to a later session, and gives the length of the pregap that the sheet left out. */
  #openSession(first: CueRun, pregap: number, statedBegin: number | undefined): number {
    const last = this.#lastRun!;
    const bare = sessionGapAfter(this.#session);
    const usual = bare + (pregap === 0 ? LBA_OFFSET : 0);
    const missing = statedBegin === undefined ? undefined : statedBegin - this.#address;
    const held = first.file === last.file && !(missing !== undefined && missing > 0) ? this.#heldGap(last, usual) : 0;
    if (held === 0 && missing === 0) {
      throw sheetError(first.track.place, "sheet-bad-order", "this track opens a session, but no gap comes before it");
    }
    const gap = held || (missing !== undefined && missing > 0 ? missing : usual);
    const implied = pregap === 0 && gap >= usual ? LBA_OFFSET : 0;
    this.#address += gap - held - implied;
    return implied;
  }

  /** Takes the gap between sessions off the end of the last track, if its file is long enough to hold it. */
  #heldGap(last: CueRun, usual: number): number {
    const { leadOut = -1 } = last.track;
    const end = last.time + last.count;
    const gap = leadOut > last.time && leadOut < end ? end - leadOut : usual;
    if (gap >= last.count) return 0;
    const [draft, extent] = [this.drafts.pop()!, this.extents.pop()!];
    this.drafts.push({ ...draft, sectors: draft.sectors - gap });
    this.extents.push({ ...extent, count: extent.count - gap });
    return gap;
  }
}
