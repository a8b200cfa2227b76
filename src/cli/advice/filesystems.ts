import type { Advice } from "./advice.js";

export const FILE_SYSTEM_ADVICE: Advice = {
  "filesystem-corrupt": "`discwire disc verify` shows whether the image itself is whole.",
  "filesystem-missing": ({ isAudio }) =>
    isAudio ? "It is an audio disc; `discwire rip` copies its tracks." : "`discwire disc info` says what the disc is.",
  "file-missing": ({ onDisc }) => (onDisc ? "`discwire disc ls -R` lists its files." : undefined),
  "form2-file": "Add --sectors mode2 or --sectors raw to keep them.",
  "names-encoding-assumed": "If they look wrong, name their code page, as in --encoding shift_jis.",
};
