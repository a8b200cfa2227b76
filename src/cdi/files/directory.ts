import { DeviceClass, decodeLatin1, isDiscwireError } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import { isSelfOrParent, parseRecords, RecordFlag } from "../../disc/filesystems/index.js";
import { decodeOs9Name } from "../module.js";
import { ifOffered } from "../os9-calls.js";
import type { Session } from "../session.js";
import { deviceClassOf } from "./named-calls.js";
import { withPath } from "./open-path.js";
import { believableSize, MOST_FILE_BYTES } from "./read-file.js";

/** An entry of a directory on a player. @public */
export interface PlayerFile {
  /** Its name within the directory. */
  readonly name: string;
  /** In bytes. Absent for a file that the player will not open. */
  readonly size?: number;
  /** Only a disc has directories. */
  readonly isDirectory: boolean;
  /** The disc marks it as one not to be listed. */
  readonly hidden: boolean;
  /** Its sectors on the disc are mixed with other files'. */
  readonly interleaved: boolean;
}

const MOST_DIRECTORY_BYTES = 1 << 20;
const RECORD_BYTES = 32;
const NAME_BYTES = 28;

/** The names in a directory of NVRAM or of a floppy disk. */
export function recordNames(records: Uint8Array): string[] {
  const names: string[] = [];
  for (let at = 0; at + RECORD_BYTES <= records.length; at += RECORD_BYTES) {
    if (records[at] !== 0) names.push(decodeOs9Name(records.subarray(at, at + NAME_BYTES)));
  }
  return names.filter((name) => name !== "." && name !== "..");
}

/** A player gives a disc's directory as the very records that are on the disc. */
export function discEntries(records: Uint8Array): PlayerFile[] {
  return parseRecords(records, true)
    .filter((record) => !isSelfOrParent(record))
    .map(({ name, size, isDirectory, flags, gap, xa }) => ({
      name: decodeLatin1(name),
      size,
      isDirectory,
      hidden: (flags & RecordFlag.hidden) !== 0,
      interleaved: gap > 0 || (xa?.fileNumber ?? 0) > 0,
    }));
}

async function sizeOf(session: Session, path: string): Promise<number | undefined> {
  try {
    return await withPath(session, path, "file", async (file) => {
      const stated = await believableSize(file);
      return stated || ((await ifOffered(file.measure(MOST_FILE_BYTES))) ?? stated);
    });
  } catch (error) {
    if (isDiscwireError(error, "os9-not-accessible", "os9-bad-path-name", "bad-path")) return undefined;
    throw error;
  }
}

export async function listDirectory(
  session: Session,
  path: string,
  { onProgress }: WorkOptions,
): Promise<PlayerFile[]> {
  const folder = path.replace(/(?<=.)\/+$/, "");
  const [deviceClass, records] = await withPath(session, folder, "directory", async (directory) => {
    return [await deviceClassOf(session, directory.number), await directory.read(0, MOST_DIRECTORY_BYTES)] as const;
  });
  if (deviceClass === undefined ? !/^\/nvr$/i.test(folder) : deviceClass === DeviceClass.cdfm)
    return discEntries(records);
  const names = recordNames(records);
  const files: PlayerFile[] = [];
  for (const name of names) {
    onProgress?.({ phase: "list", item: folder, done: files.length, total: names.length, unit: "items" });
    files.push({
      name,
      size: await sizeOf(session, `${folder}/${name}`),
      isDirectory: false,
      hidden: false,
      interleaved: false,
    });
  }
  return files;
}
