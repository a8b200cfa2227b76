import type { IdentityRules } from "./rules.js";

const MONO_I = ["cdapdriv", "video >= 51"] as const;
const MINI_MMC = ["cdapdriv", "sgstom"] as const;
const MONO_III = ["hobbes", "ciapdriv < 5"] as const;
const MONO_IV = ["hobbes", "ciapdriv >= 5"] as const;

/**
 * The rules that are used unless others are given. The facts are from CD-i Fan's CD-i Types and ICDIA's tables.
 * @public
 */
export const BUILT_IN_RULES: IdentityRules = {
  version: 1,
  players: [
    { when: [...MONO_I, "csd_220", "magnavox"], board: "Mono-I", model: "Magnavox 200", file: "cdi200a" },
    { when: [...MONO_I, "csd_220"], board: "Mono-I", model: "Philips 220 F2", file: "cdi220b" },
    { when: MONO_I, board: "Mono-I", model: "Philips 210 F1", file: "cdi210a" },
    { when: [...MINI_MMC, "csd_220"], board: "Mini-MMC", model: "Philips 220 F1", file: "cdi220a" },
    { when: [...MINI_MMC, "csd_205"], board: "Mini-MMC", model: "Philips 205 or 910", file: "cdi205a" },
    { when: [...MINI_MMC, "$ram >= 4096"], board: "Mini-MMC", model: "Philips 605", file: "cdi605a" },
    { when: MINI_MMC, board: "Mini-MMC", model: "Philips 604 or 605", file: "cdi605a" },
    { when: ["cdapdriv", "ds1216"], board: "Maxi-MMC", model: "Philips 601 or 602", file: "cdi601a" },
    { when: ["dspdriv", "$nvram = 8"], board: "Mono-II", model: "Philips 210 F2 (210/20)", file: "cdi210b" },
    { when: ["dspdriv", "$nvram = 32"], board: "Mono-II", model: "Philips 220 F3 (220/40)", file: "cdi220c" },
    { when: ["dspdriv"], board: "Mono-II", model: "Philips 210/20 or 220/40" },
    {
      when: [...MONO_III, "$nvram = 8"],
      board: "Mono-III",
      model: "Philips 210/40, FW380i or 21TCDI30",
      file: "cdi210c",
    },
    { when: [...MONO_III, "$nvram = 32"], board: "Mono-III", model: "Philips 220/60", file: "cdi220d" },
    { when: MONO_III, board: "Mono-III", model: "Philips 210/40, 220/60, FW380i or 21TCDI30" },
    { when: [...MONO_IV, "$tag = 77"], board: "Mono-IV", model: "Philips 490", file: "cdi490a" },
    { when: [...MONO_IV, "$tag = 80"], board: "Mono-IV", model: "Philips 660", file: "cdi660a" },
    { when: [...MONO_IV, "video >= 58"], board: "Mono-VI", model: "A late Philips, such as the 615, 670 or 740" },
    { when: [...MONO_IV, "$nvram = 8"], board: "Mono-IV", model: "Philips 470 or 210/60", file: "cdi470a" },
    { when: [...MONO_IV, "$nvram = 32"], board: "Mono-IV", model: "Philips 220/80, 490, 615, 660, 670 or 740" },
    { when: MONO_IV, board: "Mono-IV", model: "Philips 210/60, 220/80, 470, 490, 615, 660, 670 or 740" },
    {
      when: ["ciapdriv", "!hobbes"],
      board: "Roboco",
      model: "Philips 450 or 550, or GoldStar GDI-750 or GDI-1000",
      file: "cdi450a",
    },
    {
      when: ["cddrv", "csd_pcdi", "$nvram = 32"],
      board: "GoldStar portable",
      model: "Philips 370 or GoldStar GPI-1200",
      file: "cdi370a",
    },
    { when: ["cddrv", "csd_pcdi"], board: "GoldStar portable", model: "GoldStar portable or Philips 370" },
    { when: ["kernel", "$rom = 1024"], board: "Sony IVO", model: "Probably a Sony IVO" },
  ],
  cartridges: [
    { when: ["csd_fmvvm"], board: "VMPEG", file: "vmpega" },
    { when: ["vmpeg"], board: "VMPEG", file: "vmpega" },
    { when: ["csd_fmvimpeg"], board: "IMPEG", file: "impega" },
    { when: ["impeg_video", "impeg_audio"], board: "IMPEG", file: "impega" },
  ],
};
