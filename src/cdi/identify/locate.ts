import { UniqueNames } from "../../core/index.js";
import type { MemoryRange } from "../stub/stub.js";
import type { LoadedModule, MemoryArea } from "../system.js";
import { CARTRIDGE_ROM_BYTES, CARTRIDGE_SPACE, IO_RANGES, SYSTEM_ROMS } from "./boards.js";
import { firstMatch, type IdentityRule, type IdentityRules } from "./rules.js";

/** Where a ROM is in a player's memory. */
export interface RomLocation extends MemoryRange {
  /** The name that cdilink gives it. */
  readonly file: string;
  readonly kind: "system" | "cartridge" | "other";
  readonly description: string;
  /** False where the board's map is not known, so the size is worked out from the modules and the chip may be larger. */
  readonly sizeKnown: boolean;
}

interface Chip extends MemoryRange {
  readonly modules: LoadedModule[];
}

/** A group is not stretched to more than this many times its size, lest it cover two chips and a hole. */
const MOST_STRETCH = 4;

const endOf = ({ address, size }: MemoryRange): number => address + size;
const between = (address: number, end: number): MemoryRange => ({ address, size: end - address });
const overlap = (left: MemoryRange, right: MemoryRange): boolean =>
  left.address < endOf(right) && right.address < endOf(left);
const holds = (range: MemoryRange, address: number): boolean => address >= range.address && address < endOf(range);

/** Chips are aligned powers of two, so the smallest such block around a group lies inside the group's chip. */
function stretch(group: MemoryRange, module: MemoryRange, ram: readonly MemoryRange[]): MemoryRange {
  let size = 2;
  while (Math.floor(group.address / size) !== Math.floor((endOf(group) - 1) / size)) size *= 2;
  const block = { address: group.address - (group.address % size), size };
  let range = size > group.size * MOST_STRETCH || ram.some((area) => overlap(area, block)) ? group : block;
  for (const io of IO_RANGES) {
    // A module there proves that this board has ROM where another has I/O.
    if (!overlap(io, range) || holds(io, module.address)) continue;
    range = io.address > module.address ? between(range.address, io.address) : between(endOf(io), endOf(range));
  }
  return range;
}

/** Runs of memory outside RAM that hold modules, each stretched as far as is safe with no map of the board. */
function chipsOf(modules: readonly LoadedModule[], ram: readonly MemoryRange[]): Chip[] {
  const ranges = modules.map((module): Chip => {
    const sound = holds(module.group, module.address) && endOf(module.group) <= 2 ** 32;
    return { ...stretch(sound ? module.group : module, module, ram), modules: [module] };
  });
  const chips: Chip[] = [];
  for (const range of ranges.sort((left, right) => left.address - right.address)) {
    const last = chips.at(-1);
    if (!last || range.address >= endOf(last)) {
      chips.push(range);
      continue;
    }
    last.modules.push(...range.modules);
    chips[chips.length - 1] = { ...last, size: Math.max(endOf(last), endOf(range)) - last.address };
  }
  return chips;
}

/** The modules that are in ROM. Where the memory list is missing, a downloaded `play` still shows where RAM is. */
export function modulesInRom(modules: readonly LoadedModule[], memory: readonly MemoryArea[]): LoadedModule[] {
  const ram: MemoryRange[] = memory.filter(({ isRom }) => !isRom);
  ram.push(...modules.filter(({ name, revision }) => revision === 255 && /^(play|cdi_stub)$/i.test(name)));
  // It is the group that makes a ROM, so a module that lies outside its own stands for the whole of it.
  return modules
    .map((module) =>
      holds(module.group, module.address) || module.group.size === 0 ? module : { ...module, ...module.group },
    )
    .filter(({ address }) => !ram.some((area) => holds(area, address)));
}

/** The board's system ROM, if its map is known and the modules bear that map out. */
export function systemWindow(board: string | undefined, romModules: readonly LoadedModule[]): MemoryRange | undefined {
  const window = board !== undefined && Object.hasOwn(SYSTEM_ROMS, board) ? SYSTEM_ROMS[board] : undefined;
  return window && romModules.some(({ address }) => holds(window, address)) ? window : undefined;
}

function cartridgeChip(modules: readonly LoadedModule[], rules: IdentityRules): [Chip, IdentityRule] | [] {
  for (const [board, size] of Object.entries(CARTRIDGE_ROM_BYTES)) {
    // The chip is seen twice over, and the system may have found its modules in either copy.
    for (const start of new Set(modules.map(({ address }) => address - (address % (2 * size))))) {
      const inside = modules.filter(({ address }) => holds({ address: start, size: 2 * size }, address));
      const rule = firstMatch(rules.cartridges, { modules: inside });
      if (rule?.board !== board) continue;
      const address = inside[0]!.address - (inside[0]!.address % size);
      const fits = inside.every((module) => endOf(module) <= address + size);
      return [{ address, size: fits ? size : 2 * size, modules: inside }, rule];
    }
  }
  return [];
}

/** Each ROM's whole chip, in address order, without any address that may be unmapped or I/O. */
export function locateRoms(
  romModules: readonly LoadedModule[],
  memory: readonly MemoryArea[],
  player: IdentityRule | undefined,
  rules: IdentityRules,
): RomLocation[] {
  const found: RomLocation[] = [];
  const names = new UniqueNames();
  const add = (
    { address, size }: MemoryRange,
    kind: RomLocation["kind"],
    rule: IdentityRule | undefined,
    sizeKnown: boolean,
  ): void => {
    const [unknownName, what] = {
      system: ["cdi000x", "system ROM"],
      cartridge: ["xmpegx0", "video cartridge ROM"],
      other: ["rom000x", "ROM"],
    }[kind];
    const description = `${rule?.model ?? rule?.board ?? "Unknown"} ${what}`;
    found.push({ address, size, file: names.claim(`${rule?.file ?? unknownName}.rom`), kind, description, sizeKnown });
  };
  const window = systemWindow(player?.board, romModules);
  if (window) add(window, "system", player, true);
  let rest = romModules.filter(({ address }) => !window || !holds(window, address));
  const [cartridge, cartridgeRule] = cartridgeChip(rest, rules);
  if (cartridge) add(cartridge, "cartridge", cartridgeRule, true);
  rest = rest.filter((module) => !cartridge?.modules.includes(module));
  const chips = chipsOf(rest, [...memory.filter(({ isRom }) => !isRom), ...found]);
  const outsideCartridges = chips.filter(({ address }) => !holds(CARTRIDGE_SPACE, address));
  const withKernel = chips.find((chip) => chip.modules.some(({ name }) => name.toLowerCase() === "kernel"));
  const system = window
    ? undefined
    : (withKernel ?? outsideCartridges.toSorted((left, right) => right.size - left.size)[0]);
  for (const chip of chips) {
    const rule = firstMatch(rules.cartridges, chip);
    if (chip === system) add(chip, "system", player, false);
    else add(chip, rule || !outsideCartridges.includes(chip) ? "cartridge" : "other", rule, false);
  }
  return found.sort((left, right) => left.address - right.address);
}
