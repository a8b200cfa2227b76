import { DiscwireError, isDiscwireError } from "../../protocol/index.js";
import type { WorkOptions } from "../core/index.js";
import {
  DATA_SECTOR_BYTES,
  type Disc,
  findSync,
  LBA_OFFSET,
  sectorHeader,
  type Toc,
  type Track,
} from "../disc/index.js";
import { REFUSALS, unlessRefused, unlessUnreadable } from "../mmc/index.js";
import { blockSource, type DataSource, rawSource } from "./data/source.js";
import type { Drive } from "./drive.js";
import { PositionMap } from "./position-map.js";
import { ifPossible } from "./reading/failures.js";
import { changesKind } from "./regions.js";
import { findPregaps, scanSubcode } from "./scan.js";

/** A volume descriptor lies here, and it is clear of a track's edge. */
const PROBE_AT = 16;
/** Where in a track, as shares of its length, sectors are read to see whether it is audio. */
const AUDIO_PROBES = { at: [0.1, 0.3, 0.5], sectors: 3 } as const;

const probeAddress = ({ start, sectors }: Track): number => start + Math.min(PROBE_AT, sectors - 1);

async function refusesReadCd(drive: Drive, address: number, { signal }: WorkOptions): Promise<boolean> {
  const refused = (error: unknown): boolean => {
    // A DVD's sectors are "the wrong kind" for READ CD on some drives.
    if (isDiscwireError(error, ...REFUSALS, "sector-wrong-kind")) return true;
    throw error;
  };
  return (await unlessUnreadable(drive.readCd(address, 1, { signal }).then(() => false, refused))) ?? false;
}

/** READ CD where the drive and the disc allow it, otherwise READ(10). */
export async function chooseDataSource(drive: Drive, toc: Toc, { signal }: WorkOptions): Promise<DataSource> {
  const track = toc.tracks.find(({ type }) => type !== "audio");
  if (track === undefined) return rawSource(drive, toc);
  // One refusal could be that of a damaged sector.
  for (const address of [probeAddress(track), track.start + (track.sectors >> 1)]) {
    if (!(await refusesReadCd(drive, address, { signal }))) return rawSource(drive, toc);
  }
  // Another program may have left it otherwise, and larger blocks would be cut up wrongly.
  if ((await drive.blockSize({ signal })) !== DATA_SECTOR_BYTES)
    await drive.setBlockSize(DATA_SECTOR_BYTES, { signal });
  return blockSource(drive);
}

/** The mode in the header of the data sector at `address`, if there is one. */
export async function modeAt(source: DataSource, address: number, options: WorkOptions): Promise<number | undefined> {
  const [read] = (await ifPossible(source.read(address, 1, options))) ?? [];
  const header = read instanceof Uint8Array ? sectorHeader(read) : undefined;
  return header?.address === address ? header.mode : undefined;
}

/** Data has a sync pattern in every sector, scrambled or not. Silence could be a blank, and shows nothing. */
async function holdsAudio(drive: Drive, track: Track, { signal }: WorkOptions): Promise<boolean> {
  let hasSound = false;
  for (const share of AUDIO_PROBES.at) {
    const count = Math.min(AUDIO_PROBES.sectors, track.sectors);
    const start = track.start + Math.floor((track.sectors - count) * share);
    const read = await ifPossible(drive.readCd(start, count, { sectorType: "audio", signal }));
    if (!read || findSync(read.main) >= 0) return false;
    hasSound ||= read.main.some((byte) => byte !== read.main[0]);
  }
  return hasSound;
}

/** The TOC only says "data", and sometimes says so of audio. The sectors show what a track is. */
export async function withTrueTypes(drive: Drive, source: DataSource, toc: Toc, options: WorkOptions): Promise<Toc> {
  const tracks: Track[] = [];
  for (const track of toc.tracks) {
    const mode =
      track.type === "audio" || source.generated
        ? undefined
        : ((await modeAt(source, probeAddress(track), options)) ?? (await modeAt(source, track.start, options)));
    if (track.type !== "audio" && mode === undefined && (await holdsAudio(drive, track, options))) {
      const message = `Track ${track.number} is listed as data, but holds audio, and is read as that.`;
      options.onWarning?.({ code: "audio-listed-as-data", message });
      tracks.push({ ...track, type: "audio", listedAsData: true });
    } else tracks.push(mode === 1 || mode === 2 ? { ...track, type: `mode${mode}` } : track);
  }
  return { ...toc, tracks };
}

/** The standard asks for two seconds of pregap wherever the kind of track changes. */
function withUsualPregaps(toc: Toc): Toc {
  const gap = (track: Track | undefined, next: Track | undefined): number =>
    track && next && track.session === next.session && changesKind(track, next) && track.sectors > LBA_OFFSET
      ? LBA_OFFSET
      : 0;
  const tracks = toc.tracks.map((track, index, all) => ({
    ...track,
    pregap: track.pregap + gap(all[index - 1], track),
    sectors: track.sectors - gap(track, all[index + 1]),
  }));
  return { ...toc, tracks };
}

/** The drive's own answers. A code that repeats the previous track's is its echo. */
async function withAskedCodes(drive: Drive, toc: Toc, options: WorkOptions): Promise<Toc> {
  const ask = (code: Promise<string | undefined>): Promise<string | undefined> => unlessRefused(unlessUnreadable(code));
  const tracks: Track[] = [];
  let previous: string | undefined;
  for (const track of toc.tracks) {
    const isrc = track.type === "audio" ? await ask(drive.readIsrc(track.number, options)) : undefined;
    tracks.push(isrc && isrc !== previous ? { ...track, isrc } : track);
    previous = isrc;
  }
  const mcn = await ask(drive.readMcn(options));
  return { ...toc, tracks, ...(mcn && { mcn }) };
}

/** Without `scan`, only the pregaps between audio and data are found, since reading depends on them. */
export async function withSubcode(drive: Drive, disc: Disc, scan: boolean, options: WorkOptions): Promise<Toc> {
  const { toc } = disc;
  try {
    if (scan) return await scanSubcode(disc, options);
    return { ...toc, tracks: await findPregaps(new PositionMap(disc, options), toc, changesKind, options) };
  } catch (error) {
    if (!isDiscwireError(error, "subcode-unsupported")) throw error;
    if (toc.tracks.length > 1 || toc.tracks[0]?.type === "audio") {
      options.onWarning?.({
        code: error.code,
        message: `${error.message} Pregaps and indexes are therefore not known.`,
      });
    }
    return scan ? await withAskedCodes(drive, withUsualPregaps(toc), options) : withUsualPregaps(toc);
  }
}

export function rawUnsupported(name: string): DiscwireError {
  return new DiscwireError(
    "raw-unsupported",
    `${name} does not give raw sectors, and Mode 2 cannot be rebuilt from user data.`,
    {
      hint: "Files can still be read. For a dump, use another drive.",
    },
  );
}
