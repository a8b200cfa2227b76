// The ROM sets of MAME, and of SAME_CDI, which has only its Mono-I machine.
import { concatBytes, crc32, swapBytePairs } from "../../../protocol/index.js";
import { SYSTEM_CHIP_BYTES } from "../identify/boards.js";
import { UNFINISHED_MACHINES, verdictOf } from "../identify/emulators.js";
import { SERVO_FILE, SLAVE_FILE } from "../identify/known-roms.js";
import { CARTRIDGE_CHIP_BYTES } from "../rom-tools.js";
import { hasRoomFor, type Outcome, offer, type ReadyRom, type Shelf } from "./shelf.js";

interface Machine {
  /** The system ROM's possible names, each with the `-bios` that selects it. The first needs none. */
  readonly systems: Readonly<Record<string, string>>;
  /** MAME exchanges the bytes of each word as it loads the system ROM. */
  readonly isSwapped: boolean;
  /** Files that must exist, with their sizes. MAME runs none of them. */
  readonly companions: Readonly<Record<string, number>>;
}

export const MONO_I_SET = "cdimono1";
const CONTROLLERS = { [SERVO_FILE]: 8192, [SLAVE_FILE]: 8192 };
const MACHINES: Readonly<Record<string, Machine>> = {
  cdimono1: {
    systems: { "cdi200.rom": "mcdi200", "cdi220b.rom": "pcdi220", "cdi220.rom": "pcdi220_alt" },
    isSwapped: false,
    companions: CONTROLLERS,
  },
  cdimono2: {
    systems: { "philips__cdi-220_ph3_r1.2__mb834200b-15__02f_aa__9402_z04.tc574200-le._1.7211": "" },
    isSwapped: true,
    companions: {
      "zc405351p__servo_cdi_4.1__0d67p__lluk9404.mc68hc705c8a.7490": 8192,
      "zc405352p__slave_cdi_4.1__0d67p__lltr9403.mc68hc705c8a.7206": 8192,
    },
  },
  cdi910: {
    systems: {
      "philips__cd-i_2.1__mb834200b-15__26b_aa__9224_z01.tc574200.7211": "cdi910",
      "cdi910.rom": "cdi910_alt",
    },
    isSwapped: true,
    companions: {
      ...CONTROLLERS,
      "ti_portugal_206xf__tibpal20l8-15cnt__m7205n.7205.bin": 324,
      "ti_portugal_774_206xf__tibpal16l8-10cn_m7204n.7204.bin": 260,
    },
  },
  cdi490a: {
    systems: { "cdi490a.rom": "cdi490" },
    isSwapped: true,
    companions: { "impega.rom": 2 * CARTRIDGE_CHIP_BYTES, "vmpega.rom": 2 * CARTRIDGE_CHIP_BYTES },
  },
};
const CARTRIDGE_SET = "cdi_dvc_vmpeg";
/** The even bytes, then the odd ones. */
const CARTRIDGE_HALVES: readonly string[] = ["fmv ffd9 p7308 r4.1 vmpeg.bin", "fmv 4ba9 p7307 r4.1 vmpeg.bin"];

/** A ROM of an unknown board may be a Mono-I's, and nothing is lost by trying it. */
function setFor({ board = "Mono-I" }: ReadyRom, emulator: "mame" | "same-cdi"): string | undefined {
  if (board === "Mono-I") return MONO_I_SET;
  return emulator === "mame" && Object.hasOwn(UNFINISHED_MACHINES, board) ? UNFINISHED_MACHINES[board] : undefined;
}

/** Gives the name under which MAME will load it. The default name is filled too, so that no `-bios` is needed. */
async function placeSystemRom(shelf: Shelf, set: string, rom: ReadyRom): Promise<string | undefined> {
  const { systems, isSwapped } = MACHINES[set]!;
  const bytes = isSwapped ? swapBytePairs(rom.bytes) : rom.bytes;
  const [usual, ...others] = Object.keys(systems) as [string, ...string[]];
  const own = others.find((name) => name === (rom.known?.file ?? rom.file));
  const hasOwn = own !== undefined && (await offer(shelf, { set, name: own }, bytes));
  if (await offer(shelf, { set, name: usual }, bytes)) return usual;
  if (hasOwn) return own;
  for (const name of others) if (await offer(shelf, { set, name }, bytes)) return name;
  return undefined;
}

async function supplyBlanks(shelf: Shelf, set: string, outcome: Outcome): Promise<void> {
  const blanks: string[] = [];
  for (const [name, size] of Object.entries(MACHINES[set]!.companions)) {
    const [found, blank] = [await shelf.find({ set, name }), new Uint8Array(size)];
    if (!found) await shelf.put({ set, name }, blank, "blank");
    if (!found || found.crc === crc32(blank)) blanks.push(name);
  }
  if (blanks.length === 0) return;
  outcome.notes.push(
    `These files of ${set} are blank, and are not dumps: ${blanks.join(", ")}. MAME only needs them to exist, and warns of their checksums.`,
  );
}

async function placeCartridge(shelf: Shelf, rom: ReadyRom, sets: ReadonlySet<string>, outcome: Outcome): Promise<void> {
  const twice = { set: "cdi490a", name: `${rom.board?.toLowerCase()}a.rom` };
  const isInMachine =
    sets.has(twice.set) &&
    twice.name in MACHINES.cdi490a!.companions &&
    (await offer(shelf, twice, concatBytes([rom.bytes, rom.bytes])));
  if (rom.board !== "VMPEG") {
    if (isInMachine) outcome.placed(rom, shelf);
    else outcome.unwanted(rom, verdictOf("mame", rom).note);
    return;
  }
  const halves = CARTRIDGE_HALVES.map((name, odd) => ({
    slot: { set: CARTRIDGE_SET, name },
    bytes: rom.bytes.filter((_, at) => at % 2 === odd),
  }));
  // One half of each of two cartridges would make a ROM that is neither.
  for (const { slot, bytes } of halves)
    if (!(await hasRoomFor(shelf, slot, bytes))) return outcome.blocked(rom, slot.name);
  for (const { slot, bytes } of halves) await offer(shelf, slot, bytes);
  outcome.placed(rom, shelf);
  outcome.notes.push("Only recent versions of MAME use the cartridge; 0.251 has none.");
}

function describeStart(shelf: Shelf, emulator: "mame" | "same-cdi", set: string, name: string, outcome: Outcome): void {
  const { systems } = MACHINES[set]!;
  const bios = name === Object.keys(systems)[0] ? [] : ["-bios", systems[name]!];
  outcome.isReady = set === MONO_I_SET && (emulator === "mame" || bios.length === 0);
  if (emulator === "mame") {
    outcome.command = ["mame", set, "-rompath", shelf.folder, ...bios];
    outcome.nextStep = "Start MAME with this command. Add -cdrom and an image to play a disc.";
    if (bios.length > 0)
      outcome.notes.push(`With this -bios, MAME keeps its saves in ${set}_${Object.keys(systems).indexOf(name)}.`);
  } else {
    outcome.nextStep = `Load a disc with the SAME_CDI core. It looks for ${set}.zip beside the disc, and in same_cdi/bios in RetroArch's system folder.`;
    if (bios.length > 0)
      outcome.notes.push(`SAME_CDI will start the cdi200.rom that was already in the set, and not ${name}.`);
  }
}

export async function fillMameSets(
  shelf: Shelf,
  roms: readonly ReadyRom[],
  emulator: "mame" | "same-cdi",
  outcome: Outcome,
): Promise<void> {
  const sets = new Set<string>();
  for (const rom of roms.filter(({ kind }) => kind === "system")) {
    const set = setFor(rom, emulator);
    const { suits, note } = verdictOf(emulator, rom);
    if (!set || rom.bytes.length !== SYSTEM_CHIP_BYTES) {
      outcome.unwanted(rom, set ? `It wants ${SYSTEM_CHIP_BYTES} bytes, and this ROM has ${rom.bytes.length}.` : note);
      continue;
    }
    const name = await placeSystemRom(shelf, set, rom);
    if (!name) {
      outcome.blocked(rom, `system ROM of ${set}`);
      continue;
    }
    sets.add(set);
    outcome.placed(rom, shelf);
    if (!outcome.isReady) describeStart(shelf, emulator, set, name, outcome);
    if (!suits) outcome.notes.push(note);
    if (rom.known?.file !== name)
      outcome.notes.push(
        `The system ROM is loaded as ${name}. It is not the published dump of that name, so expect a warning about its checksum.`,
      );
  }
  for (const rom of roms.filter(({ kind }) => kind !== "system")) {
    const isCartridge = rom.kind === "cartridge" && emulator === "mame" && rom.bytes.length === CARTRIDGE_CHIP_BYTES;
    if (isCartridge) await placeCartridge(shelf, rom, sets, outcome);
    else if (!Object.hasOwn(CONTROLLERS, rom.file))
      outcome.unwanted(rom, emulator === "mame" ? "It has no place for this ROM." : verdictOf(emulator, rom).note);
    else if (await offer(shelf, { set: MONO_I_SET, name: rom.file }, rom.bytes)) outcome.placed(rom, shelf);
    else outcome.blocked(rom, rom.file);
  }
  for (const set of sets) await supplyBlanks(shelf, set, outcome);
  if (
    emulator === "mame" &&
    sets.has(MONO_I_SET) &&
    !(await shelf.find({ set: CARTRIDGE_SET, name: CARTRIDGE_HALVES[0]! }))
  )
    outcome.notes.push(
      'A recent MAME fits a video cartridge unless told not to. If it asks for those files, add -dvc "".',
    );
}
