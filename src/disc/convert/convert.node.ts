import { basename, dirname, join } from "node:path";
import { FileSet, type WriteOptions } from "../../core/index.node.js";
import type { Disc } from "../disc.js";
import { extensionOf } from "../images/sheet/files.js";
import { convertToChd } from "./chd.node.js";
import { chunksFrom, sizeOf, targetFor } from "./convert.js";
import { oldMembersOf, unusedByOthers } from "./old-set.node.js";
import { alreadyHolds, isAmong, rewritesOwnSheet } from "./own-source.node.js";
import { resumeFiles, saveProgress } from "./resume.node.js";
import type { ConversionOptions, Target, TargetFile } from "./target.js";

/** Options of {@link convertDisc}. @public */
export interface ConvertDiscOptions extends ConversionOptions, WriteOptions {
  /** Replace files that are already there. Those of the source are replaced only if nothing is lost by it. */
  readonly force?: boolean;
}

/** What {@link convertDisc} wrote. @public */
export interface ConvertDiscResult {
  /** Each file's path and its length in bytes. A sheet comes last. */
  readonly files: readonly { readonly path: string; readonly size: number }[];
  /** What the format cannot hold, as phrases. */
  readonly losses: readonly string[];
  /** Of a CHD: the SHA-1 of its data and track list, by which MAME's lists know it. */
  readonly sha1?: string;
}

/** Claims every name, and gives the files that are still to be written. */
async function claimFiles(
  set: FileSet,
  disc: Disc,
  target: Target,
  path: string,
  options: ConvertDiscOptions,
): Promise<readonly TargetFile[]> {
  const isRewrite = await rewritesOwnSheet(disc, path, target.losses(), options);
  const mayBeUnchanged = options.force && !disc.careful && target.losses().length === 0;
  const [own, unchanged]: [string[], TargetFile[]] = [[], []];
  for (const file of target.files) {
    const place = join(set.folder, file.name);
    if (!isAmong(place, disc.sourceFiles)) continue;
    // CD-Text packs can hold more than is read from them, and any other sheet for a file would describe its old bytes.
    if (isRewrite && extensionOf(file.name) !== ".cdt" && (await unusedByOthers(path, [file.name])).length > 0)
      own.push(file.name);
    else if (mayBeUnchanged && (await alreadyHolds(place, sizeOf(file), chunksFrom(disc, target, file, 0, options)))) {
      unchanged.push(file);
    }
  }
  const files = target.files.filter((file) => !unchanged.includes(file));
  // The sheet is named first, since that is the name that the caller chose.
  const names = files.map(({ name }) => name).reverse();
  set.claim(names.filter((name) => !own.includes(name)));
  set.claim(own, { losesNothing: true });
  return files;
}

/** As when one `.bin` replaces a file for each track. A file that the job reads always stays. */
async function leftOverFrom(path: string, target: Target, inputs: readonly string[]): Promise<string[]> {
  const names: string[] = [];
  for (const name of await oldMembersOf(path)) {
    const isInput = isAmong(join(dirname(path), name), inputs);
    if (!isInput && !target.files.some((file) => file.name === name)) names.push(name);
  }
  return unusedByOthers(path, names);
}

/**
 * Writes a disc as BIN/CUE, ISO or CHD, by the extension of `path`. The new files replace the old ones all together or not at
 * all. What was read from a drive outlasts any interruption, and the same call goes on from there.
 * @public
 */
export async function convertDisc(
  disc: Disc,
  path: string,
  options: ConvertDiscOptions = {},
): Promise<ConvertDiscResult> {
  const name = basename(path);
  const inputs = [...(options.inputs ?? []), ...(disc.sourceFiles ?? [])];
  if (extensionOf(name) === ".chd") return convertToChd(disc, path, { ...options, inputs });
  const target = await targetFor(disc, name, options);
  await using set = await FileSet.open(dirname(path), name, { ...options, inputs });
  const files = await claimFiles(set, disc, target, path, options);
  const leftOver = await leftOverFrom(path, target, inputs);
  set.claim(leftOver);
  const kept = disc.careful && (await resumeFiles(set, disc, target, options));
  set.checkRoom(files.reduce((bytes, file, at) => bytes + sizeOf(file) - (kept?.[at]?.size ?? 0), 0));
  for (const [at, file] of files.entries()) {
    const staged = kept?.[at] ?? set.create(file.name);
    for await (const chunk of chunksFrom(disc, target, file, staged.size, options)) {
      await staged.write(chunk);
      if (kept) await saveProgress(set, target, kept);
    }
  }
  for (const old of leftOver) set.remove(old);
  await set.commit();
  const losses = target.losses();
  for (const loss of losses) options.onWarning?.({ code: "convert-loss", message: `${name} cannot hold ${loss}.` });
  return { files: target.files.map((file) => ({ path: join(dirname(path), file.name), size: sizeOf(file) })), losses };
}
