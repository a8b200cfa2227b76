import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import { type AbortOptions, decodeMarkedText, Resource } from "../../core/index.js";
import { FileSet, readSmallFile, type StagedFile, type WriteOptions } from "../../core/index.node.js";
import { formatCueSheet, lba } from "../../disc/index.js";
import type { DriveDisc } from "../drive-disc.js";
import { type BadList, formatBadList, LARGEST_BAD_LIST_BYTES, parseBadList } from "./bad-list.js";
import type { DumpedBytes } from "./same-disc.js";

const LARGEST_SHEET_BYTES = 2 ** 20;

/** The files of one dump, which share the sheet's name. */
export interface DumpNames extends Readonly<Record<"cue" | "bin" | "cdText" | "badList", string>> {
  /** A CHD cannot mark bad sectors, so a dump to one is written as the other files for as long as it has any. */
  readonly chd?: string;
}

const COPY_BYTES = 4 * 2 ** 20;

export function dumpNames(path: string): DumpNames {
  const [, given, kind] = /^(.*)\.(cue|chd)$/is.exec(path) ?? [];
  if (kind === undefined) {
    throw new DiscwireError("bad-argument", `A dump's name ends in .cue or .chd, unlike ${basename(path)}.`);
  }
  const isChd = kind.toLowerCase() === "chd";
  const stem = isChd ? `${given}.unfinished` : given;
  const beside = { bin: `${stem}.bin`, cdText: `${stem}.cdt`, badList: `${stem}.bad.json` };
  return isChd ? { cue: `${stem}.cue`, ...beside, chd: path } : { cue: path, ...beside };
}

/** Copies all of one file into another. */
export async function copyInto(to: StagedFile, from: DumpedBytes, { signal }: AbortOptions = {}): Promise<void> {
  for (let at = 0; at < from.size; at += COPY_BYTES) {
    signal?.throwIfAborted();
    await to.write(await from.read(at, Math.min(COPY_BYTES, from.size - at)), at);
  }
}

export function bytesOf(file: StagedFile): DumpedBytes {
  return { name: file.path, size: file.size, read: async (at, length) => file.read(at, length) };
}

/** The files of a dump as one set, with their names claimed. */
export class DumpFiles extends Resource {
  private constructor(
    readonly set: FileSet,
    readonly names: DumpNames,
    /** The list of an earlier run that is to be mended. */
    readonly earlier: BadList | undefined,
  ) {
    super();
  }

  static async open(path: string, options: WriteOptions): Promise<DumpFiles> {
    const names = dumpNames(basename(path));
    const set = await FileSet.open(dirname(resolve(path)), names.chd ?? names.cue, options);
    try {
      const list = join(set.folder, names.badList);
      const mends = !options.force && existsSync(list);
      const { chd, ...sheetSet } = names;
      if (chd) set.claim([chd]);
      set.claim(Object.values(sheetSet), { replace: mends });
      const bytes = mends ? await readSmallFile(list, LARGEST_BAD_LIST_BYTES, "a list of bad sectors") : undefined;
      return new DumpFiles(set, names, bytes && parseBadList(decodeMarkedText(bytes), list));
    } catch (error) {
      await set.close();
      throw error;
    }
  }

  /** Where the sectors are gathered. For a CHD, they must outlast every step until that has its name. */
  openSectors(keep: boolean): StagedFile {
    return this.names.chd ? this.set.scratch("sectors", { keep }) : this.set.create(this.names.bin, { keep });
  }

  /** Comes before the long work, so that nothing about the sheet can fail after it. Mending keeps a sheet that is there. */
  async addSheet(disc: DriveDisc, options: AbortOptions): Promise<void> {
    const { set, names } = this;
    const present = [names.cue, names.cdText].filter((name) => this.earlier && existsSync(join(set.folder, name)));
    if (present.includes(names.cue)) {
      // They join the set as they are, so that a run which is killed at the very end knows them for its own.
      for (const name of present)
        await set.write(name, await readSmallFile(join(set.folder, name), LARGEST_SHEET_BYTES, "a sheet"));
      return;
    }
    const [text] = await disc.readText(options);
    if (text) await set.write(names.cdText, await disc.drive.readCdTextPacks(options));
    else set.remove(names.cdText);
    const files = [{ name: names.bin, start: lba(0), sectors: disc.toc.leadOut }];
    await set.write(names.cue, formatCueSheet(disc.toc, { files, text, textFile: text && names.cdText }));
  }

  /** The CHD takes the place of whatever earlier runs left unfinished. */
  async commitChd(): Promise<void> {
    const { chd: _, ...sheetSet } = this.names;
    for (const name of Object.values(sheetSet)) this.set.remove(name);
    await this.set.commit();
  }

  async commit(list: BadList, sectors: StagedFile): Promise<void> {
    if (this.names.chd) await copyInto(this.set.create(this.names.bin), bytesOf(sectors));
    if (list.bad.length > 0) await this.set.write(this.names.badList, formatBadList(list));
    else this.set.remove(this.names.badList);
    await this.set.commit();
  }

  /** Shows what a dump that was cut short has saved. It gets no sheet until a later run has finished it. */
  async commitUnfinished(list: BadList, sectors: StagedFile): Promise<void> {
    for (const name of [this.names.cue, this.names.cdText]) this.set.discard(name);
    await this.commit(list, sectors);
  }

  close(): Promise<void> {
    return this.set.close();
  }
}
