import { concatBytes, crc32, DiscwireError, equalBytes, hex, swapBytePairs } from "../../protocol/index.js";
import { hashOf } from "../core/index.js";
import { TAG_FROM_END } from "./identify/boards.js";
import { BUILT_IN_RULES } from "./identify/built-in-rules.js";
import { adviseOn, type EmulatorAdvice } from "./identify/emulators.js";
import { KNOWN_ROMS, type KnownRom } from "./identify/known-roms.js";
import { firstMatch, type IdentityRules } from "./identify/rules.js";
import { type CheckedModule, scanModules } from "./module.js";

/** The whole address space of a player. */
export const MOST_ROM_BYTES = 16 << 20;

/** A published dump that a ROM equals. */
export interface KnownDump {
  readonly file: string;
  readonly model: string;
  /** The published file has the bytes of each word the other way round. */
  readonly swapped: boolean;
  /** The published file holds the chip twice. */
  readonly doubled: boolean;
}

/** What a ROM's bytes show. */
export interface RomReport {
  readonly size: number;
  readonly crc32: string;
  readonly sha1: string;
  /** The bytes of each word are exchanged, as an EPROM reader gives them. */
  readonly swapped: boolean;
  readonly kind: "system" | "cartridge" | "other";
  readonly board?: string;
  readonly model?: string;
  /** The name that cdilink gives this ROM, if the rules know it. */
  readonly file?: string;
  /** Each `address` is an offset in the ROM. */
  readonly modules: readonly CheckedModule[];
  readonly known?: KnownDump;
  readonly emulators: readonly EmulatorAdvice[];
}

/** Options of {@link examineRom}. */
export interface ExamineRomOptions {
  readonly rules?: IdentityRules;
}

export function isDoubled(bytes: Uint8Array): boolean {
  const half = bytes.length / 2;
  return half > 0 && equalBytes(bytes.subarray(0, half), bytes.subarray(half));
}

export async function findKnown(
  bytes: Uint8Array,
  catalogue: readonly KnownRom[] = KNOWN_ROMS,
): Promise<[KnownRom, KnownDump] | []> {
  for (const swapped of [false, true]) {
    const once = swapped ? swapBytePairs(bytes) : bytes;
    const crcOnce = crc32(once);
    for (const doubled of [false, true]) {
      const crc = hex(doubled ? crc32(once, crcOnce) : crcOnce, 8);
      const rom = catalogue.find((known) => known.crc32 === crc);
      if (!rom || (rom.sha1 && rom.sha1 !== (await hashOf("sha1", doubled ? concatBytes([once, once]) : once))))
        continue;
      return [rom, { file: rom.file, model: rom.model, swapped, doubled }];
    }
  }
  return [];
}

/** The ROM as the processor sees it, whichever way round the file has each word, and its modules. */
export function inProcessorOrder(bytes: Uint8Array): { bytes: Uint8Array; swapped: boolean; modules: CheckedModule[] } {
  const exchanged = swapBytePairs(bytes);
  const [straight, other] = [scanModules(bytes), scanModules(exchanged)];
  return other.length > straight.length
    ? { bytes: exchanged, swapped: true, modules: other }
    : { bytes, swapped: false, modules: straight };
}

/** Identifies a ROM in either byte order, checks its modules, and says which emulators it suits. */
export async function examineRom(
  rom: Uint8Array,
  { rules = BUILT_IN_RULES }: ExamineRomOptions = {},
): Promise<RomReport> {
  if (rom.length > MOST_ROM_BYTES) {
    throw new DiscwireError("file-too-large", `A ROM has at most ${MOST_ROM_BYTES} bytes, not ${rom.length}.`);
  }
  const { bytes, swapped, modules } = inProcessorOrder(rom);
  const player = firstMatch(rules.players, { modules, tag: bytes.at(-TAG_FROM_END) });
  const rule = player ?? firstMatch(rules.cartridges, { modules });
  const isSystem = player !== undefined || modules.some(({ name }) => name.toLowerCase() === "kernel");
  const kind = isSystem ? "system" : rule ? "cartridge" : "other";
  const [knownRom, known] = await findKnown(rom);
  return {
    size: rom.length,
    crc32: hex(crc32(rom), 8),
    sha1: await hashOf("sha1", rom),
    swapped,
    kind,
    board: rule?.board,
    model: rule?.model ?? known?.model,
    file: rule?.file && `${rule.file}.rom`,
    modules,
    known,
    emulators: adviseOn({ kind, board: rule?.board, file: rule?.file, known: knownRom }),
  };
}
