import {
  closeSync,
  futimesSync,
  lstatSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  type Stats,
  symlinkSync,
  writeSync,
} from "node:fs";
import { join, sep } from "node:path";
import { DiscwireError, isDiscwireError } from "../../../protocol/index.js";
import { breathe, safeFileName, UniqueNames } from "../../core/index.js";
import {
  checkReplaceable,
  ensureFolder,
  explainFileError,
  onFileSync,
  systemCodeOf,
  type WriteOptions,
} from "../../core/index.node.js";
import { DATA_SECTOR_BYTES } from "../address.js";
import { checkReadable, type DiscReadOptions, isPlain } from "./content.js";
import { corrupt } from "./directories.js";
import type { DiscFile } from "./entry.js";
import type { DiscFileSystem } from "./filesystem.js";
import { ReadAhead } from "./read-ahead.js";

/** Options of {@link extractFiles}. */
export interface ExtractOptions extends DiscReadOptions, Pick<WriteOptions, "force"> {
  /** The directory or file on the disc to take; everything unless given. */
  readonly path?: string;
}

/** What {@link extractFiles} did. */
export interface ExtractResult {
  readonly files: number;
  readonly bytes: number;
  /** Entries whose names collide, or that some system forbids. */
  readonly renamed: readonly { readonly path: string; readonly to: string }[];
  /** Devices, audio entries and links that lead out of the folder. */
  readonly skipped: readonly { readonly path: string; readonly reason: string }[];
  /** Files that could not be read. Nothing is written for them. */
  readonly failed: readonly { readonly path: string; readonly code: string; readonly message: string }[];
}

interface Target {
  readonly entry: DiscFile;
  /** With a separator at its end. */
  readonly folder: string;
  readonly path: string;
  readonly depth: number;
}

type Tally = {
  -readonly [Key in keyof ExtractResult]: ExtractResult[Key] extends readonly (infer Item)[] ? Item[] : number;
};

/** Files may share their sectors, but not so often that a small image fills a disk. */
const MOST_GROWTH = 16;
const SPARE_BYTES = 64 << 20;

async function plan(files: DiscFileSystem, folder: string, tally: Tally, options: ExtractOptions): Promise<Target[]> {
  const top = await files.stat(options.path ?? "/", options);
  const targets: Target[] = [];
  // A path on the disc is only ever compared, never split, since a name there may hold a slash.
  const parents = [{ onDisc: top.path, path: join(folder, sep), names: new UniqueNames() }];
  for await (const entry of top.type === "directory" ? files.walk(top, options) : [top]) {
    const parentOnDisc = entry.path.slice(0, -entry.name.length - 1) || "/";
    while (parents.length > 1 && parents.at(-1)!.onDisc !== parentOnDisc) parents.pop();
    const parent = parents.at(-1)!;
    const name = parent.names.claim(entry.name);
    const path = parent.path + name;
    if (name !== entry.name) tally.renamed.push({ path: entry.path, to: path });
    targets.push({ entry, folder: parent.path, path, depth: parents.length - 1 });
    if (entry.type === "directory") parents.push({ onDisc: entry.path, path: path + sep, names: new UniqueNames() });
  }
  return targets;
}

/** Refuses before anything is written. Only what is there already needs a closer look. */
async function checkPlaces(targets: readonly Target[], options: ExtractOptions): Promise<void> {
  const absent = new Set<string>();
  for (const { entry, folder, path } of targets) {
    const look = (): Stats | undefined => lstatSync(path, { throwIfNoEntry: false });
    const existing = absent.has(folder) ? undefined : onFileSync("write", path, look);
    if (!existing && entry.type === "directory") absent.add(path + sep);
    if (!existing || entry.type === "special" || entry.type === "audio") continue;
    if (entry.type !== "directory") await checkReplaceable(path, options);
    else if (!existing.isDirectory()) {
      throw new DiscwireError(
        "file-exists",
        `${path} is in the way of a folder, and nothing is written through a link.`,
        { hint: "Move it, or choose another folder." },
      );
    }
  }
}

/** Synchronous, since for thousands of small files the thread pool's round trips cost more than the writing. */
async function writeFile(
  { entry, folder, path }: Target,
  temporaryName: string,
  chunks: AsyncIterable<Uint8Array>,
  onChunk: (size: number) => void,
): Promise<void> {
  const temporary = folder + temporaryName;
  const file = onFileSync("write", path, () => openSync(temporary, "wx", (entry.mode ?? 0) & 0o100 ? 0o777 : 0o666));
  try {
    try {
      for await (const chunk of chunks) {
        for (let done = 0; done < chunk.length; ) done += writeSync(file, chunk, done);
        onChunk(chunk.length);
      }
      if (entry.modified) futimesSync(file, entry.modified, entry.modified);
    } finally {
      closeSync(file);
    }
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw explainFileError(error, "write", path);
  }
}

/** A link may climb only at its start, and no higher than the folder; a later `..` could climb through another link. */
function staysInside({ entry, depth }: Target): boolean {
  const parts = entry.target!.split("/").filter((part, index) => part !== "." && (part !== "" || index === 0));
  const climbs = parts.findIndex((part) => part !== "..");
  return (
    (climbs < 0 ? parts.length : climbs) <= depth &&
    (climbs < 0 || parts.slice(climbs).every((part) => part === safeFileName(part)))
  );
}

/** Gives the reason if the link is not made. */
function makeLink(target: Target): string | undefined {
  if (!staysInside(target)) return `it links to ${target.entry.target}, outside the folder`;
  try {
    rmSync(target.path, { force: true });
    symlinkSync(target.entry.target!, target.path);
    return undefined;
  } catch (error) {
    return `this system would not make the link (${systemCodeOf(error)})`;
  }
}

async function writeFiles(
  files: DiscFileSystem,
  targets: readonly Target[],
  tally: Tally,
  options: ExtractOptions,
): Promise<void> {
  const { signal, sectors, onWarning, onProgress } = options;
  const total = targets.reduce((sum, { entry }) => sum + Math.min(entry.size, files.blocks.end * DATA_SECTOR_BYTES), 0);
  if (total > files.blocks.end * DATA_SECTOR_BYTES * MOST_GROWTH + SPARE_BYTES)
    throw corrupt(`its files add up to ${total} bytes, over ${MOST_GROWTH} times the disc`);
  const ahead = new ReadAhead(
    files.blocks,
    targets.flatMap(({ entry }) => (isPlain(entry, options) ? entry.extents : [])),
    options,
  );
  const temporaryName = `.${Math.random().toString(36).slice(2, 10)}.part`;
  const count = (size: number): void => {
    signal?.throwIfAborted();
    tally.bytes += size;
    onProgress?.({ phase: "extract", done: tally.bytes, total: Math.max(total, tally.bytes), unit: "bytes" });
  };
  for (const target of targets.toSorted((left, right) => left.entry.start - right.entry.start)) {
    const { entry } = target;
    const before = tally.bytes;
    await breathe(signal);
    try {
      checkReadable(files.blocks, entry);
      const chunks =
        isPlain(entry, options) && entry.extents.length === 1
          ? ahead.chunks(entry.extents[0]!)
          : files.read(entry, { signal, sectors, onWarning });
      await writeFile(target, temporaryName, chunks, count);
      tally.files++;
    } catch (error) {
      // One bad file must not cost the others; a fault of the disk that is written to would strike them all.
      if (!isDiscwireError(error) || error.details.path === target.path) throw error;
      tally.bytes = before;
      tally.failed.push({ path: entry.path, code: error.code, message: error.message });
    }
  }
}

/** Copies a disc's files into a folder. Nothing is written outside it or through a link, and no file is left half written. */
export async function extractFiles(
  files: DiscFileSystem,
  folder: string,
  options: ExtractOptions = {},
): Promise<ExtractResult> {
  const tally: Tally = { files: 0, bytes: 0, renamed: [], skipped: [], failed: [] };
  const targets = await plan(files, folder, tally, options);
  const ofType = (type: DiscFile["type"]): Target[] => targets.filter(({ entry }) => entry.type === type);
  ensureFolder(folder);
  await checkPlaces(targets, options);
  for (const { path } of ofType("directory"))
    onFileSync("create the folder", path, () => mkdirSync(path, { recursive: true }));
  await writeFiles(files, ofType("file"), tally, options);
  const skip = ({ entry }: Target, reason: string | undefined): unknown =>
    reason && tally.skipped.push({ path: entry.path, reason });
  for (const target of ofType("link")) skip(target, makeLink(target));
  for (const target of ofType("special")) skip(target, "it is a device or pipe");
  for (const target of ofType("audio")) skip(target, "it points at an audio track, which `discwire rip` copies");
  return tally;
}
