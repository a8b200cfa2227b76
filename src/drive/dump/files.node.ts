import { lstat, rm } from "node:fs/promises";
import { basename } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { checkReplaceable, onFile, readSmallFile, type WriteOptions, writeOutputFile } from "../../core/index.node.js";
import { formatCueSheet, lba } from "../../disc/index.js";
import type { DriveDisc } from "../drive-disc.js";
import { type BadList, formatBadList, LARGEST_BAD_LIST_BYTES, parseBadList } from "./bad-list.js";

export const exists = (path: string): Promise<boolean> =>
  lstat(path).then(
    () => true,
    () => false,
  );

/** The sheet and its CD-Text, made before the long work so that nothing about them can fail after it. */
export interface Sheet {
  readonly text: string;
  readonly packs: Uint8Array | undefined;
}

/** The files of one dump, which share the sheet's name. */
export class DumpFiles {
  readonly bin: string;
  readonly cdText: string;
  readonly badList: string;

  constructor(readonly cue: string) {
    if (!/\.cue$/i.test(cue)) {
      throw new DiscwireError(
        "bad-argument",
        `A dump is named by its sheet, which ends in .cue, unlike ${basename(cue)}.`,
      );
    }
    const stem = cue.slice(0, -".cue".length);
    [this.bin, this.cdText, this.badList] = [`${stem}.bin`, `${stem}.cdt`, `${stem}.bad.json`];
  }

  /** The list of an earlier run that is to be mended. Where there is none, it checks that the names are free. */
  async earlierRun(options: WriteOptions): Promise<BadList | undefined> {
    if (!options.force && (await exists(this.badList))) {
      const bytes = await readSmallFile(this.badList, LARGEST_BAD_LIST_BYTES, "a list of bad sectors");
      return parseBadList(new TextDecoder().decode(bytes), this.badList);
    }
    for (const path of [this.cue, this.bin, this.cdText, this.badList]) await checkReplaceable(path, options);
    return undefined;
  }

  async sheetFor(disc: DriveDisc, options: AbortOptions): Promise<Sheet> {
    const blocks = await disc.readText(options);
    const packs = blocks.length > 0 ? await disc.drive.readCdTextPacks(options) : undefined;
    const files = [{ name: basename(this.bin), start: lba(0), sectors: disc.toc.leadOut }];
    return {
      packs,
      text: formatCueSheet(disc.toc, { files, text: blocks[0], textFile: packs && basename(this.cdText) }),
    };
  }

  async writeSheet({ text, packs }: Sheet): Promise<void> {
    if (packs) await writeOutputFile(this.cdText, packs, { force: true });
    await writeOutputFile(this.cue, text, { force: true });
  }

  writeBadList(list: BadList): Promise<void> {
    return writeOutputFile(this.badList, formatBadList(list), { force: true });
  }

  removeBadList(): Promise<void> {
    return onFile("remove", this.badList, () => rm(this.badList, { force: true }));
  }
}
