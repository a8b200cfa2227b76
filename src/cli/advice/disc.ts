import type { Advice } from "./advice.js";

export const DISC_ADVICE: Advice = {};
