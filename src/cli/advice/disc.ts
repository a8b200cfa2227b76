import type { Advice } from "./advice.js";

const IF_PATCHED = "If the image was patched on purpose, add --ignore-edc.";

export const DISC_ADVICE: Advice = {
  "file-outside-folder": "If you made that link, add --follow-links.",
  "image-ambiguous": ({ archive, member }) => (member ? `Name one of them, as in "${archive}/${member}".` : undefined),
  "repair-undoes-patches": "If the image was patched on purpose, use --fresh-edc in place of --repair.",
  "sector-damaged": ({ ignoreEdcHelps }) => (ignoreEdcHelps ? `Dump the disc again. ${IF_PATCHED}` : undefined),
  "sector-repaired": ({ ignoreEdcHelps }) =>
    ignoreEdcHelps ? `\`disc verify\` lists all such sectors. ${IF_PATCHED}` : undefined,
  "sheet-encoding-assumed": "If its titles look wrong, name its code page with --encoding.",
};
