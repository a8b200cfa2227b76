import { isDiscwireError } from "../../../protocol/index.js";
import type { Warning } from "../../core/index.js";
import type { FileSet } from "../../core/index.node.js";
import {
  type AudioReadEvent,
  AudioReader,
  carefulOf,
  lengthOf,
  merged,
  overlap,
  samplesIn,
  without,
} from "../../disc/audio/index.js";
import type { Disc } from "../../disc/index.js";
import type { AccurateRipEntries } from "../accuraterip/database.js";
import { audioFrom, copyInto, type DiscAudio } from "../disc-audio.js";
import { chooseOffset } from "./enquiries.node.js";
import { Gatherer } from "./gather.js";
import { KeptAudio } from "./kept-audio.node.js";
import type { Segment } from "./segments.js";
import type { RipAudio } from "./store.js";
import type { RipOptions } from "./types.js";

/** Where a rip's audio comes from. Making one reads nothing yet. */
export interface RipSource {
  readonly isDrive: boolean;
  /** For the log. */
  readonly description: string;
  /** The room that reading takes beside the files. */
  readonly workBytes: number;
  read(entries: AccurateRipEntries): Promise<RipAudio>;
}

function sectorsBefore(segments: readonly Segment[], end: number): number {
  return segments.reduce((total, segment) => total + lengthOf(overlap(segment, { start: 0, end })), 0);
}

function report(segments: readonly Segment[], options: RipOptions, phase: string, sector: number, done: number): void {
  const { number } = segments.find(({ end }) => sector <= end) ?? segments.at(-1)!;
  const total = sectorsBefore(segments, Infinity);
  options.onProgress?.({ phase, item: `track ${number}`, done, total, unit: "sectors" });
}

/** Progress counts the first pass and the second as half the work each, and never goes back. */
function progressReporter(segments: readonly Segment[], options: RipOptions): (event: AudioReadEvent) => void {
  const reached = { read: 0, verify: 0 };
  return (event) => {
    options.onEvent?.(event);
    const { kind, sector } = event;
    if (kind !== "read" && kind !== "verify") return;
    reached[kind] = Math.max(reached[kind], sectorsBefore(segments, sector));
    report(segments, options, kind, sector, Math.floor((reached.read + reached.verify) / 2));
  };
}

/** An image gives the same audio every time, so nothing of it is kept. */
function imageSource(disc: Disc, segments: readonly Segment[], options: RipOptions): RipSource {
  const onEvent = progressReporter(segments, options);
  const onWritten = (sector: number): void => {
    for (const kind of ["read", "verify"] as const) onEvent({ kind, sector });
  };
  return {
    description: `${disc.name} (${disc.format} image)`,
    isDrive: false,
    workBytes: 0,
    async read(entries: AccurateRipEntries): Promise<RipAudio> {
      const offset = await chooseOffset(disc, entries, options);
      const reader = new AudioReader(disc, { ...options, offset, onEvent: undefined });
      return { audio: audioFrom(reader, disc.toc), doubts: [], offset, onWritten };
    },
  };
}

/** Another pressing's checksums reach a little beyond the tracks that were ripped. One read will do: a match proves it. */
function withSurroundings(kept: KeptAudio, once: DiscAudio): DiscAudio {
  return async (span) => {
    const bytes = kept.read(span);
    for (const part of without([span], kept.runs.map(samplesIn))) {
      try {
        copyInto(bytes, span, await once(part), part.start);
      } catch (error) {
        if (!isDiscwireError(error)) throw error;
      }
    }
    return bytes;
  };
}

function driveSource(
  disc: Disc,
  segments: readonly Segment[],
  kept: KeptAudio,
  options: RipOptions,
): RipSource["read"] {
  const onWarning = (warning: Warning): void => {
    if (kept.warnings.some(({ code }) => code === warning.code)) return;
    if (warning.code !== "rip-restarted") kept.warnings = [...kept.warnings, warning];
    options.onWarning?.(warning);
  };
  return async (entries) => {
    for (const warning of kept.warnings) options.onWarning?.(warning);
    kept.offset ??= await chooseOffset(disc, entries, { ...options, onWarning });
    const { offset } = kept;
    const reading = { ...options, offset, onWarning, onEvent: progressReporter(segments, options) };
    await new Gatherer(disc, kept, entries, reading).gather(segments);
    const once = audioFrom(new AudioReader(disc, { offset, signal: options.signal, verify: false }), disc.toc);
    const onWritten = (sector: number): void =>
      report(segments, options, "write", sector, sectorsBefore(segments, sector));
    return { audio: withSurroundings(kept, once), doubts: kept.doubts, offset, onWritten };
  };
}

/** A drive's audio is kept in `set` as it is confirmed, and what an interrupted run kept there is taken over. */
export async function openRipSource(
  disc: Disc,
  segments: readonly Segment[],
  set: FileSet,
  options: RipOptions,
): Promise<RipSource> {
  const careful = carefulOf(disc);
  if (!careful) return imageSource(disc, segments, options);
  const { offset = 0, overread = false, signal } = options;
  const drive = await careful.describe({ signal });
  const layout = [...disc.toc.tracks.map(({ start }) => start), disc.toc.leadOut];
  const kept = new KeptAudio(set, merged(segments), { drive, layout, offset, overread });
  const read = driveSource(disc, segments, kept, options);
  return { description: `${disc.name} (${drive})`, isDrive: true, workBytes: kept.bytesToCome, read };
}
