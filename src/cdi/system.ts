import { DiscwireError, Os9Call, Os9Error, u8, u16be, u32be } from "../../protocol/index.js";
import {
  decodeOs9Name,
  headerFields,
  LONGEST_MODULE_NAME,
  MODULE_CRC_BYTES,
  MODULE_HEADER_BYTES,
  type Os9Module,
  parseModuleHeader,
  storedCrc,
} from "./module.js";
import { os9Call, os9Failure, repeat, succeeded } from "./os9-calls.js";
import type { Session } from "./session.js";
import type { MemoryRange, Os9Request } from "./stub/stub.js";

/** A module in a player's module directory. @public */
export interface LoadedModule extends Os9Module {
  /** How many users it has. */
  readonly links: number;
  /** The run of memory that it was found in, with other modules. */
  readonly group: MemoryRange;
}

/** An entry of the memory list: a place where the player looks for memory, which need not all be fitted. @public */
export interface MemoryArea extends MemoryRange {
  /** 1 system, 0x80 video plane A, 0x81 video plane B. */
  readonly type: number;
  /** Higher areas are handed out first. */
  readonly priority: number;
  /** The list marks it as ROM. An area that it does not mark may cover a ROM all the same. */
  readonly isRom: boolean;
  /** Empty where the list gives none. */
  readonly name: string;
}

/** A player's RAM, in bytes. @public */
export interface RamUsage {
  /** All that the system found. */
  readonly total: number;
  /** What nothing is using. */
  readonly free: number;
}

type DirectoryEntry = Pick<LoadedModule, "address" | "group" | "links">;

const DIRECTORY_ENTRY_BYTES = 16;
const MOST_DIRECTORY_BYTES = 16_384;
/** The records of firmware-stubs/modules.h. */
const SUMMARY_HEADER_BYTES = 20;
const MOST_SUMMARY_BYTES = 56;
const MEMORY_LIST_FIELD = 0x6a;
const MEMORY_ENTRY_BYTES = 32;
const ROM_ACCESS = 4;
const MOST_INIT_BYTES = 8192;
const FREE_LIST_BYTES = 192;

async function summarisedModules(
  session: Session,
  entries: DirectoryEntry[],
  slots: number,
): Promise<LoadedModule[] | undefined> {
  const staging = await session.staging();
  const out = staging.address + slots * DIRECTORY_ENTRY_BYTES;
  if (out + entries.length * MOST_SUMMARY_BYTES > staging.address + staging.size) return undefined;
  const length = await (await session.assistant())?.summariseModules(staging.address, slots, out);
  if (length === undefined) return undefined;
  const records = await session.readExactly(out, length);
  let at = 0;
  return entries.map((entry) => {
    const header = new Uint8Array(MODULE_HEADER_BYTES);
    header.set(records.subarray(at, at + SUMMARY_HEADER_BYTES), 4);
    const nameStart = at + SUMMARY_HEADER_BYTES + MODULE_CRC_BYTES;
    const crc = storedCrc(records.subarray(nameStart - MODULE_CRC_BYTES, nameStart));
    for (at = nameStart; u8(records, at++) !== 0; );
    return { ...entry, ...headerFields(header), crc, name: decodeOs9Name(records.subarray(nameStart, at)) };
  });
}

/** No read goes past the module's end, which may be the end of mapped memory. */
async function readModule(session: Session, entry: DirectoryEntry): Promise<LoadedModule | undefined> {
  const header = parseModuleHeader(await session.readExactly(entry.address, MODULE_HEADER_BYTES));
  if (!header) return undefined;
  const nameBytes = Math.min(LONGEST_MODULE_NAME, header.size - header.nameOffset);
  const name = decodeOs9Name(await session.readExactly(entry.address + header.nameOffset, nameBytes));
  const crc = storedCrc(await session.readExactly(entry.address + header.size - MODULE_CRC_BYTES, MODULE_CRC_BYTES));
  return { ...entry, ...header, name, crc };
}

/** The module directory, which is read once for each session. */
export async function readModules(
  session: Session,
  onModule?: (done: number, total: number) => void,
): Promise<readonly LoadedModule[]> {
  if (session.modules) return session.modules;
  const staging = await session.staging();
  const room = Math.min(staging.size, MOST_DIRECTORY_BYTES);
  const request: Os9Request = { call: Os9Call.GModDr, registers: { d1: room, a0: staging.address }, results: ["d1"] };
  const { d1: length = 0 } = succeeded(await os9Call(session.stub, request, repeat), "read the module directory");
  // Only the low word is known to count.
  const slots = Math.floor(Math.min(length & 0xffff, room) / DIRECTORY_ENTRY_BYTES);
  session.modulesAreCut = (slots + 1) * DIRECTORY_ENTRY_BYTES > room;
  const directory = await session.readExactly(staging.address, slots * DIRECTORY_ENTRY_BYTES);
  const entries = Array.from({ length: slots }, (_, slot): DirectoryEntry => {
    const at = slot * DIRECTORY_ENTRY_BYTES;
    const group = { address: u32be(directory, at + 4), size: u32be(directory, at + 8) };
    return { address: u32be(directory, at), group, links: u16be(directory, at + 12) };
  }).filter(({ address }) => address !== 0);
  if (entries.length === 0) throw new DiscwireError("no-modules", "The player's module directory is empty.");
  let modules = await summarisedModules(session, entries, slots);
  if (!modules) {
    modules = [];
    for (const [index, entry] of entries.entries()) {
      onModule?.(index, entries.length);
      const module = await readModule(session, entry);
      if (module) modules.push(module);
    }
  }
  session.modules = modules.sort((left, right) => left.address - right.address);
  return modules;
}

/** The memory list of an `init` module. */
export function parseMemoryList(init: Uint8Array): MemoryArea[] {
  const areas: MemoryArea[] = [];
  const first = init.length < MEMORY_LIST_FIELD + 2 ? 0 : u16be(init, MEMORY_LIST_FIELD);
  for (
    let at = first;
    at !== 0 && at + MEMORY_ENTRY_BYTES <= init.length && u32be(init, at) !== 0;
    at += MEMORY_ENTRY_BYTES
  ) {
    const address = u32be(init, at + 8);
    const nameOffset = u16be(init, at + 16);
    areas.push({
      address,
      size: Math.max(0, u32be(init, at + 12) - address),
      type: u16be(init, at),
      priority: u16be(init, at + 2),
      isRom: (u16be(init, at + 4) & ROM_ACCESS) !== 0,
      name: nameOffset === 0 ? "" : decodeOs9Name(init.subarray(nameOffset, nameOffset + LONGEST_MODULE_NAME)),
    });
  }
  return areas;
}

export async function readMemoryList(session: Session, modules: readonly LoadedModule[]): Promise<MemoryArea[]> {
  const init = modules.find(({ name }) => name.toLowerCase() === "init");
  return init ? parseMemoryList(await session.readExactly(init.address, Math.min(init.size, MOST_INIT_BYTES))) : [];
}

export async function readRamUsage(session: Session): Promise<RamUsage> {
  const { address, size } = await session.staging();
  const registers = { d0: 0, d1: size, d2: 0, d3: 0, a0: address };
  const outcome = await os9Call(session.stub, { call: Os9Call.GBlkMp, registers, results: ["d2", "d3"] }, repeat);
  const { d2: total = 0, d3: free = 0 } = succeeded(outcome, "read the free memory");
  if (total === 0) throw os9Failure("read the free memory through this stub", Os9Error.unknownService);
  return { total, free };
}

/** The first of the blocks of RAM that are free. */
export async function readFreeBlocks(session: Session): Promise<MemoryRange[]> {
  const size = Math.min((await session.staging()).size, FREE_LIST_BYTES);
  const address = await session.stage(new Uint8Array(size));
  const request: Os9Request = { call: Os9Call.GBlkMp, registers: { d0: 0, d1: size, a0: address } };
  succeeded(await os9Call(session.stub, request, repeat), "read the free memory");
  const list = await session.readExactly(address, size);
  const blocks: MemoryRange[] = [];
  for (let at = 0; at + 8 <= size && u32be(list, at) !== 0; at += 8)
    blocks.push({ address: u32be(list, at), size: u32be(list, at + 4) });
  return blocks;
}
