import { checkInteger, DiscwireError } from "../../protocol/index.js";
import { type AbortOptions, oncePerCode, Resource, type Warning } from "../core/index.js";
import { audioAreas, type CarefulReading } from "../disc/audio/index.js";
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
  wrongKind,
} from "../disc/index.js";
import { type DiscCheck, MOST_SECTORS_A_CALL, type ReadTocOptions, unlessUnreadable } from "../mmc/index.js";
import type { DataSource } from "./data-source.js";
import type { Drive } from "./drive.js";
import { chooseDataSource, withModes, withSubcode } from "./examine-disc.js";
import { regionsOf } from "./regions.js";
import { type BadSectorRun, type SalvagedSectors, type SalvageOptions, Salvager } from "./salvage.js";
import { DriveAudioReader } from "./secure/drive-reader.js";
import { SubcodeReader } from "./subcode-reader.js";

/** Options of `Drive.openDisc`. Those of {@link SalvageOptions} apply to all of the disc's reads. */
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

function flawError(name: string, { start, flaw }: BadSectorRun): DiscwireError {
  return new DiscwireError(`sector-${flaw}`, `Sector ${start} of the disc in ${name} ${FLAW_WORDS[flaw]}.`, {
    hint: "Clean the disc, or try another drive. `disc dump` saves all that can be read.",
    details: { address: start },
  });
}

/** The disc in a drive. Data is checked by header and EDC, and audio is confirmed by reading it again. */
export class DriveDisc extends Resource implements Disc {
  readonly format = "drive";
  readonly name: string;
  /** The files that stand in for the drive, if it is simulated or replayed. */
  readonly sourceFiles: readonly string[] | undefined;
  /** Reads audio again and again until it is confirmed. */
  readonly careful: CarefulReading = {
    describe: async (options) => {
      const { vendor, product, revision } = await this.drive.inquiry(options);
      return `${vendor} ${product} ${revision}`;
    },
    audioReader: (options) => new DriveAudioReader(this, audioAreas(this.toc), options),
  };
  readonly #subcode: SubcodeReader;
  readonly #salvager: Salvager;
  readonly #warnOnce: (warning: Warning) => void;
  #closed = false;

  /** @internal */
  constructor(
    readonly drive: Drive,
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
    this.#salvager = new Salvager(this, source, (other) => new DriveDisc(drive, other, source, check, options));
  }

  /** False if the drive gives only user data, so that sync, header and parity are generated. */
  get readsRawData(): boolean {
    return !this.source.generated;
  }

  async readRaw(start: Lba, count: number, { signal }: AbortOptions = {}): Promise<Uint8Array> {
    this.#checkRange(start, count, MOST_SECTORS_A_CALL);
    const raw = new Uint8Array(count * RAW_SECTOR_BYTES);
    for await (const piece of this.salvage(start, count, { signal })) {
      if (piece.bad[0]) throw flawError(this.name, piece.bad[0]);
      raw.set(piece.raw, (piece.start - start) * RAW_SECTOR_BYTES);
    }
    return raw;
  }

  async readData(start: Lba, count: number, options: AbortOptions = {}): Promise<Uint8Array> {
    this.#checkRange(start, count, MOST_SECTORS_A_CALL);
    const audio = regionsOf(this.toc, start, start + count, false).find(
      (region) => trackAt(this.toc, lba(region.start))?.type === "audio",
    );
    if (audio) throw wrongKind(this.name, audio.start, "audio");
    if (this.source.generated) {
      const blocks = await this.drive.readBlocks(start, count, options);
      await this.check(options);
      return blocks;
    }
    const raw = await this.readRaw(start, count, options);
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

/** The drive that a disc is in; undefined for an image. */
export function driveOf(disc: Disc): Drive | undefined {
  return disc instanceof DriveDisc ? disc.drive : undefined;
}

export async function openDriveDisc(
  drive: Drive,
  listed: Toc,
  check: DiscCheck,
  options: OpenDriveDiscOptions,
): Promise<DriveDisc> {
  const source = await chooseDataSource(drive, listed, options);
  const unscanned = new DriveDisc(drive, await withModes(source, listed, options), source, check, options);
  return new DriveDisc(
    drive,
    await withSubcode(drive, unscanned, options.scan ?? false, options),
    source,
    check,
    options,
  );
}
