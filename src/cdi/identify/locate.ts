import { UniqueNames } from "../../core/index.js";
import type { MemoryRange } from "../stub/stub.js";
import type { LoadedModule, MemoryArea } from "../system.js";
import { CARTRIDGE_ROM_BYTES, CARTRIDGE_SPACE, IO_RANGES, mapOf } from "./boards.js";
import { between, endOf, holds, overlap } from "./ranges.js";
import { firstMatch, type IdentityRule, type IdentityRules } from "./rules.js";

/** Where a ROM is in a player's memory. @public */
export interface RomLocation extends MemoryRange {
  /** The name that cdilink gives it. */
  readonly file: string;
  /** `other` is a ROM on an extension board. */
  readonly kind: "system" | "cartridge" | "other";
  /** What it is, in a few words. */
  readonly description: string;
  /** False where the board's map is not known, so the size is worked out from the modules and the chip may be larger. */
  readonly sizeKnown: boolean;
}

interface Chip extends MemoryRange {
  readonly modules: LoadedModule[];
}

/** A group is not stretched to more than this many times its size, lest it cover two chips and a hole. */
const MOST_STRETCH = 4;
/** Groups this close are taken to be in one chip, since no board maps its memory in smaller pieces. */
const MOST_GAP_BYTES = 256;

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

/** Joins ranges that overlap, or that have less than `gap` bytes between them. */
function joined(ranges: readonly Chip[], gap: number): Chip[] {
  const chips: Chip[] = [];
  for (const range of ranges.toSorted((left, right) => left.address - right.address)) {
    const last = chips.at(-1);
    if (!last || range.address >= endOf(last) + gap) chips.push(range);
    else
      chips[chips.length - 1] = {
        ...between(last.address, Math.max(endOf(last), endOf(range))),
        modules: [...last.modules, ...range.modules],
      };
  }
  return chips;
}

/** Runs of memory outside RAM that hold modules, each stretched as far as is safe with no map of the board. */
function chipsOf(modules: readonly LoadedModule[], ram: readonly MemoryRange[]): Chip[] {
  const groups = modules.map((module): Chip => {
    const sound = holds(module.group, module.address) && endOf(module.group) <= 2 ** 32;
    const { address, size } = sound ? module.group : module;
    return { address, size, modules: [module] };
  });
  const stretched = joined(groups, MOST_GAP_BYTES).map((run) => ({
    ...stretch(run, run.modules[0]!, ram),
    modules: run.modules,
  }));
  return joined(stretched, 0);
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
  const window = mapOf(player?.board, romModules)?.rom;
  if (window) add(window, "system", player, true);
  let rest = romModules.filter(({ address }) => !window || !holds(window, address));
  const [cartridge, cartridgeRule] = cartridgeChip(rest, rules);
  if (cartridge) add(cartridge, "cartridge", cartridgeRule, true);
  rest = rest.filter((module) => !cartridge?.modules.includes(module));
  const ram = memory.filter((area) => !area.isRom && !romModules.some(({ address }) => holds(area, address)));
  const chips = chipsOf(rest, [...ram, ...found]);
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
