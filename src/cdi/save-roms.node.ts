import { rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { DiscwireError, isDiscwireError } from "../../protocol/index.js";
import { safeFileName } from "../core/index.js";
import {
  checkReplaceable,
  ensureFolder,
  readSmallFile,
  type WriteOptions,
  writeOutputFile,
} from "../core/index.node.js";
import type { ReadMemoryOptions, RomDump } from "./dump.js";
import type { Player } from "./player.js";
import { MOST_ROM_BYTES } from "./rom-file.js";

/** Options of {@link saveRoms}. */
export interface SaveRomsOptions extends ReadMemoryOptions, WriteOptions {
  /** Names to use in place of cdilink's, in address order. */
  readonly names?: readonly string[];
}

/** A ROM that was written to disk. */
export interface SavedRom extends RomDump {
  readonly path: string;
}

const RESUME_FILE = ".discwire-resume.json";
const RESUME_FORMAT = "discwire-rom-resume";
const RESUME_VERSION = 1;
const CHECKPOINT_MS = 10_000;

/** A damaged resume file costs only time, so it is passed over; a newer one is refused, since it would be overwritten. */
export function parseResume(bytes: Uint8Array): Map<string, Uint8Array> {
  let saved: { format?: unknown; version?: unknown; parts?: unknown } | null = null;
  try {
    saved = JSON.parse(new TextDecoder().decode(bytes));
  } catch {}
  if (saved?.format !== RESUME_FORMAT) return new Map();
  if (typeof saved.version === "number" && saved.version > RESUME_VERSION) {
    throw new DiscwireError(
      "format-too-new",
      `${RESUME_FILE} has version ${saved.version}, which is newer than this Discwire.`,
      {
        hint: "Update Discwire, or delete that file to start the dump again.",
      },
    );
  }
  const parts = Object.entries(saved.parts ?? {}).filter(([, text]) => typeof text === "string");
  return new Map(parts.map(([key, text]) => [key, Buffer.from(text as string, "base64")]));
}

function formatResume(resume: ReadonlyMap<string, Uint8Array>): string {
  const parts = Object.fromEntries([...resume].map(([key, bytes]) => [key, Buffer.from(bytes).toString("base64")]));
  return JSON.stringify({ format: RESUME_FORMAT, version: RESUME_VERSION, parts });
}

async function loadResume(path: string): Promise<Map<string, Uint8Array>> {
  try {
    return parseResume(await readSmallFile(path, 4 * MOST_ROM_BYTES, "a resume file"));
  } catch (error) {
    if (isDiscwireError(error, "file-missing")) return new Map();
    throw error;
  }
}

/**
 * Dumps a player's ROMs into a folder. An interrupted dump leaves only a resume file there, from which the next call
 * goes on. A dump that fails its checks gets `.unverified` added to its name.
 */
export async function saveRoms(player: Player, folder: string, options: SaveRomsOptions = {}): Promise<SavedRom[]> {
  const { names = [], onProgress } = options;
  ensureFolder(folder);
  const { roms } = await player.inspect(options);
  const paths = roms.map(({ file }, index) => resolve(folder, names[index] ?? safeFileName(file)));
  if (new Set(paths).size < paths.length) throw new DiscwireError("usage", "Two ROMs cannot be given the same name.");
  for (const path of paths) await checkReplaceable(path, options);
  const resumePath = join(folder, RESUME_FILE);
  const resume = await loadResume(resumePath);
  let saving = Promise.resolve();
  let savedAt = performance.now();
  const checkpoint = (): void => {
    savedAt = performance.now();
    // A checkpoint that cannot be written must not end a dump that may yet succeed.
    saving = saving.then(() => writeOutputFile(resumePath, formatResume(resume), { force: true })).catch(() => {});
  };
  try {
    const dumps = await player.dumpRoms({
      ...options,
      resume,
      onProgress(progress): void {
        if (performance.now() - savedAt > CHECKPOINT_MS) checkpoint();
        onProgress?.(progress);
      },
    });
    const saved = dumps.map((dump, index): SavedRom => {
      const asAsked = options.singleRead && dump.report.modules.every(({ crcOk }) => crcOk);
      return { ...dump, path: dump.verified || asAsked ? paths[index]! : `${paths[index]}.unverified` };
    });
    for (const { path, bytes } of saved)
      await writeOutputFile(path, bytes, { force: options.force || !paths.includes(path) });
    await saving;
    await rm(resumePath, { force: true });
    return saved;
  } catch (error) {
    if (resume.size > 0) checkpoint();
    await saving;
    throw error;
  }
}
