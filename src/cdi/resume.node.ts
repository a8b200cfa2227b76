// Keeps what a ROM dump has read, so that no interruption costs its line time.
import { join } from "node:path";
import { DiscwireError, isDiscwireError } from "../../protocol/index.js";
import { type FileSet, readSmallFile, writeOutputFile } from "../core/index.node.js";
import type { ReadMemoryOptions, RomDump } from "./dump.js";
import type { Player } from "./player.js";
import { MOST_ROM_BYTES } from "./rom-file.js";

const RESUME_FILE = ".discwire-resume.json";
const RESUME_FORMAT = "discwire-rom-resume";
const RESUME_VERSION = 1;
/** What has been read is saved after this long, or this many bytes, whichever comes first. */
const CHECKPOINT_MS = 5000;
const CHECKPOINT_BYTES = 65_536;
export const ROMS_JOB = "the ROMs";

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
 * Dumps the ROMs, going on from the resume file in the output's folder. That file holds every byte until the output is
 * committed, which removes it.
 */
export async function dumpResumably(
  output: FileSet,
  connect: () => Promise<Player>,
  options: ReadMemoryOptions,
): Promise<RomDump[]> {
  const path = join(output.folder, RESUME_FILE);
  const resume = await loadResume(path);
  const player = await connect();
  const { roms } = await player.inspect(options);
  // The ROMs, and the resume file at a third more.
  output.checkRoom(3 * roms.reduce((total, { size }) => total + size, 0));
  const held = (): number => [...resume.values()].reduce((total, { length }) => total + length, 0);
  let saved = { at: performance.now(), bytes: held() };
  let saving: Promise<void> | undefined;
  const checkpoint = async (): Promise<void> => {
    saved = { at: performance.now(), bytes: held() };
    // A checkpoint that cannot be written must not end a dump that may yet succeed.
    await writeOutputFile(path, formatResume(resume), { force: true }).catch(() => {});
    saving = undefined;
  };
  let dumps: RomDump[];
  try {
    dumps = await player.dumpRoms({
      ...options,
      resume,
      onProgress(progress): void {
        const isDue = performance.now() - saved.at > CHECKPOINT_MS || held() - saved.bytes > CHECKPOINT_BYTES;
        if (isDue && held() > saved.bytes) saving ??= checkpoint();
        options.onProgress?.(progress);
      },
    });
  } finally {
    await saving;
    if (held() > saved.bytes) await checkpoint();
  }
  output.claim([RESUME_FILE], { replace: true });
  output.remove(RESUME_FILE);
  return dumps;
}
