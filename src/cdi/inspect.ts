import type { WorkOptions } from "../core/index.js";
import { TAG_FROM_END } from "./identify/boards.js";
import { locateRoms, modulesInRom, type RomLocation, systemWindow } from "./identify/locate.js";
import { firstMatch, type IdentityRules } from "./identify/rules.js";
import type { Session } from "./session.js";
import { type LoadedModule, type MemoryArea, readMemoryList, readModules } from "./system.js";

/** What a player is, and what its memory holds. */
export interface PlayerInfo {
  /** Each of these three is absent where the rules do not know it, or there is no cartridge. */
  readonly model?: string;
  readonly board?: string;
  readonly cartridge?: string;
  /** In address order, as the ROMs are. */
  readonly modules: readonly LoadedModule[];
  readonly memory: readonly MemoryArea[];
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
  const romModules = modulesInRom(modules, memory);
  // The tag can be read only once the board is known, and may then name the model.
  const window = rules.players
    .map(({ when, board }) => ({ board, when: when.filter((condition) => !condition.includes("$tag")) }))
    .filter((rule) => firstMatch([rule], { modules }))
    .map(({ board }) => systemWindow(board, romModules))[0];
  const tag = window && (await session.readExactly(window.address + window.size - TAG_FROM_END, 1))[0];
  const player = firstMatch(rules.players, { modules, tag });
  const cartridge = firstMatch(rules.cartridges, { modules })?.board;
  const roms = locateRoms(romModules, memory, player, rules);
  return { model: player?.model, board: player?.board, cartridge, modules, memory, roms };
}
