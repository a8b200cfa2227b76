// Keeps what a conversion has read from a drive, so that the same call goes on after any interruption.
import { equalBytes } from "../../../protocol/index.js";
import type { FileSet, StagedFile } from "../../core/index.node.js";
import { lba } from "../address.js";
import { sectorsIn } from "../chunks.js";
import type { Disc } from "../disc.js";
import { VOLUME_DESCRIPTOR_AT } from "../volume-mark.js";
import { sizeOf } from "./convert.js";
import type { ConversionOptions, Target, TargetFile } from "./target.js";

/** Version 1 of the note: the bytes that are safe in each file of the target, and its counts. */
interface Note {
  readonly sizes: readonly number[];
  readonly tally: Record<string, number>;
}

const NOTE_VERSION = 1;

/** Two discs can have the same tracks, so some kept sectors are read again. */
async function isSameDisc(file: TargetFile, kept: StagedFile): Promise<boolean> {
  if ("bytes" in file || kept.size === 0) return true;
  const { ranges, sectorBytes } = file;
  const sectors = kept.size / sectorBytes;
  for (const index of new Set([Math.min(VOLUME_DESCRIPTOR_AT, sectors - 1), sectors >> 1, sectors - 1])) {
    const at = ranges.findIndex((_, upTo) => sectorsIn(ranges.slice(0, upTo + 1)) > index);
    const start = lba(ranges[at]!.start + index - sectorsIn(ranges.slice(0, at)));
    if (!equalBytes(await file.read({ start, count: 1 }), kept.read(index * sectorBytes, sectorBytes))) return false;
  }
  return true;
}

function isWholeSectors(file: TargetFile, size: unknown, kept: StagedFile): size is number {
  const unit = "bytes" in file ? 1 : file.sectorBytes;
  return typeof size === "number" && size >= 0 && size % unit === 0 && size <= Math.min(kept.size, sizeOf(file));
}

/** The target's files, each holding what an earlier run of the same conversion had saved of it. */
export async function resumeFiles(
  set: FileSet,
  disc: Disc,
  target: Target,
  options: ConversionOptions,
): Promise<StagedFile[]> {
  const { repair = false, freshEdc = false } = options;
  const layout = target.files.map((file) => ("bytes" in file ? file.name : [file.name, file.ranges]));
  const identity = JSON.stringify(["convert", NOTE_VERSION, disc.toc, layout, repair, freshEdc]);
  const note = set.resume(identity) as Partial<Note> | undefined;
  const staged = target.files.map((file) =>
    "bytes" in file ? set.create(file.name) : set[file.isScratch ? "scratch" : "create"](file.name, { keep: true }),
  );
  const fresh = { ...target.tally };
  let isSound = true;
  for (const [at, file] of target.files.entries()) {
    const [kept, size] = [staged[at]!, "bytes" in file ? 0 : note?.sizes?.[at]];
    kept.truncate(isWholeSectors(file, size, kept) ? size : 0);
    isSound &&= kept.size === size && (await isSameDisc(file, kept));
  }
  Object.assign(target.tally, fresh, isSound ? note?.tally : undefined);
  if (!isSound) for (const kept of staged) kept.truncate(0);
  return staged;
}

export function saveProgress(set: FileSet, target: Target, staged: readonly StagedFile[]): Promise<void> {
  return set.saveNote({ sizes: staged.map(({ size }) => size), tally: target.tally } satisfies Note);
}
