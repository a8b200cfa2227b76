// A DAT hashes files, and the same disc makes different files in different collections. These are the files that a disc
// would make, so that it matches in whatever container it is now.
import { concatBytes, encodeLatin1, littleEndian } from "../../../protocol/index.js";
import { createHasher, type Hasher } from "../../core/index.js";
import { DATA_SECTOR_BYTES, lba, RAW_SECTOR_BYTES } from "../address.js";
import { type SectorRange, sectorsIn, trackFileRange } from "../chunks.js";
import type { Toc, Track } from "../disc.js";
import { SECTOR_FIELDS, sectorAt, sectorKind } from "../sector.js";
import { trackEnd } from "../toc.js";

/** The size and hashes of one file. */
export interface FileHashes {
  /** In bytes. */
  readonly size: number;
  /** In lower-case hexadecimal, as the other two are. */
  readonly crc32: string;
  /** Its MD5. */
  readonly md5: string;
  /** Its SHA-1. */
  readonly sha1: string;
}

/** A file that could be made of a disc's sectors. */
export interface Form {
  /** Absent for one file of all the tracks. */
  readonly track?: number;
  readonly kind: "raw" | "iso" | "wav";
  readonly range: SectorRange;
  readonly size: number;
}

const WAVE_HEADER_BYTES = 44;

/** The header that rippers write: PCM, 2 channels, 44,100 Hz, 4 bytes a frame, 16 bits. */
function waveHeader(fileBytes: number): Uint8Array {
  const format = [littleEndian(16, 4), [1, 0, 2, 0], littleEndian(44_100, 4), littleEndian(176_400, 4), [4, 0, 16, 0]];
  const start = [encodeLatin1("RIFF"), littleEndian(fileBytes - 8, 4), encodeLatin1("WAVEfmt ")];
  return concatBytes([...start, ...format, encodeLatin1("data"), littleEndian(fileBytes - WAVE_HEADER_BYTES, 4)]);
}

function formOf(track: number | undefined, kind: Form["kind"], range: SectorRange): Form {
  const sectorBytes = kind === "iso" ? DATA_SECTOR_BYTES : RAW_SECTOR_BYTES;
  return { track, kind, range, size: range.count * sectorBytes + (kind === "wav" ? WAVE_HEADER_BYTES : 0) };
}

/** Raw sectors from index 0 on, as Redump keeps a track. */
export const mainForm = (toc: Toc, track: Track): Form => formOf(track.number, "raw", trackFileRange(toc, track));

function otherTrackForms(toc: Toc, track: Track, next: Track | undefined): Form[] {
  const main = mainForm(toc, track).range;
  const fromIndex1 = { start: track.start, count: track.sectors };
  const nextGap = next?.type === "audio" && next.start - next.pregap === trackEnd(track) ? next.pregap : 0;
  const ranges = [
    ...(main.count > track.sectors ? [fromIndex1] : []),
    // Rippers of music put each pregap at the end of the track before it.
    ...(nextGap > 0 && track.type === "audio" ? [{ start: track.start, count: track.sectors + nextGap }] : []),
  ];
  const cooked = track.type === "audio" ? "wav" : "iso";
  return [
    ...ranges.map((range) => formOf(track.number, "raw", range)),
    ...[main, ...ranges].map((range) => formOf(track.number, cooked, range)),
  ];
}

/** Every form besides the main one of each track. */
export function otherForms(toc: Toc): Form[] {
  const { tracks, leadOut } = toc;
  const forms = tracks.flatMap((track, at) => otherTrackForms(toc, track, tracks[at + 1]));
  const count = sectorsIn(tracks.map((track) => trackFileRange(toc, track)));
  const merged = { ...formOf(undefined, "raw", { start: lba(0), count: leadOut }), size: count * RAW_SECTOR_BYTES };
  return tracks.length > 1 ? [...forms, merged] : forms;
}

/** All three hashes of a file, at once. */
export class FileHasher {
  #size = 0;

  private constructor(private readonly hashers: readonly Hasher[]) {}

  static async create(): Promise<FileHasher> {
    return new FileHasher(await Promise.all([createHasher("crc32"), createHasher("md5"), createHasher("sha1")]));
  }

  update(bytes: Uint8Array): void {
    for (const hasher of this.hashers) hasher.update(bytes);
    this.#size += bytes.length;
  }

  digest(): FileHashes {
    const [crc32, md5, sha1] = this.hashers.map((hasher) => hasher.digest()) as [string, string, string];
    return { size: this.#size, crc32, md5, sha1 };
  }
}

/** Hashes one form from the raw sectors of the disc as they go by. */
export class FormHasher {
  /** An ISO would lack part of a Form 2 sector, so it cannot vouch for a track that has one. */
  #losesData = false;

  private constructor(
    readonly form: Form,
    private readonly hasher: FileHasher,
  ) {}

  static async create(form: Form): Promise<FormHasher> {
    const hasher = await FileHasher.create();
    if (form.kind === "wav") hasher.update(waveHeader(form.size));
    return new FormHasher(form, hasher);
  }

  update({ start, count }: SectorRange, sectors: Uint8Array, track: Track): void {
    const { range, kind } = this.form;
    const [from, to] = [Math.max(0, range.start - start), Math.min(count, range.start + range.count - start)];
    if (from >= to) return;
    if (kind !== "iso") {
      this.hasher.update(sectors.subarray(from * RAW_SECTOR_BYTES, to * RAW_SECTOR_BYTES));
      return;
    }
    const { dataAt, edcAt } = SECTOR_FIELDS[track.type === "mode1" ? "mode1" : "form1"];
    const data = new Uint8Array((to - from) * DATA_SECTOR_BYTES);
    for (let at = from; at < to; at++) {
      const sector = sectorAt(sectors, at);
      const isForm2 = sectorKind(sector) === "form2";
      this.#losesData ||= isForm2 && sector.subarray(edcAt, SECTOR_FIELDS.form2.edcAt).some((byte) => byte !== 0);
      data.set(sector.subarray(dataAt, edcAt), (at - from) * DATA_SECTOR_BYTES);
    }
    this.hasher.update(data);
  }

  digest(): FileHashes | undefined {
    return this.#losesData ? undefined : this.hasher.digest();
  }
}
