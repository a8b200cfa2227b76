import { DiscwireError, messageOf } from "../../../protocol/index.js";
import { hashOf, safeFileName, UniqueNames } from "../../core/index.js";
import type { NvramFile } from "./backup.js";

export const MANIFEST_FILE = "manifest.json";
const FORMAT = "discwire-nvram-backup";
const VERSION = 1;
const MOST_FILES = 2048;

export interface ManifestEntry {
  /** On the player. */
  readonly name: string;
  /** In the backup's folder. */
  readonly file: string;
  readonly size: number;
  readonly sha1: string;
}

/** The files of a backup folder: each save as it is, and last the manifest that names and hashes them. */
export async function backupFolderOf(files: readonly NvramFile[], created: Date = new Date()): Promise<NvramFile[]> {
  const names = new UniqueNames();
  names.claim(MANIFEST_FILE);
  const entries: ManifestEntry[] = [];
  for (const { name, bytes } of files) {
    entries.push({ name, file: names.claim(name), size: bytes.length, sha1: await hashOf("sha1", bytes) });
  }
  const manifest = { format: FORMAT, version: VERSION, created: created.toISOString(), files: entries };
  return [
    ...files.map(({ bytes }, index) => ({ name: entries[index]!.file, bytes })),
    { name: MANIFEST_FILE, bytes: new TextEncoder().encode(`${JSON.stringify(manifest, null, 2)}\n`) },
  ];
}

function isEntry(entry: Partial<Record<keyof ManifestEntry, unknown>> | null): boolean {
  const { name, file, size, sha1 } = entry ?? {};
  const named = typeof name === "string" && typeof file === "string" && file === safeFileName(file);
  return named && Number.isInteger(size) && typeof sha1 === "string";
}

export function parseManifest(text: string): ManifestEntry[] {
  const refuse = (reason: string): DiscwireError =>
    new DiscwireError("backup-invalid", `${MANIFEST_FILE} cannot be used: ${reason}.`, {
      hint: "The saves beside it are ordinary files, which `discwire cdi put` writes one at a time.",
    });
  let manifest: { format?: unknown; version?: unknown; files?: unknown } | null;
  try {
    manifest = JSON.parse(text);
  } catch (error) {
    throw refuse(`it is not JSON (${messageOf(error)})`);
  }
  if (manifest?.format !== FORMAT) throw refuse("it is not the manifest of an NVRAM backup");
  if (manifest.version !== VERSION) {
    const message = `This backup has version ${JSON.stringify(manifest.version)}, and this Discwire reads ${VERSION}.`;
    throw new DiscwireError("format-too-new", message, { hint: "Update Discwire." });
  }
  const { files } = manifest;
  if (!Array.isArray(files) || files.length > MOST_FILES) throw refuse(`"files" is not a list of up to ${MOST_FILES}`);
  const wrong = files.findIndex((entry) => !isEntry(entry));
  if (wrong >= 0) throw refuse(`entry ${wrong + 1} lacks a name, a plain file name, a size or a hash`);
  return files;
}
