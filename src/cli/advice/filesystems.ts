import type { Advice } from "./advice.js";

export const FILE_SYSTEM_ADVICE: Advice = {};
