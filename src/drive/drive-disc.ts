import { checkInteger, DiscwireError } from "../../protocol/index.js";
import { type AbortOptions, oncePerCode, Resource, type Warning } from "../core/index.js";
import type { CarefulReading } from "../disc/audio/index.js";
import {
  type CdTextBlock,
  DATA_SECTOR_BYTES,
  type Disc,
  decodeCdText,
  type Lba,
  lba,
  RAW_SECTOR_BYTES,
  sectorAt,
  sectorKind,
  sectorUserData,
  type Toc,
  trackAt,
  trackBegin,
  trackEnd,
  wrongKind,
} from "../disc/index.js";
import { type DiscCheck, MOST_SECTORS_A_CALL, type ReadTocOptions, unlessUnreadable } from "../mmc/index.js";
import { AudioMemory } from "./audio/memory.js";
import { DriveAudioReader } from "./audio/reader.js";
import { RunOuts } from "./data/run-out.js";
import type { DataSource } from "./data/source.js";
import type { Drive } from "./drive.js";
import { chooseDataSource, rawUnsupported, withSubcode, withTrueTypes } from "./examine-disc.js";
import { CacheGuard } from "./reading/cache-guard.js";
import { regionsOf } from "./regions.js";
import { type BadSectorRun, type SalvagedSectors, type SalvageOptions, Salvager } from "./salvage.js";
import { SubcodeReader } from "./subcode-reader.js";

/** Options of `Drive.openDisc`. Those of {@link SalvageOptions} apply to all of the disc's reads. @public */
export interface OpenDriveDiscOptions extends ReadTocOptions, SalvageOptions {
  /** Also finds pregaps, indexes, ISRCs, the catalogue number and pre-emphasis in the subcode. It costs a few seeks a track. */
  readonly scan?: boolean;
  /** Whether closing the disc closes the drive. */
  readonly closeDrive?: boolean;
}

const FLAW_WORDS = {
  unreadable: "cannot be read",
  damaged: "is damaged beyond repair",
  unconfirmed: "never read the same twice",
} as const;

function flawError(name: string, { start, count, flaw }: BadSectorRun): DiscwireError {
  return new DiscwireError(`sector-${flaw}`, `Sector ${start} of the disc in ${name} ${FLAW_WORDS[flaw]}.`, {
    hint: "Clean the disc, or try another drive. `salvage` and `dumpDisc` give all that can be read.",
    details: { address: start, count, inDrive: true },
  });
}

const drives = new WeakMap<CarefulReading, Drive>();

/** The disc in a drive. Data is checked by header and EDC, and audio is confirmed by reading it again. @public */
export class DriveDisc extends Resource implements Disc {
  /** Always `drive`. */
  readonly format = "drive";
  /** The drive's name. */
  readonly name: string;
  /** The files that stand in for the drive, if it is simulated or replayed. */
  readonly sourceFiles: readonly string[] | undefined;
  /** Reads audio again and again until it is confirmed. */
  readonly careful: CarefulReading;
  readonly #subcode: SubcodeReader;
  readonly #salvager: Salvager;
  readonly #warnOnce: (warning: Warning) => void;
  #closed = false;

  /** @internal */
  constructor(
    /** The drive that holds the disc. */
    readonly drive: Drive,
    /** The tracks as the drive lists them, with what their sectors and subcode add. */
    readonly toc: Toc,
    private readonly source: DataSource,
    private readonly check: DiscCheck,
    private readonly options: OpenDriveDiscOptions,
  ) {
    super();
    this.name = drive.name;
    this.sourceFiles = drive.transport.sourceFiles;
    this.#warnOnce = oncePerCode(options);
    this.#subcode = new SubcodeReader(drive, toc);
    const bodies = toc.tracks.map((track) => ({ start: track.start, end: trackEnd(track) }));
    const guard = new CacheGuard(drive, bodies, (start, count, { signal }) =>
      source.generated && trackAt(toc, lba(start))?.type !== "audio"
        ? drive.readBlocks(start, count, { signal })
        : drive.readCd(start, count, {
            signal,
            sectorType: trackAt(toc, lba(start))?.type === "audio" ? "audio" : "any",
          }),
    );
    const memory = new AudioMemory();
    this.careful = {
      describe: async (inquiring) => {
        const { vendor, product, revision } = await drive.inquiry(inquiring);
        return `${vendor} ${product} ${revision}`;
      },
      audioReader: (reading) => new DriveAudioReader(guard, memory, toc, reading),
    };
    drives.set(this.careful, drive);
    this.#salvager = new Salvager(this, guard, source, new RunOuts(drive, source, toc.tracks));
    // A Proxy or a spread copy of the disc calls these on itself, where the private fields are missing.
    const methods = [
      "readRaw",
      "readData",
      "readSubcodeQ",
      "readText",
      "salvage",
      "checkUnchanged",
      "close",
      Symbol.asyncDispose,
    ] as const;
    for (const method of methods) Object.assign(this, { [method]: this[method].bind(this) });
  }

  /** The read offset that the disc was opened with. */
  get offset(): number {
    return this.options.offset ?? 0;
  }

  /** False if the drive gives only user data, so that sync, header and parity are generated. */
  get readsRawData(): boolean {
    return !this.source.generated;
  }

  /** Checked and confirmed sectors. It rejects if one stays bad. */
  async readRaw(start: Lba, count: number, { signal }: AbortOptions = {}): Promise<Uint8Array> {
    this.#checkRange(start, count, MOST_SECTORS_A_CALL);
    return await this.#allOf(this.salvage(start, count, { signal }), start, count);
  }

  /** The user data of checked sectors. It rejects if one stays bad. */
  async readData(start: Lba, count: number, options: AbortOptions = {}): Promise<Uint8Array> {
    this.#checkRange(start, count, MOST_SECTORS_A_CALL);
    const audio = regionsOf(this.toc, start, start + count, false).find(
      (region) => trackAt(this.toc, lba(region.start))?.type === "audio",
    );
    if (audio) throw wrongKind(this.name, audio.start, "audio");
    const blocks = this.source.generated
      ? await unlessUnreadable(this.drive.readBlocks(start, count, options))
      : undefined;
    if (blocks) {
      await this.check(options);
      return blocks;
    }
    const raw = await this.#allOf(this.#salvage(start, count, { signal: options.signal }), start, count);
    const data = new Uint8Array(count * DATA_SECTOR_BYTES);
    for (let index = 0; index < count; index++) {
      const kind = sectorKind(sectorAt(raw, index));
      if (kind !== "mode1" && kind !== "form1") throw wrongKind(this.name, start + index, kind);
      data.set(sectorUserData(sectorAt(raw, index), kind), index * DATA_SECTOR_BYTES);
    }
    return data;
  }

  /** A frame that the drive could not give fails its CRC. It rejects with `subcode-unsupported` if it gives none. */
  async readSubcodeQ(start: Lba, count: number, options: AbortOptions = {}): Promise<Uint8Array> {
    this.#checkRange(start, count, MOST_SECTORS_A_CALL);
    const frames = await this.#subcode.read(start, count, options);
    await this.check(options);
    return frames;
  }

  /** The CD-Text in the lead-in, if the disc has any and the drive can read it. */
  async readText(options: AbortOptions = {}): Promise<readonly CdTextBlock[]> {
    this.#checkRange(0, 0, 0);
    // Drives answer with all sorts of errors for a disc that has no text.
    const packs = (await unlessUnreadable(this.drive.readCdTextPacks(options))) ?? new Uint8Array();
    await this.check(options);
    const { tracks } = this.toc;
    return decodeCdText(packs, {
      firstTrack: tracks[0]?.number,
      lastTrack: tracks.at(-1)?.number,
      onWarning: this.options.onWarning,
    });
  }

  /** The best bytes that can be had, in order, with the sectors that stayed bad named. Gaps between sessions are skipped. */
  async *salvage(start: Lba, count: number, options: SalvageOptions = {}): AsyncGenerator<SalvagedSectors> {
    this.#checkRange(start, count, this.toc.leadOut);
    const hasMode2 = this.toc.tracks.some(
      (track) => track.type === "mode2" && trackBegin(track) < start + count && trackEnd(track) > start,
    );
    if (this.source.generated && hasMode2) throw rawUnsupported(this.name);
    yield* this.#salvage(start, count, options);
  }

  async #allOf(pieces: AsyncIterable<SalvagedSectors>, start: Lba, count: number): Promise<Uint8Array> {
    const raw = new Uint8Array(count * RAW_SECTOR_BYTES);
    for await (const piece of pieces) {
      if (piece.bad[0]) throw flawError(this.name, piece.bad[0]);
      raw.set(piece.raw, (piece.start - start) * RAW_SECTOR_BYTES);
    }
    return raw;
  }

  async *#salvage(start: Lba, count: number, options: SalvageOptions): AsyncGenerator<SalvagedSectors> {
    const { retries = this.options.retries, offset = this.options.offset } = options;
    const { overread = this.options.overread, c2 = this.options.c2, onWarning = this.#warnOnce } = options;
    const settings = { ...options, retries, offset, overread, c2, onWarning };
    for await (const piece of this.#salvager.read(start, start + count, settings)) {
      await this.check(options);
      yield piece;
    }
  }

  /** Rejects with `disc-changed` unless the drive's table of contents is still this disc's. */
  checkUnchanged({ signal }: AbortOptions = {}): Promise<void> {
    return this.check({ signal, force: true });
  }

  /** Ends the reading, and closes the drive if the disc was opened with `closeDrive`. */
  async close(): Promise<void> {
    this.#closed = true;
    if (this.options.closeDrive) await this.drive.close();
  }

  #checkRange(start: number, count: number, most: number): void {
    if (this.#closed) throw new DiscwireError("disc-closed", `The disc in ${this.name} has been closed.`);
    checkInteger("A count of sectors", count, 0, most);
    if (lba(start) >= 0 && start + count <= this.toc.leadOut) return;
    const message = `The disc in ${this.name} has sectors 0 to ${this.toc.leadOut - 1}, so ${count} cannot be read from ${start}.`;
    throw new DiscwireError("sector-out-of-range", message, { details: { address: start, count } });
  }
}

/** The drive that a disc is in, also through a wrapper that passes `careful` on. Undefined for an image. @public */
export function driveOf(disc: Disc): Drive | undefined {
  return disc.careful && drives.get(disc.careful);
}

export async function openDriveDisc(
  drive: Drive,
  listed: Toc,
  check: DiscCheck,
  options: OpenDriveDiscOptions,
): Promise<DriveDisc> {
  const tried = await chooseDataSource(drive, listed, options);
  const typed = await withTrueTypes(drive, tried, listed, options);
  // A track that turned out to be audio says nothing of how data can be read.
  const isRetyped = typed.tracks.some(({ listedAsData }) => listedAsData);
  const source = isRetyped ? await chooseDataSource(drive, typed, options) : tried;
  const unscanned = new DriveDisc(drive, typed, source, check, options);
  const toc = await withSubcode(drive, unscanned, options.scan ?? false, options);
  return new DriveDisc(drive, toc, source, check, options);
}
