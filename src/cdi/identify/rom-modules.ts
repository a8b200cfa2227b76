// Tells the modules in ROM from those in RAM. The memory list cannot do that alone: its ranges are places to probe, and
// may cover a ROM.
import { ModuleType } from "../module.js";
import type { MemoryRange } from "../stub/stub.js";
import type { LoadedModule, MemoryArea } from "../system.js";
import { type BoardMap, CARTRIDGE_RAM, CARTRIDGE_ROM } from "./boards.js";
import { holds, overlap } from "./ranges.js";

/** What is known of where a player has RAM. */
export interface RamEvidence {
  readonly memory: readonly MemoryArea[];
  readonly map: BoardMap | undefined;
  /** Memory that the stub has lent us. */
  readonly borrowed: MemoryRange;
  /** Is asked for only if nothing else settles a module's place. */
  readonly freeBlocks: () => Promise<readonly MemoryRange[]>;
}

/** No known board has RAM and ROM within one such block. */
const BLOCK_BYTES = 0x80000;

const blockOf = ({ address }: MemoryRange): MemoryRange => ({
  address: address - (address % BLOCK_BYTES),
  size: BLOCK_BYTES,
});
const isStub = ({ name, revision }: LoadedModule): boolean => revision === 255 && /^(play|cdi_stub)$/i.test(name);
/** A starting player makes data modules and descriptors in RAM, but loads no part of its system there. */
const isOfSystem = ({ type }: LoadedModule): boolean => type >= ModuleType.trapLibrary && type <= ModuleType.driver;

/** It is the group that makes a ROM, so a module that lies outside its own stands for the whole of it. */
export function inTheirGroups(modules: readonly LoadedModule[]): LoadedModule[] {
  return modules.map((module) =>
    holds(module.group, module.address) || module.group.size === 0 ? module : { ...module, ...module.group },
  );
}

export async function modulesInRom(modules: readonly LoadedModule[], evidence: RamEvidence): Promise<LoadedModule[]> {
  const { memory, map, borrowed } = evidence;
  const listed = memory.filter(({ isRom }) => !isRom);
  const stubs = modules.filter(isStub);
  const inUse = [...stubs, borrowed].map(blockOf);
  const placeOf = (module: LoadedModule): "rom" | "ram" | "unclear" => {
    const isIn = (ranges: readonly MemoryRange[]): boolean => ranges.some((range) => holds(range, module.address));
    if (isIn(stubs)) return "ram";
    if (isIn(map ? [map.rom] : [])) return "rom";
    if (listed.length > 0 && !isIn(listed)) return "rom";
    if (isIn([...(map?.ram ?? []), ...CARTRIDGE_RAM]) || isIn(inUse)) return "ram";
    return listed.length === 0 || isIn([CARTRIDGE_ROM]) ? "rom" : "unclear";
  };
  const suspects = modules.filter((module) => placeOf(module) === "unclear" && isOfSystem(module)).map(blockOf);
  const free = suspects.length > 0 ? await evidence.freeBlocks() : [];
  const roms = suspects.filter((block) => !free.some((range) => overlap(range, block)));
  return modules.filter((module) => {
    const place = placeOf(module);
    return (
      place === "rom" ||
      (place === "unclear" && roms.some((block) => overlap(block, module) || overlap(block, module.group)))
    );
  });
}
