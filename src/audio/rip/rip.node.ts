import { existsSync } from "node:fs";
import { join } from "node:path";
import { checkInteger } from "../../../protocol/index.js";
import type { Warning } from "../../core/index.js";
import { FileSet } from "../../core/index.node.js";
import { lengthOf, overlap, samplesIn, samplesOf } from "../../disc/audio/index.js";
import { ctdbId, type Disc, discIds, lba, RAW_SECTOR_BYTES, SAMPLES_PER_SECTOR } from "../../disc/index.js";
import { piecesOf } from "../disc-audio.js";
import { addSoundFile, checkSoundFormat } from "../files/writer.node.js";
import { claimAlbum } from "./album-folder.node.js";
import { checkRip } from "./checking.js";
import { chooseAlbum, findKnownRips } from "./enquiries.node.js";
import { formatRipLog } from "./log.js";
import { type TrackMeasures, TrackMeter } from "./meter.js";
import { checkNameTemplate } from "./names.js";
import { formatRipSheet, type PlannedFile, planFiles } from "./plan.js";
import { type Segment, samplesOfSegment } from "./segments.js";
import { faultOfHiddenTrack, listedSegments, warnOfDataTracks, withHiddenTrack } from "./selection.js";
import { openRipSource } from "./source.node.js";
import { statusOf, verdictWarnings } from "./status.js";
import type { RipAudio } from "./store.js";
import type { RipOptions, RippedTrack, RipResult } from "./types.js";

type WrittenTracks = Map<Segment, TrackMeasures & { readonly file: string }>;

async function writeSounds(
  set: FileSet,
  { files, segments }: { readonly files: readonly PlannedFile[]; readonly segments: readonly Segment[] },
  { audio, onWritten }: RipAudio,
  options: RipOptions,
): Promise<WrittenTracks> {
  const written: WrittenTracks = new Map();
  for (const file of files) {
    await using writer = await addSoundFile(set, file.name, { ...file, samples: samplesOfSegment(file) });
    for (const segment of segments.filter((each) => lengthOf(overlap(each, file)) > 0)) {
      const meter = new TrackMeter(segment);
      let sector = segment.start;
      for await (const piece of piecesOf(audio, samplesIn(segment), options)) {
        meter.add(piece);
        await writer.write(piece);
        sector += samplesOf(piece).length / SAMPLES_PER_SECTOR;
        onWritten(sector);
      }
      written.set(segment, { ...meter.measures, file: file.name });
    }
    await writer.finish();
  }
  return written;
}

function checkRipOptions({ format = "wav", name, match }: RipOptions): void {
  checkSoundFormat(format);
  if (name !== undefined) checkNameTemplate(name);
  if (match !== undefined) checkInteger("The number of a match", match, 1, 1000);
}

/** How large FLAC will be cannot be known, so no room is demanded for it. */
const bytesOf = (file: PlannedFile): number => (file.format === "flac" ? 0 : lengthOf(file) * RAW_SECTOR_BYTES);

/**
 * Rips a disc's audio into `folder`, with a cue sheet and a log. They appear all together or not at all. After an
 * interruption, the same call goes on from what the drive had confirmed. Samples that stay unconfirmed do not reject
 * the call: the best data is written, and the result says where it is in doubt.
 * @public
 */
export async function ripDisc(disc: Disc, folder: string, given: RipOptions = {}): Promise<RipResult> {
  const warnings: Warning[] = [];
  const onWarning = (warning: Warning): void => {
    warnings.push(warning);
    given.onWarning?.(warning);
  };
  checkRipOptions(given);
  const options = { ...given, onWarning };
  const { toc } = disc;
  const { force, signal, inputs = [] } = options;
  const listed = listedSegments(disc, options);
  const ids = await discIds(toc);
  // The job is named after the disc and not its sheet, so that kept work is found even if a look-up of titles fails.
  await using set = await FileSet.open(folder, `rip-${ids.cddb}`, {
    force,
    signal,
    inputs: [...inputs, ...(disc.sourceFiles ?? [])],
  });
  const segments = await withHiddenTrack(disc, listed, options);
  const named = { toc, ids, album: await chooseAlbum(disc, options) };
  const plan = planFiles(segments, named, options);
  const numbers = segments.map(({ number }) => number);
  const { going, kept, keptLog } = await claimAlbum(
    set,
    { ...plan, tracks: numbers, isWhole: !options.tracks },
    named,
    options,
  );
  const source = await openRipSource(disc, segments, set, options);
  // Half-written files of an interrupted run would count against the room.
  for (const { name } of plan.files) set.discard(name);
  set.checkRoom(plan.files.reduce((total, file) => total + bytesOf(file), source.workBytes));
  warnOfDataTracks(disc, segments, options);

  const known = await findKnownRips(toc, options);
  const read = await source.read(known.accurateRip ?? {});
  const findings = await checkRip(read, { toc, segments }, known, options);
  const fault = await faultOfHiddenTrack(segments[0]!, read, options);
  const wanted = fault ? segments.slice(1) : segments;
  // One file for the whole disc keeps the silence before track 1. Otherwise the sheet records it.
  const start = (fault === "silent" && options.single ? segments : wanted)[0]!.start;
  const files = plan.files.map((file) => ({ ...file, start: Math.max(file.start, start) })).filter(lengthOf);
  const written = await writeSounds(set, { files, segments }, { ...read, audio: findings.audio }, options);
  await disc.confirmReads?.(options);

  const tracks = wanted.map(
    (segment): RippedTrack => ({
      number: segment.number,
      title: named.album?.tracks[segment.number]?.title,
      start: lba(segment.start),
      sectors: lengthOf(segment),
      preEmphasis: segment.track.flags.preEmphasis,
      ...written.get(segment)!,
      ...statusOf(segment, findings, source.isDrive),
    }),
  );
  for (const warning of verdictWarnings(tracks, read.offset)) options.onWarning?.(warning);
  const { cue, log } = plan;
  const lacking = going.filter((name) => !files.some((file) => file.name === name));
  const removed = lacking.filter((name) => existsSync(join(folder, name)));
  const result = {
    ok: tracks.every(({ status }) => status !== "unconfirmed"),
    ids,
    offset: read.offset,
    album: named.album,
    tracks,
    cue,
    log,
    warnings,
    kept: kept.map(({ name }) => name),
    removed,
  };
  const facts = { toc, source: source.description, date: new Date(), ctdbId: known.ctdb && (await ctdbId(toc)) };
  for (const name of lacking) set.remove(name);
  await set.write(log, keptLog + formatRipLog(result, facts));
  await set.write(cue, formatRipSheet([...kept, ...files], named));
  await set.commit();
  return result;
}
