import { isDiscwireError, u16be } from "../../../protocol/index.js";
import type { Warning } from "../../core/index.js";
import { ModuleType } from "../module.js";
import type { NvramSpace } from "../player.js";
import type { Session } from "../session.js";
import { readModules } from "../system.js";
import { withPath } from "./paths.js";

export const NVRAM = "/nvr";
/** Where the `nvr` descriptor module keeps the size. */
const SIZE_FIELD = 74;
/** A later OS-9 puts this header before each file. The CD-i's is not established, so the read-back has the last word. */
export const FILE_OVERHEAD_BYTES = 72;
/** Players have refused to start at 97% full. */
const RISKY_SHARE = 0.95;

export function isInNvram(path: string): boolean {
  return /^\/nvr\//i.test(path);
}

async function readCapacity(session: Session): Promise<number | undefined> {
  const descriptor = (await readModules(session)).find(
    ({ name, type }) => name.toLowerCase() === "nvr" && type === ModuleType.descriptor,
  );
  if (!descriptor || descriptor.size < SIZE_FIELD + 2) return undefined;
  return u16be(await session.readExactly(descriptor.address + SIZE_FIELD, 2), 0) || undefined;
}

export async function readNvramSpace(session: Session): Promise<NvramSpace> {
  const free = await withPath(session, NVRAM, "directory", (path) => path.freeBytes());
  const capacity = await readCapacity(session);
  return { free, capacity: capacity !== undefined && capacity >= free ? capacity : undefined };
}

/** Undefined on a player whose NVRAM driver does not report its space. */
export function spaceIfKnown(reading: Promise<NvramSpace>): Promise<NvramSpace | undefined> {
  return reading.catch((error: unknown) => {
    if (isDiscwireError(error, "os9-unknown-service")) return undefined;
    throw error;
  });
}

/** The warning to give before `growth` more bytes are used, if the player might then not start. */
export function fullnessWarning({ free, capacity = 8192 }: NvramSpace, growth: number): Warning | undefined {
  const share = 1 - (free - growth) / capacity;
  if (share < RISKY_SHARE) return undefined;
  const message = `This leaves the NVRAM ${Math.floor(share * 100)}% full. At about 97% a player will not start until a file is deleted.`;
  return { code: "nvram-nearly-full", message };
}
