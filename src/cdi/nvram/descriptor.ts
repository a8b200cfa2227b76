// What the `nvr` device descriptor module says of the NVRAM.
import { u16be, u32be } from "../../../protocol/index.js";
import { ModuleType, type Os9Module } from "../module.js";
import { ifOffered } from "../os9-calls.js";
import type { Session } from "../session.js";
import { readModules } from "../system.js";

const PORT_FIELD = 0x30;
export const SIZE_FIELD = 74;
/** The file system takes all of a chip but for a few bytes. */
const MOST_UNUSED_BYTES = 256;
export const SMALL_CHIP_BYTES = 0x2000;
export const LARGE_CHIP_BYTES = 0x8000;

export function findDescriptor(modules: readonly Os9Module[]): Os9Module | undefined {
  return modules.find(
    ({ name, type, size }) => name.toLowerCase() === "nvr" && type === ModuleType.descriptor && size >= SIZE_FIELD + 2,
  );
}

/** The chip that a file system of this size lies on; undefined for a number that fits neither. */
export function chipBytesOf(capacity: number | undefined): number | undefined {
  return [SMALL_CHIP_BYTES, LARGE_CHIP_BYTES].find(
    (chip) => capacity !== undefined && capacity <= chip && capacity >= chip - MOST_UNUSED_BYTES,
  );
}

async function readField(session: Session, offset: number, size: number): Promise<Uint8Array | undefined> {
  const descriptor = findDescriptor((await ifOffered(readModules(session))) ?? []);
  return descriptor && (await ifOffered(session.readExactly(descriptor.address + offset, size)));
}

export async function readCapacity(session: Session): Promise<number | undefined> {
  const field = await readField(session, SIZE_FIELD, 2);
  return field && chipBytesOf(u16be(field, 0)) ? u16be(field, 0) : undefined;
}

/** Probably the chip's address. Undefined where the field is 0. */
export async function readPort(session: Session): Promise<number | undefined> {
  const field = await readField(session, PORT_FIELD, 4);
  return (field && u32be(field, 0)) || undefined;
}
