import type { MemoryRange } from "../stub/stub.js";

const MONO_ROM: MemoryRange = { address: 0x400000, size: 0x80000 };

/**
 * Where each board's system ROM can be read. A board whose map is only guessed is left out, so that nothing is read
 * on the strength of a guess. The Mini-MMC chip's last KiB lies under I/O.
 */
export const SYSTEM_ROMS: Readonly<Record<string, MemoryRange>> = {
  "Mini-MMC": { address: 0x180000, size: 0x7fc00 },
  "Mono-I": MONO_ROM,
  "Mono-II": MONO_ROM,
  "Mono-III": MONO_ROM,
  "Mono-IV": MONO_ROM,
};

/** The size of each known cartridge's chip. */
export const CARTRIDGE_ROM_BYTES: Readonly<Record<string, number>> = { VMPEG: 0x20000, IMPEG: 0x20000 };

/** Where video cartridges are found. */
export const CARTRIDGE_SPACE: MemoryRange = { address: 0xe00000, size: 0x100000 };

/** I/O on one known board or another, where a read clears flags. A ROM is never stretched into it. */
export const IO_RANGES: readonly MemoryRange[] = [
  { address: 0x1ffc00, size: 0x400 },
  { address: 0x300000, size: 0x20000 },
  { address: 0x4fffe0, size: 0x20 },
  { address: 0xe00000, size: 0x40000 },
];

/** The ROM tag is this many bytes from the end of the system ROM. */
export const TAG_FROM_END = 4;
