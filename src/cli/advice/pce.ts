import type { Advice } from "./advice.js";

export const PCE_ADVICE: Advice = {};
