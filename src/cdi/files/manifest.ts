import { DiscwireError, messageOf } from "../../../protocol/index.js";
import { hashOf, safeFileName, UniqueNames } from "../../core/index.js";
import type { NvramFile } from "./backup.js";

export const MANIFEST_FILE = "manifest.json";
/** No NVRAM file can have this name. */
export const IMAGE_FILE = "nvram-chip.bin";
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

/**
 * The files of a backup folder: each save as it is, any images of the chip, and last the manifest that names and hashes
 * them. An image's name may hold one folder.
 */
export async function backupFolderOf(
  files: readonly NvramFile[],
  images: readonly NvramFile[] = [],
): Promise<NvramFile[]> {
  const names = new UniqueNames();
  for (const taken of [MANIFEST_FILE, ...images.map(({ name }) => name.split("/")[0]!)]) names.claim(taken);
  const entryOf = async ({ name, bytes }: NvramFile, file: string): Promise<ManifestEntry> => ({
    name,
    file,
    size: bytes.length,
    sha1: await hashOf("sha1", bytes),
  });
  const entries = await Promise.all(files.map((file) => entryOf(file, names.claim(file.name))));
  const imageEntries = await Promise.all(images.map((image) => entryOf(image, image.name)));
  const manifest = {
    format: FORMAT,
    version: VERSION,
    created: new Date().toISOString(),
    files: entries,
    ...(images.length > 0 && { images: imageEntries }),
  };
  return [
    ...files.map(({ bytes }, index) => ({ name: entries[index]!.file, bytes })),
    ...images,
    { name: MANIFEST_FILE, bytes: new TextEncoder().encode(`${JSON.stringify(manifest, null, 2)}\n`) },
  ];
}

function isEntry(entry: Partial<Record<keyof ManifestEntry, unknown>> | null, mostParts = 1): boolean {
  const { name, file, size, sha1 } = entry ?? {};
  const parts = typeof file === "string" ? file.split("/") : [""];
  const named =
    typeof name === "string" && parts.length <= mostParts && parts.every((part) => part === safeFileName(part));
  return named && Number.isInteger(size) && typeof sha1 === "string";
}

export function parseManifest(text: string): { files: ManifestEntry[]; images: ManifestEntry[] } {
  const refuse = (reason: string): DiscwireError =>
    new DiscwireError("backup-invalid", `${MANIFEST_FILE} cannot be used: ${reason}.`, {
      hint: "The saves beside it are ordinary files, which can be written one at a time.",
      details: { hasLooseFiles: true },
    });
  let manifest: { format?: unknown; version?: unknown; files?: unknown; images?: unknown } | null;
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
  const { files, images } = manifest;
  if (!Array.isArray(files) || files.length > MOST_FILES) throw refuse(`"files" is not a list of up to ${MOST_FILES}`);
  const wrong = files.findIndex((entry) => !isEntry(entry));
  if (wrong >= 0) throw refuse(`entry ${wrong + 1} lacks a name, a plain file name, a size or a hash`);
  return {
    files,
    images: Array.isArray(images) ? images.slice(0, MOST_FILES).filter((entry) => isEntry(entry, 2)) : [],
  };
}
