import type { MemoryRange } from "../stub/stub.js";
import { holds } from "./ranges.js";

/** Where a board has its memory. */
export interface BoardMap {
  /** All of the system ROM that can be read. The Mini-MMC chip's last KiB lies under I/O. */
  readonly rom: MemoryRange;
  readonly ram: readonly MemoryRange[];
  /** `isGuess` where no emulator bears the address out. `bytes` where every model has one size. */
  readonly nvram?: { readonly address: number; readonly isGuess?: boolean; readonly bytes?: number };
}

export const SYSTEM_CHIP_BYTES = 0x80000;
const MMC: BoardMap = { rom: { address: 0x180000, size: 0x7fc00 }, ram: [{ address: 0, size: 0x100000 }] };
const MONO: BoardMap = {
  rom: { address: 0x400000, size: SYSTEM_CHIP_BYTES },
  ram: [0, 0x200000].map((address) => ({ address, size: 0x80000 })),
};
const MONO_NVRAM = 0x320000;

/** Those of Maxi-MMC, Roboco and Mono-VI are guessed from their relatives'. A map is used only if modules lie in its ROM. */
const BOARD_MAPS: Readonly<Record<string, BoardMap>> = {
  "Mini-MMC": { ...MMC, nvram: { address: 0x3f8000, bytes: 0x2000 } },
  "Maxi-MMC": MMC,
  "Mono-I": { ...MONO, nvram: { address: MONO_NVRAM, bytes: 0x2000 } },
  "Mono-II": { ...MONO, nvram: { address: MONO_NVRAM } },
  "Mono-III": { ...MONO, nvram: { address: MONO_NVRAM } },
  "Mono-IV": { ...MONO, nvram: { address: MONO_NVRAM } },
  "Mono-VI": MONO,
  Roboco: { ...MONO, nvram: { address: MONO_NVRAM, isGuess: true, bytes: 0x2000 } },
};

/** The board's map, if one is known and the modules bear it out. */
export function mapOf(board: string | undefined, modules: readonly MemoryRange[]): BoardMap | undefined {
  const map = board !== undefined && Object.hasOwn(BOARD_MAPS, board) ? BOARD_MAPS[board] : undefined;
  return map && modules.some(({ address }) => holds(map.rom, address)) ? map : undefined;
}

/** Whether a system ROM of this size is all that can be read of a chip whose top lies under I/O. */
export function lacksHiddenTop(size: number): boolean {
  return size === MMC.rom.size;
}

/** The size of each known cartridge's chip. */
export const CARTRIDGE_ROM_BYTES: Readonly<Record<string, number>> = { VMPEG: 0x20000, IMPEG: 0x20000 };

/** Where video cartridges are found. */
export const CARTRIDGE_SPACE: MemoryRange = { address: 0xe00000, size: 0x100000 };

export const CARTRIDGE_ROM: MemoryRange = { address: 0xe40000, size: 0x40000 };
export const CARTRIDGE_RAM: readonly MemoryRange[] = [
  { address: 0xd00000, size: 0x100000 },
  { address: 0xe80000, size: 0x80000 },
];

/** I/O on one known board or another, where a read clears flags. A ROM is never stretched into it. */
export const IO_RANGES: readonly MemoryRange[] = [
  { address: 0x1ffc00, size: 0x400 },
  { address: 0x300000, size: 0x20000 },
  { address: 0x4fffe0, size: 0x20 },
  { address: 0xe00000, size: 0x40000 },
];

/** The ROM tag is this many bytes from the end of the system ROM. */
export const TAG_FROM_END = 4;
