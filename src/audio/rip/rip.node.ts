import { join } from "node:path";
import { checkInteger } from "../../../protocol/index.js";
import { breathe, type Warning } from "../../core/index.js";
import { checkReplaceable, ensureFolder, writeOutputFile } from "../../core/index.node.js";
import { type AudioReadEvent, AudioReader, lengthOf, overlap } from "../../disc/audio/index.js";
import { type Disc, discIds, RAW_SECTOR_BYTES } from "../../disc/index.js";
import type { AccurateRipEntries } from "../accuraterip/database.js";
import { checkSoundFormat, createSoundFile, type SoundWriter } from "../files/writer.node.js";
import { chooseAlbum, chooseOffset, findChecksums } from "./enquiries.node.js";
import { formatRipLog } from "./log.js";
import { readSegments, TrackMeter } from "./meter.js";
import { checkNameTemplate } from "./names.js";
import { chooseSegments, formatRipSheet, type PlannedFile, planFiles } from "./plan.js";
import { HIDDEN_TRACK, type Segment, samplesOfSegment } from "./segments.js";
import type { RipOptions, RippedTrack, RipResult } from "./types.js";

/** Encoding goes in pieces of this size, so that an abort gets through. */
const PIECE_BYTES = 448 * RAW_SECTOR_BYTES;

interface RipJob {
  readonly folder: string;
  readonly segments: readonly Segment[];
  readonly files: readonly PlannedFile[];
  readonly entries: AccurateRipEntries | undefined;
}

/** Progress counts the first pass and the second as half the work each, and never goes back. */
function progressReporter(segments: readonly Segment[], options: RipOptions): (event: AudioReadEvent) => void {
  const before = (end: number): number =>
    segments.reduce((total, segment) => total + lengthOf(overlap(segment, { start: 0, end })), 0);
  const reached = { read: 0, verify: 0 };
  return (event) => {
    options.onEvent?.(event);
    const { kind, sector } = event;
    if (kind !== "read" && kind !== "verify") return;
    reached[kind] = Math.max(reached[kind], before(sector));
    const { number } = segments.find(({ end }) => sector <= end) ?? segments.at(-1)!;
    const done = Math.floor((reached.read + reached.verify) / 2);
    options.onProgress?.({ phase: kind, item: `track ${number}`, done, total: before(Infinity), unit: "sectors" });
  };
}

async function writeTracks(reader: AudioReader, job: RipJob, options: RipOptions): Promise<RippedTrack[]> {
  const { format, force, signal } = options;
  const tracks: RippedTrack[] = [];
  let writer: SoundWriter | undefined;
  let meter: TrackMeter | undefined;
  try {
    for await (const [segment, chunk] of readSegments(reader, job.segments, job.entries)) {
      const file = job.files.find(({ end }) => segment.end <= end)!;
      const samples = samplesOfSegment(file);
      writer ??= await createSoundFile(join(job.folder, file.name), { format, force, samples, tags: file.tags });
      meter ??= new TrackMeter(segment);
      meter.add(chunk);
      for (let at = 0; at < chunk.audio.length; at += PIECE_BYTES) {
        await writer.write(chunk.audio.subarray(at, at + PIECE_BYTES));
        await breathe(signal);
      }
      options.onEvent?.({ kind: "verify", sector: chunk.start + chunk.audio.length / RAW_SECTOR_BYTES });
      if (!meter.isComplete) continue;
      const track = { ...meter.result(job.entries, reader.isDrive), file: file.name };
      meter = undefined;
      // Many discs have a few silent sectors before track 1. The sheet records them; a file would be clutter.
      const blank = track.number === HIDDEN_TRACK && track.peak === 0 && track.doubts.length === 0 && !options.tracks;
      if (!blank) tracks.push(track);
      if (segment.end < file.end) continue;
      await (blank ? writer.close() : writer.finish());
      writer = undefined;
    }
  } finally {
    await writer?.close();
  }
  return tracks;
}

async function describeSource(disc: Disc, { signal }: RipOptions): Promise<string> {
  return `${disc.name} (${(await disc.careful?.describe({ signal })) ?? `${disc.format} image`})`;
}

function warnOfMismatches(tracks: readonly RippedTrack[], { onWarning }: RipOptions): void {
  const numbers = tracks.filter(({ accurateRip }) => accurateRip?.status === "differs").map(({ number }) => number);
  if (numbers.length === 0) return;
  const cause = tracks.some(({ status }) => status === "accurate")
    ? "Other tracks match, so the disc is probably damaged there."
    : "The read offset may be wrong, or this is another pressing.";
  onWarning?.({
    code: "accuraterip-differs",
    message: `AccurateRip has other checksums for track ${numbers.join(", ")}. ${cause}`,
  });
}

/**
 * Rips a disc's audio into `folder`, with a cue sheet and a log. Samples that stay unconfirmed do not reject the call:
 * the best data is written, and the result says where it is in doubt.
 */
export async function ripDisc(disc: Disc, folder: string, given: RipOptions = {}): Promise<RipResult> {
  const warnings: Warning[] = [];
  const onWarning = (warning: Warning): void => {
    warnings.push(warning);
    given.onWarning?.(warning);
  };
  const options = { ...given, onWarning };
  const format = checkSoundFormat(options.format ?? "wav");
  if (options.name !== undefined) checkNameTemplate(options.name);
  if (options.match !== undefined) checkInteger("The number of a match", options.match, 1, 1000);
  const { toc } = disc;
  const segments = await chooseSegments(disc, options);
  const source = await describeSource(disc, options);
  const named = { toc, ids: await discIds(toc), album: await chooseAlbum(disc, options) };
  const { files, cue, log } = planFiles(segments, named, options);
  for (const name of [...files.map((file) => file.name), cue, log]) await checkReplaceable(join(folder, name), options);
  const entries = await findChecksums(toc, options);
  const offset = await chooseOffset(disc, entries ?? {}, options);
  const reading = { ...options, offset, verify: true, onEvent: progressReporter(segments, options) };
  const reader = new AudioReader(disc, reading);
  ensureFolder(folder);
  const ripped = await writeTracks(reader, { folder, segments, files, entries }, reading);
  const tracks = ripped.map((track) => ({ ...track, title: named.album?.tracks[track.number]?.title }));
  warnOfMismatches(tracks, options);
  const ok = tracks.every(({ status }) => status !== "unconfirmed");
  const result = { ok, ids: named.ids, offset, album: named.album, tracks, cue, log, warnings };
  const written = files.filter(({ name }) => tracks.some(({ file }) => file === name));
  await writeOutputFile(join(folder, cue), formatRipSheet(written, named, format), options);
  await writeOutputFile(join(folder, log), formatRipLog(result, toc, source, new Date()), options);
  return result;
}
