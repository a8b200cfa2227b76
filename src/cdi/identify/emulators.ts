import type { KnownRom } from "./known-roms.js";

/** Whether an emulator can use a ROM. */
export interface EmulatorAdvice {
  readonly emulator: string;
  readonly suits: boolean;
  /** What else it needs, or why it cannot use the ROM. */
  readonly note: string;
}

export interface RomFacts {
  readonly kind: "system" | "cartridge" | "other";
  readonly board: string | undefined;
  readonly file: string | undefined;
  readonly known: KnownRom | undefined;
}

const NOT_BY_CABLE = "which no cable can dump";

function forSystemRom({ board, file, known }: RomFacts): EmulatorAdvice[] {
  const mame = known?.mameSet
    ? `Put it in ${known.mameSet}.zip as ${known.file}, with the slave and servo controller ROMs, ${NOT_BY_CABLE}.`
    : "It boots only the known cdi200.rom and cdi220b.rom.";
  const mister = known?.file === "cdi200.rom";
  const ceDimu = board === "Mono-III" || board === "Mono-IV";
  return [
    {
      emulator: "CD-i Emulator",
      suits: file !== undefined,
      note: file
        ? `Name it ${file}.rom.`
        : "It knows ROMs by the name that cdilink gives, and this model has none here.",
    },
    { emulator: "MAME, SAME_CDI", suits: known?.mameSet !== undefined, note: mame },
    {
      emulator: "MiSTer",
      suits: mister,
      note: mister
        ? `Name it games/CD-i/boot0.rom; boot1.rom is the slave controller ROM, ${NOT_BY_CABLE}.`
        : "It wants the known cdi200.rom.",
    },
    {
      emulator: "CeDImu",
      suits: ceDimu,
      note: ceDimu
        ? `Any name will do; choose the ${board} board in its settings.`
        : "It boots Mono-III and Mono-IV ROMs.",
    },
  ];
}

export function adviseOn(facts: RomFacts): EmulatorAdvice[] {
  if (facts.kind === "system") return forSystemRom(facts);
  if (facts.kind === "other" || facts.file === undefined) return [];
  const mame = facts.known
    ? `It wants the chip twice over, as ${facts.known.file}; \`discwire rom double\` writes that.`
    : "It wants the known vmpega.rom or impega.rom.";
  return [
    { emulator: "CD-i Emulator", suits: true, note: `Name it ${facts.file}.rom; it also needs a system ROM.` },
    { emulator: "MAME, SAME_CDI", suits: facts.known !== undefined, note: mame },
  ];
}
