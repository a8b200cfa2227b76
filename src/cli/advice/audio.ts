import type { Advice } from "./advice.js";

const CHOOSE_MATCH = "See them with --list, and choose with --match.";
const CHECK_OFFSET = "Check it with a second disc, and then give the number with --offset or DISCWIRE_OFFSET.";

export const AUDIO_ADVICE: Advice = {
  "no-audio": "Use `discwire disc extract` for its files.",
  "data-left-out": "`discwire disc dump` keeps the whole disc.",
  "tracks-apart": "Leave out --single, or choose an unbroken range with --tracks.",
  "lookup-needs-contact": "Give it with --contact or DISCWIRE_CONTACT.",
  "lookup-several": CHOOSE_MATCH,
  "lookup-unused": CHOOSE_MATCH,
  "offset-ambiguous": CHECK_OFFSET,
  "offset-unproven": CHECK_OFFSET,
};

/** For `rip` alone, whose files are named by other flags than most commands'. */
export const RIP_ADVICE: Advice = {
  "file-is-input": "Choose another folder with --out.",
  "file-exists": ({ forceHelps, album }) => {
    if (forceHelps) return "Add --force to replace what is there, or choose another folder with --out.";
    return album ? "Choose another folder with --out, or other names with --name." : undefined;
  },
};

/** cdda2wav has none of `rip`'s flags. */
export const CDDA2WAV_ADVICE: Advice = {
  "lookup-needs-contact": "Give it with DISCWIRE_CONTACT.",
};
