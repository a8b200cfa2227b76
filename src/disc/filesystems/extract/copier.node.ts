// Copies the content of a disc's files into a set. What a drive has read is kept, for a later run to go on with.
import type { DiscwireError } from "../../../../protocol/index.js";
import { breathe, hashOf } from "../../../core/index.js";
import type { FileSet, StagedFile } from "../../../core/index.node.js";
import { DATA_SECTOR_BYTES, lba } from "../../address.js";
import { checkReadable, type DiscReadOptions, fileChunks, isInSectors, isPlain } from "../content.js";
import type { DiscFile, DiscFileExtent } from "../entry.js";
import { isLocalFault } from "../faults.js";
import type { DiscFileSystem } from "../filesystem.js";
import type { Target } from "./plan.js";
import { ReadAhead } from "./read-ahead.js";

/** How far a run has come. */
interface Note {
  /** The size of each file that it has been through, in order; null for one that could not be read. */
  readonly sizes: (number | null)[];
  /** The bytes of the next file that are written. */
  readonly partial: number;
}

export interface Copied {
  files: number;
  bytes: number;
  readonly failed: { readonly entry: DiscFile; readonly error: DiscwireError }[];
}

const NOTE_VERSION = 1;
const NOTE_EVERY_BYTES = 1024 * 1024;
/** A note grows with the files that it lists, so among many small ones it is saved less and less often. */
const NOTE_EVERY_SHARE_OF_FILES = 1 / 16;
const OWNER_EXECUTES = 0o100;

/** What is left of a file after its first `offset` bytes, which end with a sector or an extent. */
function extentsFrom(extents: readonly DiscFileExtent[], offset: number): readonly DiscFileExtent[] {
  if (offset === 0) return extents;
  let skip = offset;
  return extents.flatMap(({ start, size }) => {
    const skipped = Math.min(skip, size);
    skip -= skipped;
    return skipped < size ? [{ start: lba(start + skipped / DATA_SECTOR_BYTES), size: size - skipped }] : [];
  });
}

export class Copier {
  readonly #copied: Copied = { files: 0, bytes: 0, failed: [] };
  readonly #targets: readonly Target[];
  readonly #total: number;
  readonly #keepsWork: boolean;
  #earlier: Note = { sizes: [], partial: 0 };
  #sizes: Note["sizes"] = [];
  #partial = 0;
  #unsavedBytes = 0;
  #unsavedFiles = 0;

  constructor(
    private readonly files: DiscFileSystem,
    private readonly set: FileSet,
    targets: readonly Target[],
    private readonly options: DiscReadOptions,
  ) {
    this.#targets = targets.toSorted((left, right) => left.entry.start - right.entry.start);
    // A size beyond the disc is damage, which is reported when that file's turn comes.
    this.#total = targets.reduce((sum, { entry }) => sum + (entry.sectors > files.blocks.end ? 0 : entry.size), 0);
    this.#keepsWork = files.disc.careful !== undefined;
  }

  get totalBytes(): number {
    return this.#total;
  }

  async run(): Promise<Copied> {
    if (this.#keepsWork) await this.#resume();
    const keptBytes = this.#targets.map((_, index) => this.#earlier.sizes[index] ?? 0);
    this.set.checkRoom(keptBytes.reduce((left, size) => left - size, this.#total - this.#earlier.partial));
    const wanted = this.#targets.flatMap(({ entry }, index) =>
      this.#isInRow(entry) ? extentsFrom(entry.extents, this.#keptOf(index)) : [],
    );
    const ahead = new ReadAhead(this.files.blocks, wanted, this.options);
    try {
      for (const [index, target] of this.#targets.entries()) await this.#copy(target, index, ahead);
      await this.#saveNote();
    } catch (error) {
      // The first failure is the one to report.
      await this.#saveNote().catch(() => {});
      throw error;
    }
    return this.#copied;
  }

  /** Work is reused only for a disc with the same tracks, ids and directories. */
  async #resume(): Promise<void> {
    const { disc, volumes } = this.files;
    const listing = this.#targets.map(({ name, entry }) => [name, entry.extents, entry.modified]);
    const facts = JSON.stringify([NOTE_VERSION, disc.toc.leadOut, volumes, this.options.sectors ?? "data", listing]);
    const note = this.set.resume(await hashOf("sha1", new TextEncoder().encode(facts))) as Note | undefined;
    if (Array.isArray(note?.sizes) && Number.isInteger(note.partial)) this.#earlier = note;
    this.#sizes = [...this.#earlier.sizes];
    this.#partial = this.#earlier.partial;
  }

  #keptOf(index: number): number {
    const { sizes, partial } = this.#earlier;
    return index === sizes.length ? partial : (sizes[index] ?? 0);
  }

  #isInRow(entry: DiscFile): boolean {
    return isPlain(entry, this.options) && entry.extents.every(isInSectors);
  }

  async #copy(target: Target, index: number, ahead: ReadAhead): Promise<void> {
    const before = this.#copied.bytes;
    await breathe(this.options.signal);
    try {
      checkReadable(this.files.blocks, target.entry);
      this.#ended(index, await this.#write(target, index, ahead));
      this.#copied.files++;
    } catch (error) {
      // One bad file must not cost the others. A fault of the drive, or of the disk that is written to, strikes them all.
      if (!isLocalFault(error)) throw error;
      this.#ended(index, null);
      this.set.discard(target.name);
      this.#copied.bytes = before;
      this.#copied.failed.push({ entry: target.entry, error });
    }
    if (this.#isNoteDue()) await this.#saveNote();
  }

  #ended(index: number, size: number | null): void {
    if (index === this.#sizes.length) this.#partial = 0;
    if (this.#sizes[index] !== size) this.#unsavedFiles++;
    this.#sizes[index] = size;
  }

  /** Gives the file's size. */
  async #write({ entry, name }: Target, index: number, ahead: ReadAhead): Promise<number> {
    const noted = this.#keptOf(index);
    const mode = (entry.mode ?? 0) & OWNER_EXECUTES ? 0o777 : 0o666;
    const file = this.set.create(name, { mode, modified: entry.modified, keep: noted > 0 });
    const kept = file.size >= noted ? noted : 0;
    if (file.size !== kept) file.truncate(kept);
    this.#advance(kept);
    if (kept === 0 || index === this.#earlier.sizes.length) await this.#fill(file, entry, index, ahead);
    // A note vouches for every file before it, even after a power failure.
    if (this.#keepsWork) await file.flush();
    file.finish();
    return file.size;
  }

  async #fill(file: StagedFile, entry: DiscFile, index: number, ahead: ReadAhead): Promise<void> {
    const { signal, sectors, onWarning } = this.options;
    const isInRow = this.#isInRow(entry);
    const sources = isInRow
      ? extentsFrom(entry.extents, file.size).map((extent) => ahead.chunks(extent))
      : [fileChunks(this.files.blocks, entry, this.files.directories.isCdi, { signal, sectors, onWarning })];
    for (const chunks of sources) {
      for await (const chunk of chunks) {
        await file.write(chunk);
        if (isInRow && index === this.#sizes.length) this.#partial = file.size;
        this.#unsavedBytes += chunk.length;
        if (this.#isNoteDue()) await this.#saveNote();
        this.#advance(chunk.length);
        signal?.throwIfAborted();
      }
    }
  }

  #advance(bytes: number): void {
    this.#copied.bytes += bytes;
    const done = this.#copied.bytes;
    if (bytes > 0)
      this.options.onProgress?.({ phase: "extract", done, total: Math.max(this.#total, done), unit: "bytes" });
  }

  #isNoteDue(): boolean {
    if (!this.#keepsWork) return false;
    return (
      this.#unsavedBytes >= NOTE_EVERY_BYTES || this.#unsavedFiles > this.#sizes.length * NOTE_EVERY_SHARE_OF_FILES
    );
  }

  async #saveNote(): Promise<void> {
    if (!this.#keepsWork || this.#unsavedBytes + this.#unsavedFiles === 0) return;
    await this.set.saveNote({ sizes: this.#sizes, partial: this.#partial } satisfies Note);
    this.#unsavedBytes = 0;
    this.#unsavedFiles = 0;
  }
}
