import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import { type AbortOptions, decodeMarkedText, Resource } from "../../core/index.js";
import { FileSet, readSmallFile, type WriteOptions } from "../../core/index.node.js";
import { formatCueSheet, lba } from "../../disc/index.js";
import type { DriveDisc } from "../drive-disc.js";
import { type BadList, formatBadList, LARGEST_BAD_LIST_BYTES, parseBadList } from "./bad-list.js";

const LARGEST_SHEET_BYTES = 2 ** 20;

/** The files of one dump, which share the sheet's name. */
export type DumpNames = Readonly<Record<"cue" | "bin" | "cdText" | "badList", string>>;

export function dumpNames(cue: string): DumpNames {
  if (!/\.cue$/i.test(cue)) {
    throw new DiscwireError(
      "bad-argument",
      `A dump is named by its sheet, which ends in .cue, unlike ${basename(cue)}.`,
    );
  }
  const stem = cue.slice(0, -".cue".length);
  return { cue, bin: `${stem}.bin`, cdText: `${stem}.cdt`, badList: `${stem}.bad.json` };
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
    const set = await FileSet.open(dirname(resolve(path)), names.cue, options);
    try {
      const list = join(set.folder, names.badList);
      const mends = !options.force && existsSync(list);
      set.claim(Object.values(names), { replace: mends });
      const bytes = mends ? await readSmallFile(list, LARGEST_BAD_LIST_BYTES, "a list of bad sectors") : undefined;
      return new DumpFiles(set, names, bytes && parseBadList(decodeMarkedText(bytes), list));
    } catch (error) {
      await set.close();
      throw error;
    }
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

  async commit(list: BadList): Promise<void> {
    if (list.bad.length > 0) await this.set.write(this.names.badList, formatBadList(list));
    else this.set.remove(this.names.badList);
    await this.set.commit();
  }

  /** Shows what a dump that was cut short has saved. It gets no sheet until a later run has finished it. */
  async commitUnfinished(list: BadList): Promise<void> {
    for (const name of [this.names.cue, this.names.cdText]) this.set.discard(name);
    await this.commit(list);
  }

  close(): Promise<void> {
    return this.set.close();
  }
}
