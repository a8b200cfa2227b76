import { createHasher, type WorkOptions } from "../../core/index.js";
import { type Lba, lba, RAW_SECTOR_BYTES } from "../address.js";
import { readChunks, type SectorRange, sectorsIn, trackFileRange } from "../chunks.js";
import type { ContainerCheck, Disc, Track, TrackType } from "../disc.js";
import { sectorAt } from "../sector.js";
import { checkSector, repairSector, type SectorFault } from "../sector-check.js";
import type { Dat } from "./dat.js";
import { type DatMatch, matchDat, type TrackHashes } from "./match.js";

/** Options of {@link verifyDisc}. */
export interface VerifyDiscOptions extends WorkOptions {
  /** Known good dumps to look the disc up in. */
  readonly dat?: Dat;
}

/** A data sector that fails its checks. */
export interface BadSector {
  readonly address: Lba;
  readonly track: number;
  readonly fault: SectorFault;
  /** Whether `repairSector` can mend it. */
  readonly repairable: boolean;
}

/** What {@link verifyDisc} found in one track. */
export interface TrackVerification extends TrackHashes {
  readonly type: TrackType;
  /** Sectors that have an EDC of their own. Audio has none, nor has an image of user data alone. */
  readonly checkedSectors: number;
  readonly badSectors: number;
}

/** What {@link verifyDisc} found. */
export interface DiscVerification {
  /** No check failed. How much there was to check shows in the other fields. */
  readonly ok: boolean;
  readonly tracks: readonly TrackVerification[];
  /** The first 1000. */
  readonly badSectors: readonly BadSector[];
  readonly container: readonly ContainerCheck[];
  readonly dat?: DatMatch;
}

const MOST_LISTED = 1000;

class Verifier {
  readonly badSectors: BadSector[] = [];
  readonly #total: number;
  #done = 0;

  constructor(
    private readonly disc: Disc,
    private readonly options: WorkOptions,
  ) {
    this.#total = sectorsIn(disc.toc.tracks.map((track) => trackFileRange(disc.toc, track))) * RAW_SECTOR_BYTES;
  }

  async verifyTrack(track: Track): Promise<TrackVerification> {
    const { disc, options } = this;
    const range = trackFileRange(disc.toc, track);
    const [crc32, md5, sha1] = await Promise.all([createHasher("crc32"), createHasher("md5"), createHasher("sha1")]);
    const counts = { checkedSectors: 0, badSectors: 0 };
    const read = ({ start, count }: SectorRange): Promise<Uint8Array> => disc.readRaw(start, count, options);
    for await (const { start, count, bytes } of readChunks(disc, [range], read, options)) {
      for (const hasher of [crc32, md5, sha1]) hasher.update(bytes);
      for (let at = 0; at < count; at++) {
        const isGood = this.#check(sectorAt(bytes, at), lba(start + at), track);
        if (isGood !== undefined) counts.checkedSectors++;
        if (isGood === false) counts.badSectors++;
      }
      this.#done += bytes.length;
      options.onProgress?.({ phase: "verify", done: this.#done, total: this.#total, unit: "bytes" });
    }
    const hashes = { crc32: crc32.digest(), md5: md5.digest(), sha1: sha1.digest() };
    return { number: track.number, type: track.type, size: range.count * RAW_SECTOR_BYTES, ...hashes, ...counts };
  }

  /** Undefined where there is nothing to check. */
  #check(sector: Uint8Array, address: Lba, track: Track): boolean | undefined {
    if (track.type === "audio" || !this.#isStoredRaw(address)) return undefined;
    const verdict = checkSector(sector, { address });
    // The first part of a data track's pregap is still audio when an audio track comes before it.
    if (verdict === "unprotected" || (verdict === "bad-sync" && address < track.start)) return undefined;
    if (verdict !== "ok" && this.badSectors.length < MOST_LISTED) {
      const repairable = repairSector(sector, { address }) !== undefined;
      this.badSectors.push({ address, track: track.number, fault: verdict, repairable });
    }
    return verdict === "ok";
  }

  #isStoredRaw(address: Lba): boolean {
    return (
      this.disc.stored?.some(({ start, count, isRaw }) => isRaw && address >= start && address < start + count) ?? true
    );
  }
}

/** Checks every data sector's header, EDC and parity and the image's own hashes, and hashes each track. */
export async function verifyDisc(disc: Disc, options: VerifyDiscOptions = {}): Promise<DiscVerification> {
  const verifier = new Verifier(disc, options);
  const tracks: TrackVerification[] = [];
  for (const track of disc.toc.tracks) tracks.push(await verifier.verifyTrack(track));
  const container = (await disc.checkContainer?.(options)) ?? [];
  const dat = options.dat && matchDat(options.dat, tracks);
  const ok = verifier.badSectors.length === 0 && container.every((check) => check.ok) && dat?.ok !== false;
  return { ok, tracks, badSectors: verifier.badSectors, container, ...(dat && { dat }) };
}
