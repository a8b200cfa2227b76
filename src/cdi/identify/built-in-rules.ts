import type { IdentityRules } from "./rules.js";

const MONO_I = ["cdapdriv", "video >= 51"] as const;
const MINI_MMC = ["cdapdriv", "sgstom"] as const;
const MONO_IV = ["hobbes", "ciapdriv >= 5"] as const;

/** The rules that are used unless others are given. The facts are from CD-i Fan's CD-i Types. */
export const BUILT_IN_RULES: IdentityRules = {
  version: 1,
  players: [
    { when: [...MONO_I, "csd_220", "magnavox"], board: "Mono-I", model: "Magnavox 200", file: "cdi200a" },
    { when: [...MONO_I, "csd_220"], board: "Mono-I", model: "Philips 220 F2", file: "cdi220b" },
    { when: MONO_I, board: "Mono-I", model: "Philips 210 F1", file: "cdi210a" },
    { when: [...MINI_MMC, "csd_220"], board: "Mini-MMC", model: "Philips 220 F1", file: "cdi220a" },
    { when: [...MINI_MMC, "csd_205"], board: "Mini-MMC", model: "Philips 205 or 910", file: "cdi205a" },
    { when: MINI_MMC, board: "Mini-MMC" },
    { when: ["cdapdriv", "ds1216"], board: "Maxi-MMC" },
    { when: ["dspdriv"], board: "Mono-II" },
    { when: ["hobbes", "ciapdriv < 5"], board: "Mono-III" },
    { when: [...MONO_IV, "$tag = 77"], board: "Mono-IV", model: "Philips 490", file: "cdi490a" },
    { when: [...MONO_IV, "$tag = 80"], board: "Mono-IV", model: "Philips 660", file: "cdi660a" },
    { when: [...MONO_IV, "video >= 58"], board: "Mono-VI" },
    { when: MONO_IV, board: "Mono-IV" },
    { when: ["ciapdriv", "!hobbes"], board: "Roboco" },
    { when: ["cddrv", "csd_pcdi"], board: "GoldStar portable", model: "GoldStar portable or Philips 370" },
  ],
  cartridges: [
    { when: ["csd_fmvvm"], board: "VMPEG", file: "vmpega" },
    { when: ["vmpeg"], board: "VMPEG", file: "vmpega" },
    { when: ["csd_fmvimpeg"], board: "IMPEG", file: "impega" },
    { when: ["impeg_video", "impeg_audio"], board: "IMPEG", file: "impega" },
  ],
};
