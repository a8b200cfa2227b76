// Reads a disc once, and gathers as plain data all that a verdict needs.
import { type ByteSource, breathe, type WorkOptions } from "../../core/index.js";
import { type Lba, lba, RAW_SECTOR_BYTES } from "../address.js";
import { readChunks, type SectorRange, sectorsIn, trackFileRange } from "../chunks.js";
import type { Disc, HiddenData, Track } from "../disc.js";
import { hiddenDataOf } from "../hidden-data.js";
import { sectorAt } from "../sector.js";
import { checkSector, repairSector } from "../sector-check.js";
import { ANY_SIZE } from "./dat/dat-index.js";
import { FileHasher, type FileHashes, FormHasher, mainForm, otherForms } from "./forms.js";
import { holdsSectors } from "./match.js";
import type { BadSector, Examination, HashedFile, TrackVerification } from "./results.js";

export interface ExamineOptions extends WorkOptions {
  /** The sizes of a DAT's files, modulo 2³². Any form but Redump's is hashed only if its size is among them. */
  readonly datSizes?: Uint32Array;
}

/** What the checks of one track's sectors found, and between which addresses the bad ones lie. */
interface Tally {
  checkedSectors: number;
  badSectors: number;
  firstBad: number;
  lastBad: number;
}

const MOST_LISTED = 1000;
const FILE_CHUNK_BYTES = 1024 * 1024;

class Examiner {
  readonly badSectors: BadSector[] = [];
  readonly tallies = new Map<number, Tally>();
  readonly #total: number;
  #done = 0;

  constructor(
    private readonly disc: Disc,
    private readonly hidden: HiddenData | undefined,
    private readonly others: readonly FormHasher[],
    private readonly options: WorkOptions,
  ) {
    this.#total = sectorsIn(disc.toc.tracks.map((track) => trackFileRange(disc.toc, track))) + (hidden?.count ?? 0);
  }

  async examineTrack(track: Track): Promise<TrackVerification> {
    const tally = { checkedSectors: 0, badSectors: 0, firstBad: Infinity, lastBad: -Infinity };
    this.tallies.set(track.number, tally);
    const main = await FormHasher.create(mainForm(this.disc.toc, track));
    for await (const { bytes, ...chunk } of this.#chunks(this.disc, main.form.range)) {
      for (const hasher of [main, ...this.others]) hasher.update(chunk, bytes, track);
      for (let at = 0; track.type !== "audio" && at < chunk.count; at++) {
        const address = lba(chunk.start + at);
        // The first part of a data track's pregap is still audio when an audio track comes before it.
        if (this.#isStoredRaw(address)) this.#check(sectorAt(bytes, at), address, track, address < track.start);
      }
    }
    if (this.hidden?.track === track.number) await this.#checkHidden(this.hidden, track, tally);
    const { checkedSectors, badSectors } = tally;
    return { number: track.number, type: track.type, ...main.digest()!, checkedSectors, badSectors };
  }

  async #checkHidden(hidden: HiddenData, track: Track, tally: Tally): Promise<void> {
    for await (const { start, count, bytes } of this.#chunks(hidden.disc, hidden)) {
      for (let at = 0; at < count; at++) this.#check(sectorAt(bytes, at), lba(start + at), track, false);
    }
    // Its own addresses may be shifted against the track's, but all of it lies in the pregap.
    if (tally.badSectors > 0) [tally.firstBad, tally.lastBad] = [track.start - track.pregap, track.start];
  }

  async *#chunks(disc: Disc, range: SectorRange): AsyncGenerator<SectorRange & { readonly bytes: Uint8Array }> {
    const read = ({ start, count }: SectorRange): Promise<Uint8Array> => disc.readRaw(start, count, this.options);
    for await (const chunk of readChunks(this.disc, [range], read, this.options)) {
      yield chunk;
      this.#done += chunk.count;
      const [done, total] = [this.#done * RAW_SECTOR_BYTES, this.#total * RAW_SECTOR_BYTES];
      this.options.onProgress?.({ phase: "verify", done, total, unit: "bytes" });
    }
  }

  #check(sector: Uint8Array, address: Lba, track: Track, mayBeAudio: boolean): void {
    const verdict = checkSector(sector, { address });
    if (verdict === "unprotected" || (verdict === "bad-sync" && mayBeAudio)) return;
    const tally = this.tallies.get(track.number)!;
    tally.checkedSectors++;
    if (verdict === "ok") return;
    tally.badSectors++;
    tally.firstBad = Math.min(tally.firstBad, address);
    tally.lastBad = address;
    if (this.badSectors.length === MOST_LISTED) return;
    const repairable = repairSector(sector, { address }) !== undefined;
    this.badSectors.push({ address, track: track.number, fault: verdict, repairable });
  }

  #isStoredRaw(address: Lba): boolean {
    return (
      this.disc.stored?.some(({ start, count, isRaw }) => isRaw && address >= start && address < start + count) ?? true
    );
  }
}

async function hashStored(file: ByteSource, { signal, onProgress }: WorkOptions): Promise<FileHashes> {
  const hasher = await FileHasher.create();
  for (let at = 0; at < file.size; at += FILE_CHUNK_BYTES) {
    await breathe(signal);
    onProgress?.({ phase: "hash", item: file.name, done: at, total: file.size, unit: "bytes" });
    hasher.update(await file.read(at, Math.min(FILE_CHUNK_BYTES, file.size - at)));
  }
  return hasher.digest();
}

function hashedForm(hasher: FormHasher, tallies: ReadonlyMap<number, Tally>): HashedFile[] {
  const { track, range } = hasher.form;
  const hashes = hasher.digest();
  if (!hashes) return [];
  if (track === undefined) return [{ ...hashes, holds: "disc" }];
  const { firstBad, lastBad } = tallies.get(track)!;
  const hasEveryBadSector = firstBad >= range.start && lastBad < range.start + range.count;
  return [{ ...hashes, holds: track, hasEveryBadSector }];
}

export async function examineDisc(disc: Disc, options: ExamineOptions): Promise<Examination> {
  const isListed = ({ size }: { readonly size: number }): boolean =>
    [size >>> 0, ANY_SIZE].some((each) => options.datSizes?.includes(each));
  const others = await Promise.all(otherForms(disc.toc).filter(isListed).map(FormHasher.create));
  const examiner = new Examiner(disc, await hiddenDataOf(disc, options), others, options);
  const tracks: TrackVerification[] = [];
  disc.expectCheck?.();
  for (const track of disc.toc.tracks) tracks.push(await examiner.examineTrack(track));
  const container = (await disc.checkContainer?.(options)) ?? [];
  const files: HashedFile[] = [
    ...tracks.map(({ number, size, crc32, md5, sha1 }) => ({
      size,
      crc32,
      md5,
      sha1,
      holds: number,
      hasEveryBadSector: true,
    })),
    ...others.flatMap((hasher) => hashedForm(hasher, examiner.tallies)),
  ];
  const stored = (disc.storedFiles ?? []).filter(({ name }) => holdsSectors(name));
  // A stored file of a form's size is that form, and is hashed already.
  const formSizes = files.map(({ size }) => size);
  for (const file of stored.filter((each) => isListed(each) && !formSizes.includes(each.size)))
    files.push({ ...(await hashStored(file, options)), holds: "file" });
  const { imageSha1, corrections = [] } = disc;
  const storedSizes = stored.map(({ size }) => size);
  return { tracks, badSectors: examiner.badSectors, container, corrections, files, storedSizes, imageSha1 };
}
