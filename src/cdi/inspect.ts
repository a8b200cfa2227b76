import type { WorkOptions } from "../core/index.js";
import { mapOf, TAG_FROM_END } from "./identify/boards.js";
import { locateRoms, type RomLocation } from "./identify/locate.js";
import { endOf } from "./identify/ranges.js";
import { inTheirGroups, modulesInRom } from "./identify/rom-modules.js";
import { firstMatch, type IdentityRules, possibleMatches } from "./identify/rules.js";
import { chipBytesOf, readCapacity } from "./nvram/descriptor.js";
import { ifOffered } from "./os9-calls.js";
import type { Session } from "./session.js";
import {
  type LoadedModule,
  type MemoryArea,
  readFreeBlocks,
  readMemoryList,
  readModules,
  readRamUsage,
} from "./system.js";

/** What a player is, and what its memory holds. @public */
export interface PlayerInfo {
  /** The model, or the few that it may be. Absent where the rules do not know it. */
  readonly model?: string;
  /** The main board, such as `Mono-I`. Absent where the rules do not know it. */
  readonly board?: string;
  /** The kind of video cartridge, if one is fitted. */
  readonly cartridge?: string;
  /** In address order. */
  readonly modules: readonly LoadedModule[];
  /** The system's memory list. */
  readonly memory: readonly MemoryArea[];
  /** In address order. */
  readonly roms: readonly RomLocation[];
}

export async function inspectPlayer(
  session: Session,
  rules: IdentityRules,
  { onProgress }: WorkOptions,
): Promise<PlayerInfo> {
  onProgress?.({ phase: "inspect", item: "modules", done: 0, unit: "items" });
  const modules = await readModules(session, (done, total) =>
    onProgress?.({ phase: "inspect", item: "modules", done, total, unit: "items" }),
  );
  const memory = await readMemoryList(session, modules);
  const placed = inTheirGroups(modules);
  const possible = possibleMatches(rules.players, modules);
  const map = mapOf(possible[0]?.board, placed);
  const romModules = await modulesInRom(placed, {
    memory,
    map,
    borrowed: await session.staging(),
    freeBlocks: async () => (await ifOffered(readFreeBlocks(session))) ?? [],
  });
  // Each of these costs line time and may be refused, so it is read only if it could change the name.
  const needs = (fact: string): boolean =>
    possible.some(({ when }) => when.some((condition) => condition.includes(fact)));
  const player = firstMatch(possible, {
    modules,
    tag:
      map && needs("$tag") ? (await ifOffered(session.readExactly(endOf(map.rom) - TAG_FROM_END, 1)))?.[0] : undefined,
    nvram: needs("$nvram") ? chipBytesOf(await readCapacity(session)) : undefined,
    ram: needs("$ram") ? (await ifOffered(readRamUsage(session)))?.total : undefined,
    rom: locateRoms(romModules, memory, possible[0], rules).find(({ kind }) => kind === "system")?.size,
  });
  const cartridge = firstMatch(rules.cartridges, { modules })?.board;
  const roms = locateRoms(romModules, memory, player, rules);
  return { model: player?.model, board: player?.board, cartridge, modules, memory, roms };
}
