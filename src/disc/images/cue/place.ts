import { LBA_OFFSET } from "../../address.js";
import { SUBHEADER_AT, sectorHeader } from "../../sector.js";
import { sessionGapAfter } from "../../toc.js";
import type { Extent } from "../extent.js";
import { fileExtent, type TrackDraft } from "../layout.js";
import type { OpenDiscOptions } from "../options.js";
import { sheetError } from "../sheet/text.js";
import type { CueTrack } from "./parse.js";
import type { CueRun } from "./runs.js";

const sectorsOf = (runs: readonly CueRun[]): number => runs.reduce((total, run) => total + run.count, 0);

/** The address that a raw data track's first sector gives for itself. */
async function statedAddress({ track, storage, content, offset }: CueRun): Promise<number | undefined> {
  if (track.type === "audio" || storage.layout !== "raw") return undefined;
  return sectorHeader(await content.read(offset, SUBHEADER_AT))?.address;
}

/** Gives a cue sheet's tracks their addresses. Gaps that are not stored move addresses, never file offsets. */
export class CuePlacer {
  readonly drafts: TrackDraft[] = [];
  readonly extents: Extent[] = [];
  #address = 0;
  #lastRun: CueRun | undefined;

  constructor(private readonly options: OpenDiscOptions) {}

  async place(track: CueTrack, runs: readonly CueRun[]): Promise<void> {
    const pregapRuns = runs.filter((run) => run.index === 0);
    const stated = await statedAddress(runs[pregapRuns.length]!);
    let unstored = this.#unstoredPregap(track, sectorsOf(pregapRuns), stated);
    if (this.#lastRun && this.#lastRun.track.session !== track.session) {
      const pregap = unstored + sectorsOf(pregapRuns);
      unstored += this.#openSession(runs[0]!, pregap, stated === undefined ? undefined : stated - pregap);
    }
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
      start,
      pregap: start - begin,
      sectors: this.#address - start,
      indexes: starts.slice(2),
    });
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
    const bare = sessionGapAfter(last.track.session);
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
