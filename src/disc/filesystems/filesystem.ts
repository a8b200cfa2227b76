import { concatBytes, DiscwireError } from "../../../protocol/index.js";
import { type AbortOptions, breathe } from "../../core/index.js";
import type { Lba } from "../address.js";
import type { Disc } from "../disc.js";
import type { Blocks } from "./blocks.js";
import { type DiscReadOptions, fileChunks, ownSectors } from "./content.js";
import { corrupt, DirectoryReader, sectorsFor } from "./directories.js";
import { type DiscFile, translateIsoName } from "./entry.js";
import { sharingOffset } from "./rock-ridge.js";
import { checkBlockSize, type DiscVolume, findVolumeSet, type VolumeSet } from "./volume.js";

/** Which of a disc's sets of names is used. */
export type DiscNames = "rock-ridge" | "joliet" | "iso" | "cd-i";

/** Options of {@link openFileSystem}. */
export interface FileSystemOptions extends AbortOptions {
  /** Unless given, the richest that the disc has: Rock Ridge, then Joliet, then plain ISO 9660. */
  readonly names?: Exclude<DiscNames, "cd-i">;
  /** Unless given, the last session that has a file system. */
  readonly session?: number;
  /** Give plain ISO 9660 names in lower case, as libcdio does. */
  readonly lowerCase?: boolean;
}

const MOST_ENTRIES = 200_000;
const MOST_DEPTH = 64;
const MOST_LINK_HOPS = 16;
const MOST_READ_FILE_BYTES = 1 << 30;

/** The files of a disc: ISO 9660 or CD-i. It stays usable for as long as its disc is open. */
export class DiscFileSystem {
  /** @internal */
  constructor(
    readonly names: DiscNames,
    /** The primary descriptor or CD-i label first, then any Joliet one. */
    readonly volumes: readonly DiscVolume[],
    /** @internal */
    readonly blocks: Blocks,
    /** @internal */
    readonly directories: DirectoryReader,
    private readonly root: DiscFile,
  ) {}

  /** Finds a path: as it is written, or else without regard to case or `;1`. A link at its end is not followed. */
  stat(path: string, options: AbortOptions = {}): Promise<DiscFile> {
    return this.#resolve(path, false, options);
  }

  async readdir(directory: string | DiscFile = "/", options: AbortOptions = {}): Promise<DiscFile[]> {
    const entry = await this.#followed(directory, options);
    if (entry.type === "directory") return await this.directories.children(entry, options);
    throw new DiscwireError("not-a-directory", `${entry.path} is not a directory.`);
  }

  /** Everything below a directory, each directory just before its own entries. */
  async *walk(directory: string | DiscFile = "/", options: AbortOptions = {}): AsyncGenerator<DiscFile> {
    const top = await this.#followed(directory, options);
    const seen = new Set<number>([top.start]);
    const pending = [(await this.readdir(top, options)).reverse()];
    let [entries, directorySectors] = [0, 0];
    while (pending.length > 0) {
      const entry = pending.at(-1)!.pop();
      if (!entry) {
        pending.pop();
        continue;
      }
      if (++entries > MOST_ENTRIES) throw corrupt(`it has more than ${MOST_ENTRIES} entries`);
      yield entry;
      if (entry.type !== "directory" || entry.size === 0) continue;
      directorySectors += entry.sectors;
      if (seen.has(entry.start)) throw corrupt(`the directory ${entry.path} is one that was already entered`);
      if (pending.length >= MOST_DEPTH) throw corrupt(`its directories are nested more than ${MOST_DEPTH} deep`);
      seen.add(entry.start);
      await breathe(options.signal);
      pending.push((await this.directories.children(entry, options)).reverse());
      if (directorySectors > this.blocks.end) throw corrupt("its directories are larger than the disc");
    }
  }

  /** A file's bytes, in chunks of about a megabyte. */
  async *read(file: string | DiscFile, options: DiscReadOptions = {}): AsyncGenerator<Uint8Array> {
    yield* fileChunks(this.blocks, await this.#followed(file, options), this.directories.isCdi, options);
  }

  /** The same as a web stream. */
  stream(file: string | DiscFile, options: DiscReadOptions = {}): ReadableStream<Uint8Array> {
    const chunks = this.read(file, options);
    return new ReadableStream({
      async pull(controller): Promise<void> {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async (): Promise<void> => void (await chunks.return(undefined)),
    });
  }

  /** A whole file of up to 1 GiB. */
  async readFile(file: string | DiscFile, options: DiscReadOptions = {}): Promise<Uint8Array> {
    const entry = await this.#followed(file, options);
    if (entry.size > MOST_READ_FILE_BYTES) {
      throw new DiscwireError("file-too-large", `${entry.path} has ${entry.size} bytes, too many to hold at once.`, {
        hint: "Use `read` or `stream`.",
      });
    }
    const chunks: Uint8Array[] = [];
    for await (const chunk of this.read(entry, options)) chunks.push(chunk);
    return concatBytes(chunks);
  }

  /** The file or directory that a sector belongs to. */
  async fileAt(address: Lba, options: AbortOptions = {}): Promise<DiscFile | undefined> {
    if (await this.#holds(this.root, address, options)) return this.root;
    for await (const entry of this.walk(this.root, options))
      if (await this.#holds(entry, address, options)) return entry;
    return undefined;
  }

  async #holds(file: DiscFile, address: Lba, options: AbortOptions): Promise<boolean> {
    const { unit = 1, gap = 0 } = file.interleave ?? {};
    for (const extent of file.extents) {
      const offset = address - extent.start;
      if (offset < 0 || offset >= (sectorsFor(extent.size) * (unit + gap)) / unit + unit) continue;
      if (gap === 0) {
        if (offset < sectorsFor(extent.size)) return true;
        continue;
      }
      for await (const { block } of ownSectors(this.blocks, file, extent, this.directories.isCdi, options)) {
        if (block === address) return true;
        if (block > address) break;
      }
    }
    return false;
  }

  async #followed(file: string | DiscFile, options: AbortOptions): Promise<DiscFile> {
    if (typeof file !== "string" && file.type !== "link") return file;
    return await this.#resolve(typeof file === "string" ? file : file.path, true, options);
  }

  async #resolve(path: string, followsLast: boolean, options: AbortOptions): Promise<DiscFile> {
    const trail = [this.root];
    const names = path.split("/");
    for (let hops = 0; names.length > 0; ) {
      const name = names.shift()!;
      if (name === ".." && trail.length > 1) trail.pop();
      if (name === "" || name === "." || name === "..") continue;
      const parent = trail.at(-1)!;
      const entry = parent.type === "directory" ? findName(await this.readdir(parent, options), name) : undefined;
      if (!entry)
        throw new DiscwireError("file-missing", `There is no ${path} on the disc.`, {
          hint: "`discwire disc ls -R` lists its files.",
        });
      if (entry.type !== "link" || (names.length === 0 && !followsLast)) {
        trail.push(entry);
        continue;
      }
      if (++hops > MOST_LINK_HOPS)
        throw new DiscwireError("link-loop", `${path} leads through more than ${MOST_LINK_HOPS} links.`);
      if (entry.target!.startsWith("/")) trail.length = 1;
      names.unshift(...entry.target!.split("/"));
    }
    return trail.at(-1)!;
  }
}

function findName(entries: readonly DiscFile[], name: string): DiscFile | undefined {
  const fold = (text: string): string => translateIsoName(text.normalize("NFC"), { lowerCase: true });
  const folded = fold(name);
  return (
    entries.find((entry) => entry.name === name) ??
    entries.find((entry) => entry.recordedName === name) ??
    entries.find((entry) => fold(entry.name) === folded)
  );
}

function noFileSystem(disc: Disc, set: VolumeSet | undefined): DiscwireError {
  const other = set?.marks.has("BEA01") ? "UDF" : set?.marks.has("CDROM") ? "High Sierra" : undefined;
  if (other)
    return new DiscwireError(
      "filesystem-unsupported",
      `${disc.name} has a ${other} file system, which Discwire does not read.`,
    );
  const isAudio = disc.toc.tracks.every(({ type }) => type === "audio");
  return new DiscwireError("filesystem-missing", `${disc.name} has no ISO 9660 or CD-i file system.`, {
    hint: isAudio
      ? "It is an audio disc; `discwire rip` copies its tracks."
      : "`discwire disc info` says what the disc is.",
  });
}

export async function mount(
  disc: Disc,
  set: VolumeSet | undefined,
  options: FileSystemOptions,
): Promise<DiscFileSystem> {
  const primary = set?.descriptors.find(({ volume }) => volume.type !== "joliet");
  if (!set || !primary) throw noFileSystem(disc, set);
  checkBlockSize(primary);
  const joliet = set.descriptors.find(({ volume }) => volume.type === "joliet");
  const hasForms = set.hidden || disc.toc.tracks.some(({ type }) => type === "mode2");
  const plain = { descriptor: primary, lowerCase: options.lowerCase, hasForms };
  const { systemUse, xa } = await new DirectoryReader(set.blocks, plain).rootRecord(options);
  const skip = sharingOffset(systemUse);
  // On an XA disc the bytes to skip are the XA field, which is already gone.
  const rockRidgeOffset = xa && skip ? 0 : skip;
  const trees = {
    "cd-i": primary.volume.type === "cd-i" ? plain : undefined,
    "rock-ridge": rockRidgeOffset === undefined ? undefined : { ...plain, rockRidgeOffset },
    joliet: joliet && { ...plain, descriptor: joliet },
    iso: plain,
  };
  const names = (!trees["cd-i"] && options.names) || (Object.keys(trees) as DiscNames[]).find((key) => trees[key])!;
  const tree = trees[names];
  if (!tree) throw new DiscwireError("filesystem-missing", `${disc.name} has no ${names} names.`);
  const directories = new DirectoryReader(set.blocks, tree);
  const volumes = [primary, ...(joliet ? [joliet] : [])].map(({ volume }) => volume);
  return new DiscFileSystem(names, volumes, set.blocks, directories, await directories.root(options));
}

/** Opens a disc's ISO 9660 or CD-i file system, the hidden one of a CD-i Ready disc included. */
export async function openFileSystem(disc: Disc, options: FileSystemOptions = {}): Promise<DiscFileSystem> {
  return await mount(disc, await findVolumeSet(disc, options), options);
}
