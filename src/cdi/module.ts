import { crc24, decodeLatin1, u8, u16be, u32be } from "../../protocol/index.js";

export const MODULE_SYNC = 0x4afc;
export const MODULE_HEADER_BYTES = 0x30;
export const MODULE_CRC_BYTES = 3;
export const LONGEST_MODULE_NAME = 32;
/** What the CRC register holds after a whole valid module. */
const CRC_RESIDUE = 0x800fe3;

export const ModuleType = {
  program: 1,
  subroutine: 2,
  multi: 3,
  data: 4,
  csdData: 5,
  trapLibrary: 11,
  system: 12,
  fileManager: 13,
  driver: 14,
  descriptor: 15,
} as const;

/** The fields that every OS-9 module begins with. @public */
export interface ModuleHeader {
  /** In bytes, CRC included. */
  readonly size: number;
  /** Group in the upper word, user in the lower. */
  readonly owner: number;
  /** Where in the module its name lies. */
  readonly nameOffset: number;
  /** Read 1, write 2 and execute 4, in a nibble each for the owner, the group and the world. */
  readonly access: number;
  /** 1 program, 2 subroutine, 4 data, 11 trap library, 12 system, 13 file manager, 14 driver, 15 descriptor. */
  readonly type: number;
  /** 1 for machine code. */
  readonly language: number;
  /** 0x80 re-entrant, 0x40 sticky, 0x20 system state. */
  readonly attributes: number;
  /** Of two modules with one name, the higher revision wins. */
  readonly revision: number;
  /** Its author's version number. */
  readonly edition: number;
}

/** An OS-9 module, in a player's memory or in a file. @public */
export interface Os9Module extends ModuleHeader {
  /** Names match without regard to case. */
  readonly name: string;
  /** Where it begins: an address on a player, or an offset in a file. */
  readonly address: number;
  /** The CRC-24 stored in its last three bytes. */
  readonly crc: number;
}

/** A module found in a run of bytes. @public */
export interface CheckedModule extends Os9Module {
  /** False too where the bytes end before the module does. */
  readonly crcOk: boolean;
}

/** The XOR of the header's words, which is 0xFFFF in a valid module. */
export function headerParity(header: Uint8Array): number {
  let parity = 0;
  for (let offset = 0; offset < MODULE_HEADER_BYTES; offset += 2) parity ^= u16be(header, offset);
  return parity;
}

export function headerFields(header: Uint8Array): ModuleHeader {
  return {
    size: u32be(header, 0x04),
    owner: u32be(header, 0x08),
    nameOffset: u32be(header, 0x0c),
    access: u16be(header, 0x10),
    type: u8(header, 0x12),
    language: u8(header, 0x13),
    attributes: u8(header, 0x14),
    revision: u8(header, 0x15),
    edition: u16be(header, 0x16),
  };
}

/** Undefined unless the bytes begin with a header whose sync word, parity and offsets hold. */
export function parseModuleHeader(bytes: Uint8Array): ModuleHeader | undefined {
  if (bytes.length < MODULE_HEADER_BYTES || u16be(bytes, 0) !== MODULE_SYNC || headerParity(bytes) !== 0xffff)
    return undefined;
  const header = headerFields(bytes);
  return header.size >= MODULE_HEADER_BYTES + MODULE_CRC_BYTES && header.nameOffset < header.size ? header : undefined;
}

/** An OS-9 name, which ends at a NUL or with a character that has its top bit set. */
export function decodeOs9Name(bytes: Uint8Array): string {
  const end = bytes.findIndex((byte) => byte === 0 || byte >= 0x80);
  if (end < 0) return decodeLatin1(bytes);
  const last = bytes[end]! & 0x7f;
  return decodeLatin1(bytes.subarray(0, end)) + (last === 0 ? "" : String.fromCharCode(last));
}

export function storedCrc(lastThreeBytes: Uint8Array): number {
  return lastThreeBytes.reduce((crc, byte) => (crc << 8) | byte, 0);
}

/** Damaged modules can overlap, each claiming most of the file; this bounds the work spent on them. */
const MOST_CRC_PASSES = 8;

/** Finds modules as the kernel does, at even offsets, but also lists those whose CRC fails. @public */
export function scanModules(bytes: Uint8Array, baseAddress = 0): CheckedModule[] {
  const modules: CheckedModule[] = [];
  let budget = bytes.length * MOST_CRC_PASSES;
  for (let offset = 0; offset + MODULE_HEADER_BYTES <= bytes.length; offset += 2) {
    if (bytes[offset] !== MODULE_SYNC >> 8 || bytes[offset + 1] !== (MODULE_SYNC & 0xff)) continue;
    const header = parseModuleHeader(bytes.subarray(offset));
    if (!header) continue;
    const body = bytes.subarray(offset, offset + header.size);
    const whole = body.length === header.size;
    if (whole) budget -= body.length;
    const crcOk = whole && budget >= 0 && crc24(body, 0xffffff) === CRC_RESIDUE;
    const name = decodeOs9Name(body.subarray(header.nameOffset, header.nameOffset + LONGEST_MODULE_NAME));
    const crc = whole ? storedCrc(body.subarray(-MODULE_CRC_BYTES)) : 0;
    modules.push({ ...header, name, address: baseAddress + offset, crc, crcOk });
    if (crcOk) offset += header.size + (header.size & 1) - 2;
  }
  return modules;
}
