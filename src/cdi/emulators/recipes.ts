// What each emulator wants in its ROM folder.
import { crc32 } from "../../../protocol/index.js";
import { SYSTEM_CHIP_BYTES } from "../identify/boards.js";
import { type Emulator, verdictOf } from "../identify/emulators.js";
import { SLAVE_FILE } from "../identify/known-roms.js";
import { CARTRIDGE_CHIP_BYTES } from "../rom-tools.js";
import { fillMameSets } from "./mame.js";
import { type Outcome, offer, offerUnderAnyName, type ReadyRom, type Shelf } from "./shelf.js";

type Recipe = (shelf: Shelf, roms: readonly ReadyRom[], outcome: Outcome) => Promise<void>;

const CONTROLLER_BYTES = 8192;

function misterSlot(rom: ReadyRom): { name: string; size: number } | undefined {
  if (rom.file === SLAVE_FILE) return { name: "boot1.rom", size: CONTROLLER_BYTES };
  if (rom.kind === "system" && (rom.board ?? "Mono-I") === "Mono-I")
    return { name: "boot0.rom", size: SYSTEM_CHIP_BYTES };
  return rom.board === "VMPEG" ? { name: "boot2.rom", size: CARTRIDGE_CHIP_BYTES } : undefined;
}

const fillMister: Recipe = async (shelf, roms, outcome) => {
  for (const rom of roms) {
    const slot = misterSlot(rom);
    if (!slot) outcome.unwanted(rom, verdictOf("mister", rom).note);
    else if (rom.bytes.length !== slot.size)
      outcome.unwanted(rom, `It wants ${slot.size} bytes, and this ROM has ${rom.bytes.length}.`);
    else if (!(await offer(shelf, slot, rom.bytes))) outcome.blocked(rom, slot.name);
    else outcome.placed(rom, shelf);
    if (rom.kind === "system" && !rom.board) outcome.notes.push(verdictOf("mister", rom).note);
  }
  if (!(await shelf.find({ name: "boot0.rom" }))) return;
  const slave = await shelf.find({ name: "boot1.rom" });
  outcome.isReady = slave?.size === CONTROLLER_BYTES && slave.crc !== crc32(new Uint8Array(CONTROLLER_BYTES));
  outcome.nextStep = outcome.isReady
    ? "With these files in /media/fat/games/CD-i, start the CD-i core."
    : "Add the real slave controller ROM as boot1.rom, and put the files in /media/fat/games/CD-i. MiSTer runs that ROM, so a blank one will not do, and no cable can dump it.";
};

const fillCeDimu: Recipe = async (shelf, roms, outcome) => {
  for (const rom of roms) {
    const { suits, note } = verdictOf("cedimu", rom);
    if (rom.kind !== "system") {
      outcome.unwanted(rom, note);
      continue;
    }
    const name = await offerUnderAnyName(shelf, rom.file, rom.bytes);
    outcome.placed(rom, shelf);
    if (!suits) outcome.notes.push(note);
    if (outcome.isReady) continue;
    outcome.isReady = suits;
    outcome.nextStep = `In CeDImu's settings, add ${name} as a BIOS${suits ? ` of the ${rom.board} board` : ""}, and leave "little-endian" off.`;
  }
};

const fillCdiEmulator: Recipe = async (shelf, roms, outcome) => {
  for (const rom of roms) {
    const { suits, note } = verdictOf("cdiemu", rom);
    if (await offer(shelf, { name: rom.file }, rom.bytes)) outcome.placed(rom, shelf);
    else outcome.blocked(rom, rom.file);
    if (rom.kind !== "system" || outcome.leftOut.has(rom)) continue;
    if (!suits) outcome.notes.push(note);
    outcome.isReady ||= suits;
    outcome.nextStep = `With these files in the rom folder beside CD-i Emulator, start it and choose ${rom.file}.`;
  }
};

export const RECIPES: Readonly<Record<Emulator, Recipe>> = {
  mame: (shelf, roms, outcome) => fillMameSets(shelf, roms, "mame", outcome),
  "same-cdi": (shelf, roms, outcome) => fillMameSets(shelf, roms, "same-cdi", outcome),
  mister: fillMister,
  cedimu: fillCeDimu,
  cdiemu: fillCdiEmulator,
};
