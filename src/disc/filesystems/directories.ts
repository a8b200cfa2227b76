import { DiscwireError, decodeLatin1, u32be } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { DATA_SECTOR_BYTES, type Lba } from "../address.js";
import type { Blocks } from "./blocks.js";
import { type DiscFile, translateIsoName } from "./entry.js";
import { type DirectoryRecord, isSelfOrParent, parseRecord, parseRecords, RecordFlag, XaBit } from "./records.js";
import { type RockRidge, readRockRidge } from "./rock-ridge.js";
import { type Descriptor, decodeJoliet } from "./volume.js";

export interface TreeOptions {
  readonly descriptor: Descriptor;
  /** Where Rock Ridge is used, the bytes to skip before each record's fields. */
  readonly rockRidgeOffset?: number;
  readonly lowerCase?: boolean;
  /** Whether the sectors have subheaders, without which no file can be Form 2. */
  readonly hasForms: boolean;
}

const MOST_DIRECTORY_BYTES = 16 << 20;
const FORM_2_BYTES = 2324;
const ROOT_RECORD_AT = 156;
const FILE_TYPE_BITS = 0o170000;
const REGULAR_FILE = 0o100000;
const MOVED_FOLDER = /^\.?rr_moved$/i;

export const sectorsFor = (size: number): number => Math.ceil(size / DATA_SECTOR_BYTES);

export function corrupt(reason: string): DiscwireError {
  return new DiscwireError("filesystem-corrupt", `The file system is damaged: ${reason}.`, {
    hint: "`discwire disc verify` shows whether the image itself is whole.",
  });
}

export function checkExtent(blocks: Blocks, what: string, start: number, size: number): void {
  if (size === 0 || start + sectorsFor(size) <= blocks.end) return;
  throw corrupt(`${what} needs sectors ${start} to ${start + sectorsFor(size) - 1}, but the disc has ${blocks.end}`);
}

/** Turns one tree's directory records into entries. */
export class DirectoryReader {
  readonly isCdi: boolean;
  /** Neighbouring records share their continuation block. */
  #lastBlock: { readonly block: number; readonly bytes: Uint8Array } | undefined;

  constructor(
    private readonly blocks: Blocks,
    private readonly tree: TreeOptions,
  ) {
    this.isCdi = tree.descriptor.volume.type === "cd-i";
  }

  /** A CD-i label has no root record, so the root is found through the path table. */
  async rootRecord(options: AbortOptions): Promise<DirectoryRecord> {
    const { bytes } = this.tree.descriptor;
    if (!this.isCdi)
      return await this.#ownRecord(
        parseRecord(bytes.subarray(ROOT_RECORD_AT, ROOT_RECORD_AT + 34), false).block,
        options,
      );
    const pathTable = await this.#block(u32be(bytes, 148), options);
    return await this.#ownRecord(u32be(pathTable, 2) + pathTable[1]!, options);
  }

  async root(options: AbortOptions): Promise<DiscFile> {
    return {
      ...this.#entry([await this.rootRecord(options)], {}, "/"),
      name: "",
      path: "/",
      recordedName: "",
      type: "directory",
    };
  }

  async records({ path, start, size }: DiscFile, options: AbortOptions): Promise<Uint8Array> {
    if (size > MOST_DIRECTORY_BYTES)
      throw corrupt(`the directory ${path} claims ${size} bytes, and the limit is ${MOST_DIRECTORY_BYTES}`);
    checkExtent(this.blocks, `the directory ${path}`, start, size);
    return await this.blocks.data(start, sectorsFor(size), options);
  }

  async children(directory: DiscFile, options: AbortOptions): Promise<DiscFile[]> {
    const { rockRidgeOffset } = this.tree;
    const entries: DiscFile[] = [];
    let parts: DirectoryRecord[] = [];
    for (const record of parseRecords(await this.records(directory, options), this.isCdi)) {
      // An associated file is a Macintosh resource fork, which has the name of the real file.
      if (isSelfOrParent(record) || (!this.isCdi && record.flags & RecordFlag.associated)) continue;
      parts.push(record);
      if (!this.isCdi && record.flags & RecordFlag.continues) continue;
      const extras =
        rockRidgeOffset === undefined
          ? {}
          : await readRockRidge(record.systemUse.subarray(rockRidgeOffset), (block) => this.#block(block, options));
      if (extras.movedTo !== undefined)
        parts = [{ ...(await this.#ownRecord(extras.movedTo, options)), name: record.name }];
      const entry = this.#entry(parts, extras, directory.path);
      if (!extras.moved && !(await this.#holdsOnlyMoved(directory, entry, options))) entries.push(entry);
      parts = [];
    }
    if (parts.length > 0) throw corrupt(`the last file of ${directory.path} lacks its final extent`);
    return entries;
  }

  async #holdsOnlyMoved(parent: DiscFile, entry: DiscFile, options: AbortOptions): Promise<boolean> {
    const candidate = this.tree.rockRidgeOffset !== undefined && parent.path === "/" && entry.type === "directory";
    return candidate && MOVED_FOLDER.test(entry.name) && (await this.children(entry, options)).length === 0;
  }

  async #block(block: number, options: AbortOptions): Promise<Uint8Array> {
    if (this.#lastBlock?.block === block) return this.#lastBlock.bytes;
    checkExtent(this.blocks, "a directory", block, 1);
    const bytes = await this.blocks.data(block, 1, options);
    this.#lastBlock = { block, bytes };
    return bytes;
  }

  async #ownRecord(block: number, options: AbortOptions): Promise<DirectoryRecord> {
    const [own] = parseRecords(await this.#block(block, options), this.isCdi);
    if (!own || !isSelfOrParent(own)) throw corrupt(`there is no directory at sector ${block}`);
    return { ...own, block, isDirectory: true };
  }

  #entry(parts: readonly DirectoryRecord[], extras: RockRidge, parentPath: string): DiscFile {
    const record = parts[0]!;
    const isJoliet = this.tree.descriptor.volume.type === "joliet";
    const recordedName = isJoliet ? decodeJoliet(record.name) : decodeLatin1(record.name);
    const name =
      extras.name ??
      (this.isCdi ? recordedName : translateIsoName(recordedName, { lowerCase: this.tree.lowerCase && !isJoliet }));
    const type = typeOf(record, extras);
    const form = type === "file" && this.tree.hasForms ? formOf(record, this.isCdi) : "form1";
    const sectors = parts.reduce((total, { size }) => total + sectorsFor(size), 0);
    const { mode, user, group, target, compressed } = extras;
    return {
      name,
      path: `${parentPath === "/" ? "" : parentPath}/${name}`,
      recordedName,
      type,
      size: form === "form2" ? sectors * FORM_2_BYTES : parts.reduce((total, { size }) => total + size, 0),
      start: record.block as Lba,
      sectors,
      extents: parts.map(({ block, size }) => ({ start: block as Lba, size })),
      modified: extras.modified ?? record.modified,
      hidden: (record.flags & RecordFlag.hidden) !== 0,
      form,
      interleave: record.unit > 0 && record.gap > 0 ? { unit: record.unit, gap: record.gap } : undefined,
      xa: record.xa,
      mode,
      user,
      group,
      target,
      compressed: compressed || undefined,
    };
  }
}

function typeOf({ isDirectory, xa }: DirectoryRecord, { target, mode = REGULAR_FILE }: RockRidge): DiscFile["type"] {
  if (isDirectory) return "directory";
  if (target !== undefined) return "link";
  if ((xa?.attributes ?? 0) & XaBit.audio) return "audio";
  return (mode & FILE_TYPE_BITS) === REGULAR_FILE || (mode & FILE_TYPE_BITS) === 0 ? "file" : "special";
}

/** CD-i records have no form bits, so any of its files may hold Form 2 sectors. */
function formOf({ xa }: DirectoryRecord, isCdi: boolean): DiscFile["form"] {
  const bits = (xa?.attributes ?? 0) & (XaBit.form1 | XaBit.form2 | XaBit.interleaved);
  if (isCdi) return "mixed";
  if (bits === XaBit.form2) return "form2";
  return bits & (XaBit.form2 | XaBit.interleaved) ? "mixed" : "form1";
}
