import { DiscwireError, isDiscwireError } from "../../protocol/index.js";
import type { WorkOptions } from "../core/index.js";
import { DATA_SECTOR_BYTES, type Disc, LBA_OFFSET, sectorHeader, type Toc, type Track } from "../disc/index.js";
import { REFUSALS, unlessRefused, unlessUnreadable } from "../mmc/index.js";
import { blockSource, type DataSource, rawSource } from "./data-source.js";
import type { Drive } from "./drive.js";
import { PositionMap } from "./position-map.js";
import { changesKind } from "./regions.js";
import { findPregaps, scanSubcode } from "./scan.js";

/** A volume descriptor lies here, and it is clear of a track's edge. */
const PROBE_AT = 16;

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
  const [read] = (await unlessRefused(unlessUnreadable(source.read(address, 1, options)))) ?? [];
  const header = read instanceof Uint8Array ? sectorHeader(read) : undefined;
  return header?.address === address ? header.mode : undefined;
}

/** The TOC only says "data"; the mode is in the sectors. */
export async function withModes(source: DataSource, toc: Toc, options: WorkOptions): Promise<Toc> {
  const tracks: Track[] = [];
  for (const track of toc.tracks) {
    const known = track.type === "audio" || source.generated;
    const mode = known
      ? undefined
      : ((await modeAt(source, probeAddress(track), options)) ?? (await modeAt(source, track.start, options)));
    tracks.push(mode === 1 || mode === 2 ? { ...track, type: `mode${mode}` } : track);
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
