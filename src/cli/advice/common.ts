import type { Advice } from "./advice.js";

export const COMMON_ADVICE: Advice = {
  "file-exists": ({ forceHelps }) => (forceHelps ? "Add --force to replace it, or choose another name." : undefined),
};
